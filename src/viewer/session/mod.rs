//! All that the viewer does with files and edits, apart from any window.

mod build;
mod saving;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::document::{Document, Origin, Reading};
use super::watch::Watch;
use super::worker::{Wake, Worker};
use crate::scene::edit::{Draft, Listing, Net};
use crate::scene::{Built, Options};
use crate::{Error, Result};
use build::{Request, Shapes};
pub(super) use saving::{Answer, Leave, Question};

/// An editor may touch a file several times in saving it once.
const SETTLING: Duration = Duration::from_millis(40);

pub(super) struct Session {
    /// What is open or being opened. Where it has never been read, there is no document.
    origin: Origin,
    options: Options,
    pub document: Option<Document>,
    /// How many files have been opened.
    pub opened: u64,
    /// The shape that the options ask for, that or else the scene's choice, and one picked since.
    asked: Option<String>,
    subject: Option<String>,
    picked: Option<String>,
    /// The shape whose points are being edited, and those points.
    editing: Option<String>,
    net: Option<Arc<Net>>,
    /// While any is edited, all the points that the shape on show has in its own picture.
    nets_within: Arc<[Net]>,
    pub listings: Vec<Listing>,
    /// The last shapes that could be built.
    shapes: Option<Shapes>,
    file_error: Option<Error>,
    build_error: Option<Error>,
    pub question: Option<Question>,
    /// Something to tell the user, and whether it is bad news.
    pub news: Option<(String, bool)>,
    pub is_over: bool,
    /// Whether a file that the scene imports has changed since it was read.
    has_stale_imports: bool,
    needs: Vec<PathBuf>,
    watch: Watch,
    reader: Worker<(Origin, Options), (Result<Reading>, Vec<PathBuf>)>,
    builder: Worker<Request, Result<Shapes>>,
}

impl Session {
    pub fn new(origin: Origin, options: Options, wake: Wake) -> Self {
        let read = |(origin, options): (Origin, Options)| {
            let mut needs: Vec<PathBuf> = Vec::new();
            (Reading::new(&origin, &options, &mut needs), needs)
        };
        let mut session = Self {
            origin,
            options,
            document: None,
            opened: 0,
            asked: None,
            subject: None,
            picked: None,
            editing: None,
            net: None,
            nets_within: Arc::default(),
            listings: Vec::new(),
            shapes: None,
            file_error: None,
            build_error: None,
            question: None,
            news: None,
            is_over: false,
            has_stale_imports: false,
            needs: Vec::new(),
            watch: Watch::new(wake.clone()),
            reader: Worker::new(SETTLING, wake.clone(), read),
            builder: Worker::new(Duration::ZERO, wake, build::remembering()),
        };
        session.read();
        session
    }

    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    pub fn is_edited(&self) -> bool {
        self.document.as_ref().is_some_and(Document::is_edited)
    }

    pub fn is_busy(&self) -> bool {
        self.reader.is_busy() || self.builder.is_busy()
    }

    pub fn error(&self) -> Option<&Error> {
        self.file_error.as_ref().or(self.build_error.as_ref())
    }

    /// The shape on show.
    pub fn shown(&self) -> Option<&Arc<Built>> {
        self.shapes.as_ref().map(|shapes| &shapes.shown)
    }

    /// Whether that is the shape that the file was opened for, and its view was made for.
    pub fn shows_subject(&self) -> bool {
        self.shapes.as_ref().is_some_and(|shapes| shapes.is_subject)
    }

    /// The shape being edited, if it needs a picture of its own.
    pub fn part(&self) -> Option<&Arc<Built>> {
        self.shapes.as_ref()?.part.as_ref()
    }

    pub fn editing(&self) -> Option<&str> {
        self.editing.as_deref()
    }

    pub fn net(&self) -> Option<Arc<Net>> {
        self.net.clone()
    }

    /// The points that can be dragged on the picture of this shape.
    pub fn nets_on(&self, name: &str) -> &[Net] {
        let is = |built: Option<&Arc<Built>>| built.is_some_and(|built| built.name == name);
        match (&self.net, self.part()) {
            (Some(net), Some(_)) if net.name == name => std::slice::from_ref(net),
            (Some(_), None) if is(self.shown()) && self.wanted() == Some(name) => &self.nets_within,
            _ => &[],
        }
    }

    /// The shape that is on show once it has been built.
    fn wanted(&self) -> Option<&str> {
        self.picked.as_deref().or(self.subject.as_deref())
    }

    /// Takes in what the other threads have done.
    pub fn update(&mut self) {
        let changed = self.watch.changed();
        if !changed.is_empty() {
            self.has_stale_imports |= self.needs.iter().any(|file| changed.contains(file));
            self.read();
        }
        if let Some((reading, needs)) = self.reader.collect().filter(|_| !self.reader.is_busy()) {
            if reading.is_ok() || !needs.is_empty() {
                self.needs = needs;
            }
            self.watch_files();
            self.file_error = reading.map(|reading| self.take(reading)).err();
        }
        if let Some(shapes) = self.builder.collect() {
            self.build_error = shapes.map(|shapes| self.shapes = Some(shapes)).err();
        }
    }

