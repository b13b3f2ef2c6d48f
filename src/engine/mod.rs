//! The one entry to both back ends: evaluate, sample and render.
//!
//! A job compiles its shape to a `Program`, with the tables that it needs from the engine's cache.
//! It then hands the work to the back end in batches, such as a run of a grid's cells or a block
//! of a picture, and reports to the monitor before each. [`fallback`] picks the back end for each
//! batch.

pub(crate) mod check;
mod evaluator;
mod fallback;
mod parametric;
mod pictures;

use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use crate::bounds::{Block, Cache, Patches};
use crate::executor::Executor;
use crate::gpu::{Adapter, Gpu};
use crate::picture::TessellationCache;
use crate::program::Program;
use crate::tables::Purpose;
use crate::util::lru::LruCache;
use crate::{Bounds, Error, Field, Grid, Monitor, Notice, Result, Sample};
use fallback::Fallback;

/// The cells of a grid in one batch. More keep a GPU busier; fewer take less memory, and let a job
/// be cancelled sooner.
const RUN_CELLS: usize = 1 << 20;

/// Where the work is done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// The best adapter. The CPU does the work if there is none, if the device fails, or if a shape
    /// is past a limit of the GPU, and [`Engine::notice`] then says why.
    #[default]
    Auto,
    /// The best adapter. It is an error if there is none, or if it cannot do a job.
    Gpu,
    /// All the CPU's cores.
    Cpu,
}

/// Evaluates, samples and renders shapes.
///
/// An engine keeps the shaders that it has compiled, and the tables of its last few jobs. Keep one
/// for as long as there is work: a new camera then builds no table, and new numbers no shader.
/// Threads can share one.
///
/// Besides the errors that each job lists, any may fail with
/// [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled) on a [monitored](Self::monitored) engine,
/// and with [`Backend::Gpu`] if the device fails or the shape is past a limit of the GPU.
pub struct Engine {
    executor: Arc<Fallback>,
    cache: Arc<Cache>,
    /// The triangles of the last few curves and surfaces that were drawn.
    tessellations: Arc<TessellationCache>,
    height_surfaces: Arc<LruCache<HeightSurface, 1>>,
    monitor: Monitor,
}

/// A 2D field, its height, and the solid that shows it in [`Style::Height`](crate::Style::Height).
type HeightSurface = (Field, Option<f64>, Field);

/// How many threads the CPU back end works on. `RAYON_NUM_THREADS` sets it.
pub fn cpu_threads() -> usize {
    rayon::current_num_threads()
}

impl Engine {
    /// Opens a back end.
    ///
    /// # Errors
    ///
    /// With [`Backend::Gpu`], if no adapter opens.
    pub fn new(backend: Backend) -> Result<Self> {
        Ok(match backend {
            Backend::Cpu => Self::on(None, backend),
            Backend::Gpu => Self::on(Some(Gpu::best()?), backend),
            Backend::Auto => {
                Gpu::best().map_or_else(Self::without_gpu, |gpu| Self::on(Some(gpu), backend))
            }
        })
    }

    /// Opens the adapter that has this name, or else the best one whose description contains it.
    ///
    /// The description is what an [`Adapter`] prints, so `"intel"`, `"dx12"` and `"integrated"` all
    /// work. Case is ignored. With [`Backend::Auto`] the CPU still takes over what the adapter
    /// cannot do.
    ///
    /// # Errors
    ///
    /// If no adapter of that name opens, or `backend` is [`Backend::Cpu`].
    pub fn with_adapter(backend: Backend, name: &str) -> Result<Self> {
        if backend == Backend::Cpu {
            return Err(Error::input(format!("the CPU back end cannot use the adapter `{name}`")));
        }
        Ok(Self::on(Some(Gpu::named(name)?), backend))
    }

