//! The thread that builds a pane's preview meshes, and the render thread's handle to it.
//!
//! A coarse mesh is quick, and follows edits block by block. A fine one is built from nothing, once
//! the shape has stopped changing, so it also mends whatever the coarse one has missed.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::contour::Contour;
use super::mesh::PreviewMesh;
use crate::picture::tessellate;
use crate::scene::Built;
use crate::tables::Purpose;
use crate::viewer::worker::{Wake, Worker};
use crate::{Backend, Engine, Error, Field, Monitor, Result, Style, View};

/// The blocks that a solid's surface crosses, in a coarse mesh and in a fine one. More shows finer
/// detail, and takes longer both to build and to draw.
const COARSE_BLOCKS: f64 = 500.0;
const FINE_BLOCKS: f64 = 4500.0;
/// The samples that the planner is told to expect, for either mesh, so that the two share their tables.
/// More gives more outlines a table, which is quicker to sample and slower to build.
const SAMPLES: f64 = 2e6;
/// How far the triangles of a parametric shape may stray, as a share of its size. The same trade.
const COARSE_TOLERANCE: f64 = 1.0 / 256.0;
const FINE_TOLERANCE: f64 = 1.0 / 1024.0;
/// A solid's mesh strays by about this share of a cell, which turns such a tolerance into a cell.
const TOLERANCE_PER_CELL: f64 = 0.15;
/// The most triangles in a fine mesh. Two cores rasterise about so many at 30 frames a second.
const MAX_TRIANGLES: usize = 60_000;
/// A fine mesh with too many is built again, aiming at this share of the limit so that it seldom
/// just fails.
const RETRY_MARGIN: f64 = 0.8;
const MAX_RETRIES: usize = 3;
/// After an edit, a pane waits this long for the coarse mesh before it casts rays instead. Longer
/// gives sharp pictures of slower shapes, but fewer of them.
const PATIENCE: Duration = Duration::from_millis(250);
/// The least time from the start of one mesh to the next. Less follows a drag more smoothly, and
/// takes frames from the pane in which the point is dragged.
const MIN_INTERVAL: Duration = Duration::from_millis(85);

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(in crate::viewer) enum Detail {
    Coarse,
    Fine,
}

/// All that a mesh depends on.
#[derive(Clone)]
pub(in crate::viewer) struct MeshSubject {
    pub built: Arc<Built>,
    has_control_net: bool,
    /// For a 2D field, the height that its graph is given.
    height: Option<f64>,
}

impl MeshSubject {
    pub fn new(built: &Arc<Built>, view: &View) -> Self {
        Self {
            built: built.clone(),
            has_control_net: view.control_polygon && built.shape.map().is_some(),
            height: view.height.filter(|_| view.style == Some(Style::Height)),
        }
    }
}

impl PartialEq for MeshSubject {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.built, &other.built)
            && (self.has_control_net, self.height) == (other.has_control_net, other.height)
    }
}

#[derive(Clone)]
struct Job {
    subject: MeshSubject,
    detail: Detail,
    monitor: Monitor,
}

/// A pane's newest mesh, and the thread that builds the next.
pub(in crate::viewer) struct Mesher {
    worker: Worker<Job, (Job, Result<PreviewMesh>, Duration)>,
    last_job: Option<Job>,
    newest: Option<(MeshSubject, Arc<PreviewMesh>)>,
    /// How many coarse meshes in a row have failed, or taken longer than [`PATIENCE`].
    slow_builds: usize,
    /// When the thread last finished a job, or was given one while it had none.
    busy_since: Instant,
}

impl Mesher {
    /// Starts the thread, which calls `wake` when it has finished a job.
    pub fn new(wake: Wake) -> Self {
        let mut builder: Option<Result<MeshBuilder>> = None;
        let mut next_start = Instant::now();
        let work = move |job: Job| {
            std::thread::sleep(next_start.saturating_duration_since(Instant::now()));
            let start = Instant::now();
            next_start = start + MIN_INTERVAL;
            let builder = builder.get_or_insert_with(MeshBuilder::new).as_mut();
            let mesh = builder
                .map_err(|error| error.clone())
                .and_then(|builder| builder.build(&job.subject, job.detail, &job.monitor));
            (job, mesh, start.elapsed())
        };
        let worker = Worker::new(Duration::ZERO, wake, work);
        Self { worker, last_job: None, newest: None, slow_builds: 0, busy_since: Instant::now() }
    }

    /// Asks for a mesh, unless one as good has been asked for already.
    pub fn request(&mut self, subject: &MeshSubject, detail: Detail) {
        if self.last_job.as_ref().is_some_and(|job| job.subject == *subject && job.detail >= detail)
        {
            return;
        }
        self.abandon_unless(subject);
        if !self.worker.is_busy() {
            self.busy_since = Instant::now();
        }
        let job = Job { subject: subject.clone(), detail, monitor: Monitor::default() };
        self.worker.submit(self.last_job.insert(job).clone());
    }

    /// Stops work on a fine mesh of anything else. A coarse one goes on, or a drag would never see one.
    pub fn abandon_unless(&mut self, subject: &MeshSubject) {
        let is_stale = |job: &mut Job| job.detail == Detail::Fine && job.subject != *subject;
        if let Some(job) = self.last_job.take_if(is_stale) {
            job.monitor.cancel();
            self.busy_since = Instant::now();
        }
    }

