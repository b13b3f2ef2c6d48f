//! Putting a vertex on each crossed edge, where the field is ½.

use glam::{DVec3, UVec3, Vec3};
use rayon::prelude::*;

use super::Sampler;
use super::lattice::{Lattice, rounded};
use super::patch::{Crossing, Patch};
use crate::Result;
use crate::export::{Mesh, Progress};
use crate::math::Jet;

/// The patches whose vertices are placed at a time.
const BATCH: usize = 8192;
/// After a Newton step this short, in cells, about its square is left.
const LAST_STEP: f64 = 0.01;
/// Where the field jumps, halving stops at this share of a cell.
const NARROWEST: f64 = 1e-4;
/// After so many rounds only halving is trusted, which is sure to end.
const NEWTON_ROUNDS: usize = 8;

/// One vertex on its way along its edge.
struct Search {
    point: DVec3,
    normal: Vec3,
    axis: usize,
    starts_inside: bool,
    /// The stretch of the edge that the surface is known to cross.
    bracket: [f64; 2],
    is_done: bool,
}

/// A mesh with no triangles yet, whose positions are measured from its origin.
pub(super) fn place(sampler: Sampler, patches: &[Patch], progress: Progress) -> Result<Mesh> {
    let count = patches.iter().map(|patch| patch.guesses.len()).sum();
    let (mut positions, mut normals) = (Vec::with_capacity(count), Vec::with_capacity(count));
    for patches in patches.chunks(BATCH) {
        progress("placing vertices", positions.len() as f64 / count as f64);
        let crossings = patches.par_iter().flat_map_iter(Patch::crossings);
        let mut searches: Vec<Search> =
            crossings.map(|crossing| Search::new(sampler.lattice, crossing)).collect();
        let mut open: Vec<&mut Search> = searches.iter_mut().collect();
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
        positions.extend(searches.iter().map(|search| search.point.map(rounded).to_array()));
        normals.extend(searches.iter().map(|search| search.normal.to_array()));
    }
    Ok(Mesh {
        is_solid: true,
        warnings: Vec::new(),
        positions,
        normals,
        colors: None,
        triangles: Vec::new(),
        origin: sampler.lattice.origin,
    })
}

impl Search {
    fn new(lattice: &Lattice, Crossing { node, axis, starts_inside, guess }: Crossing) -> Self {
        let ends = [node, node + UVec3::AXES[axis]];
        let (mut point, high) = (lattice.node(node), lattice.node(ends[1])[axis]);
        let bracket = [point[axis] + lattice.gap[axis], high - lattice.gap[axis]];
        let held = ends.map(|end| lattice.holds(end));
        point[axis] = match held {
            [false, _] => lattice.bounds.min[axis],
            [_, false] => lattice.bounds.max[axis],
            _ => bracket[0] + (bracket[1] - bracket[0]) * f64::from(guess),
        };
        let normal = Vec3::AXES[axis] * if starts_inside { 1.0 } else { -1.0 };
        Self { point, normal, axis, starts_inside, bracket, is_done: held != [true; 2] }
    }

    fn step(&mut self, sampler: Sampler, jet: Jet, round: usize) {
        let Sampler { lattice, program, .. } = sampler;
        let (here, pitch) = (self.point[self.axis], lattice.pitch[self.axis]);
        self.normal = (-jet.gradient).try_normalize().map_or(self.normal, |unit| unit.as_vec3());
        self.bracket[usize::from(sampler.is_inside(jet.value) != self.starts_inside)] = here;
        let [low, high] = self.bracket;
        let step = (0.5 - jet.value) / (jet.gradient[self.axis] * program.unit);
        let next = (here + step).clamp(low, high);
        let is_near = step.abs() <= LAST_STEP * pitch;
        let is_promising = round < NEWTON_ROUNDS && (low..=high).contains(&(here + step));
        self.point[self.axis] = if is_near || is_promising { next } else { low.midpoint(high) };
        self.is_done = is_near || high - low <= NARROWEST * pitch;
    }
}
