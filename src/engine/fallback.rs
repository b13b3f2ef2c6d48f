//! A back end that hands to the CPU whatever the GPU cannot do.
//!
//! Both run the same programs, so the call that failed is simply made again, and a job loses none
//! of what it has done. A program that is past a limit of the GPU stays on the CPU, while others
//! still go to the GPU. A device that has failed is not used again.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use glam::{DVec2, DVec3};

use crate::bounds::{Block, Patches};
use crate::cpu::Cpu;
use crate::draw::{Canvas, Picture};
use crate::executor::{Executor, Hit};
use crate::gpu::Gpu;
use crate::math::Jet;
use crate::model::{Net, SurfaceJet};
use crate::program::{Program, ProgramKey};
use crate::util::lru::LruCache;
use crate::{ErrorKind, Notice, NoticeKind, Result};

type Listener = Arc<dyn Fn(&Notice) + Send + Sync>;

#[derive(Default)]
pub(super) struct Fallback {
    gpu: Option<Gpu>,
    /// Whether the CPU may take over. If not, the GPU's errors are the caller's.
    is_allowed: bool,
    has_failed: AtomicBool,
    /// The last few programs that were past a limit of the GPU.
    refused: LruCache<ProgramKey>,
    /// How many calls the GPU has answered, and how many the CPU.
    gpu_calls: AtomicU64,
    cpu_calls: AtomicU64,
    /// Why the CPU first took over.
    pub notice: OnceLock<Notice>,
    listener: Mutex<Option<Listener>>,
}

impl Fallback {
    pub fn new(gpu: Option<Gpu>, is_allowed: bool) -> Self {
        Self { gpu, is_allowed, ..Self::default() }
    }

    /// The GPU, unless there is none or it has been given up.
    pub fn gpu(&self) -> Option<&Gpu> {
        self.gpu.as_ref().filter(|_| !self.has_failed.load(Relaxed))
    }

    /// The back end that is tried first, with no other behind it.
    pub fn preferred(&self) -> &dyn Executor {
        self.gpu().map_or(&Cpu, |gpu| gpu)
    }

    /// Says why the CPU takes over, unless that has been said.
    pub fn announce(&self, cause: &str) {
        let notice =
            Notice::new(NoticeKind::Fallback, format!("{cause}, so the CPU does the work"));
        if self.notice.set(notice.clone()).is_ok() {
            self.notify(&notice);
        }
    }

    pub fn set_listener(&self, listener: Listener) {
        *self.listener.lock().unwrap_or_else(PoisonError::into_inner) = Some(listener);
    }

    /// Passes a notice to the listener, which runs outside the lock and so may use the engine.
    pub fn notify(&self, notice: &Notice) {
        let listener = self.listener.lock().unwrap_or_else(PoisonError::into_inner).clone();
        if let Some(listener) = listener {
            listener(notice);
        }
    }

    /// Runs `job`, and runs it again if the CPU took over halfway. The back ends round differently,
    /// so this is for a job that needs the same value whenever it asks for the same point.
    pub fn consistently<T>(&self, job: impl Fn() -> Result<T>) -> Result<T> {
        let counts = || [&self.gpu_calls, &self.cpu_calls].map(|calls| calls.load(Relaxed));
        let (before, result, after) = (counts(), job(), counts());
        if before[0] != after[0] && before[1] != after[1] { job() } else { result }
    }

    /// Makes a call on the GPU, or on the CPU if the GPU cannot be used for it or fails.
    fn run<T>(
        &self,
        program: Option<&Program>,
        mut call: impl FnMut(&dyn Executor) -> Result<T>,
    ) -> Result<T> {
        let is_refused = |program| self.refused.find(|known| known.is(program)).is_some();
        if let Some(gpu) = self.gpu().filter(|_| !program.is_some_and(is_refused)) {
            match call(gpu) {
                Err(error) if self.is_allowed && error.kind() != ErrorKind::Cancelled => {
                    if error.kind() != ErrorKind::Limit {
                        self.has_failed.store(true, Relaxed);
                    } else if let Some(program) = program {
                        self.refused.keep(ProgramKey::of(program));
                    }
                    // wgpu's reports run over several lines.
                    self.announce(
                        &error.message().split_whitespace().collect::<Vec<_>>().join(" "),
                    );
                }
                result => {
                    self.gpu_calls.fetch_add(1, Relaxed);
                    return result;
                }
            }
        }
        self.cpu_calls.fetch_add(1, Relaxed);
        call(&Cpu)
    }
}

impl Executor for Fallback {
    fn edge_cost(&self) -> f64 {
        self.preferred().edge_cost()
    }

    fn revised_edge_cost(
        &self,
        program: &Program,
        canvas: Option<&Canvas>,
        tried: f64,
    ) -> Option<f64> {
        self.preferred().revised_edge_cost(program, canvas, tried)
    }

    fn evaluate(&self, program: &Program, points: &[DVec3]) -> Result<Vec<Jet>> {
        self.run(Some(program), |executor| executor.evaluate(program, points))
    }

    fn evaluate_net(&self, net: &Net, at: &[DVec2]) -> Result<Vec<SurfaceJet>> {
        self.run(None, |executor| executor.evaluate_net(net, at))
    }

    fn sample(&self, program: &Program, patches: &Patches, values: &mut [f32]) -> Result<()> {
        self.run(Some(program), |executor| executor.sample(program, patches, values))
    }

    fn draw(&self, picture: &Picture, block: Block) -> Result<Vec<[u8; 4]>> {
        self.run(picture.program(), |executor| executor.draw(picture, block))
    }

    fn trace(&self, picture: &Picture, block: Block) -> Result<Vec<Hit>> {
        self.run(picture.program(), |executor| executor.trace(picture, block))
    }

    fn clear_cache(&self) {
        self.refused.clear();
        self.gpu.iter().for_each(Gpu::clear_cache);
    }
}
