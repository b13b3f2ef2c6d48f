//! Saving and closing a scene, prompting first if anything would be lost.

use std::path::PathBuf;

use super::prompt::{Answer, CloseAction, Prompt};
use super::state::Session;
use crate::Result;
use crate::scene::Options;
use crate::viewer::document::Document;
use crate::viewer::source::Source;

impl Session {
    /// Quits or opens another file, prompting first if there are unsaved edits.
    pub fn request_close(&mut self, action: CloseAction) {
        if !self.is_edited() {
            self.close(action);
        } else if !matches!(self.prompt, Some(Prompt::ChangedOnDisk(_))) {
            self.prompt = Some(Prompt::Unsaved(action));
        }
    }

    /// Quits or opens another file, discarding any edits.
    fn close(&mut self, action: CloseAction) {
        let CloseAction::Open(path) = action else {
            self.should_quit = true;
            return;
        };
        (self.source, self.options) = (Source::of(path), Options::default());
        (self.document, self.editing, self.net, self.prompt) = (None, None, None, None);
        (self.file_error, self.build_error) = (None, None);
        self.listings.clear();
        self.dependencies.clear();
        self.builder.discard_pending();
        self.load();
    }

    /// Saves and then does `then`, prompting first if that would overwrite changes on disk.
    pub fn save(&mut self, then: Option<CloseAction>) {
        if self.document.as_ref().is_some_and(Document::would_overwrite) {
            self.prompt = Some(Prompt::Overwrite(then));
        } else {
            self.save_now(false, then);
        }
    }

    /// Saves without prompting, and then does `then`. Returns the file, or `None` after showing why
    /// it could not be written.
    pub fn save_now(&mut self, as_copy: bool, then: Option<CloseAction>) -> Option<PathBuf> {
        let saved = self.document.as_mut()?.save(as_copy);
        self.finish_save(saved, then)
    }

    /// Saves to a file that the user has chosen, and has agreed to replace if it exists.
    pub fn save_as(&mut self, path: PathBuf) {
        if let Some(saved) = self.change(|document| document.save_as(path.clone())) {
            self.finish_save(saved.map(|()| path), None);
        }
    }

    fn finish_save(
        &mut self,
        saved: Result<PathBuf>,
        then: Option<CloseAction>,
    ) -> Option<PathBuf> {
        let path = saved.map_err(|error| self.report_error(&error)).ok()?;
        self.report_saved(&path);
        // The options are now part of the file. Loading again supersedes any load in progress.
        (self.source, self.options) = (Source::Scene(path.clone()), Options::default());
        self.load();
        then.into_iter().for_each(|action| self.close(action));
        Some(path)
    }

    /// Acts on the answer to the current prompt, and dismisses it.
    pub fn answer(&mut self, answer: Answer) {
        match (self.prompt.take(), answer) {
            (Some(Prompt::Unsaved(action)), Answer::KeepEdits) => self.save(Some(action)),
            (Some(Prompt::Unsaved(action)), Answer::DiscardEdits) => self.close(action),
            (Some(Prompt::ChangedOnDisk(loaded)), Answer::KeepEdits) => {
                self.change(|document| document.mark_seen(*loaded));
            }
            (Some(Prompt::ChangedOnDisk(loaded)), Answer::DiscardEdits) => {
                self.change(|document| document.replace_with(*loaded));
            }
            (Some(Prompt::ChangedOnDisk(_)), Answer::SaveCopy) => _ = self.save_now(true, None),
            (Some(Prompt::Overwrite(then)), Answer::KeepEdits | Answer::SaveCopy) => {
                self.save_now(answer == Answer::SaveCopy, then);
            }
            _ => {}
        }
    }
}
