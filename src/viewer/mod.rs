//! The window of `polyfield view`, in which a scene is turned, edited, tuned and saved.
//!
//! ```no_run
//! use polyfield::scene::Options;
//! use polyfield::viewer::Viewer;
//!
//! Viewer::default().open("logo.svg").options(Options::default().extrude(5.0)).run()?;
//! # Ok::<(), polyfield::Error>(())
//! ```

// The scene's text is the only state that an edit changes. `session` has it read and built on other
// threads, `painter` draws the result on another, and the input thread only ever leaves orders.
mod app;
mod document;
mod handles;
mod lens;
mod pace;
mod painter;
mod pane;
mod screen;
mod session;
mod stretch;
mod theme;
mod watch;
mod widgets;
mod window;
mod worker;

use std::path::PathBuf;

use crate::scene::Options;
use crate::{Result, View, files, limits};

type Adjust = Box<dyn Fn(View) -> View>;

/// What a window opens with. The default shows a built-in example.
#[derive(Default)]
pub struct Viewer {
    input: Option<PathBuf>,
    options: Options,
    adjust: Option<Adjust>,
    adapter: Option<String>,
    stats: bool,
}

impl Viewer {
    /// Opens a scene, or any file that can be imported.
    pub fn open(self, path: impl Into<PathBuf>) -> Self {
        Self { input: Some(path.into()), ..self }
    }

    /// Options for that file. They become part of the scene if it is saved.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Changes the view that the file starts in. A size that it sets is the window's.
    pub fn view(self, adjust: impl Fn(View) -> View + 'static) -> Self {
        Self { adjust: Some(Box::new(adjust)), ..self }
    }

    /// Draws on the adapter that [`Engine::with_adapter`](crate::Engine::with_adapter) takes for
    /// this name.
    pub fn adapter(self, name: impl Into<String>) -> Self {
        Self { adapter: Some(name.into()), ..self }
    }

    /// Prints the size and timing of each picture shown to stdout, as CSV.
    pub fn stats(self, stats: bool) -> Self {
        Self { stats, ..self }
    }

    /// Runs the window until it is closed. Call it on the main thread, and once in a process.
    ///
    /// It fails if the file cannot be opened, or there is no display or adapter. What is wrong
    /// within the file is shown in the window, which waits for it to be put right.
    pub fn run(self) -> Result<()> {
        let mut view = View::default().size(1280, 800);
        if let Some(adjust) = &self.adjust {
            view = adjust(view);
        }
        view.check()?;
        self.options.degree.map(crate::basis::checked_degree).transpose()?;
        self.options.radius.map(|radius| limits::length("the radius", radius)).transpose()?;
        if let Some(path) = self.input.as_ref().filter(|path| !path.is_file()) {
            files::read(path)?;
        }
        window::run(self, view.size)
    }
}

impl std::fmt::Debug for Viewer {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Viewer").field("input", &self.input).finish_non_exhaustive()
    }
}
