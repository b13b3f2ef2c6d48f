//! Progress on stderr, for jobs that turn out to be long.

use std::cell::{Cell, OnceCell};
use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// How long a job runs before it shows anything.
const QUIET: Duration = Duration::from_secs(2);
/// The time between lines, where stderr is a file or a pipe.
const PAUSE: Duration = Duration::from_secs(5);

pub(super) struct Progress {
    due: Cell<Instant>,
    bar: OnceCell<ProgressBar>,
}

impl Progress {
    pub fn new() -> Self {
        Self { due: Cell::new(Instant::now() + QUIET), bar: OnceCell::new() }
    }

    pub fn show(&self, stage: &'static str, share: f64) {
        if Instant::now() < self.due.get() {
            return;
        }
        let percent = (100.0 * share) as u64;
        if std::io::stderr().is_terminal() {
            let bar = self.bar.get_or_init(|| {
                let style = ProgressStyle::with_template("{msg:20} {bar:40} {pos:>3}%");
                ProgressBar::new(100)
                    .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
                    .with_finish(ProgressFinish::AndClear)
            });
            bar.set_message(stage);
            bar.set_position(percent);
        } else {
            _ = writeln!(std::io::stderr(), "{stage}: {percent}%");
            self.due.set(Instant::now() + PAUSE);
        }
    }
}
