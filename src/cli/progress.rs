//! Progress on stderr, for jobs that turn out to be long.

use std::cell::{Cell, OnceCell};
use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// How long a job runs before it shows anything.
const QUIET: Duration = Duration::from_secs(2);
/// The time between lines, where stderr is a file or a pipe.
const PAUSE: Duration = Duration::from_secs(5);

/// Runs a job that reports its stage and the share of that which is done.
pub(super) fn with_progress<T>(job: impl FnOnce(&dyn Fn(&'static str, f64)) -> T) -> T {
    let progress = Progress { due: Cell::new(Instant::now() + QUIET), bar: OnceCell::new() };
    job(&|stage, share| progress.show(stage, share))
}

struct Progress {
    due: Cell<Instant>,
    bar: OnceCell<ProgressBar>,
}

impl Progress {
    fn show(&self, stage: &'static str, share: f64) {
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
