//! The questions that are asked before edits would be lost, and their answers.

use std::path::PathBuf;

use crate::viewer::source::LoadedScene;

/// What closes the open scene.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::viewer) enum CloseAction {
    Quit,
    Open(PathBuf),
}

/// A question that the user must answer before anything is lost.
pub(in crate::viewer) enum Prompt {
    /// Closing would lose unsaved edits.
    Unsaved(CloseAction),
    /// The file has changed on disk while there are unsaved edits.
    ChangedOnDisk(Box<LoadedScene>),
    /// Saving would overwrite changes that were never loaded. The action follows the save.
    Overwrite(Option<CloseAction>),
}

/// The user's answer to a [`Prompt`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) enum Answer {
    /// Keep the edits, and save them if the prompt was about closing or overwriting.
    KeepEdits,
    /// Discard the edits.
    DiscardEdits,
    /// Save the edits to a new file.
    SaveCopy,
    Cancel,
}
