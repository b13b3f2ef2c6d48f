//! Scenes: named shapes, smoothing, parameters and a view, in a TOML file.
//!
//! ```
//! use polyfield::scene::{Options, Scene};
//!
//! let text = r#"
//!     [shapes.tile]
//!     type = "polygon"
//!     points = [[0, 0], [4, 0], [0, 3]]
//! "#;
//! let built = Scene::parse(text, "tile.toml")?.build(&Options::default().radius(0.2).extrude(1.0))?;
//! assert_eq!(built.field()?.dimension(), 3);
//! # Ok::<(), polyfield::Error>(())
//! ```

// From the top down: `passes` builds a scene, `catalogue` checks it and picks the shape to show,
// `types` has a reader for each type of shape, `builder` follows the names between shapes, and
// `entry` gives typed access to the `content`: TOML, or a program's `value`s. A new type of shape is
// added in `types`.
mod builder;
mod built;
mod catalogue;
mod content;
#[cfg(feature = "viewer")]
pub(crate) mod edit;
mod entry;
mod imported_files;
mod keys;
mod options;
mod parameters;
mod passes;
mod placement;
mod precheck;
mod radius;
mod scales;
mod sizing;
mod smoothing;
mod types;
mod value;
mod view;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml_edit::{Document, Key};

use crate::{Error, Notice, NoticeKind, Result, files, limits};
use builder::Context;
pub use built::Built;
use entry::{Entry, Source};
use imported_files::{ImportCache, Locator};
pub use keys::shape_types;
pub use options::Options;
pub use value::{Array, Keys, Value};

/// The newest format that this release reads, and the one that it writes.
const VERSION: u32 = 1;

/// A parsed scene, which can be built any number of times with different [`Options`].
#[derive(Clone)]
pub struct Scene {
    /// The file that was opened. Imports are found beside it.
    path: PathBuf,
    /// Whether that file is an outline and not a scene. `document` is then a generated scene whose
    /// one shape imports it.
    is_import: bool,
    /// A notice that the file's encoding had to be guessed.
    notice: Option<Notice>,
    document: Arc<Document<String>>,
    /// The root table, if a program gave it. `document` then has only the shape's name.
    given: Option<Arc<Keys>>,
    imports: Arc<ImportCache>,
    assessments: Arc<radius::Assessments>,
}

