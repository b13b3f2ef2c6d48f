//! Timing the pictures that reach the screen.

use std::io::Write;
use std::time::Instant;

use crate::viewer::frame_budget::Quality;
use crate::viewer::render_thread::{PANES, PanePicture};

/// The values of the `pane` column.
const PANE_NAMES: [&str; PANES] = ["main", "part"];

/// Tracks the pictures that are waiting to be presented, and prints a line of CSV for each one
/// presented, if asked to.
pub(super) struct FrameStats {
    prints: bool,
    start: Instant,
    /// For each pane, the CSV columns of a picture that has not been presented yet.
    pending: [Option<String>; PANES],
}

impl FrameStats {
    pub fn new(prints: bool) -> Self {
        let stats = Self { prints, start: Instant::now(), pending: Default::default() };
        stats.print("shown_ms,pane,quality,width,height,full_width,full_height,draw_ms");
        stats
    }

    fn print(&self, line: &str) {
        if self.prints {
            _ = writeln!(std::io::stdout(), "{line}");
        }
    }

    /// Records a picture from the render thread.
    pub fn arrived(&mut self, pane: usize, picture: &PanePicture) {
        let quality = match picture.quality {
            Quality::Moving => "moving",
            Quality::Sharp => "sharp",
            Quality::Final => "final",
        };
        let name = PANE_NAMES[pane];
        let (width, height) = (picture.texture.width(), picture.texture.height());
        let ([full_width, full_height], time) =
            (picture.request.view.size, picture.time.as_secs_f64() * 1e3);
        self.pending[pane] =
            Some(format!("{name},{quality},{width},{height},{full_width},{full_height},{time:.1}"));
    }

    pub fn has_pending(&self) -> bool {
        self.pending.iter().any(Option::is_some)
    }

    /// Records that a frame was presented, with the pictures that had arrived.
    pub fn presented(&mut self) {
        for columns in std::mem::take(&mut self.pending).into_iter().flatten() {
            self.print(&format!("{:.1},{columns}", self.start.elapsed().as_secs_f64() * 1e3));
        }
    }
}
