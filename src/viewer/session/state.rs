//! The state of a [`Session`], and keeping it in step with the file and the edits.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::build::{BuildRequest, PaneShapes, caching_builder};
use super::prompt::Prompt;
use crate::scene::edit::{ControlPoints, SceneDocument, ShapeSummary};
use crate::scene::{Built, Options};
use crate::viewer::document::Document;
use crate::viewer::file_watcher::FileWatcher;
use crate::viewer::source::{LoadedScene, Source};
use crate::viewer::worker::{Wake, Worker};
use crate::{Error, Result};

/// How long a file must be unchanged before it is loaded, since editors save in several steps.
/// Shorter reloads sooner, but may read a file that is half written.
const RELOAD_DEBOUNCE: Duration = Duration::from_millis(40);

/// A short message for the user.
pub(in crate::viewer) struct Toast {
    pub text: String,
    pub is_error: bool,
}

/// The open scene, the shapes built from it, and what the user has chosen to show and edit.
pub(in crate::viewer) struct Session {
    /// What is open, or being opened.
    pub(super) source: Source,
    pub(super) options: Options,
    /// `None` until the source has been loaded successfully.
    pub document: Option<Document>,
    /// How many files have been opened, which also identifies the current one.
    pub opened: u64,
    /// The shape that the options name.
    requested: Option<String>,
    /// The shape that the file was opened to show: the options' choice, or else the scene's.
    subject: Option<String>,
    /// The shape that the user has picked to show instead.
    picked: Option<String>,
    /// The shape being edited.
    pub(super) editing: Option<String>,
    /// Its control points, if it has any.
    pub(super) net: Option<Arc<ControlPoints>>,
    /// While points are being edited, all those that lie on the shown shape's own picture.
    nets_within: Arc<[ControlPoints]>,
    /// The scene's shapes, for the panel's list.
    pub listings: Vec<ShapeSummary>,
    /// The last shapes that were built successfully. They stay on screen after an error.
    shapes: Option<PaneShapes>,
    pub(super) file_error: Option<Error>,
    pub(super) build_error: Option<Error>,
    pub prompt: Option<Prompt>,
    /// A message that the app has yet to show.
    pub pending_toast: Option<Toast>,
    /// Whether the window should close.
    pub should_quit: bool,
    /// Whether a file that the scene imports has changed since it was read.
    has_stale_imports: bool,
    /// The files that the scene imports.
    pub(super) dependencies: Vec<PathBuf>,
    watcher: FileWatcher,
    loader: Worker<(Source, Options), (Result<LoadedScene>, Vec<PathBuf>)>,
    pub(super) builder: Worker<BuildRequest, Result<PaneShapes>>,
}

