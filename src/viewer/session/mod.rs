//! Opening, editing, reloading and saving a scene. It needs no window, and is tested without one.
//!
//! A [`Session`] owns the open document and two worker threads. The loader reads the file, at the
//! start and when it changes on disk. The builder turns the document's text into shapes after each
//! edit. An action that would lose edits sets a [`Prompt`], and waits for an [`Answer`].

mod build;
mod prompt;
mod saving;
mod state;
#[cfg(test)]
mod tests;

pub(super) use prompt::{Answer, CloseAction, Prompt};
pub(super) use state::{Session, Toast};
