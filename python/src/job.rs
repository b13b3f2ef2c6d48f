//! Runs the library's work on a thread of its own, while the calling thread stays responsive.
//!
//! The caller waits without the GIL. It wakes to run signal handlers, to issue the job's notices and
//! to pass on its progress. If any of those raises, it cancels the job and returns. Some steps cannot
//! be cancelled, such as compiling a shader, so a job owns its inputs and may outlive the call.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU32, AtomicUsize};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{process, thread};

use polyfield::{Monitor, Notice, Progress};
use pyo3::prelude::*;

use crate::messages::{exception, failure, warn};

/// The time between checks for signals. Less answers Ctrl+C sooner, and takes the GIL more often.
const POLL: Duration = Duration::from_millis(50);
/// How long a cancelled job is waited for, so that it can remove a file that it was writing.
const GRACE: Duration = Duration::from_millis(250);
/// The library recurses through nested shapes, and is tested on a main thread's stack.
const STACK_BYTES: usize = 16 << 20;

/// The process that ran the first job. Only that one has the threads of rayon's global pool.
static FIRST_PROCESS: AtomicU32 = AtomicU32::new(0);
/// The process that last started a job, and the number of jobs that it has running.
static LAST_PROCESS: AtomicU32 = AtomicU32::new(0);
static RUNNING: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// Where the job on this thread sends its events.
    static EVENTS: RefCell<Option<Sender<Event>>> = const { RefCell::new(None) };
}

enum Event {
    Progress(Progress),
    Notice(Notice),
    Finished,
}

/// Has the caller of this thread's job issue a notice.
pub fn notify(notice: &Notice) {
    EVENTS.with_borrow(|events| {
        if let Some(events) = events {
            _ = events.send(Event::Notice(notice.clone()));
        }
    });
}

/// Runs `work` to its end, unless Python raises. `progress` is called with a stage and its share.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(&Monitor) -> polyfield::Result<T> + Send + 'static,
) -> PyResult<T> {
    let running = Running::start(py)?;
    let (sender, mut events) = mpsc::channel();
    let (result_sender, result) = mpsc::channel();
    let monitor = match progress.map(|_| sender.clone()) {
        Some(sender) => {
            Monitor::default().on_progress(move |at| _ = sender.send(Event::Progress(at)))
        }
        None => Monitor::default(),
    };
    let own = monitor.clone();
    thread::Builder::new().name("polyfield".into()).stack_size(STACK_BYTES).spawn(move || {
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            with_threads(|| {
                EVENTS.set(Some(sender.clone()));
                work(&own)
            })
        }));
        _ = result_sender.send(outcome);
        drop(running);
        _ = sender.send(Event::Finished);
    })?;

    let mut listen = || loop {
        let events = &mut events;
        match (py.detach(move || events.recv_timeout(POLL)), progress) {
            (Ok(Event::Finished) | Err(RecvTimeoutError::Disconnected), _) => return Ok(()),
            (Ok(Event::Notice(notice)), _) => warn(py, &notice)?,
            (Ok(Event::Progress(at)), Some(listener)) => {
                _ = listener.call1((at.stage, at.share))?
            }
            _ => {}
        }
        py.check_signals()?;
    };
    if let Err::<(), PyErr>(raised) = listen() {
        monitor.cancel();
        py.detach(move || drop(result.recv_timeout(GRACE)));
        return Err(raised);
    }
    match result.try_recv() {
        Ok(Ok(outcome)) => outcome.map_err(|error| exception(py, &error)),
        Ok(Err(panic)) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
            Err(failure(py, "internal", &format!("this is a bug in polyfield: {cause}")))
        }
        Err(_) => Err(failure(py, "internal", "the job ended with no result")),
    }
}

/// Runs `work` where rayon has threads. A fork copies none, so there each job gets a pool of its own.
///
/// Jobs do not share that pool, since one that waits there while it holds a lock could be handed another.
fn with_threads<T: Send>(
    work: impl FnOnce() -> polyfield::Result<T> + Send,
) -> polyfield::Result<T> {
    if FIRST_PROCESS.load(SeqCst) == process::id() {
        return work();
    }
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    pool.map_err(std::io::Error::other)?.install(work)
}

/// Counts a job as running for as long as it lives.
struct Running;

impl Running {
    /// Fails in a process that was forked during a job, since the locks which that held stay locked.
    fn start(py: Python<'_>) -> PyResult<Self> {
        let own = process::id();
        if LAST_PROCESS.load(SeqCst) != own && RUNNING.load(SeqCst) > 0 {
            let message = "this process was forked while polyfield was at work, so it cannot use \
                           polyfield; start it with multiprocessing's \"spawn\" or \"forkserver\"";
            return Err(failure(py, "device", message));
        }
        _ = FIRST_PROCESS.compare_exchange(0, own, SeqCst, SeqCst);
        LAST_PROCESS.store(own, SeqCst);
        RUNNING.fetch_add(1, SeqCst);
        Ok(Self)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        RUNNING.fetch_sub(1, SeqCst);
    }
}

/// Waits a moment for cancelled jobs to end, so that the driver is not unloaded under them at exit.
#[pyfunction]
pub fn wait_for_jobs(py: Python<'_>) {
    let start = Instant::now();
    let is_busy = || LAST_PROCESS.load(SeqCst) == process::id() && RUNNING.load(SeqCst) > 0;
    py.detach(|| {
        while is_busy() && start.elapsed() < GRACE {
            thread::sleep(Duration::from_millis(5));
        }
    });
}
