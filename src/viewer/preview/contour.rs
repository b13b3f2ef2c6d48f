//! Meshing a solid by dual contouring, and keeping that mesh up to date while it is edited.
//!
//! The cell is chosen so that the surface crosses a given number of blocks. Each block is sampled
//! and gets its vertices. Every edge that the surface crosses then joins the vertices of the four
//! cells around it in a quadrilateral, which shrinks to a triangle or to nothing where cells share
//! a vertex.
//!
//! An edit builds a new field, and nothing says where that differs from the last. So each block is
//! probed at a few of its own surface points, and sampled again only if they have left the surface.
//! A neighbour is sampled again too if it no longer agrees on their common face, which follows a
//! surface that has grown into it. That can miss a new speck that lies within one old block.

use std::collections::{HashMap, HashSet};

use glam::{IVec3, Vec3};
use rayon::prelude::*;

use super::block::Block;
use super::cluster::{Cluster, Side};
use super::lattice::{Edge, SIDE};
use super::lattice::{Lattice, Sampler};
use super::mesh::{PreviewMesh, Vertex};
use crate::bounds::octant;
use crate::program::Program;
use crate::{Bounds, Error, Monitor, Result};

/// The cells along the solid from which the search for a cell starts.
const TRIAL_CELLS: f64 = 64.0;
/// The most cells along it. More would be finer than the pixels of a pane that the solid fills.
const MAX_CELLS: f64 = 640.0;
/// The least cell, in σ of the narrowest kernel, unless that is over the length of the solid divided
/// by the second number. A smaller cell finds no more detail, and only rounds the outline further.
const MIN_CELL_SIGMAS: f64 = 0.5;
const SMOOTH_CELLS: f64 = 160.0;
/// The search takes a cell that gives up to this many times the blocks wanted. Less takes more tries.
const SEARCH_SLACK: f64 = 1.15;
/// The share of the surface that may be too thin to show. More previews thinner solids, with holes.
const MAX_MISSED: f64 = 0.2;
/// The most by which the ground lies below the mesh, as a share of the solid's length. The exact
/// picture's lies about as far below a rounded foot, on the floor of its occupancy grid.
const GROUND_GAP: f64 = 0.012;
/// A lattice is kept while the solid's box and its number of blocks stay within this factor. More
/// starts afresh less often during a drag, and strays further from the budget.
const BLOCK_SLACK: f64 = 1.5;

/// A solid's surface, as blocks of cells.
pub(super) struct Contour {
    lattice: Lattice,
    /// The solid's box when the lattice was chosen.
    first_support: Bounds,
    /// How many blocks there were then.
    first_count: usize,
    blocks: HashMap<IVec3, Block>,
}

impl Contour {
    /// Chooses a lattice on which the surface crosses about `wanted` blocks. It samples none yet.
    ///
    /// It fails if that lattice would leave holes in much of the solid.
    pub fn new(program: &Program, support: Bounds, wanted: f64) -> Result<Self> {
        let longest = support.longest();
        let smooth =
            (MIN_CELL_SIGMAS * program.detail() / program.unit).min(longest / SMOOTH_CELLS);
        let least = smooth.max(longest / MAX_CELLS);
        let sampler = |cell: f64| Sampler::new(program, support, Lattice::new(support, cell));
        // A surface crosses blocks in inverse proportion to the square of their size.
        let fitted = |cell: f64, count: usize| (cell * (count as f64 / wanted).sqrt()).max(least);
        let mut cell =
            fitted(longest / TRIAL_CELLS, sampler(longest / TRIAL_CELLS).surface_blocks().len());
        let mut blocks = sampler(cell).surface_blocks();
        while blocks.len() as f64 > SEARCH_SLACK * wanted {
            cell = fitted(cell, blocks.len());
            blocks = sampler(cell).surface_blocks();
        }
        if sampler(cell).missed_share(&blocks) > MAX_MISSED {
            return Err(Error::input("the solid is thinner than a cell"));
        }
        let (lattice, first_count) = (Lattice::new(support, cell), blocks.len());
        Ok(Self { lattice, first_support: support, first_count, blocks: HashMap::new() })
    }

    /// Whether the lattice still suits a solid after an edit.
    pub fn suits(&self, program: &Program, support: Bounds) -> bool {
        let is_near = |ratio: f64| (1.0 / BLOCK_SLACK..=BLOCK_SLACK).contains(&ratio);
        let count = || Sampler::new(program, support, self.lattice).surface_blocks().len();
        let moved = support.hull(self.first_support).size() / support.size();
        let grown = support.size() / self.first_support.size();
        [moved, grown].iter().all(|ratios| ratios.to_array().into_iter().all(is_near))
            && is_near(count() as f64 / self.first_count as f64)
    }

