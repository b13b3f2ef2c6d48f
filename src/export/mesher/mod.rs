//! From a solid to a closed mesh, by marching cubes near the surface only.
//!
//! Fast tables of the field say which nodes of a [`Lattice`] are inside. The exact field then
//! places a vertex on each edge that joins an inside node to an outside one.

mod cases;
mod lattice;
mod patch;
mod search;
mod triangles;
mod vertices;

use glam::DVec3;
use rayon::prelude::*;

use super::{Mesh, Progress, simplify};
use crate::cpu::Cpu;
use crate::executor::Executor;
use crate::math::Jet;
use crate::model::Node;
use crate::model::kinds::{Colored, Polygons};
use crate::program::Program;
use crate::tables::Purpose;
use crate::util::digits::round_down;
use crate::{Bounds, Color, Engine, Error, Field, Result, limits};
use lattice::Lattice;

/// A default cell fits at least so often into a smooth solid, and into one that has formulas.
const SMOOTH_CELLS: f64 = 128.0;
const FORMULA_CELLS: f64 = 256.0;
/// A default cell grows until the mesh has about this many triangles.
const DEFAULT_TRIANGLES: f64 = 2e6;

/// How to mesh a solid.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MeshOptions {
    pub(crate) cell: Option<f64>,
    pub(crate) bounds: Option<Bounds>,
    pub(crate) simplify: Option<f64>,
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
pub fn mesh(engine: &Engine, field: &Field, options: &MeshOptions) -> Result<Mesh> {
    Mesher::new(engine, field, options)?.run(&|_, _| {})
}

/// A job whose cell is chosen, and which is known to be within the limits.
pub(crate) struct Mesher<'a> {
    engine: &'a Engine,
    field: &'a Field,
    bounds: Bounds,
    simplify: Option<f64>,
    pub cell: f64,
    /// The default cell that would keep every part, if it had to grow.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub finer_cell: Option<f64>,
    /// About how many vertices there will be.
    vertices: f64,
}

/// A program, evaluated at points that are given in a lattice's coordinates.
#[derive(Clone, Copy)]
struct Sampler<'a> {
    executor: &'a dyn Executor,
    program: &'a Program<'a>,
    lattice: &'a Lattice,
}

impl Sampler<'_> {
    /// Rounding must not shred a blend's plateau of exactly ½. A formula's scale is unknown.
    #[inline]
    fn is_inside(self, value: f64) -> bool {
        value >= if self.program.detail() > 0.0 { 0.5 - 1e-6 } else { 0.5 }
    }

    fn evaluate(self, points: impl IndexedParallelIterator<Item = DVec3>) -> Result<Vec<Jet>> {
        let points: Vec<DVec3> =
            points.map(|point| self.lattice.inward(self.program, point)).collect();
        self.executor.evaluate(self.program, &points)
    }
}

impl<'a> Mesher<'a> {
    pub fn new(engine: &'a Engine, field: &'a Field, options: &MeshOptions) -> Result<Self> {
        let length =
            |name, length: Option<f64>| length.map(|at| limits::length(name, at)).transpose();
        let given = length("the cell", options.cell)?;
        let simplify = length("the tolerance", options.simplify)?;
        let bounds = region(field, options.bounds)?;
        let longest = bounds.longest();
        let program = draft(engine, field, given.unwrap_or(longest / FORMULA_CELLS));
        let wanted = given.unwrap_or_else(|| {
            let across = if program.has_fine_detail { FORMULA_CELLS } else { SMOOTH_CELLS };
            round_down((program.smoothest / program.unit).min(longest / across))
        });
        let least = 1.2 * longest / limits::GRID_SIDE.most as f64;
        let mut cell = given.unwrap_or(wanted.max(round_down(least)));
        let too_fine = |error: Error| error.about(format!("a cell of {wanted} is too small"));
        let lattice = &Lattice::new(bounds, cell).map_err(too_fine)?;
        // Estimates are made on the CPU, so that a refusal waits for no shader.
        let sampler = Sampler { executor: &Cpu, program: &program, lattice };
        let shadows = search::shadows(sampler)?;
        let vertices = |cell: f64| {
            let pitch = Lattice::pitch(bounds, cell);
            shadows.dot(pitch) / pitch.element_product()
        };
        while given.is_none() && 2.0 * vertices(cell) > DEFAULT_TRIANGLES && cell < longest {
            cell = round_down(1.101 * cell);
        }
        let vertices = vertices(cell);
        limits::MESH_TRIANGLES.check_estimate(2.0 * vertices).map_err(too_fine)?;
        let lattice = &Lattice::new(bounds, cell)?;
        if lattice.blocks().as_dvec3().element_product() > limits::MESH_BLOCKS.most as f64 {
            let blocks = search::block_count(Sampler { lattice, ..sampler })?;
            limits::MESH_BLOCKS.check_estimate(blocks).map_err(too_fine)?;
        }
        let finer_cell = (cell > wanted).then_some(wanted);
        Ok(Self { engine, field, bounds, simplify, cell, finer_cell, vertices })
    }

    pub fn run(&self, progress: Progress) -> Result<Mesh> {
        let Self { engine, field, cell, .. } = *self;
        let lattice = &Lattice::new(self.bounds, cell)?;
        let program = &draft(engine, field, cell);
        let sampler = Sampler { executor: engine.executor(), program, lattice };
        // Neighbouring blocks share nodes, and must agree on which of them are inside.
        let patches = engine.consistently(|| search::patches(sampler, progress))?;
        if patches.is_empty() {
            return Err(Error::input(format!(
                "there is nothing to mesh: the solid is empty, or thinner than a cell of {cell}"
            )));
        }
        // The vertices crowd along the outlines, as if they had a single cell's area to share.
        let exact =
            &engine.program(field, Purpose::Samples { count: self.vertices, area: cell * cell });
        let mut mesh = vertices::place(Sampler { program: exact, ..sampler }, &patches, progress)?;
        mesh.triangles = triangles::join(&patches, &mesh.positions, &mesh.normals)?;
        drop(patches);
        let color = |position: &[f64; 3]| {
            let found = || program.colored_jet(lattice.inward(program, (*position).into())).1;
            Color::from_linear(program.color.unwrap_or_else(found)).bytes()
        };
        mesh.colors = has_color(field).then(|| mesh.positions.par_iter().map(color).collect());
        if let Some(tolerance) = self.simplify {
            simplify::simplify(&mut mesh, tolerance, progress);
        }
        for position in &mut mesh.positions {
            *position = (DVec3::from(*position) + lattice.origin).into();
        }
        Ok(mesh)
    }
}

/// The field from tables, which put the surface within a small share of a cell.
fn draft<'a>(engine: &Engine, field: &'a Field, cell: f64) -> Program<'a> {
    engine.program(field, Purpose::Solid { pixel: cell / 4.0 })
}

/// The box to mesh.
fn region(field: &Field, bounds: Option<Bounds>) -> Result<Bounds> {
    if field.extent().dimension.or(bounds.map(|bounds| bounds.dimension())) != Some(3) {
        return Err(Error::input("a 2D shape has no mesh; extrude or revolve it first"));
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