impl Scene {
    /// Opens a `.toml` scene, or any file that can be [imported](crate::import) as a scene of that
    /// one shape.
    ///
    /// # Errors
    ///
    /// If a `.toml` file cannot be read, and as for [`parse`](Self::parse). Any other file is not
    /// read until [`build`](Self::build).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match is_scene_file(path) {
            true => Self::from_bytes(&files::read(path)?, path),
            false => Self::importing(path, ImportCache::default()),
        }
    }

    /// Like [`open`](Self::open), but with the file's content in memory.
    ///
    /// `path` need not exist. Its extension picks the format, and it names the content in errors.
    /// The files that a `.toml` scene imports are still read from disk, beside `path`.
    ///
    /// ```
    /// use polyfield::scene::{Options, Scene};
    ///
    /// let scene = Scene::from_bytes(b"POLYGON ((0 0, 4 0, 0 3, 0 0))", "tile.wkt")?;
    /// let built = scene.build(&Options::default().extrude(1.0))?;
    /// assert_eq!((built.name.as_str(), built.field()?.dimension()), ("tile", 3));
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are more bytes than a file may have, and for a `.toml` scene as for
    /// [`parse`](Self::parse). Any other format is not parsed until [`build`](Self::build).
    pub fn from_bytes(bytes: &[u8], path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        limits::FILE_BYTES.check(bytes.len()).map_err(|error| error.in_file(path))?;
        if !is_scene_file(path) {
            return Self::importing(path, ImportCache::holding(path, bytes));
        }
        let (text, guess) = files::decode_declared(bytes, None);
        let notice = guess.map(|guess| Notice::new(NoticeKind::Guessed, guess));
        Ok(Self { notice, ..Self::parse(&files::with_plain_line_ends(&text), path)? })
    }

    /// Parses a scene's text. `path` names it in errors, and imports are found beside it.
    ///
    /// # Errors
    ///
    /// If the text is not valid TOML, or is past a limit. Keys and values are not checked until
    /// [`build`](Self::build).
    pub fn parse(text: &str, path: impl AsRef<Path>) -> Result<Self> {
        let (path, text) = (path.as_ref(), text.trim_start_matches('\u{feff}'));
        precheck::check(text).map_err(|error| error.in_file(path))?;
        let document = Document::parse(text.to_owned()).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            Error::input(error.message().trim()).at_offset(text, offset).in_file(path)
        })?;
        Ok(Self {
            path: path.to_owned(),
            is_import: false,
            notice: None,
            document: Arc::new(document),
            given: None,
            imports: Arc::default(),
            assessments: Arc::default(),
        })
    }

    /// A scene whose one shape imports `path`, and is named after it.
    fn importing(path: &Path, imports: ImportCache) -> Result<Self> {
        let [name, file] = [Some(files::stem(path)), path.file_name()]
            .map(|part| part.unwrap_or_default().to_string_lossy());
        let (name, file) = (Key::new(name), toml_edit::Value::from(file.as_ref()));
        let text =
            format!("version = {VERSION}\n\n[shapes.{name}]\ntype = \"import\"\nfile = {file}\n");
        Ok(Self { is_import: true, imports: Arc::new(imports), ..Self::parse(&text, path)? })
    }

    /// The names of the shapes, in the file's order.
    pub fn shape_names(&self) -> Vec<&str> {
        let shapes = self.document.get("shapes").and_then(toml_edit::Item::as_table_like);
        shapes.map_or(Vec::new(), |shapes| shapes.iter().map(|(name, _)| name).collect())
    }

    /// Builds the shape to show. Imported files are read the first time, and kept.
    ///
    /// # Errors
    ///
    /// If a key or a value is wrong, an imported file cannot be read, an option does not fit the
    /// scene, it is unclear which shape to show, or a limit is passed. The error names the file
    /// and, where it can, the line and the key.
    pub fn build(&self, options: &Options) -> Result<Built> {
        let has_file = self.given.is_none() || self.is_import;
        let in_file = |error: Error| if has_file { error.in_file(&self.path) } else { error };
        self.read_and_build(options).map_err(in_file)
    }

    fn read_and_build(&self, options: &Options) -> Result<Built> {
        // A generated scene has no lines for an error to point at.
        let text = (!self.is_import && self.given.is_none()).then(|| self.document.raw());
        // Any other number may be a formula of the parameters, so they are read first.
        let without_parameters = Source { text, parameters: Vec::new() };
        let root = self.root(&without_parameters);
        check_top_level(&root)?;
        let parameters = parameters::read(&root, options)?;
        let parameters = parameters.iter().map(|one| (one.name.as_str(), one.value)).collect();
        let source = Source { text, parameters };
        let root = self.root(&source);

        let shapes = root
            .get("shapes")
            .ok_or_else(|| Error::input("the scene has no shapes; add one as [shapes.name]"))?;
        options.check_rims()?;
        options.sizing.check_as_options(&shapes)?;
        let context = Context {
            root,
            shapes,
            options,
            types: &types::ALL,
            locator: self.locator(),
            imports: &self.imports,
        };
        passes::build(&context, &self.assessments, self.notice.clone())
    }

    /// Checks, before any work is done, that a result of this scene can be written to `path`.
    ///
    /// It returns a notice if the file there has other hard links, which will keep the old content.
    ///
    /// # Errors
    ///
    /// If `path` is, under any name, the scene's own file or one that it imports, or if it cannot
    /// be written.
    pub fn check_output(&self, path: impl AsRef<Path>) -> Result<Option<Notice>> {
        let mut inputs = self.files();
        inputs.push(self.path.clone());
        let side_effect = files::check_output(path.as_ref(), &inputs)?;
        Ok(side_effect.map(|message| Notice::new(NoticeKind::File, message)))
    }

    /// The outlines and fonts that its shapes name, whether or not they exist.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let source = Source { text: None, parameters: Vec::new() };
        let root = self.root(&source);
        let shapes = root.get("shapes").and_then(|shapes| shapes.fields().ok()).unwrap_or_default();
        let files = shapes.iter().flat_map(|(_, shape)| catalogue::files(shape));
        files.map(|file| self.locator().locate(file)).collect()
    }

    fn root<'a>(&'a self, source: &'a Source<'a>) -> Entry<'a> {
        match &self.given {
            Some(keys) => Entry::given(source, keys),
            None => Entry::root(source, self.document.as_table()),
        }
    }

    fn locator(&self) -> Locator<'_> {
        Locator { scene_path: &self.path, is_import: self.is_import }
    }
}

impl std::fmt::Debug for Scene {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Scene").field("path", &self.path).finish_non_exhaustive()
    }
}

fn is_scene_file(path: &Path) -> bool {
    files::extension(path) == "toml"
}

/// Checks the version and then the top-level keys, since a later version may have other keys.
fn check_top_level(root: &Entry) -> Result<()> {
    if let Some(entry) = root.get("version")
        && entry.whole()? != VERSION
    {
        return entry.fail(format!(
            "this polyfield reads scenes of version {VERSION}; a later version needs a newer one"
        ));
    }
    root.only(&["version", "show", "smoothing", "parameters", "camera", "view", "shapes"])?;
    Ok(())
}
