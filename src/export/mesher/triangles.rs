//! Joining the vertices of each cell into triangles.

use glam::{DVec3, UVec3, Vec3};
use rayon::prelude::*;

use super::cases::{CASES, Edge, LONGEST_SHEET, Sheet, Tiling};
use super::lattice::BLOCK;
use super::patch::{Patch, STRIDES, node_offset};
use super::search::z_order;
use crate::bounds::octant;
use crate::{Error, Result};

/// The patches that are joined at a time, so that the triangles are never held twice.
const BATCH: usize = 8192;

/// How a patch numbers its vertices: its crossed edges along each axis, and the first of them.
#[derive(Clone, Copy, Default)]
struct Numbering([(u128, u32); 3]);

impl Numbering {
    fn vertex(&self, node: usize, axis: usize) -> Option<u32> {
        let (crossed, first) = self.0[axis];
        (crossed >> node & 1 == 1).then(|| first + (crossed & ((1 << node) - 1)).count_ones())
    }
}

/// `patches` are in z-order, and their vertices follow one another.
pub(super) fn join(
    patches: &[Patch],
    positions: &[[f64; 3]],
    normals: &[[f32; 3]],
) -> Result<Vec<[u32; 3]>> {
    let mut count = 0;
    let mut number = |crossed: u128| {
        count += crossed.count_ones();
        (crossed, count - crossed.count_ones())
    };
    let (keys, numberings): (Vec<u64>, Vec<Numbering>) = (patches.iter())
        .map(|patch| (z_order(patch.block), Numbering(patch.crossed().map(&mut number))))
        .unzip();
    // About how far the middle of a line is from the surface, with a slight dislike of long ones.
    let sag = |ends: [u32; 2]| {
        let [a, b] = ends.map(|end| end as usize);
        let line = (DVec3::from(positions[a]) - DVec3::from(positions[b])).as_vec3();
        (Vec3::from(normals[a]) - Vec3::from(normals[b])).dot(line).abs() + 0.01 * line.length()
    };
    let triangles_of = |patch: &Patch| {
        let owners: [Numbering; 8] = std::array::from_fn(|corner| {
            let found = keys.binary_search(&z_order(patch.block + octant(corner)));
            found.map_or_else(|_| Numbering::default(), |index| numberings[index])
        });
        let mut triangles: Vec<[u32; 3]> = Vec::with_capacity(2 * patch.guesses.len() + 8);
        for (cell, case) in patch.cells() {
            for Sheet { edges, tilings } in &CASES[case] {
                let mut vertices = [0; LONGEST_SHEET];
                for (vertex, Edge { corner, axis }) in vertices.iter_mut().zip(edges) {
                    let node = node_offset(cell) + octant(*corner);
                    let owner = (node / BLOCK).dot(UVec3::new(1, 2, 4));
                    let within = (node % BLOCK).dot(STRIDES.map(|stride| stride as u32).into());
                    *vertex = owners[owner as usize].vertex(within as usize, *axis)?;
                }
                let cost = |tiling: &Tiling| -> f32 {
                    tiling.diagonals.iter().map(|ends| sag(ends.map(|end| vertices[end]))).sum()
                };
                let costs = tilings.iter().map(|tiling| (cost(tiling), tiling));
                let (_, best) = costs.min_by(|a, b| a.0.total_cmp(&b.0))?;
                triangles.extend(best.triangles.iter().map(|at| at.map(|at| vertices[at])));
            }
        }
        Some(triangles)
    };
    let mut triangles = Vec::with_capacity(2 * positions.len() + 1024);
    for patches in patches.chunks(BATCH) {
        let parts: Option<Vec<Vec<[u32; 3]>>> = patches.par_iter().map(triangles_of).collect();
        let parts = parts.ok_or_else(|| {
            Error::device("the GPU gave two values for one point; the CPU back end does not")
        })?;
        parts.iter().for_each(|part| triangles.extend_from_slice(part));
    }
    Ok(triangles)
}
