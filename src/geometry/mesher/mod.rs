//! From a solid to a closed mesh, by marching cubes near the surface only.
//!
//! 1. [`resolution`] chooses the cell, and refuses a job that is past a limit before it starts.
//! 2. [`grid`] cuts the solid's box into cells, and groups them in blocks of 4 × 4 × 4.
//! 3. [`search`] finds the blocks that the surface crosses. It descends an octree, dropping the
//!    cubes that interval arithmetic shows to be all inside or all outside, and samples the nodes
//!    of the blocks that are left. For a plain mesh this reads the field from tables, which are
//!    fast and nearly exact.
//! 4. Each [`block`] keeps one bit for each node, set if it is inside. An edge from an inside node
//!    to an outside one gets a vertex.
//! 5. [`vertices`] moves each vertex along its edge to where the exact field is ½, by Newton's
//!    method with bisection behind it.
//! 6. [`triangles`] joins each cell's vertices, by the table in [`cases`].
//! 7. [`fit`] then fits the mesh to a tolerance, unless a cell was given and no tolerance. For
//!    that, [`wedges`] first mends the topology at acute edges.
//!
//! A sharp extrusion needs none of this, and is meshed as a [`Prism`].
//!
//! The polygons depend only on the bits, and neighbouring cells read the same bits, so the mesh is
//! closed whatever the field does between nodes. Nodes outside the box count as outside the solid,
//! which caps it there. Time and memory grow with the surface's area, not with the volume.

mod block;
mod cases;
mod grid;
mod options;
mod resolution;
mod sampler;
mod search;
mod thickness;
mod triangles;
mod vertices;
mod wedges;

use std::collections::HashSet;

use glam::DVec3;
use rayon::prelude::*;

use super::fit::{self, Start, Target};
use super::mesh::Mesh;
use super::objects;
use super::prism::Prism;
use super::simplify::simplify;
use crate::model::Node;
use crate::model::kinds::{Colored, Polygons};
use crate::program::Program;
use crate::tables::Purpose;
use crate::util::digits::{round_down, significant};
use crate::{Backend, Bounds, Engine, Error, Field, Notice, NoticeKind, Result, Setting};
use grid::CellGrid;
pub use options::MeshOptions;
use resolution::{FORMULA_CELLS, Resolution};
pub(crate) use sampler::Sampler;
pub(crate) use search::morton_code;

/// The default tolerance is the solid's size divided by this. Twice as much gives up to twice the
/// triangles.
const TOLERANCES_ACROSS: f64 = 4000.0;
/// At the default tolerance, refining stops at this many triangles. More follow a rough surface
/// further, for longer.
const REFINED_TRIANGLES: usize = 6_000_000;
/// The tables are made as for a picture with this many pixels to a cell. More give better first
/// guesses at the vertices, and larger tables.
const PIXELS_TO_A_CELL: f64 = 4.0;
/// About how often fitting evaluates the field, for each vertex of marching cubes. It decides
/// whether an outline gets a table.
const SAMPLES_TO_A_VERTEX: f64 = 20.0;
/// A mesh that strays by more than so many tolerances is made again with these shares of its cell, if
/// it has at most so many vertices. An acute edge that defeats one grid seldom defeats the next, but
/// each try takes as long again.
const RETRIED_STRAY: f64 = 2.0;
const RETRIED_CELLS: [f64; 2] = [0.87, 0.71];
const RETRIED_VERTICES: f64 = 1e5;
/// By default, the mesh of voxels is not fitted if it has more vertices than this. Its cells are then
/// small beside it, and fitting would take most of the time to save only space.
const FITTED_SCAN_VERTICES: f64 = 6e4;
/// For its volume, a prism's arcs are followed to its size over this. Less loses a digit on small holes.
const VOLUME_TOLERANCES_ACROSS: f64 = 1e6;
/// The significant digits of a volume. The last may be off.
const VOLUME_DIGITS: usize = 5;

/// A solid's surface: closed, manifold, facing outward, and nowhere crossing itself.
///
/// By default it is within 1/4,000 of the solid's size, with flat faces and sharp edges kept. A
/// large scan is left as marching cubes made it, with a notice, unless a tolerance is given.
///
/// ```
/// use polyfield::export::{self, MeshOptions};
/// use polyfield::{Backend, Engine, Field, Outline, Smoothing};
///
/// let smoothing = Smoothing::new(3, 0.5)?;
/// let triangle = Outline::polygon(&[[0.0, 0.0], [20.0, 0.0], [10.0, 20.0]], &[])?;
/// let solid = Field::polygon(&triangle, smoothing)?.extrude([0.0, 5.0], smoothing)?;
/// let mesh = export::mesh(&Engine::new(Backend::Auto)?, &solid, &MeshOptions::default().tolerance(0.02))?;
/// assert!((mesh.volume() - 1000.0).abs() < 10.0);
/// # Ok::<(), polyfield::Error>(())
/// ```
///
/// # Errors
///
/// If the field is 2D, has no bounds, or is empty or thinner than a cell; if a length is not above
/// 0, or the cell or the tolerance is so small that the mesh would be past a limit; or if the job is cancelled.
pub fn mesh(engine: &Engine, field: &Field, options: &MeshOptions) -> Result<Mesh> {
    let mesher = Mesher::new(engine, field, options)?;
    let mut mesh = mesher.run()?;
    mesh.notices.splice(0..0, mesher.notices());
    Ok(mesh)
}