    fn watch_files(&mut self) {
        let own = self.origin.file().map(PathBuf::from);
        let files: Vec<PathBuf> = self.needs.iter().cloned().chain(own).collect();
        if let Err(cause) = self.watch.set(&files) {
            self.news = Some((format!("Changes to the file will go unnoticed: {cause}"), true));
        }
    }

    fn read(&mut self) {
        self.watch_files();
        self.reader.give((self.origin.clone(), self.options.clone()));
    }

    /// Reads the file and its imports again.
    pub fn reload(&mut self) {
        self.has_stale_imports = true;
        self.read();
    }

    fn take(&mut self, reading: Reading) {
        if matches!(self.question, Some(Question::Changed(_))) {
            self.question = None;
        }
        let Some(document) = &mut self.document else {
            (self.asked, self.picked, self.shapes) = (reading.shown.clone(), None, None);
            self.document = Some(Document::new(self.origin.clone(), reading));
            self.opened += 1;
            self.look_over();
            return self.set_editing(self.first_editable());
        };
        let has_stale_imports = std::mem::take(&mut self.has_stale_imports);
        if document.is_behind(&reading) && !document.is_edited() {
            document.adopt(reading);
            return self.rebuild();
        }
        if has_stale_imports {
            document.scene = reading.scene.clone();
        }
        if document.is_behind(&reading) {
            self.question = Some(Question::Changed(Box::new(reading)));
        }
        if has_stale_imports {
            self.rebuild();
        }
    }

    /// The shape on show if it has points, or else the nearest of its parts that has.
    pub fn first_editable(&self) -> Option<String> {
        let draft = self.document.as_ref()?.draft();
        draft.family(self.wanted()?).into_iter().find(|name| draft.net(name).is_some())
    }

    /// Brings all that is read off the text up to date.
    fn look_over(&mut self) {
        let Some(draft) = self.document.as_ref().map(Document::draft) else { return };
        self.listings = draft.shapes();
        for choice in [&mut self.asked, &mut self.picked, &mut self.editing] {
            choice.take_if(|name| !self.listings.iter().any(|shape| shape.name == *name));
        }
        self.subject = self.asked.clone().or_else(|| draft.shown());
        self.net = self.editing.as_ref().and_then(|name| draft.net(name)).map(Arc::new);
        let within =
            self.wanted().filter(|_| self.net.is_some()).map(|name| draft.nets_within(name));
        self.nets_within = within.unwrap_or_default().into();
    }

    fn rebuild(&mut self) {
        self.look_over();
        let Some(document) = &self.document else { return };
        self.builder.give(Request {
            scene: document.scene.clone(),
            text: document.text().clone(),
            subject: self.subject.clone(),
            shown: self.picked.clone(),
            part: self.editing.clone(),
            is_part_within: self.nets_within.iter().any(|net| self.editing() == Some(&net.name)),
        });
    }

    /// Shows another shape. The one being edited stays so if it is a part of that.
    pub fn show(&mut self, name: &str) {
        let Some(document) = &self.document else { return };
        let family = document.draft().family(name);
        self.picked = Some(name.to_owned());
        let keeps_part = self.editing.as_ref().is_some_and(|part| family.contains(part));
        if document.draft().net(name).is_some() || self.editing.is_some() && !keeps_part {
            self.editing = self.first_editable();
        }
        self.rebuild();
    }

    pub fn set_editing(&mut self, name: Option<String>) {
        self.editing = name;
        self.rebuild();
    }

    /// Does something to the document, and builds the scene again if its text has changed.
    pub fn change<T>(&mut self, change: impl FnOnce(&mut Document) -> T) -> Option<T> {
        let document = self.document.as_mut()?;
        let before = document.text().clone();
        let result = change(document);
        if !Arc::ptr_eq(&before, document.text()) {
            self.rebuild();
        }
        Some(result)
    }

    pub fn edit<T>(&mut self, change: impl FnOnce(&mut Draft) -> T) -> Option<T> {
        self.change(|document| document.edit(change))
    }

    /// Gives the imported outline or the text that is being edited points of its own.
    pub fn convert(&mut self) {
        let Some(built) = self.part().or(self.shown()).cloned() else { return };
        match self.edit(|draft| draft.convert(&built)) {
            Some(Ok(first)) => self.set_editing(Some(first)),
            Some(Err(error)) => self.complain(&error),
            None => {}
        }
    }

    pub fn complain(&mut self, error: &Error) {
        self.news = Some((error.to_string(), true));
    }
}
