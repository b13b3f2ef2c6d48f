//! Joining the vertices of each cell into triangles.
//!
//! A cell's case gives its polygons. Of the ways to triangulate each, the one whose diagonals stay
//! nearest to the surface is taken, as judged from the normals at their ends.

use glam::{DVec3, UVec3, Vec3};
use rayon::prelude::*;

use super::block::{STRIDES, SurfaceBlock, node_offset};
use super::cases::{CASES, Edge, MOST_SIDES, Polygon, Triangulation};
use super::grid::BLOCK;
use super::search::morton_code;
use crate::bounds::octant;
use crate::{Error, Monitor, Result};

/// The blocks that are joined at a time, so that the triangles are never held twice.
const BATCH: usize = 8192;
/// What a diagonal costs for its length. It makes the shorter one win on a flat face; more would
/// override the fit to a curved one.
const LENGTH_PENALTY: f32 = 0.01;

/// How a block numbers its vertices: its crossed edges along each axis, and the first of them.
#[derive(Clone, Copy, Default)]
struct Numbering([(u128, u32); 3]);

impl Numbering {
    fn vertex(&self, node: usize, axis: usize) -> Option<u32> {
        let (crossed, first) = self.0[axis];
        (crossed >> node & 1 == 1).then(|| first + (crossed & ((1 << node) - 1)).count_ones())
    }
}

/// `blocks` are in Morton order, and their vertices follow one another.
pub(super) fn join(
    blocks: &[SurfaceBlock],
    positions: &[[f64; 3]],
    normals: &[[f32; 3]],
    monitor: &Monitor,
) -> Result<Vec<[u32; 3]>> {
    let mut count = 0;
    let mut number = |crossed: u128| {
        count += crossed.count_ones();
        (crossed, count - crossed.count_ones())
    };
    let (keys, numberings): (Vec<u64>, Vec<Numbering>) = (blocks.iter())
        .map(|block| (morton_code(block.index), Numbering(block.crossed().map(&mut number))))
        .unzip();
    // About how far the middle of a line is from the surface, plus a small cost for its length.
    let sag = |ends: [u32; 2]| {
        let [a, b] = ends.map(|end| end as usize);
        let line = (DVec3::from(positions[a]) - DVec3::from(positions[b])).as_vec3();
        (Vec3::from(normals[a]) - Vec3::from(normals[b])).dot(line).abs()
            + LENGTH_PENALTY * line.length()
    };
    let triangles_of = |block: &SurfaceBlock| {
        let owners: [Numbering; 8] = std::array::from_fn(|corner| {
            let found = keys.binary_search(&morton_code(block.index + octant(corner)));
            found.map_or_else(|_| Numbering::default(), |index| numberings[index])
        });
        let mut triangles: Vec<[u32; 3]> = Vec::with_capacity(2 * block.guesses.len() + 8);
        for (cell, case) in block.cells() {
            for Polygon { edges, triangulations } in &CASES[case] {
                let mut vertices = [0; MOST_SIDES];
                for (vertex, Edge { corner, axis }) in vertices.iter_mut().zip(edges) {
                    let node = node_offset(cell) + octant(*corner);
                    let owner = (node / BLOCK).dot(UVec3::new(1, 2, 4));
                    let within = (node % BLOCK).dot(STRIDES.map(|stride| stride as u32).into());
                    *vertex = owners[owner as usize].vertex(within as usize, *axis)?;
                }
                let cost = |triangulation: &Triangulation| -> f32 {
                    triangulation
                        .diagonals
                        .iter()
                        .map(|ends| sag(ends.map(|end| vertices[end])))
                        .sum()
                };
                let costs =
                    triangulations.iter().map(|triangulation| (cost(triangulation), triangulation));
                let (_, best) = costs.min_by(|a, b| a.0.total_cmp(&b.0))?;
                triangles.extend(best.triangles.iter().map(|at| at.map(|at| vertices[at])));
            }
        }
        Some(triangles)
    };
    let mut triangles = Vec::with_capacity(2 * positions.len() + 1024);
    let batches = blocks.len().div_ceil(BATCH);
    for (index, blocks) in blocks.chunks(BATCH).enumerate() {
        monitor.report("joining triangles", index as f64 / batches as f64)?;
        let parts: Option<Vec<Vec<[u32; 3]>>> = blocks.par_iter().map(triangles_of).collect();
        let parts = parts.ok_or_else(|| {
            Error::device("the GPU gave two values for one point; the CPU back end does not")
        })?;
        parts.iter().for_each(|part| triangles.extend_from_slice(part));
    }
    Ok(triangles)
}
