//! From a solid to a closed mesh, by marching cubes near the surface only.
//!
//! 1. [`Mesher::new`] chooses the cell. It estimates the surface's area on the CPU, and from that
//!    the number of triangles, so that a job past a limit is refused before it starts.
//! 2. [`grid`] cuts the solid's box into cells, and groups them in blocks of 4 × 4 × 4.
//! 3. [`search`] finds the blocks that the surface crosses. It descends an octree, dropping the
//!    cubes that interval arithmetic shows to be all inside or all outside, and samples the nodes
//!    of the blocks that are left. This reads the field from tables, which are fast and nearly
//!    exact.
//! 4. Each [`block`] keeps one bit for each node, set if it is inside. An edge from an inside node
//!    to an outside one gets a vertex.
//! 5. [`vertices`] moves each vertex along its edge to where the exact field is ½, by Newton's
//!    method with bisection behind it.
//! 6. [`triangles`] joins each cell's vertices, by the table in [`cases`].
//!
//! The polygons depend only on the bits, and neighbouring cells read the same bits, so the mesh is
//! closed whatever the field does between nodes. Nodes outside the box count as outside the solid,
//! which caps it there. Time and memory grow with the surface's area, not with the volume.

mod block;
mod cases;
mod grid;
mod sampler;
mod search;
mod triangles;
mod vertices;

use glam::DVec3;
use rayon::prelude::*;

use super::fit::{Target, fit};
use super::mesh::Mesh;
use super::simplify::simplify;
use crate::cpu::Cpu;
use crate::model::Node;
use crate::model::kinds::{Colored, Polygons};
use crate::program::Program;
use crate::tables::Purpose;
use crate::util::digits::round_down;
use crate::{Bounds, Color, Engine, Error, Field, Notice, NoticeKind, Result, Setting, limits};
use grid::CellGrid;
pub(super) use sampler::Sampler;
pub(super) use search::morton_code;

/// The fewest default cells along a smooth solid, and along one that has formulas, whose detail is
/// unknown. Twice as many give four times the triangles.
const SMOOTH_CELLS: f64 = 128.0;
const FORMULA_CELLS: f64 = 256.0;
/// A default cell grows until the mesh has about this many triangles. More would keep thinner
/// parts, in files that slicers are slow to open.
const DEFAULT_TRIANGLES: f64 = 2e6;
/// The factor by which it grows at each try. Rounding down to two digits could undo less than 1.1.
const CELL_GROWTH: f64 = 1.101;
/// How far the least default cell stays above the limit on cells, so that it can be rounded down.
const LIMIT_MARGIN: f64 = 1.2;
/// The tables are made as for a picture with this many pixels to a cell. More give better first
/// guesses at the vertices, and larger tables.
const PIXELS_TO_A_CELL: f64 = 4.0;

/// How to mesh a solid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshOptions {
    cell: Option<f64>,
    bounds: Option<Bounds>,
    simplify: Option<f64>,
}

impl MeshOptions {
    /// The longest side of a cell. Parts thinner than this may be lost.
    ///
    /// The default is about a third of the least radius, unless that gives millions of triangles.
    pub fn cell(self, size: f64) -> Self {
        Self { cell: Some(size), ..self }
    }

    /// Meshes only what is in this box, and caps the solid where the box cuts it.
    pub fn bounds(self, bounds: Bounds) -> Self {
        Self { bounds: Some(bounds), ..self }
    }

    /// Merges triangles while every vertex that is left out stays within `tolerance` of the mesh.
    pub fn simplify(self, tolerance: f64) -> Self {
        Self { simplify: Some(tolerance), ..self }
    }

    /// What [`cell`](Self::cell) set.
    pub fn get_cell(&self) -> Option<f64> {
        self.cell
    }

    /// What [`bounds`](Self::bounds) set.
    pub fn get_bounds(&self) -> Option<Bounds> {
        self.bounds
    }

    /// What [`simplify`](Self::simplify) set.
    pub fn get_simplify(&self) -> Option<f64> {
        self.simplify
    }

