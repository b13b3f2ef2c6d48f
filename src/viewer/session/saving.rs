//! Saving and leaving a scene, and what is asked first so that no edit is lost.

use std::path::PathBuf;

use super::Session;
use crate::scene::Options;
use crate::viewer::document::{Document, Origin, Reading};

/// A way of leaving the open scene.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::viewer) enum Leave {
    Quit,
    Open(PathBuf),
}

/// What has to be asked before anything is lost.
pub(in crate::viewer) enum Question {
    Unsaved(Leave),
    /// The file has changed, and so has the scene here.
    Changed(Box<Reading>),
    /// Saving would replace changes to the file that were never loaded.
    Overwrite(Option<Leave>),
}

/// Which side of a question wins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) enum Answer {
    /// Save, keep or write the edits.
    Mine,
    /// Let the edits go.
    Theirs,
    /// Save the edits to a new file.
    Copy,
    Cancel,
}

impl Session {
    /// Quits or opens another file, after asking if that would lose edits.
    pub fn leave(&mut self, leave: Leave) {
        if !self.is_edited() {
            self.go(leave);
        } else if !matches!(self.question, Some(Question::Changed(_))) {
            self.question = Some(Question::Unsaved(leave));
        }
    }

    fn go(&mut self, leave: Leave) {
        let Leave::Open(path) = leave else {
            self.is_over = true;
            return;
        };
        (self.origin, self.options) = (Origin::of(path), Options::default());
        (self.document, self.editing, self.net, self.question) = (None, None, None, None);
        (self.file_error, self.build_error) = (None, None);
        self.listings.clear();
        self.needs.clear();
        self.builder.forget();
        self.read();
    }

    /// Saves, after asking if that would replace someone else's changes.
    pub fn save(&mut self, then: Option<Leave>) {
        if self.document.as_ref().is_some_and(Document::would_clobber) {
            self.question = Some(Question::Overwrite(then));
        } else {
            self.write(false, then);
        }
    }

    /// Returns the file, if it could be written.
    pub fn write(&mut self, as_copy: bool, then: Option<Leave>) -> Option<PathBuf> {
        let saved = self.document.as_mut()?.save(as_copy);
        let path = saved.map_err(|error| self.complain(&error)).ok()?;
        self.news = Some((format!("Saved {}", path.display()), false));
        // The options are in the file now, and a reading that is under way is out of date.
        (self.origin, self.options) = (Origin::Scene(path.clone()), Options::default());
        self.read();
        then.into_iter().for_each(|leave| self.go(leave));
        Some(path)
    }

    pub fn answer(&mut self, answer: Answer) {
        match (self.question.take(), answer) {
            (Some(Question::Unsaved(leave)), Answer::Mine) => self.save(Some(leave)),
            (Some(Question::Unsaved(leave)), Answer::Theirs) => self.go(leave),
            (Some(Question::Changed(file)), Answer::Mine) => {
                self.change(|document| document.overrule(*file));
            }
            (Some(Question::Changed(file)), Answer::Theirs) => {
                self.change(|document| document.adopt(*file));
            }
            (Some(Question::Changed(_)), Answer::Copy) => _ = self.write(true, None),
            (Some(Question::Overwrite(then)), Answer::Mine | Answer::Copy) => {
                self.write(answer == Answer::Copy, then);
            }
            _ => {}
        }
    }
}