    /// Takes a finished job's result, and returns whether it is a new mesh.
    ///
    /// A shape that cannot be meshed is drawn by rays, which report what is wrong with it.
    pub fn poll(&mut self) -> bool {
        let Some((job, mesh, time)) = self.worker.poll() else { return false };
        self.busy_since = Instant::now();
        if job.detail == Detail::Coarse {
            self.slow_builds =
                if mesh.is_ok() && time < PATIENCE { 0 } else { self.slow_builds + 1 };
        }
        mesh.map(|mesh| self.newest = Some((job.subject, Arc::new(mesh)))).is_ok()
    }

    /// The newest mesh, if it is of this subject.
    pub fn mesh_of(&self, subject: &MeshSubject) -> Option<Arc<PreviewMesh>> {
        self.newest.as_ref().filter(|(own, _)| own == subject).map(|(_, mesh)| mesh.clone())
    }

    /// The newest mesh, if it is of this shape or an earlier edit of it, and meshes keep up with edits.
    pub fn recent_mesh_of(&self, subject: &MeshSubject) -> Option<Arc<PreviewMesh>> {
        // One slow build says little, since the first of a shape builds all its tables and blocks.
        let (own, mesh) = self.newest.as_ref().filter(|_| self.slow_builds < 2)?;
        (own.built.name == subject.built.name).then(|| mesh.clone())
    }

    /// Until when the job in progress is worth waiting for.
    pub fn deadline(&self) -> Option<Instant> {
        self.worker.is_busy().then(|| self.busy_since + PATIENCE)
    }
}

/// The mesher thread's own state.
pub(super) struct MeshBuilder {
    engine: Engine,
    /// Its own threads, one fewer than the cores, so that pictures never queue behind a mesh.
    threads: rayon::ThreadPool,
    coarse: Option<Contour>,
}

impl MeshBuilder {
    pub fn new() -> Result<Self> {
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(crate::cpu_threads().saturating_sub(1).max(1))
            .build()
            .map_err(|error| Error::limit(format!("cannot start a thread: {error}")))?;
        Ok(Self { engine: Engine::new(Backend::Cpu)?, threads, coarse: None })
    }

    pub fn build(
        &mut self,
        subject: &MeshSubject,
        detail: Detail,
        monitor: &Monitor,
    ) -> Result<PreviewMesh> {
        let (engine, coarse) = (&self.engine.monitored(monitor), &mut self.coarse);
        let mesh = self.threads.install(|| {
            let shape = &subject.built.shape;
            if let Some(map) = shape.map() {
                let surface = |tolerance: f64| {
                    let (with_net, evaluator) = (subject.has_control_net, engine.evaluator());
                    let surface = tessellate(map, with_net, tolerance, &evaluator, &|_| {})?;
                    Ok(PreviewMesh::of_surface(&surface, tolerance / TOLERANCE_PER_CELL))
                };
                return match detail {
                    Detail::Coarse => surface(COARSE_TOLERANCE),
                    Detail::Fine => within_limit(|share| surface(FINE_TOLERANCE / share)),
                };
            }
            let field = subject.built.field()?;
            let solid = match field.dimension() {
                2 => &engine.height_surface(field, subject.height)?,
                _ => field,
            };
            match detail {
                Detail::Coarse => contoured(engine, solid, COARSE_BLOCKS, coarse),
                Detail::Fine => {
                    within_limit(|share| contoured(engine, solid, share * FINE_BLOCKS, &mut None))
                }
            }
        })?;
        match mesh.triangles.is_empty() {
            true => Err(Error::input("the solid is empty")),
            false => Ok(mesh),
        }
    }
}

/// Builds a mesh with a share of the full detail, which is lowered while it has too many triangles.
fn within_limit(build: impl Fn(f64) -> Result<PreviewMesh>) -> Result<PreviewMesh> {
    let (mut share, mut mesh) = (1.0, build(1.0)?);
    for _ in 0..MAX_RETRIES {
        if mesh.triangles.len() > MAX_TRIANGLES {
            share *= RETRY_MARGIN * MAX_TRIANGLES as f64 / mesh.triangles.len() as f64;
            mesh = build(share)?;
        }
    }
    Ok(mesh)
}

/// Meshes a solid in about so many blocks. It starts from `contour`, and leaves its own there.
fn contoured(
    engine: &Engine,
    solid: &Field,
    blocks: f64,
    contour: &mut Option<Contour>,
) -> Result<PreviewMesh> {
    let support = solid.support()?;
    // Tables that suffice for a picture are far quicker to build than those that rays get.
    let area = support.size().truncate().element_product();
    let purpose = Purpose::Picture { count: SAMPLES, area, pixel: support.longest() };
    let program = &engine.program(solid, purpose);
    program.prepare_ranges();
    let contour = match contour.take().filter(|old| old.suits(program, support)) {
        Some(old) => contour.insert(old),
        None => contour.insert(Contour::new(program, support, blocks)?),
    };
    contour.update(program, support, engine.monitor())?;
    Ok(contour.mesh(program, support))
}
