//! `polyfield view`.

use std::path::PathBuf;

use clap::Args;

use super::input::ShapeFlags;
use super::render::ViewFlags;
use crate::viewer::Viewer;
use crate::{Backend, Error, Result};

/// Open a window to turn, edit and tune a shape
#[derive(Args)]
#[command(after_help = "\
Examples:
  polyfield view
  polyfield view logo.svg --extrude 5
  polyfield view vase.toml --cut 0,-1,0,0

In the window, F1 lists the keys and Ctrl+Q quits. --size is the window's [default: 1280x800].")]
pub(super) struct Window {
    /// A scene (.toml), or a file to import [default: a built-in example]
    input: Option<PathBuf>,
    /// Print the size and timing of each picture shown, as CSV
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    flags: ShapeFlags,
    #[command(flatten)]
    view: ViewFlags,
}

impl Window {
    pub fn run(self) -> Result<()> {
        if self.flags.backend() == Backend::Cpu {
            return Err(Error::input(
                "the window needs a GPU adapter, if only a software one; \
                 `polyfield render --backend cpu` draws a picture with none",
            ));
        }
        let mut viewer = Viewer::default().options(self.flags.options()?).stats(self.stats);
        if let Some(name) = &self.flags.adapter {
            viewer = viewer.adapter(name);
        }
        if let Some(input) = self.input {
            viewer = viewer.open(input);
        }
        viewer.view(move |view| self.view.apply(view)).run()
    }
}
