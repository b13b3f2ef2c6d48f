//! The state that the main thread and the render thread share.

use std::path::PathBuf;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use glam::DVec2;

use super::messages::{PANES, RenderRequest, Response};
use crate::viewer::worker::Wake;

/// The render thread's ends of its connection to the main thread.
pub(super) struct Link {
    pub requests: Arc<RequestQueue>,
    pub responses: Sender<Response>,
    pub wake: Wake,
}

impl Link {
    pub fn respond(&self, response: Response) {
        _ = self.responses.send(response);
        (self.wake)();
    }
}

/// The requests that have not started, and the flags that pause or stop the render thread.
#[derive(Default)]
pub(super) struct QueueState {
    pub pictures: [Option<RenderRequest>; PANES],
    /// A pane, what it shows, and the pixel to probe.
    pub probe: Option<(usize, RenderRequest, DVec2)>,
    /// A pane, what it shows, and the PNG file to write.
    pub snapshot: Option<(usize, RenderRequest, PathBuf)>,
    /// Set by a mesher thread when it has finished a job.
    pub has_mesh: bool,
    /// Set by the main thread while it needs the GPU to itself.
    pub is_paused: bool,
    /// Set by the render thread while it may be submitting GPU work.
    pub is_using_gpu: bool,
    /// Set by the main thread to end the render thread.
    pub is_closed: bool,
}

impl QueueState {
    pub fn has_picture_request(&self) -> bool {
        self.pictures.iter().any(Option::is_some)
    }

    fn is_idle(&self) -> bool {
        let has_request =
            self.has_picture_request() || self.probe.is_some() || self.snapshot.is_some();
        !has_request && !self.has_mesh && !self.is_closed
    }
}

/// A queue with one slot for each kind of request, so that a new request replaces an older one.
#[derive(Default)]
pub(super) struct RequestQueue {
    state: Mutex<QueueState>,
    changed: Condvar,
}

impl RequestQueue {
    pub fn lock(&self) -> MutexGuard<'_, QueueState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the state, and wakes the render thread if it is waiting.
    pub fn update<T>(&self, change: impl FnOnce(&mut QueueState) -> T) -> T {
        let result = change(&mut self.lock());
        self.changed.notify_all();
        result
    }

    /// Blocks until there is a request, the queue is closed, or `timeout` has passed.
    pub fn wait(&self, timeout: Duration) {
        drop(self.changed.wait_timeout_while(self.lock(), timeout, |state| state.is_idle()));
    }

    /// Declares whether the render thread's next step submits GPU work. If it does, this blocks
    /// while the thread is paused.
    pub fn set_using_gpu(&self, uses_gpu: bool) {
        let mut state = self.lock();
        state.is_using_gpu = false;
        let must_wait = |state: &mut QueueState| uses_gpu && state.is_paused && !state.is_closed;
        let state = self.changed.wait_while(state, must_wait);
        state.unwrap_or_else(PoisonError::into_inner).is_using_gpu = uses_gpu;
    }
}