    /// Samples the blocks that are new or have changed, and returns how many those were.
    pub fn update(
        &mut self,
        program: &Program,
        support: Bounds,
        monitor: &Monitor,
    ) -> Result<usize> {
        let sampler = &Sampler::new(program, support, self.lattice);
        let mut old = std::mem::take(&mut self.blocks);
        let (kept, mut stale): (Vec<IVec3>, Vec<IVec3>) =
            (sampler.surface_blocks().into_par_iter())
                .partition(|index| old.get(index).is_some_and(|block| block.still_fits(sampler)));
        self.blocks = kept.iter().filter_map(|index| old.remove_entry(index)).collect();
        let mut unchanged: HashSet<IVec3> = kept.into_iter().collect();
        while !stale.is_empty() {
            let sample = |index: &IVec3| monitor.check().map(|()| Block::new(sampler, *index));
            let sampled: Vec<Block> = stale.par_iter().map(sample).collect::<Result<_>>()?;
            for (index, block) in std::mem::take(&mut stale).into_iter().zip(sampled) {
                for (axis, step) in (0..3).flat_map(|axis| [(axis, -1), (axis, 1)]) {
                    let next = index + IVec3::AXES[axis] * step;
                    if unchanged.contains(&next) && !block.joins(&self.blocks[&next], axis) {
                        unchanged.remove(&next);
                        stale.push(next);
                    }
                }
                self.blocks.insert(index, block);
            }
        }
        Ok(self.blocks.len() - unchanged.len())
    }

    /// The triangles, in the coordinates of `program`.
    pub fn mesh(&self, program: &Program, support: Bounds) -> PreviewMesh {
        let Lattice { origin, pitch } = self.lattice;
        let (origin, pitch) = (program.inward(origin).as_vec3(), (pitch * program.unit).as_vec3());
        let mut blocks: Vec<(&IVec3, &Block)> = self.blocks.iter().collect();
        blocks.sort_unstable_by_key(|(index, _)| index.to_array());
        let (mut vertices, mut starts) = (Vec::new(), HashMap::new());
        for (index, block) in &blocks {
            starts.insert(**index, (*block, vertices.len()));
            for Cluster { position, sides } in &block.clusters.vertices {
                let position = origin + (block.corner.as_vec3() + position) * pitch;
                let sides = block.clusters.sides[sides.clone()].iter();
                vertices.extend(sides.map(|&Side { normal, color }| Vertex {
                    position,
                    normal,
                    color,
                }));
            }
        }
        let triangles_of = |(index, block): &(&IVec3, &Block)| {
            // The cells around an edge lie in its own block or in one of the seven below it.
            let near: [Option<(&Block, usize)>; 8] = std::array::from_fn(|below| {
                starts.get(&(**index - octant(below).as_ivec3())).copied()
            });
            let corner = |cell: IVec3| {
                let (block, start) = near[cell.cmplt(IVec3::ZERO).bitmask() as usize]?;
                let sides = &block.clusters.of(cell & (SIDE - 1))?.sides;
                Some([start + sides.start, start + sides.end])
            };
            let quads = block.edges.iter().filter_map(|edge| {
                let [a, b, c, d] = cells_around(edge).map(corner);
                Some([a?, b?, c?, d?])
            });
            quads.flat_map(|quad| split(quad, &vertices)).flatten().collect::<Vec<[u32; 3]>>()
        };
        let triangles = blocks.par_iter().flat_map_iter(triangles_of).collect();
        let [min, max] = [support.min, support.max].map(|corner| program.inward(corner));
        let mut mesh = PreviewMesh::new(program.origin, program.unit, vertices, triangles);
        (mesh.support, mesh.is_solid) = (Bounds { min, max }, true);
        let floor = program.inward(program.field.extent().bounds.min).z;
        let gap = (mesh.bounds.min.z - floor).clamp(0.0, GROUND_GAP * mesh.support.longest());
        mesh.bounds.min.z -= gap;
        mesh.cell = self.lattice.cell() * program.unit;
        mesh
    }
}

/// The four cells around an edge, counter-clockwise as seen from outside the solid.
fn cells_around(edge: &Edge) -> [IVec3; 4] {
    let turns = if edge.starts_inside { [1, 2] } else { [2, 1] };
    let [u, v] = turns.map(|turn| IVec3::AXES[(edge.axis + turn) % 3]);
    [edge.node - u - v, edge.node - v, edge.node, edge.node - u]
}

/// The triangles of a quadrilateral, each of whose corners is a range of vertices in one place.
///
/// It is cut along the diagonal that folds it less. A triangle takes from each corner the vertex
/// whose normal is nearest to its own.
fn split([a, b, c, d]: [[usize; 2]; 4], vertices: &[Vertex]) -> [Option<[u32; 3]>; 2] {
    let normal = |corners: [[usize; 2]; 3]| {
        let [a, b, c] = corners.map(|[first, _]| vertices[first].position);
        (b - a).cross(c - a).normalize_or_zero()
    };
    let flatness = |[one, other]: [_; 2]| normal(one).dot(normal(other));
    let (one, other) = ([[a, b, c], [a, c, d]], [[a, b, d], [b, c, d]]);
    let is_whole = a != b && b != c && c != d && d != a;
    let halves = if is_whole && flatness(other) > flatness(one) { other } else { one };
    halves.map(|corners @ [a, b, c]| {
        (a != b && b != c && c != a).then(|| {
            let face: Vec3 = normal(corners);
            let fit = |index: &usize| vertices[*index].normal.dot(face);
            corners.map(|[first, end]| {
                (first..end).max_by(|a, b| fit(a).total_cmp(&fit(b))).unwrap_or(first) as u32
            })
        })
    })
}