/// A solid's volume after smoothing, to five digits. It is measured on the CPU, from the start of a
/// [`mesh`] and the surface's bulge over each triangle. The engine is told if thin parts may be missed.
///
/// ```
/// use polyfield::{Backend, Engine, Field, export};
///
/// let volume = export::volume(&Engine::new(Backend::Cpu)?, &Field::cylinder([0.0, 1.0], [20.0; 2])?)?;
/// assert!((volume - 314.16).abs() < 0.03);
/// # Ok::<(), polyfield::Error>(())
/// ```
///
/// # Errors
///
/// If the field is 2D or has no bounds, its mesh would be past a limit, or the job is cancelled.
pub fn volume(engine: &Engine, field: &Field) -> Result<f64> {
    let fine = region(field, None)?.longest() / VOLUME_TOLERANCES_ACROSS;
    if let Some(prism) = Prism::of(field, fine) {
        return Ok(significant(prism.volume(), VOLUME_DIGITS));
    }
    let mesher = Mesher::new(engine, field, &MeshOptions::default())?.without_color();
    let cell = mesher.resolution.cell;
    if mesher.resolution.is_too_coarse() {
        let message = format!("the volume may leave out parts that are thinner than {cell}");
        engine.notify(&Notice::new(NoticeKind::Loss, message));
    }
    let target = Target { limits_angle: false, ..mesher.default_target };
    let volume =
        mesher.with_start(cell, target, |start, sampler| fit::volume(start, sampler, target))?;
    Ok(volume.map_or(0.0, |volume| significant(volume, VOLUME_DIGITS)))
}

/// A job whose cell is chosen, and which is known to be within the limits.
pub(crate) struct Mesher<'a> {
    engine: &'a Engine,
    /// The engine for a mesh that is fitted. That takes `f64`, and one point after another.
    cpu: Option<Engine>,
    field: &'a Field,
    bounds: Bounds,
    options: MeshOptions,
    default_target: Target,
    /// The finished mesh, if the solid is a prism.
    prism: Option<Mesh>,
    resolution: Resolution,
    has_color: bool,
}

impl<'a> Mesher<'a> {
    pub fn new(engine: &'a Engine, field: &'a Field, options: &MeshOptions) -> Result<Self> {
        let monitor = engine.monitor();
        monitor.check()?;
        options.check()?;
        let bounds = region(field, options.get_bounds())?;
        let size = Some(bounds.meet(field.extent().bounds)).filter(|drawn| !drawn.is_empty());
        let tolerance = round_down(size.unwrap_or(bounds).longest() / TOLERANCES_ACROSS);
        let default_target =
            Target { tolerance, limits_angle: true, budget: Some(REFINED_TRIANGLES) };
        let cpu = options.is_fitted().then(|| Engine::new(Backend::Cpu)).transpose()?;
        let prism = prism_mesh(field, options, tolerance);
        // A prism needs no cells, so any will do.
        let cell = options.get_cell().or(prism.as_ref().map(|_| bounds.longest()));
        let rough = cell.unwrap_or(bounds.longest() / FORMULA_CELLS);
        let program = tabulated(cpu.as_ref().unwrap_or(engine), field, rough);
        let resolution = Resolution::new(&program, bounds, cell, tolerance, monitor)?;
        let (options, has_color) = (*options, has_color(field));
        Ok(Self {
            engine,
            cpu,
            field,
            bounds,
            options,
            default_target,
            prism,
            resolution,
            has_color,
        })
    }

    /// The job for a part of this solid, at the same tolerance and with no colours.
    pub fn of_part<'b>(&'b self, part: &'b Field) -> Result<Mesher<'b>> {
        let mesher = Mesher::new(self.engine, part, &self.options)?.without_color();
        Ok(Mesher { default_target: self.default_target, ..mesher })
    }

    /// Gives the mesh no colours, which saves the triangles that would keep their borders.
    fn without_color(self) -> Self {
        Self { has_color: false, ..self }
    }

