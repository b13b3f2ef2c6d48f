//! A window in which a scene is viewed, edited and saved. [`Viewer`] opens it.
//!
//! ```no_run
//! use polyfield::scene::Options;
//! use polyfield::viewer::Viewer;
//!
//! Viewer::default().open("logo.svg").options(Options::default().extrude(5.0)).run()?;
//! # Ok::<(), polyfield::Error>(())
//! ```
//!
//! # Threads
//!
//! The main thread does not wait for a scene to load or a picture to be drawn. It hands that to
//! other threads, which wake the event loop when they have a result.
//!
//! | thread | its job |
//! | --- | --- |
//! | main | Handles input, lays out the interface with egui, and presents frames. |
//! | loader | Reads the scene and its imports, at the start and whenever one changes on disk. |
//! | builder | Builds shapes from the scene's text after each edit. |
//! | render | Draws each pane's picture into a texture, on the device that presents it. |
//! | mesher | Builds the mesh that a slow adapter shows while the view moves. |
//! | inspector | Measures the shapes, and finds what their radius loses. |
//! | export | Writes a mesh or an outline to a file. |
//!
//! An edit changes only the scene's text; shapes and pictures are derived from that. Each thread
//! works on its newest request and skips older ones, so a fast drag builds no backlog.
//!
//! # Progressive drawing
//!
//! A finished picture can take seconds, so each change is drawn up to three times:
//!
//! 1. **Moving:** whatever holds 30 frames a second. That is an exact draft without shadows if the
//!    adapter is fast enough. Otherwise it is a rasterised mesh in 3D, and in 2D a draft that is
//!    evaluated only near edges. Close up in 3D it is an exact draft with fewer pixels.
//! 2. **Sharp:** the exact draft at full resolution, once the view has been still for a moment. Only
//!    3D views take this step.
//! 3. **Final:** the picture that [`Engine::render`](crate::Engine::render) draws, which fills in
//!    over the last.
//!
//! The last two are drawn in tiles, and abandoned between tiles if the view changes again. An
//! adapter that can draw the final picture within one frame skips the drafts.

// Start reading at `event_loop`, which drives `app`, the window's contents. `app` keeps the open
// scene in a `session`, and has its panes drawn by `render_thread`.
mod app;
mod blit;
mod document;
mod event_loop;
mod export_job;
mod file_dialog;
mod file_watcher;
mod frame_budget;
mod handles;
mod inspect;
mod pane;
mod preview;
mod render_thread;
mod session;
mod source;
mod surface;
mod texture;
mod theme;
mod viewport;
mod widgets;
mod worker;

use std::path::PathBuf;

use crate::basis::checked_degree;
use crate::scene::Options;
use crate::{Result, View, files, limits};
use app::{App, ViewOverride};
use source::Source;

/// The window's size in logical pixels, unless [`Viewer::view`] sets one.
const DEFAULT_SIZE: [u32; 2] = [1280, 800];

/// A builder for the window. The default shows a built-in example.
#[derive(Default)]
pub struct Viewer {
    input: Option<PathBuf>,
    options: Options,
    view_override: Option<ViewOverride>,
    adapter: Option<String>,
    stats: bool,
}

impl Viewer {
    /// Opens a scene, or any file that can be imported.
    pub fn open(self, path: impl Into<PathBuf>) -> Self {
        Self { input: Some(path.into()), ..self }
    }

    /// Sets the options with which that file is built. Saving writes them into the scene.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Adjusts the view that the file opens in. If `adjust` sets a size, that is the window's.
    pub fn view(self, adjust: impl Fn(View) -> View + 'static) -> Self {
        Self { view_override: Some(Box::new(adjust)), ..self }
    }

    /// Picks an adapter by name, as [`Engine::with_adapter`](crate::Engine::with_adapter) does.
    pub fn adapter(self, name: impl Into<String>) -> Self {
        Self { adapter: Some(name.into()), ..self }
    }

    /// Prints the size and timing of each picture shown to stdout, as CSV.
    pub fn stats(self, stats: bool) -> Self {
        Self { stats, ..self }
    }

    /// Runs the window until it is closed. Call it on the main thread, at most once in a process.
    ///
    /// A mistake inside the file is not an error here: the window shows it, and reloads when the
    /// file is saved again.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::ErrorKind::Input) or [`Limit`](crate::ErrorKind::Limit) if the view, the
    /// degree or the radius is invalid, and [`Io`](crate::ErrorKind::Io) if the file cannot be
    /// read.
    ///
    /// [`Device`](crate::ErrorKind::Device) if there is no display or no suitable adapter, or if
    /// one of them fails while the window is open. Unsaved edits are then written to a new file,
    /// which the message names.
    pub fn run(self) -> Result<()> {
        let mut view = View::default().size(DEFAULT_SIZE[0], DEFAULT_SIZE[1]);
        if let Some(adjust) = &self.view_override {
            view = adjust(view);
        }
        view.check()?;
        self.options.degree.map(checked_degree).transpose()?;
        // Whether there may be no smoothing at all is for the scene to say.
        let radius = self.options.radius.filter(|radius| *radius != 0.0);
        radius.map(|radius| limits::length("the radius", radius)).transpose()?;
        // Reading what is not a file gives the error that says why.
        if let Some(path) = self.input.as_ref().filter(|path| !path.is_file()) {
            files::read(path)?;
        }
        let Self { input, options, view_override, adapter, stats } = self;
        let source = input.map_or(Source::Example, Source::of);
        event_loop::run(view.size, adapter, |wake| {
            App::new(source, options, view_override, stats, wake)
        })
    }
}

impl std::fmt::Debug for Viewer {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Viewer").field("input", &self.input).finish_non_exhaustive()
    }
}
