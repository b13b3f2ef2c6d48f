//! An open scene: its text, its history, and the file that it came from.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::scene::edit::Draft;
use crate::scene::{Options, Scene};
use crate::{Result, files};

const EXAMPLE: &str = include_str!("../../examples/vase.toml");
const EXAMPLE_NAME: &str = "vase.toml";
/// The oldest steps are dropped once the history holds this much text.
const HISTORY_BYTES: usize = 256 << 20;

/// Where a scene comes from.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Origin {
    Example,
    Scene(PathBuf),
    /// An outline, which is only ever read.
    Import(PathBuf),
}

impl Origin {
    pub fn of(path: PathBuf) -> Self {
        if files::extension(&path) == "toml" { Self::Scene(path) } else { Self::Import(path) }
    }

    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::Example => None,
            Self::Scene(path) | Self::Import(path) => Some(path),
        }
    }

    pub fn name(&self) -> String {
        let name = self.file().map(|path| path.file_name().unwrap_or_default().to_string_lossy());
        name.map_or("Example".into(), String::from)
    }

    /// A file beside this one, and named after it, that does not exist yet.
    pub fn unused_file(&self, extension: &str) -> PathBuf {
        let path = self.file().unwrap_or(Path::new(EXAMPLE_NAME));
        let numbered = |number: u32| {
            let mut name = path.file_stem().unwrap_or_default().to_owned();
            if number > 1 {
                name.push(format!("-{number}"));
            }
            name.push(format!(".{extension}"));
            path.with_file_name(name)
        };
        (1..).map(numbered).find(|path| path.symlink_metadata().is_err()).unwrap_or_default()
    }
}

/// A file as it was read, found to build, and with the options written into it.
pub(super) struct Reading {
    pub scene: Scene,
    /// The bytes of a scene's file. They are empty for an import and the example.
    bytes: Vec<u8>,
    draft: Draft,
    text: Arc<str>,
    /// The shape that the options ask for.
    pub shown: Option<String>,
}

impl Reading {
    /// Also lists the other files that the scene needs, which are known even if it is broken.
    pub fn new(origin: &Origin, options: &Options, needs: &mut Vec<PathBuf>) -> Result<Self> {
        let (bytes, scene) = match origin {
            Origin::Example => (Vec::new(), Scene::parse(EXAMPLE, EXAMPLE_NAME)?),
            Origin::Import(path) => (Vec::new(), Scene::open(path)?),
            Origin::Scene(path) => {
                let bytes = files::read(path)?;
                let scene = Scene::from_bytes(&bytes, path)?;
                (bytes, scene)
            }
        };
        *needs = scene.files();
        let mut text = scene.text();
        let mut draft = Draft::parse(&text)?;
        let shape = options.shape.clone().or_else(|| draft.shown());
        let built = scene.build(&Options { shape, ..options.clone() })?;
        let solid = draft.absorb(options, &built.name);
        if *options != Options::default() {
            text = draft.text();
        }
        let shown = solid.or(options.shape.clone());
        Ok(Self {
            scene,
            bytes,
            draft,
            text: text.into(),
            shown: options.shape.as_ref().and(shown),
        })
    }
}

pub(super) struct Document {
    pub origin: Origin,
    pub scene: Scene,
    draft: Draft,
    text: Arc<str>,
    /// The text with which nothing would be lost, and the file's bytes as they were last seen.
    clean: Arc<str>,
    bytes: Vec<u8>,
    undo: Vec<Arc<str>>,
    redo: Vec<Arc<str>>,
    /// Whether further changes join the last step, as those of one drag do.
    is_mid_step: bool,
}

impl Document {
    pub fn new(origin: Origin, Reading { scene, bytes, draft, text, .. }: Reading) -> Self {
        let (undo, redo, clean) = (Vec::new(), Vec::new(), text.clone());
        Self { origin, scene, draft, text, clean, bytes, undo, redo, is_mid_step: false }
    }

    pub fn draft(&self) -> &Draft {
        &self.draft
    }

    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    pub fn is_edited(&self) -> bool {
        self.text != self.clean
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    pub fn edit<T>(&mut self, change: impl FnOnce(&mut Draft) -> T) -> T {
        let result = change(&mut self.draft);
        self.record(self.draft.text().into());
        result
    }

    /// Makes the next change a new step to undo.
    pub fn end_step(&mut self) {
        self.is_mid_step = false;
    }

    fn record(&mut self, text: Arc<str>) {
        if text == self.text {
            return;
        }
        let old = std::mem::replace(&mut self.text, text);
        if !std::mem::replace(&mut self.is_mid_step, true) {
            let kept = HISTORY_BYTES / old.len().max(1);
            self.undo.drain(..self.undo.len().saturating_sub(kept));
            self.undo.push(old);
        }
        self.redo.clear();
    }

    pub fn undo(&mut self) {
        let left = self.undo.pop().and_then(|text| self.restore(text));
        self.redo.extend(left);
    }

    pub fn redo(&mut self) {
        let left = self.redo.pop().and_then(|text| self.restore(text));
        self.undo.extend(left);
    }

    /// Returns the text that it replaces.
    fn restore(&mut self, text: Arc<str>) -> Option<Arc<str>> {
        self.draft = Draft::parse(&text).ok()?;
        self.end_step();
        Some(std::mem::replace(&mut self.text, text))
    }

    /// Whether a reading holds a text that has not been seen.
    pub fn is_behind(&self, reading: &Reading) -> bool {
        reading.bytes != self.bytes
    }

    /// Takes the file's text in place of this one, as a step that can be undone.
    pub fn adopt(&mut self, reading: Reading) {
        self.end_step();
        self.draft = reading.draft.clone();
        self.record(reading.text.clone());
        self.end_step();
        self.overrule(reading);
    }

    /// Keeps this text although the file has another, which saving will then replace.
    pub fn overrule(&mut self, reading: Reading) {
        (self.scene, self.bytes, self.clean) = (reading.scene, reading.bytes, reading.text);
    }

    /// Whether saving would replace something that was written since the file was last seen.
    pub fn would_clobber(&self) -> bool {
        matches!(&self.origin, Origin::Scene(path)
            if files::read(path).is_ok_and(|bytes| bytes != self.bytes))
    }

    /// Writes the scene to its own file. A copy, an import and the example get a new one.
    pub fn save(&mut self, as_copy: bool) -> Result<PathBuf> {
        let path = match &self.origin {
            Origin::Scene(path) if !as_copy => path.clone(),
            other => other.unused_file("toml"),
        };
        let bytes = encode_like(&self.text, &self.bytes);
        files::write_whole(&path, |out| Ok(out.write_all(&bytes)?))?;
        (self.bytes, self.clean) = (bytes, self.text.clone());
        (self.origin, self.scene) =
            (Origin::Scene(path.clone()), self.scene.saved_as(path.clone()));
        self.end_step();
        Ok(path)
    }
}

/// The text with the line ends and the byte-order mark of an earlier file.
fn encode_like(text: &str, old: &[u8]) -> Vec<u8> {
    let has_returns = files::decode(old).contains("\r\n");
    let text = if has_returns { text.replace('\n', "\r\n") } else { text.to_owned() };
    let wide = || "\u{feff}".encode_utf16().chain(text.encode_utf16());
    match old {
        [0xff, 0xfe, ..] => wide().flat_map(u16::to_le_bytes).collect(),
        [0xfe, 0xff, ..] => wide().flat_map(u16::to_be_bytes).collect(),
        [0xef, 0xbb, 0xbf, ..] => [&old[..3], text.as_bytes()].concat(),
        _ => text.into_bytes(),
    }
}
