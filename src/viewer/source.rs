//! Where a scene comes from, and loading it from there.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::scene::edit::SceneDocument;
use crate::scene::{Options, Scene};
use crate::{Result, files};

const EXAMPLE: &str = include_str!("../../examples/vase.toml");
const EXAMPLE_NAME: &str = "vase.toml";

/// Where a scene comes from.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Source {
    /// The built-in example.
    Example,
    /// A scene file, which saving overwrites.
    Scene(PathBuf),
    /// Any other file. It is wrapped in a scene, and never written to.
    Import(PathBuf),
}

impl Source {
    /// Classifies a file by its extension.
    pub fn of(path: PathBuf) -> Self {
        if files::extension(&path) == "toml" { Self::Scene(path) } else { Self::Import(path) }
    }

    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::Example => None,
            Self::Scene(path) | Self::Import(path) => Some(path),
        }
    }

    /// The name to show in the title and the panel.
    pub fn name(&self) -> String {
        let name = self.file().map(|path| path.file_name().unwrap_or_default().to_string_lossy());
        name.map_or("Example".into(), String::from)
    }

    /// The first of `name.extension`, `name-2.extension` and so on that does not exist beside this
    /// file.
    pub fn unused_file(&self, extension: &str) -> PathBuf {
        let path = self.file().unwrap_or(Path::new(EXAMPLE_NAME));
        let numbered = |number: u32| {
            let mut name = files::stem(path).to_owned();
            if number > 1 {
                name.push(format!("-{number}"));
            }
            name.push(format!(".{extension}"));
            path.with_file_name(name)
        };
        (1..).map(numbered).find(|path| path.symlink_metadata().is_err()).unwrap_or_default()
    }
}

/// A scene that was read and built successfully, with the caller's options written into its text.
pub(super) struct LoadedScene {
    pub scene: Scene,
    /// The scene file's bytes. They are empty for an import and for the example.
    pub file_bytes: Vec<u8>,
    pub editor: SceneDocument,
    pub text: Arc<str>,
    /// The shape to show, if the options named one.
    pub shown: Option<String>,
}

impl LoadedScene {
    /// Reads a source. `dependencies` is set to the files that the scene imports, even if building
    /// it then fails, so that those files can be watched.
    pub fn new(
        source: &Source,
        options: &Options,
        dependencies: &mut Vec<PathBuf>,
    ) -> Result<Self> {
        let (file_bytes, scene) = match source {
            Source::Example => (Vec::new(), Scene::parse(EXAMPLE, EXAMPLE_NAME)?),
            Source::Import(path) => (Vec::new(), Scene::open(path)?),
            Source::Scene(path) => {
                let file_bytes = files::read(path)?;
                let scene = Scene::from_bytes(&file_bytes, path)?;
                (file_bytes, scene)
            }
        };
        *dependencies = scene.files();
        let mut text = scene.text();
        let mut editor = SceneDocument::parse(&text)?;
        let shape = options.shape.clone().or_else(|| editor.shown());
        let built = scene.build(&Options { shape, ..options.clone() })?;
        editor.write_sizing(options);
        let solid = editor.write_options(options, &built.name);
        if *options != Options::default() {
            text = editor.text();
        }
        let shown = solid.or(options.shape.clone());
        Ok(Self {
            scene,
            file_bytes,
            editor,
            text: text.into(),
            shown: options.shape.as_ref().and(shown),
        })
    }
}
