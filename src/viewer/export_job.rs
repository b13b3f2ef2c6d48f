//! An export that runs in the background, and can be cancelled.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

use super::worker::Wake;
use crate::scene::Built;
use crate::{Backend, Engine, Error, Monitor, Notice, Progress, Result, export};

/// A running export. Dropping it cancels it, and the file is then left as it was.
pub(super) struct ExportJob {
    pub path: PathBuf,
    pub monitor: Monitor,
    progress: Arc<Mutex<Option<Progress>>>,
    result: Receiver<Result<Vec<Notice>>>,
    thread: Option<JoinHandle<()>>,
}

impl ExportJob {
    /// Starts to export at the default settings, and calls `wake` when that has ended.
    ///
    /// It opens the adapter of this name afresh, so that it never holds up the window's device.
    pub fn start(built: Arc<Built>, path: PathBuf, adapter: String, wake: Wake) -> Self {
        let (progress, (sender, result)) = (Arc::<Mutex<_>>::default(), mpsc::channel());
        let heard = progress.clone();
        let monitor = Monitor::default().on_progress(move |progress| {
            *heard.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress);
        });
        let (own_path, own_monitor) = (path.clone(), monitor.clone());
        let run = move || {
            let engine = match export::uses_back_end(&built.shape) {
                true => Engine::with_adapter(Backend::Auto, &adapter)?,
                false => Engine::new(Backend::Cpu)?,
            };
            let (engine, options) = (engine.monitored(&own_monitor), export::Options::default());
            let mut notices = export::save(&engine, &built, &options, own_path)?;
            notices.extend(engine.notice().cloned());
            Ok(notices)
        };
        let thread = std::thread::spawn(move || {
            _ = sender.send(run());
            wake();
        });
        Self { path, monitor, progress, result, thread: Some(thread) }
    }

    /// How far it has come, once it has begun its first stage.
    pub fn progress(&self) -> Option<Progress> {
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The notices or the error, once it has ended.
    pub fn poll(&self) -> Option<Result<Vec<Notice>>> {
        match self.result.try_recv() {
            Ok(result) => Some(result),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Err(Error::device("the export broke off"))),
        }
    }
}

impl Drop for ExportJob {
    /// Waits for the thread, so that it removes its unfinished file.
    fn drop(&mut self) {
        self.monitor.cancel();
        _ = self.thread.take().map(JoinHandle::join);
    }
}
