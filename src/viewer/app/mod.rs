//! The window's contents: the panes, the side panel, the status line and the dialogs.
//!
//! `state` defines [`App`], and most other files add the methods for one part of the interface.
//! `layout` calls those parts in order on each update. They share the commands in `actions`.

mod actions;
mod dialogs;
mod files;
mod input;
mod layout;
mod notes;
mod panel;
mod panes;
mod part_controls;
mod state;
mod stats;
mod status;
mod view_controls;

pub(super) use state::{App, ViewOverride};
