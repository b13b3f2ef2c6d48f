//! A thread that does only the newest of the jobs that it is given.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

/// Tells the input thread that there is something to collect.
pub(super) type Wake = Arc<dyn Fn() + Send + Sync>;

pub(super) struct Worker<Job, Done> {
    jobs: Sender<(u64, Job)>,
    done: Receiver<(u64, Done)>,
    given: u64,
    collected: u64,
}

impl<Job: Send + 'static, Done: Send + 'static> Worker<Job, Done> {
    /// A job starts once no newer one has come for the time `quiet`.
    pub fn new(
        quiet: Duration,
        wake: Wake,
        mut work: impl FnMut(Job) -> Done + Send + 'static,
    ) -> Self {
        let ((jobs, inbox), (outbox, done)) = (mpsc::channel::<(u64, Job)>(), mpsc::channel());
        std::thread::spawn(move || {
            while let Ok(mut next) = inbox.recv() {
                while let Ok(newer) = inbox.recv_timeout(quiet) {
                    next = newer;
                }
                _ = outbox.send((next.0, work(next.1)));
                wake();
            }
        });
        Self { jobs, done, given: 0, collected: 0 }
    }

    pub fn give(&mut self, job: Job) {
        self.given += 1;
        _ = self.jobs.send((self.given, job));
    }

    /// Makes void all the jobs given so far.
    pub fn forget(&mut self) {
        self.collected = self.given;
    }

    pub fn is_busy(&self) -> bool {
        self.collected < self.given
    }

    /// The newest result that has not been collected.
    pub fn collect(&mut self) -> Option<Done> {
        let (number, done) = self.done.try_iter().last().filter(|done| done.0 > self.collected)?;
        self.collected = number;
        Some(done)
    }
}
