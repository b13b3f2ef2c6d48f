//! A background thread that runs only the newest job submitted to it.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

/// Wakes the main thread's event loop, so that it polls for results.
pub(super) type Wake = Arc<dyn Fn() + Send + Sync>;

/// The main thread's handle to a worker. Jobs are numbered from 1, in order of submission.
pub(super) struct Worker<Job, Output> {
    jobs: Sender<(u64, Job)>,
    results: Receiver<(u64, Output)>,
    /// The number of the last job submitted.
    submitted: u64,
    /// The number of the last job whose result was returned or discarded.
    collected: u64,
}

impl<Job: Send + 'static, Output: Send + 'static> Worker<Job, Output> {
    /// Starts the thread. It runs `work` on a job once no newer job has arrived for `debounce`.
    pub fn new(
        debounce: Duration,
        wake: Wake,
        mut work: impl FnMut(Job) -> Output + Send + 'static,
    ) -> Self {
        let ((jobs, job_receiver), (result_sender, results)) =
            (mpsc::channel::<(u64, Job)>(), mpsc::channel());
        std::thread::spawn(move || {
            while let Ok(mut next) = job_receiver.recv() {
                while let Ok(newer) = job_receiver.recv_timeout(debounce) {
                    next = newer;
                }
                _ = result_sender.send((next.0, work(next.1)));
                wake();
            }
        });
        Self { jobs, results, submitted: 0, collected: 0 }
    }

    pub fn submit(&mut self, job: Job) {
        self.submitted += 1;
        _ = self.jobs.send((self.submitted, job));
    }

    /// Discards the results of all the jobs submitted so far.
    pub fn discard_pending(&mut self) {
        self.collected = self.submitted;
    }

    /// Whether the newest job's result is still to be returned.
    pub fn is_busy(&self) -> bool {
        self.collected < self.submitted
    }

    /// Returns the newest result that has arrived since the last call.
    pub fn poll(&mut self) -> Option<Output> {
        let (number, output) =
            self.results.try_iter().last().filter(|(number, _)| *number > self.collected)?;
        self.collected = number;
        Some(output)
    }
}
