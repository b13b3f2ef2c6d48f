//! Putting a vertex on each crossed edge, where the field is ½.
//!
//! Each vertex takes Newton steps along its edge from a first guess, and bisects when a step would
//! leave the stretch that is known to hold the surface. A batch of vertices steps together, so that
//! each round is one call to the back end.

use glam::{DVec3, UVec3, Vec3};
use rayon::prelude::*;

use super::block::{Crossing, SurfaceBlock};
use super::grid::CellGrid;
use super::sampler::Sampler;
use crate::Result;
use crate::geometry::mesh::Mesh;
use crate::math::Jet;

/// The blocks whose vertices are placed at a time. More keep a GPU busier, and take more memory.
const BATCH: usize = 8192;
/// A Newton step this short, in cells, is the last: the error after it is about its square. Less
/// gives closer vertices for another round of evaluation.
const LAST_STEP: f64 = 0.01;
/// Where the field jumps, bisection stops at this share of a cell. Each halving costs a round.
const NARROWEST: f64 = 1e-4;
/// Both are this many times less in a mesh that will be fitted, whose flat faces must be exact.
const FINER_FOR_FITTING: f64 = 1000.0;
/// After so many rounds only bisection is used, which is slower but sure to end.
const NEWTON_ROUNDS: usize = 8;

/// The search for one vertex along its edge.
struct RootSearch {
    point: DVec3,
    normal: Vec3,
    axis: usize,
    starts_inside: bool,
    /// The stretch of the edge that the surface is known to cross.
    bracket: [f64; 2],
    /// The stretch that the vertex must stay within.
    room: [f64; 2],
    is_done: bool,
}

/// A mesh with no triangles yet, whose positions are measured from its origin.
pub(super) fn place(sampler: Sampler, blocks: &[SurfaceBlock]) -> Result<Mesh> {
    let count = blocks.iter().map(|block| block.guesses.len()).sum();
    let (mut positions, mut normals) = (Vec::with_capacity(count), Vec::with_capacity(count));
    for blocks in blocks.chunks(BATCH) {
        sampler.monitor.report("placing vertices", positions.len() as f64 / count as f64)?;
        let crossings = blocks.par_iter().flat_map_iter(SurfaceBlock::crossings);
        let mut searches: Vec<RootSearch> =
            crossings.map(|crossing| RootSearch::new(sampler.grid, crossing)).collect();
        let mut open: Vec<&mut RootSearch> = searches.iter_mut().collect();
        for round in 0.. {
            open.retain(|search| !search.is_done);
            if open.is_empty() {
                break;
            }
            let jets = sampler.evaluate(open.par_iter().map(|search| search.point))?;
            open.par_iter_mut()
                .zip(jets)
                .for_each(|(search, jet)| search.step(sampler, jet, round));
        }
        positions
            .extend(searches.iter().map(|search| sampler.grid.rounded(search.point).to_array()));
        normals.extend(searches.iter().map(|search| search.normal.to_array()));
    }
    Ok(Mesh {
        is_solid: true,
        label: None,
        notices: Vec::new(),
        positions,
        normals,
        corner_normals: None,
        colors: None,
        triangles: Vec::new(),
        origin: sampler.grid.origin,
    })
}

impl RootSearch {
    fn new(grid: &CellGrid, Crossing { node, axis, starts_inside, guess }: Crossing) -> Self {
        let ends = [node, node + UVec3::AXES[axis]];
        let (mut point, high) = (grid.node(node), grid.node(ends[1])[axis]);
        let bracket = [point[axis] + grid.gap[axis], high - grid.gap[axis]];
        let held = ends.map(|end| grid.holds(end));
        point[axis] = match held {
            [false, _] => grid.bounds.min[axis],
            [_, false] => grid.bounds.max[axis],
            _ => bracket[0] + (bracket[1] - bracket[0]) * f64::from(guess),
        };
        let normal = Vec3::AXES[axis] * if starts_inside { 1.0 } else { -1.0 };
        Self {
            point,
            normal,
            axis,
            starts_inside,
            bracket,
            room: bracket,
            is_done: held != [true; 2],
        }
    }

    fn step(&mut self, sampler: Sampler, jet: Jet, round: usize) {
        let Sampler { grid, program, .. } = sampler;
        let here = self.point[self.axis];
        let pitch =
            grid.pitch[self.axis] / if grid.clip.is_some() { FINER_FOR_FITTING } else { 1.0 };
        self.normal = (-jet.gradient).try_normalize().map_or(self.normal, |unit| unit.as_vec3());
        self.bracket[usize::from(sampler.is_inside(jet.value) != self.starts_inside)] = here;
        let [low, high] = self.bracket;
        let step = (0.5 - jet.value) / (jet.gradient[self.axis] * program.unit);
        let next = (here + step).clamp(self.room[0], self.room[1]);
        let is_near = step.abs() <= LAST_STEP * pitch;
        let is_promising = round < NEWTON_ROUNDS && (low..=high).contains(&(here + step));
        self.point[self.axis] = if is_near || is_promising { next } else { low.midpoint(high) };
        self.is_done = is_near || high - low <= NARROWEST * pitch;
    }
}