impl Session {
    /// Starts the worker threads, and starts loading `source`.
    pub fn new(source: Source, options: Options, wake: Wake) -> Self {
        let load = |(source, options): (Source, Options)| {
            let mut dependencies: Vec<PathBuf> = Vec::new();
            (LoadedScene::new(&source, &options, &mut dependencies), dependencies)
        };
        let mut session = Self {
            source,
            options,
            document: None,
            opened: 0,
            requested: None,
            subject: None,
            picked: None,
            editing: None,
            net: None,
            nets_within: Arc::default(),
            listings: Vec::new(),
            shapes: None,
            file_error: None,
            build_error: None,
            prompt: None,
            pending_toast: None,
            should_quit: false,
            has_stale_imports: false,
            dependencies: Vec::new(),
            watcher: FileWatcher::new(wake.clone()),
            loader: Worker::new(RELOAD_DEBOUNCE, wake.clone(), load),
            builder: Worker::new(Duration::ZERO, wake, caching_builder()),
        };
        session.load();
        session
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    pub fn is_edited(&self) -> bool {
        self.document.as_ref().is_some_and(Document::is_edited)
    }

    /// Whether a load or a build is in progress.
    pub fn is_busy(&self) -> bool {
        self.loader.is_busy() || self.builder.is_busy()
    }

    pub fn error(&self) -> Option<&Error> {
        self.file_error.as_ref().or(self.build_error.as_ref())
    }

    /// The shape in the main pane.
    pub fn shown(&self) -> Option<&Arc<Built>> {
        self.shapes.as_ref().map(|shapes| &shapes.shown)
    }

    /// Whether the main pane has the shape that the file was opened to show.
    pub fn shows_subject(&self) -> bool {
        self.shapes.as_ref().is_some_and(|shapes| shapes.is_subject)
    }

    /// The shape being edited, if it needs a pane of its own.
    pub fn part(&self) -> Option<&Arc<Built>> {
        self.shapes.as_ref()?.part.as_ref()
    }

    pub fn editing(&self) -> Option<&str> {
        self.editing.as_deref()
    }

    pub fn net(&self) -> Option<Arc<ControlPoints>> {
        self.net.clone()
    }

    /// The control points that can be dragged on the picture of the shape `name`.
    pub fn nets_on(&self, name: &str) -> &[ControlPoints] {
        let is_named = |built: Option<&Arc<Built>>| built.is_some_and(|built| built.name == name);
        match (&self.net, self.part()) {
            (Some(net), Some(_)) if net.name == name => std::slice::from_ref(net),
            (Some(_), None) if is_named(self.shown()) && self.shown_name() == Some(name) => {
                &self.nets_within
            }
            _ => &[],
        }
    }

    /// The shape that the main pane will have once building has caught up.
    fn shown_name(&self) -> Option<&str> {
        self.picked.as_deref().or(self.subject.as_deref())
    }

    /// Polls the file watcher and the worker threads.
    pub fn update(&mut self) {
        let changed = self.watcher.take_changed();
        if !changed.is_empty() {
            self.has_stale_imports |= self.dependencies.iter().any(|file| changed.contains(file));
            self.load();
        }
        if let Some((loaded, dependencies)) = self.loader.poll().filter(|_| !self.loader.is_busy())
        {
            if loaded.is_ok() || !dependencies.is_empty() {
                self.dependencies = dependencies;
            }
            self.watch_files();
            self.file_error = loaded.map(|loaded| self.finish_load(loaded)).err();
        }
        if let Some(shapes) = self.builder.poll() {
            self.build_error = shapes.map(|shapes| self.shapes = Some(shapes)).err();
        }
    }

    fn watch_files(&mut self) {
        let source_file = self.source.file().map(PathBuf::from);
        let files: Vec<PathBuf> = self.dependencies.iter().cloned().chain(source_file).collect();
        if let Err(cause) = self.watcher.set_files(&files) {
            let text = format!("Changes to the file will go unnoticed: {cause}");
            self.pending_toast = Some(Toast { text, is_error: true });
        }
    }

    /// Starts loading the source in the background.
    pub(super) fn load(&mut self) {
        self.watch_files();
        self.loader.submit((self.source.clone(), self.options.clone()));
    }

    /// Reads the file and its imports again.
    pub fn reload(&mut self) {
        self.has_stale_imports = true;
        self.load();
    }

    /// Handles a finished load. It opens the document, updates it, or prompts if that would lose
    /// edits.
    fn finish_load(&mut self, loaded: LoadedScene) {
        if matches!(self.prompt, Some(Prompt::ChangedOnDisk(_))) {
            self.prompt = None;
        }
        let Some(document) = &mut self.document else {
            (self.requested, self.picked, self.shapes) = (loaded.shown.clone(), None, None);
            self.document = Some(Document::new(self.source.clone(), loaded));
            self.opened += 1;
            self.refresh_from_text();
            return self.set_editing(self.first_editable());
        };
        let has_stale_imports = std::mem::take(&mut self.has_stale_imports);
        if document.differs_on_disk(&loaded) && !document.is_edited() {
            document.replace_with(loaded);
            return self.rebuild();
        }
        if has_stale_imports {
            document.scene = loaded.scene.clone();
        }
        if document.differs_on_disk(&loaded) {
            self.prompt = Some(Prompt::ChangedOnDisk(Box::new(loaded)));
        }
        if has_stale_imports {
            self.rebuild();
        }
    }

    /// The shown shape if it has control points, or else the nearest of its parts that has.
    pub fn first_editable(&self) -> Option<String> {
        let editor = self.document.as_ref()?.editor();
        editor.dependencies(self.shown_name()?).into_iter().find(|name| editor.net(name).is_some())
    }

    /// Recomputes the list of shapes and the control points from the text, and forgets choices of
    /// shapes that no longer exist.
    fn refresh_from_text(&mut self) {
        let Some(editor) = self.document.as_ref().map(Document::editor) else { return };
        self.listings = editor.shapes();
        for choice in [&mut self.requested, &mut self.picked, &mut self.editing] {
            choice.take_if(|name| !self.listings.iter().any(|shape| shape.name == *name));
        }
        self.subject = self.requested.clone().or_else(|| editor.shown());
        self.net = self.editing.as_ref().and_then(|name| editor.net(name)).map(Arc::new);
        let within =
            self.shown_name().filter(|_| self.net.is_some()).map(|name| editor.nets_within(name));
        self.nets_within = within.unwrap_or_default().into();
    }

    /// Starts building the shapes from the current text.
    fn rebuild(&mut self) {
        self.refresh_from_text();
        let Some(document) = &self.document else { return };
        self.builder.submit(BuildRequest {
            scene: document.scene.clone(),
            text: document.text().clone(),
            subject: self.subject.clone(),
            picked: self.picked.clone(),
            part: self.editing.clone(),
            is_part_within: self.nets_within.iter().any(|net| self.editing() == Some(&net.name)),
        });
    }

    /// Shows another shape, and moves the editing to it unless the edited shape is one of its
    /// parts.
    pub fn show(&mut self, name: &str) {
        let Some(document) = &self.document else { return };
        let family = document.editor().dependencies(name);
        self.picked = Some(name.to_owned());
        let keeps_part = self.editing.as_ref().is_some_and(|part| family.contains(part));
        if document.editor().net(name).is_some() || self.editing.is_some() && !keeps_part {
            self.editing = self.first_editable();
        }
        self.rebuild();
    }

    /// Goes back to showing whichever shape the scene shows, so that undoing changes that too.
    pub fn follow_scene(&mut self) {
        (self.requested, self.picked) = (None, None);
        self.rebuild();
    }

    pub fn set_editing(&mut self, name: Option<String>) {
        self.editing = name;
        self.rebuild();
    }

    /// Runs `change` on the document, if there is one, and rebuilds if the text changed.
    pub fn change<T>(&mut self, change: impl FnOnce(&mut Document) -> T) -> Option<T> {
        let document = self.document.as_mut()?;
        let before = document.text().clone();
        let result = change(document);
        if !Arc::ptr_eq(&before, document.text()) {
            self.rebuild();
        }
        Some(result)
    }

    /// As [`Self::change`], for an edit that can be undone.
    pub fn edit<T>(&mut self, change: impl FnOnce(&mut SceneDocument) -> T) -> Option<T> {
        self.change(|document| document.edit(change))
    }

    /// Converts the import or text being edited to polygons, whose points can be moved.
    pub fn convert(&mut self) {
        let Some(built) = self.part().or(self.shown()).cloned() else { return };
        let convert = |editor: &mut SceneDocument| {
            editor.convert(&built).inspect(|_| editor.clear_sizing(&built.name))
        };
        match self.edit(convert) {
            Some(Ok(first)) => self.set_editing(Some(first)),
            Some(Err(error)) => self.report_error(&error),
            None => {}
        }
    }

    pub fn report_error(&mut self, error: &Error) {
        self.pending_toast = Some(Toast { text: error.to_string(), is_error: true });
    }

    pub fn report(&mut self, text: String) {
        self.pending_toast = Some(Toast { text, is_error: false });
    }

    pub fn report_saved(&mut self, path: &Path) {
        self.report(format!("Saved {}", path.display()));
    }
}
