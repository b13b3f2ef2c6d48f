//! Merging the vertices of a mesh that is far finer than the lattice.
//!
//! A triangle costs time for each cell that it crosses, and CAD programs cut a cylinder into thousands
//! of long slivers. A vertex may give way to another in its cell that lies in the planes of all its
//! triangles, to within a tolerance. Most slivers then have no area, and the mesh is still closed.

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::lattice::Lattice;
use crate::Polyhedron;

/// How far from those planes the other vertex may be, in cells. The field moves by a quarter of this.
const TOLERANCE: f64 = 1e-3;
/// What a face across an axis weighs beside any other. It keeps such a face exactly in its plane.
const LEVEL_WEIGHT: f64 = 1e12;
/// So many of the latest vertices that were kept in a cell are tried. More merge more, and take
/// longer where a mesh is rough.
const TRIED: usize = 16;

/// For each of the polyhedron's points, the index of the one that stands for it.
pub(super) fn representatives(polyhedron: &Polyhedron, lattice: &Lattice) -> Vec<u32> {
    let (points, triangles) = polyhedron.indexed();
    let point = |index: u32| lattice.inward(points[index as usize]);
    // Σ n nᵀ over a vertex's triangles gives the squared distances of an offset from their planes.
    let mut quadrics = vec![DMat3::ZERO; points.len()];
    // This is 0 where each edge at a vertex has a twin that runs the other way. Elsewhere faces only
    // touch, as at a T-junction, and moving the vertex would part them.
    let mut unpaired = vec![0u64; points.len()];
    let scrambled = |index: u32| {
        let spread = u64::from(index).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        spread.wrapping_mul(spread >> 32 | 1)
    };
    for &[a, b, c] in triangles {
        let normal = (point(b) - point(a)).cross(point(c) - point(a)).normalize_or_zero();
        let is_level = normal.cmpeq(DVec3::ZERO).bitmask().count_ones() == 2;
        let weighted = normal * if is_level { LEVEL_WEIGHT } else { 1.0 };
        let quadric =
            DMat3::from_cols(weighted * normal.x, weighted * normal.y, weighted * normal.z);
        for [own, next, last] in [[a, b, c], [b, c, a], [c, a, b]] {
            quadrics[own as usize] += quadric;
            let sum = &mut unpaired[own as usize];
            *sum = sum.wrapping_add(scrambled(next)).wrapping_sub(scrambled(last));
        }
    }
    let mut representatives: Vec<u32> = (0..points.len() as u32).collect();
    let mut by_cell: Vec<([u32; 3], u32)> =
        representatives.par_iter().map(|index| (point(*index).as_uvec3().into(), *index)).collect();
    by_cell.par_sort_unstable();
    let mut kept = Vec::new();
    for cell in by_cell.chunk_by(|a, b| a.0 == b.0) {
        kept.clear();
        for &(_, index) in cell {
            let is_alike = |other: &&u32| {
                let offset = point(**other) - point(index);
                unpaired[index as usize] == 0
                    && offset.dot(quadrics[index as usize] * offset) <= TOLERANCE * TOLERANCE
            };
            match kept.iter().rev().take(TRIED).find(is_alike) {
                Some(other) => representatives[index as usize] = *other,
                None => kept.push(index),
            }
        }
    }
    representatives
}
