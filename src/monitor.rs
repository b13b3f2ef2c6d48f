//! Watching a long job's progress, and cancelling it.
//!
//! Cancelling is cooperative. A job calls [`Monitor::report`] or [`Monitor::check`] between its
//! batches of work, and passes on the error that they return once the monitor is cancelled.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

/// How far a job has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in words for a user, such as `"placing vertices"`.
    pub stage: &'static str,
    /// About what share of this stage is done, from 0 to 1. An estimate may fall as well as rise.
    pub share: f64,
}

/// Hears the progress of jobs, and cancels them from any thread.
///
/// [`Engine::monitored`](crate::Engine::monitored) attaches one to an engine's jobs. Cancelling a
/// monitor cancels all its clones, for good, so make a new one for each job that may be cancelled.
///
/// ```
/// use polyfield::{Backend, Engine, ErrorKind, Field, Formula, Monitor, View};
///
/// let monitor = Monitor::default().on_progress(|at| println!("{}: {:.2}", at.stage, at.share));
/// let engine = Engine::new(Backend::Cpu)?.monitored(&monitor);
///
/// let stop_button = monitor.clone();
/// std::thread::spawn(move || stop_button.cancel()).join().unwrap();
///
/// let disc = Field::formula(&Formula::new("1 - x^2 - y^2")?, None)?;
/// assert_eq!(engine.render(&disc, &View::default()).unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), polyfield::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Monitor {
    is_cancelled: Arc<AtomicBool>,
    listener: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Monitor {
    /// Calls `listener` before each batch of work, on the thread that started the job.
    pub fn on_progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// Makes the jobs fail with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled) at their next
    /// batch of work. It does not wait, and a job that is in its last batch may still succeed.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether this monitor or a clone of it has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    /// Fails if the job is cancelled. It is cheap, and any thread may call it.
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::cancelled()) } else { Ok(()) }
    }

    /// Tells the listener, which may cancel, and then fails if the job is cancelled.
    pub(crate) fn report(&self, stage: &'static str, share: f64) -> Result<()> {
        self.check()?;
        if let Some(listener) = &self.listener {
            listener(Progress { stage, share });
        }
        self.check()
    }

    /// A monitor for one part of a stage, whose shares from 0 to 1 are heard as `start` to `end`.
    pub(crate) fn part(&self, start: f64, end: f64) -> Self {
        let Some(listener) = self.listener.clone() else { return self.clone() };
        self.clone().on_progress(move |progress| {
            listener(Progress { share: start + (end - start) * progress.share, ..progress });
        })
    }

    /// `out`, but failing once the job is cancelled.
    pub(crate) fn writer(&self, out: impl Write) -> impl Write {
        CancellableWriter { out, monitor: self }
    }
}

impl std::fmt::Debug for Monitor {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Monitor")
            .field("is_cancelled", &self.is_cancelled())
            .finish_non_exhaustive()
    }
}

struct CancellableWriter<'a, W> {
    out: W,
    monitor: &'a Monitor,
}

impl<W: Write> Write for CancellableWriter<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Converting this `io::Error` back to an `Error` unwraps it.
        self.monitor.check().map_err(io::Error::other)?;
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