    /// What the mesh is fitted to, unless it is left as marching cubes made it.
    fn target(&self) -> Option<Target> {
        let given = |tolerance, limits_angle| Target { tolerance, limits_angle, budget: None };
        (self.options.is_fitted() && !self.is_large_scan()).then(|| {
            match (self.options.get_tolerance(), self.options.get_simplify()) {
                (Some(tolerance), _) => given(tolerance, true),
                (None, Some(tolerance)) => given(tolerance, false),
                (None, None) => self.default_target,
            }
        })
    }

    /// Whether nothing was asked for, and the solid is voxels that are too many to be worth fitting.
    fn is_large_scan(&self) -> bool {
        self.options == MeshOptions::default()
            && self.resolution.vertices > FITTED_SCAN_VERTICES
            && matches!(self.field.unplaced().0.node(), Node::Voxels(_))
    }

    /// Says which tolerance was chosen, if nothing was given, and whether thin parts may be lost.
    pub fn notices(&self) -> Vec<Notice> {
        let chosen = self.target().filter(|target| target.budget.is_some()).map(|target| {
            let message = format!("no tolerance was given, so it is {}", target.tolerance);
            Notice::new(NoticeKind::Default, message).with_setting(Setting::Tolerance)
        });
        let unfitted = self.is_large_scan().then(|| {
            let message = format!(
                "no tolerance was given, so the mesh has a few triangles to each cell of {}; with \
                 one it has far fewer, and takes longer",
                self.resolution.cell
            );
            Notice::new(NoticeKind::Default, message).with_setting(Setting::Tolerance)
        });
        chosen.or(unfitted).into_iter().chain(self.resolution.notice()).collect()
    }

    pub fn run(&self) -> Result<Mesh> {
        self.run_unless_empty()?.ok_or_else(|| {
            let cell = self.resolution.cell;
            Error::input(format!(
                "there is nothing to mesh: the solid is empty, or thinner than a cell of {cell}"
            ))
            .with_setting(Setting::Cell)
        })
    }

    pub fn run_unless_empty(&self) -> Result<Option<Mesh>> {
        let mesh = match self.target() {
            _ if self.prism.is_some() => self.prism.clone(),
            Some(target) => self.fitted_mesh(target)?,
            None => self.plain_mesh()?,
        };
        let Some(mut mesh) = mesh else { return Ok(None) };
        // With neither of these, simplifying was the fit itself.
        let is_apart = self.options.get_cell().or(self.options.get_tolerance()).is_some();
        if let Some(tolerance) = self.options.get_simplify().filter(|_| is_apart) {
            simplify(&mut mesh, tolerance, self.engine.monitor())?;
        }
        for position in &mut mesh.positions {
            *position = (DVec3::from(*position) + mesh.origin).into();
        }
        Ok(Some(mesh))
    }

    /// The fitted mesh that strays least.
    fn fitted_mesh(&self, target: Target) -> Result<Option<Mesh>> {
        let Resolution { cell, vertices, .. } = self.resolution;
        let attempt =
            |cell| self.with_start(cell, target, |start, sampler| fit::fit(start, sampler, target));
        let Some(mut best) = attempt(cell)? else { return Ok(None) };
        let may_retry = self.options.get_cell().is_none() && vertices <= RETRIED_VERTICES;
        for share in RETRIED_CELLS {
            if may_retry && best.1 > RETRIED_STRAY * target.tolerance {
                // A smaller cell may be past a limit, which leaves the mesh that there is.
                let other = attempt(share * cell)
                    .or_else(|_| self.engine.monitor().check().map(|()| None))?;
                best = other.filter(|other| other.1 < best.1).unwrap_or(best);
            }
        }
        Ok(Some(best.0))
    }

    /// Marching cubes on the engine's back end, with tables to find the surface.
    fn plain_mesh(&self) -> Result<Option<Mesh>> {
        let Self { field, resolution: Resolution { cell, .. }, .. } = *self;
        let engine = self.cpu.as_ref().unwrap_or(self.engine);
        let grid = &CellGrid::new(self.bounds, cell)?;
        let program = &tabulated(engine, field, cell);
        let sampler =
            Sampler { executor: engine.executor(), program, grid, monitor: self.engine.monitor() };
        // Neighbouring blocks share nodes, and must agree on which of them are inside.
        let blocks = engine.consistently(|| search::surface_blocks(sampler))?;
        if blocks.is_empty() {
            return Ok(None);
        }
        let mesh =
            vertices::place(Sampler { program: &self.exact(engine, 1.0), ..sampler }, &blocks)?;
        self.joined(mesh, blocks, sampler).map(Some)
    }

