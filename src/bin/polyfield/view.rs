//! `polyfield view`.

use std::path::PathBuf;

use clap::Args;
use polyfield::viewer::Viewer;
use polyfield::{Backend, ErrorKind};

use crate::input::ShapeFlags;
use crate::output::{Failure, Result};
use crate::render::ViewFlags;

/// Open a window to turn, edit and tune a shape
#[derive(Args)]
#[command(after_help = "\
Examples:
  polyfield view
  polyfield view logo.svg --extrude 5
  polyfield view vase.toml --cut 0,-1,0,0

In the window, F1 lists the keys and Ctrl+Q quits. --size is the window's [default: 1280x800].")]
pub struct Window {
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
    pub fn run(self) -> Result {
        if self.flags.backend() == Backend::Cpu {
            return Err(Failure(
                "the window needs a GPU adapter, if only a software one; \
                 `polyfield render --backend cpu` draws a picture with none"
                    .into(),
            ));
        }
        let mut viewer = Viewer::default().options(self.flags.options()?).stats(self.stats);
        if let Some(name) = &self.flags.adapter {
            viewer = viewer.adapter(name);
        }
        if let Some(input) = self.input {
            viewer = viewer.open(input);
        }
        viewer.view(move |view| self.view.apply(view)).run().map_err(|error| match error.kind() {
            ErrorKind::Device => Failure(format!(
                "{error}; `polyfield render INPUT -o out.png` draws a picture without a window"
            )),
            _ => error.into(),
        })
    }
}
