//! A closed mesh that is ready for questions: which triangles meet, and what a ray passes through.

use glam::DVec3;
use rayon::prelude::*;

use super::budget::Budget;
use super::bvh::{Bvh, PairSearch};
use super::contact::{Facet, normal};
use super::mesh::{Mesh, magnitude, sides};
use crate::Result;

/// Distances below this share of the largest coordinate count as zero. It is a few hundred times
/// the rounding of `f64`. Faces that are further apart, even by `f32`'s rounding, truly cross.
const MARGIN: f64 = 1e-13;
/// The slope of rays from an axis. It is no round number, so that they miss edges and corners.
const SLOPE: [f64; 2] = [0.371_904_628_3, 0.229_517_384_1];

pub(super) struct Surface<'a> {
    pub mesh: &'a Mesh,
    pub budget: &'a Budget,
    pub margin: f64,
    /// Zero for a triangle with no area, which takes no further part.
    normals: Vec<DVec3>,
    tree: Bvh,
}

/// A triangle that a ray passes through.
pub(super) struct Hit {
    pub triangle: usize,
    /// 1 if the ray leaves by its front, and otherwise -1. These add up to a winding number.
    pub sign: i32,
    /// Whether the ray starts on it.
    pub is_at_start: bool,
}

impl<'a> Surface<'a> {
    pub fn new(mesh: &'a Mesh, budget: &'a Budget) -> Self {
        let (count, margin) = (mesh.triangles.len(), MARGIN * magnitude(mesh.corners()));
        let normals: Vec<DVec3> =
            (0..count).into_par_iter().map(|index| normal(mesh.triangle(index), margin)).collect();
        let indices = (0..count as u32).filter(|index| normals[*index as usize] != DVec3::ZERO);
        let tree = Bvh::new(indices.collect(), &|index| mesh.triangle(index));
        Self { mesh, budget, margin, normals, tree }
    }

    pub fn has_area(&self, index: usize) -> bool {
        self.normals[index] != DVec3::ZERO
    }

    pub fn facet(&self, index: usize) -> Facet {
        Facet { corners: self.mesh.triangle(index), normal: self.normals[index] }
    }

    /// The pairs of triangles that meet, other than at a point or as neighbours.
    pub fn contacts(&self) -> Result<Vec<[u32; 2]>> {
        let Self { tree, margin, budget, .. } = self;
        let test = |one, other| self.facet(one).contact(&self.facet(other), *margin).is_some();
        let triangle = |index| self.mesh.triangle(index);
        PairSearch { tree, triangle, test, margin: *margin, budget }.run()
    }

    /// The other triangles on a ray from within `piece`, which is a convex part of triangle `own`.
    /// The ray leaves by the front if `side` is 1, and by the back if it is -1.
    pub fn cast(&self, own: usize, piece: &[DVec3], side: f64) -> Result<Vec<Hit>> {
        let (start, normal) = (inner_point(piece), self.normals[own]);
        let axis = normal.abs().max_position();
        let [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
        let mut along = DVec3::ONE;
        [along[u], along[v]] = SLOPE;
        along *= side * normal[axis].signum();
        // Seen along the ray, which is then the origin. Two triangles work out their common side
        // from the same numbers, so the ray cannot slip between them.
        let seen = |point: DVec3| {
            let offset = point - start;
            glam::dvec2(offset[u] - SLOPE[0] * offset[axis], offset[v] - SLOPE[1] * offset[axis])
        };
        let mut hits = Vec::new();
        let mut visit = |triangle: usize| {
            let Facet { corners, normal } = self.facet(triangle);
            let turns = sides(corners.map(seen)).map(|[from, to]| from.perp_dot(to));
            let is_through = turns.iter().all(|it| *it > 0.0) || turns.iter().all(|it| *it < 0.0);
            if is_through && triangle != own {
                let sign = normal.dot(along).signum();
                let ahead = sign * normal.dot(corners[0] - start);
                if ahead >= -self.margin {
                    let is_at_start = ahead <= self.margin;
                    hits.push(Hit { triangle, sign: sign as i32, is_at_start });
                }
            }
        };
        let margin = 4.0 * self.margin;
        let steps =
            self.tree.search(&|it| it.meets_ray(start, along, f64::MAX, margin), &mut visit);
        self.budget.spend(steps)?;
        Ok(hits)
    }
}

/// A point well within a convex polygon. It is off centre, where another body's corner may be.
fn inner_point(polygon: &[DVec3]) -> DVec3 {
    let weights = (0..polygon.len()).map(|at| 1.0 + (at as f64 * SLOPE[0]).fract().sqrt());
    let offsets = polygon.iter().zip(weights.clone()).map(|(at, by)| (*at - polygon[0]) * by);
    polygon[0] + offsets.sum::<DVec3>() / weights.sum::<f64>()
}