    /// Calls `work` with a mesh of marching cubes that is exact enough to fit, if there is any.
    fn with_start<T>(
        &self,
        cell: f64,
        target: Target,
        work: impl FnOnce(Start, Sampler) -> Result<T>,
    ) -> Result<Option<T>> {
        let engine = self.cpu.as_ref().unwrap_or(self.engine);
        let grid = &CellGrid::enclosing(self.bounds, cell, target.tolerance)?;
        let program = &self.exact(engine, SAMPLES_TO_A_VERTEX);
        let sampler =
            Sampler { executor: engine.executor(), program, grid, monitor: self.engine.monitor() };
        let mut blocks = search::surface_blocks(sampler)?;
        let (mut mesh, mut is_loose) = (vertices::place(sampler, &blocks)?, Vec::new());
        // Smoothing leaves no acute edge, unless one part cuts another or two make a seam.
        let is_smooth = self.field.is_mesh_or_voxels()
            || !program.has_fine_detail && !program.has_cuts && self.field.outline_count() == 1;
        let tips = if is_smooth { HashSet::new() } else { wedges::tips(sampler, &blocks, &mesh) };
        if !tips.is_empty() {
            search::flip(sampler, &mut blocks, &tips)?;
            mesh = vertices::place(sampler, &blocks)?;
            is_loose = wedges::loosen(sampler, &blocks, &tips, &mut mesh);
        }
        if blocks.is_empty() {
            return Ok(None);
        }
        work(Start { mesh: self.joined(mesh, blocks, sampler)?, is_loose }, sampler).map(Some)
    }

    /// Gives the vertices of these blocks their triangles and colours.
    fn joined(
        &self,
        mut mesh: Mesh,
        blocks: Vec<block::SurfaceBlock>,
        sampler: Sampler,
    ) -> Result<Mesh> {
        let monitor = sampler.monitor;
        mesh.triangles = triangles::join(&blocks, &mesh.positions, &mesh.normals, monitor)?;
        drop(blocks);
        if self.has_color {
            let color = |at: &[f64; 3]| monitor.check().map(|()| sampler.color((*at).into()));
            mesh.colors = Some(mesh.positions.par_iter().map(color).collect::<Result<_>>()?);
        }
        Ok(mesh)
    }

    /// The field to the documented accuracy, for so many samples to each vertex.
    fn exact(&self, engine: &Engine, samples: f64) -> Program<'a> {
        // Seen from above, the vertices all lie along the outlines. Giving one cell as the area
        // that they cover tells the planner that nearly every sample is near an edge.
        let Resolution { cell, vertices, .. } = self.resolution;
        engine
            .program(self.field, Purpose::Vertices { count: samples * vertices, area: cell * cell })
    }
}

/// The mesh of a sharp extrusion in at most one colour. It is not used if the options ask for cells,
/// or for fewer triangles than the `usual` tolerance gives, since it keeps every edge of the outline.
fn prism_mesh(field: &Field, options: &MeshOptions, usual: f64) -> Option<Mesh> {
    let tolerance = options.get_tolerance().unwrap_or(usual);
    let is_plain =
        options.get_cell().or(options.get_simplify()).is_none() && options.get_bounds().is_none();
    if !is_plain || tolerance > usual {
        return None;
    }
    let (prism, color) = (Prism::of(field, tolerance)?, objects::only_paint(field)?);
    let mut mesh = prism.mesh(tolerance)?;
    mesh.colors = color.map(|color| vec![color; mesh.positions.len()]);
    Some(mesh)
}

/// The field from tables, which put the surface within a small share of a cell.
fn tabulated<'a>(engine: &Engine, field: &'a Field, cell: f64) -> Program<'a> {
    engine.program(field, Purpose::Solid { pixel: cell / PIXELS_TO_A_CELL })
}

/// The box to mesh.
fn region(field: &Field, bounds: Option<Bounds>) -> Result<Bounds> {
    if field.extent().dimension.or(bounds.map(|bounds| bounds.dimension())) != Some(3) {
        return Err(Error::input("a 2D shape has no mesh; extrude or revolve it first")
            .with_setting(Setting::Solid));
    }
    match bounds {
        None => field.support(),
        Some(bounds) if bounds.meet(field.extent().support).is_empty() => {
            Err(Error::input("the solid lies outside the bounds"))
        }
        Some(bounds) => field.bounded(bounds)?.support(),
    }
}

fn has_color(field: &Field) -> bool {
    match field.node() {
        Node::Colored(Colored { .. }) => true,
        Node::Polygons(Polygons { cells, .. }) => cells.iter().any(|cell| cell.color.is_some()),
        Node::Voxels(voxels) => !voxels.colors.is_empty(),
        _ => field.children().iter().any(has_color),
    }
}