    /// Works on a device that the caller owns. It needs WebGPU's default limits and no features.
    ///
    /// # Errors
    ///
    /// If the device falls short of those limits, or fails.
    pub fn with_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        Ok(Self::on(Some(Gpu::new(device.clone(), queue.clone())?), Backend::Gpu))
    }

    pub(crate) fn on(gpu: Option<Gpu>, backend: Backend) -> Self {
        Self {
            executor: Arc::new(Fallback::new(gpu, backend == Backend::Auto)),
            cache: Arc::default(),
            tessellations: Arc::default(),
            height_surfaces: Arc::default(),
            monitor: Monitor::default(),
        }
    }

    /// An engine on the CPU, with the reason that no adapter opened as its notice.
    fn without_gpu(cause: Error) -> Self {
        let engine = Self::on(None, Backend::Auto);
        // What follows a semicolon is advice for those who need a GPU.
        engine.executor.announce(cause.message().split(';').next().unwrap_or_default());
        engine
    }

    /// The adapter in use, or nothing on the CPU.
    pub fn adapter(&self) -> Option<&Adapter> {
        self.executor.gpu().map(|gpu| &gpu.adapter)
    }

    /// Why [`Backend::Auto`] first gave work to the CPU, if it has. The results are right either
    /// way.
    pub fn notice(&self) -> Option<&Notice> {
        self.executor.notice.get()
    }

    /// Calls `listener` with each notice as soon as there is one, which may be before a long job.
    ///
    /// It hears [why the CPU took over](Self::notice), what a picture misses of a surface or
    /// of its labels, and all that [`export::save`](crate::export::save) and
    /// [`export::write`](crate::export::write) return.
    pub fn on_notice(self, listener: impl Fn(&Notice) + Send + Sync + 'static) -> Self {
        if let Some(notice) = self.notice() {
            listener(notice);
        }
        self.executor.set_listener(Arc::new(listener));
        self
    }

    /// A handle to this engine whose jobs report their progress to `monitor`, and stop when that
    /// is cancelled. See [`Monitor`] for an example.
    ///
    /// It is cheap: the two share their device, caches and notices. Jobs on `self` are unaffected.
    pub fn monitored(&self, monitor: &Monitor) -> Self {
        Self {
            executor: self.executor.clone(),
            cache: self.cache.clone(),
            tessellations: self.tessellations.clone(),
            height_surfaces: self.height_surfaces.clone(),
            monitor: monitor.clone(),
        }
    }

    /// Exact values and gradients at listed points. A 2D field ignores z.
    ///
    /// # Errors
    ///
    /// If a point is not finite.
    pub fn eval(&self, field: &Field, points: &[[f64; 3]]) -> Result<Vec<Sample>> {
        if let Some(index) = points.iter().position(|point| !DVec3::from(*point).is_finite()) {
            return Err(Error::input(format!(
                "point {} is not finite: {:?}",
                index + 1,
                points[index]
            )));
        }
        let mask = if field.dimension() == 2 { DVec3::ONE.with_z(0.0) } else { DVec3::ONE };
        let points = points
            .iter()
            .map(|point| (DVec3::from(*point) * mask).map(|at| at.clamp(-1e100, 1e100)));
        Ok(self.evaluator().jets(field, points)?.into_iter().map(Sample::from).collect())
    }

    /// The field at the centre of each cell, with x running fastest from the lowest corner.
    ///
    /// # Errors
    ///
    /// If the grid's dimension is not the field's, or its values do not fit in memory.
    pub fn sample(&self, field: &Field, grid: &Grid) -> Result<Vec<f32>> {
        self.sample_on(self.executor(), field, grid)
    }

    /// The same, on one back end.
    fn sample_on(&self, executor: &dyn Executor, field: &Field, grid: &Grid) -> Result<Vec<f32>> {
        let mut values: Vec<f32> = bytemuck::allocation::try_zeroed_vec(grid.cell_count())
            .map_err(|()| Error::limit("the grid does not fit in memory"))?;
        self.sample_runs(executor, field, grid, |cells, fill| fill(&mut values[cells]))?;
        Ok(values)
    }

    /// The same values, handed to `sink` a few megabytes at a time.
    ///
    /// # Errors
    ///
    /// If the grid's dimension is not the field's, or `sink` fails.
    pub fn sample_into(
        &self,
        field: &Field,
        grid: &Grid,
        mut sink: impl FnMut(&[f32]) -> Result<()>,
    ) -> Result<()> {
        let mut values: Vec<f32> = Vec::new();
        self.sample_runs(self.executor(), field, grid, |cells, fill| {
            values.resize(cells.len(), 0.0);
            fill(&mut values)?;
            sink(&values)
        })
    }

    /// Calls `each` for one run of cells after another, with a function that writes their values.
    fn sample_runs(
        &self,
        executor: &dyn Executor,
        field: &Field,
        grid: &Grid,
        mut each: impl FnMut(Range<usize>, &dyn Fn(&mut [f32]) -> Result<()>) -> Result<()>,
    ) -> Result<()> {
        if grid.bounds.dimension() != field.dimension() {
            let (own, other) = (field.dimension(), grid.bounds.dimension());
            return Err(Error::input(format!("the field is {own}D, but the grid is {other}D")));
        }
        self.monitor.check()?;
        let area = grid.bounds.size().truncate().element_product();
        let purpose = Purpose::Samples { count: grid.cell_count() as f64, area };
        let program = self.program_within(field, grid.bounds, purpose);
        program.prepare_ranges();
        let frame = DAffine3::from_scale(DVec3::splat(program.unit)) * grid.centres(program.origin);
        let mut done = 0;
        for run in Block::whole(grid.size).runs(RUN_CELLS) {
            self.monitor.report("sampling", done as f64 / grid.cell_count() as f64)?;
            each(done..done + run.len(), &|values| {
                let patches = Patches::new(&program, &frame, run, values);
                match patches.corners.is_empty() {
                    true => Ok(()),
                    false => executor.sample(&program, &patches, values),
                }
            })?;
            done += run.len();
        }
        Ok(())
    }

    /// Lets go of the tables of earlier jobs. Compiled shaders stay.
    pub fn clear_cache(&self) {
        self.cache.clear();
        self.tessellations.clear();
        self.height_surfaces.clear();
        self.executor().clear_cache();
    }

    pub(crate) fn executor(&self) -> &dyn Executor {
        &*self.executor
    }

    pub(crate) fn monitor(&self) -> &Monitor {
        &self.monitor
    }

    /// Passes a job's notice to the [listener](Self::on_notice).
    pub(crate) fn notify(&self, notice: &Notice) {
        self.executor.notify(notice);
    }

    /// Runs a job whose values must all come from one back end.
    pub(crate) fn consistently<T>(&self, job: impl Fn() -> Result<T>) -> Result<T> {
        self.executor.consistently(job)
    }

    /// Compiles a field. If its edge lists are too long for the back end, it is compiled again with
    /// a higher cost for an edge, which gives more of its outlines a table.
    pub(crate) fn program<'a>(&self, field: &'a Field, purpose: Purpose) -> Program<'a> {
        self.program_within(field, field.finite_part(), purpose)
    }

    /// The same, for a job that will look only within `bounds`.
    fn program_within<'a>(
        &self,
        field: &'a Field,
        bounds: Bounds,
        purpose: Purpose,
    ) -> Program<'a> {
        let mut edge_cost = self.executor.edge_cost();
        loop {
            let program = Program::within(field, bounds, purpose, edge_cost, &self.cache.leaves);
            match self.executor.revised_edge_cost(&program, None, edge_cost) {
                Some(revised) => edge_cost = revised,
                None => return program,
            }
        }
    }
}

impl std::fmt::Debug for Engine {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Engine").field("adapter", &self.adapter()).finish_non_exhaustive()
    }
}
