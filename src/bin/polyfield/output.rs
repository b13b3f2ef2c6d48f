//! What the command prints: results on stdout, and notices, errors and progress on stderr.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use polyfield::{Error, Monitor, Notice, Progress, Setting};

/// How long a job runs before it shows progress, so that short jobs print none.
const QUIET: Duration = Duration::from_secs(2);
/// The time between lines of progress, where stderr is a file or a pipe.
const PAUSE: Duration = Duration::from_secs(5);

/// The progress bar that is on the terminal. Dropping it erases it.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

pub type Result<T = (), E = Failure> = std::result::Result<T, E>;

/// Why the command exits with code 1, as the user reads it.
#[derive(Clone)]
pub struct Failure(pub String);

impl Failure {
    pub fn in_file(file: &Path, cause: impl Display) -> Self {
        Self(format!("{}: {cause}", file.display()))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(with_flag(error.to_string(), error.setting()))
    }
}

/// Adds the flag for a library's setting to the first line of its message.
fn with_flag(mut text: String, setting: Option<Setting>) -> String {
    let flag = match setting {
        Some(Setting::Shape) => "--shape",
        Some(Setting::Select) => "--select",
        Some(Setting::FillClosed) => "--fill-closed",
        Some(Setting::Solid) => "--extrude HEIGHT or --revolve",
        Some(Setting::Cell) => "--cell",
        Some(Setting::Simplify) => "--simplify",
        Some(Setting::Tolerance) => "--tolerance",
        Some(Setting::Level) => "--level",
        Some(Setting::Invert) => "--invert",
        Some(Setting::Spacing) => "--spacing",
        _ => return text,
    };
    text.insert_str(text.find('\n').unwrap_or(text.len()), &format!(" (see {flag})"));
    text
}

/// Shows one of the library's notices.
pub fn notice(notice: &Notice) {
    note(with_flag(notice.to_string(), notice.setting()));
}

/// Shows a remark that needs no flag.
pub fn note(text: impl Display) {
    say("note", text);
}

/// Writes to stderr. The text may quote a file, which must not be able to command the terminal.
pub fn say(kind: &str, text: impl Display) {
    clear_progress();
    let text =
        text.to_string().replace(|letter: char| letter.is_control() && letter != '\n', "\u{fffd}");
    _ = writeln!(std::io::stderr(), "{kind}: {text}");
}

/// Writes to stdout. A reader that stops early, as `head` does, is no failure.
pub fn print(write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result {
    clear_progress();
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Failure(format!("cannot write to stdout: {error}")))
        }
        _ => Ok(()),
    }
}

/// A monitor that shows progress once a job turns out to be long: as a bar on a terminal, and
/// otherwise as a line now and then.
pub fn progress_monitor() -> Monitor {
    let due = Mutex::new(Instant::now() + QUIET);
    Monitor::default().on_progress(move |Progress { stage, share, .. }| {
        let (mut due, percent) = (lock(&due), (100.0 * share) as u64);
        if Instant::now() < *due {
            return;
        }
        if std::io::stderr().is_terminal() {
            let mut bar = lock(&BAR);
            let bar = bar.get_or_insert_with(new_bar);
            bar.set_message(stage);
            bar.set_position(percent);
        } else {
            _ = writeln!(std::io::stderr(), "{stage}: {percent}%");
            *due = Instant::now() + PAUSE;
        }
    })
}

/// Erases the progress bar, until there is more progress to show.
pub fn clear_progress() {
    lock(&BAR).take();
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{msg:20} {bar:40} {pos:>3}%");
    ProgressBar::new(100)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
