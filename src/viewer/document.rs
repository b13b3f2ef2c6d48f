//! An open scene: its text, its undo history, and saving it.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use super::source::{LoadedScene, Source};
use crate::scene::Scene;
use crate::scene::edit::SceneDocument;
use crate::{Result, files};

/// The undo history keeps whole texts, and drops the oldest past about this many bytes. More allows
/// deeper undo of large scenes, for more memory.
const HISTORY_BYTES: usize = 256 << 20;

/// The scene being edited. Its text is the state that is undone, redone and saved.
pub(super) struct Document {
    pub source: Source,
    pub scene: Scene,
    editor: SceneDocument,
    text: Arc<str>,
    /// The text as it was last loaded or saved.
    saved_text: Arc<str>,
    /// The file's bytes as they were last loaded or saved.
    file_bytes: Vec<u8>,
    undo: Vec<Arc<str>>,
    redo: Vec<Arc<str>>,
    /// Whether further changes join the current undo step, as those of one drag do.
    is_step_open: bool,
}

impl Document {
    pub fn new(
        source: Source,
        LoadedScene { scene, file_bytes, editor, text, .. }: LoadedScene,
    ) -> Self {
        let (undo, redo, saved_text) = (Vec::new(), Vec::new(), text.clone());
        Self {
            source,
            scene,
            editor,
            text,
            saved_text,
            file_bytes,
            undo,
            redo,
            is_step_open: false,
        }
    }

    pub fn editor(&self) -> &SceneDocument {
        &self.editor
    }

    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    /// Whether there are unsaved edits.
    pub fn is_edited(&self) -> bool {
        self.text != self.saved_text
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    /// Applies an edit, and records it for undo if it changed the text.
    pub fn edit<T>(&mut self, change: impl FnOnce(&mut SceneDocument) -> T) -> T {
        let result = change(&mut self.editor);
        self.record(self.editor.text().into());
        result
    }

    /// Makes the next change start a new undo step.
    pub fn end_undo_step(&mut self) {
        self.is_step_open = false;
    }

    /// Makes `text` the current text, and updates the history.
    fn record(&mut self, text: Arc<str>) {
        if text == self.text {
            return;
        }
        let old = std::mem::replace(&mut self.text, text);
        if !std::mem::replace(&mut self.is_step_open, true) {
            let kept = HISTORY_BYTES / old.len().max(1);
            self.undo.drain(..self.undo.len().saturating_sub(kept));
            self.undo.push(old);
        }
        self.redo.clear();
    }

    pub fn undo(&mut self) {
        let replaced = self.undo.pop().and_then(|text| self.restore(text));
        self.redo.extend(replaced);
    }

    pub fn redo(&mut self) {
        let replaced = self.redo.pop().and_then(|text| self.restore(text));
        self.undo.extend(replaced);
    }

    /// Goes to a text from the history. Returns the text that it replaces.
    fn restore(&mut self, text: Arc<str>) -> Option<Arc<str>> {
        self.editor = SceneDocument::parse(&text).ok()?;
        self.end_undo_step();
        Some(std::mem::replace(&mut self.text, text))
    }

    /// Whether the file has changed since this document last loaded or saved it.
    pub fn differs_on_disk(&self, loaded: &LoadedScene) -> bool {
        loaded.file_bytes != self.file_bytes
    }

    /// Replaces the text with the file's, as a step that can be undone.
    pub fn replace_with(&mut self, loaded: LoadedScene) {
        self.end_undo_step();
        self.editor = loaded.editor.clone();
        self.record(loaded.text.clone());
        self.end_undo_step();
        self.mark_seen(loaded);
    }

    /// Accepts `loaded` as the file's current contents but keeps the text, so that saving
    /// overwrites the file without asking.
    pub fn mark_seen(&mut self, loaded: LoadedScene) {
        (self.scene, self.file_bytes, self.saved_text) =
            (loaded.scene, loaded.file_bytes, loaded.text);
    }

    /// Whether saving would overwrite changes to the file that were never loaded.
    pub fn would_overwrite(&self) -> bool {
        matches!(&self.source, Source::Scene(path)
            if files::read(path).is_ok_and(|file_bytes| file_bytes != self.file_bytes))
    }

    /// Writes the scene to its own file. A copy, an import and the example get a new one.
    pub fn save(&mut self, as_copy: bool) -> Result<PathBuf> {
        let path = match &self.source {
            Source::Scene(path) if !as_copy => path.clone(),
            other => other.unused_file("toml"),
        };
        self.save_as(path.clone()).map(|()| path)
    }

    /// Writes the scene to `path`, which becomes its file.
    ///
    /// In another folder, it must name its imports by other paths. The undo history has the old
    /// ones, so it is then dropped.
    pub fn save_as(&mut self, path: PathBuf) -> Result<()> {
        let mut editor = self.editor.clone();
        let from = self.source.file().unwrap_or(&path);
        if from.parent() != path.parent() {
            editor.relocate(from, &path)?;
        }
        let moved = Some(editor.text()).filter(|text| *text != self.editor.text());
        let scene = moved.as_ref().map(|text| Scene::parse(text, &path)).transpose()?;
        let file_bytes = encode_like(moved.as_deref().unwrap_or(&self.text), &self.file_bytes);
        files::write_whole(&path, |out| Ok(out.write_all(&file_bytes)?))?;
        if let Some(text) = moved {
            (self.editor, self.text) = (editor, text.into());
            (self.undo, self.redo) = (Vec::new(), Vec::new());
        }
        self.scene = scene.unwrap_or_else(|| self.scene.saved_as(path.clone()));
        (self.source, self.file_bytes) = (Source::Scene(path), file_bytes);
        self.saved_text = self.text.clone();
        self.end_undo_step();
        Ok(())
    }
}

/// Encodes `text` with the line ends, the encoding and the byte-order mark of the file `old`.
fn encode_like(text: &str, old: &[u8]) -> Vec<u8> {
    let has_crlf = files::decode(old).contains("\r\n");
    let text = if has_crlf { text.replace('\n', "\r\n") } else { text.to_owned() };
    let utf16 = || "\u{feff}".encode_utf16().chain(text.encode_utf16());
    match old {
        [0xff, 0xfe, ..] => utf16().flat_map(u16::to_le_bytes).collect(),
        [0xfe, 0xff, ..] => utf16().flat_map(u16::to_be_bytes).collect(),
        [0xef, 0xbb, 0xbf, ..] => [&old[..3], text.as_bytes()].concat(),
        _ => text.into_bytes(),
    }
}