    /// Refuses a length that no mesh can have.
    pub(super) fn check(&self) -> Result<()> {
        for (name, length, setting) in [
            ("the cell", self.cell, Setting::Cell),
            ("the tolerance", self.simplify, Setting::Simplify),
        ] {
            let checked = length.map(|length| limits::length(name, length)).transpose();
            checked.map_err(|error| error.with_setting(setting))?;
        }
        Ok(())
    }
}

/// A solid's surface: closed, manifold, facing outward, and nowhere crossing itself.
///
/// ```
/// use polyfield::export::{self, MeshOptions};
/// use polyfield::{Backend, Engine, Field, Outline, Smoothing};
///
/// let smoothing = Smoothing::new(3, 0.5)?;
/// let triangle = Outline::polygon(&[[0.0, 0.0], [20.0, 0.0], [10.0, 20.0]], &[])?;
/// let solid = Field::polygon(&triangle, smoothing)?.extrude([0.0, 5.0], smoothing)?;
/// let mesh = export::mesh(&Engine::new(Backend::Auto)?, &solid, &MeshOptions::default().cell(0.2))?;
/// assert!((mesh.volume() - 1000.0).abs() < 10.0);
/// # Ok::<(), polyfield::Error>(())
/// ```
///
/// # Errors
///
/// If the field is 2D, has no bounds, or is empty or thinner than a cell; if a length is not above
/// 0, or the cell is so small that the mesh would be past a limit; or if the job is cancelled.
pub fn mesh(engine: &Engine, field: &Field, options: &MeshOptions) -> Result<Mesh> {
    let mesher = Mesher::new(engine, field, options)?;
    Ok(Mesh { notices: mesher.cell_notice().into_iter().collect(), ..mesher.run()? })
}

/// A job whose cell is chosen, and which is known to be within the limits.
pub(super) struct Mesher<'a> {
    engine: &'a Engine,
    field: &'a Field,
    bounds: Bounds,
    simplify: Option<f64>,
    target: Option<Target>,
    cell: f64,
    /// The default cell that would keep every part, unless a cell was given. `cell` may be larger.
    ideal_cell: Option<f64>,
    /// About how many vertices there will be.
    vertices: f64,
}

impl<'a> Mesher<'a> {
    pub fn new(engine: &'a Engine, field: &'a Field, options: &MeshOptions) -> Result<Self> {
        let monitor = engine.monitor();
        monitor.check()?;
        options.check()?;
        let MeshOptions { cell: given, simplify, .. } = *options;
        let bounds = region(field, options.bounds)?;
        let longest = bounds.longest();
        let program = tabulated(engine, field, given.unwrap_or(longest / FORMULA_CELLS));
        let wanted = given.unwrap_or_else(|| {
            let across = if program.has_fine_detail { FORMULA_CELLS } else { SMOOTH_CELLS };
            round_down((program.smoothest / program.unit).min(longest / across))
        });
        let least = LIMIT_MARGIN * longest / limits::GRID_SIDE.most as f64;
        let mut cell = given.unwrap_or(wanted.max(round_down(least)));
        let too_fine = |error: Error| {
            error.about(format!("a cell of {wanted} is too small")).with_setting(Setting::Cell)
        };
        let grid = &CellGrid::new(bounds, cell).map_err(too_fine)?;
        // Estimates are made on the CPU, so that a refusal waits for no shader.
        let sampler = Sampler { executor: &Cpu, program: &program, grid, monitor };
        let projected_areas = search::projected_areas(sampler)?;
        let vertices = |cell: f64| {
            let pitch = CellGrid::pitch(bounds, cell);
            projected_areas.dot(pitch) / pitch.element_product()
        };
        while given.is_none() && 2.0 * vertices(cell) > DEFAULT_TRIANGLES && cell < longest {
            cell = round_down(CELL_GROWTH * cell);
        }
        let vertices = vertices(cell);
        limits::MESH_TRIANGLES.check_estimate(2.0 * vertices).map_err(too_fine)?;
        let grid = &CellGrid::new(bounds, cell)?;
        if grid.blocks().as_dvec3().element_product() > limits::MESH_BLOCKS.most as f64 {
            let blocks = search::block_count(Sampler { grid, ..sampler })?;
            limits::MESH_BLOCKS.check_estimate(blocks).map_err(too_fine)?;
        }
        let ideal_cell = given.is_none().then_some(wanted);
        let target = given.is_none().then_some(Target { tolerance: round_down(longest / 4000.0), limits_angle: true, budget: Some(4_000_000) });
 Ok(Self { engine, field, bounds, target, simplify, cell, ideal_cell, vertices })
    }

    /// Says which cell was chosen, if none was given.
    pub fn cell_notice(&self) -> Option<Notice> {
        let (cell, ideal) = (self.cell, self.ideal_cell?);
        let mut message = format!("no cell was given, so it is {cell}");
        if cell > ideal {
            message += &format!(
                ", to keep the mesh small; a cell of {ideal} would keep the thinnest parts too"
            );
        }
        let kind = if cell > ideal { NoticeKind::Loss } else { NoticeKind::Default };
        Some(Notice::new(kind, message).with_setting(Setting::Cell))
    }

    pub fn run(&self) -> Result<Mesh> {
        let Self { engine, field, cell, .. } = *self;
        let monitor = engine.monitor();
        monitor.check()?;
        if let Some(target) = self.target {
            let grid = &CellGrid::enclosing(self.bounds, cell, target.tolerance)?;
            let program = &engine.program(field, Purpose::Samples { count: 20.0 * self.vertices, area: cell * cell });
            let sampler = Sampler { executor: &Cpu, program, grid, monitor };
            let t = std::time::Instant::now();
            let blocks = search::surface_blocks(sampler)?;
            let mut mesh = vertices::place(sampler, &blocks)?;
            mesh.triangles = triangles::join(&blocks, &mesh.positions, &mesh.normals, monitor)?;
            if std::env::var("FITLOG").is_ok() { eprintln!("mc {} {:?}", mesh.triangles.len(), t.elapsed()); }
            fit(&mut mesh, sampler, target)?;
            if std::env::var("FITLOG").is_ok() { eprintln!("all {:?}", t.elapsed()); }
            return Ok(mesh);
        }
        let grid = &CellGrid::new(self.bounds, cell)?;
        let program = &tabulated(engine, field, cell);
        let sampler = Sampler { executor: engine.executor(), program, grid, monitor };
        // Neighbouring blocks share nodes, and must agree on which of them are inside.
        let blocks = engine.consistently(|| search::surface_blocks(sampler))?;
        if blocks.is_empty() {
            return Err(Error::input(format!(
                "there is nothing to mesh: the solid is empty, or thinner than a cell of {cell}"
            ))
            .with_setting(Setting::Cell));
        }
        // Seen from above, the vertices all lie along the outlines. Giving one cell as the area
        // that they cover tells the planner that nearly every sample is near an edge.
        let exact =
            &engine.program(field, Purpose::Samples { count: self.vertices, area: cell * cell });
        let mut mesh = vertices::place(Sampler { program: exact, ..sampler }, &blocks)?;
        mesh.triangles = triangles::join(&blocks, &mesh.positions, &mesh.normals, monitor)?;
        drop(blocks);
        let color = |position: &[f64; 3]| {
            let found = || program.colored_jet(grid.inward(program, (*position).into())).1;
            monitor.check()?;
            Ok(Color::from_linear(program.color.unwrap_or_else(found)).bytes())
        };
        if has_color(field) {
            mesh.colors = Some(mesh.positions.par_iter().map(color).collect::<Result<_>>()?);
        }
        if let Some(tolerance) = self.simplify {
            simplify(&mut mesh, tolerance, monitor)?;
        }
        for position in &mut mesh.positions {
            *position = (DVec3::from(*position) + grid.origin).into();
        }
        Ok(mesh)
    }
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
        _ => field.children().iter().any(has_color),
    }
}
