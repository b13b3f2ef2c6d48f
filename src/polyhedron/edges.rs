//! Which triangles share each edge, and the sets that they form.

use rayon::prelude::*;

use super::mesh::{Mesh, sides};

/// A triangle's use of an edge.
#[derive(Clone, Copy)]
pub(super) struct HalfEdge {
    /// The lower index first.
    pub ends: [u32; 2],
    triangle: u32,
    /// 1 if the triangle runs from the lower index to the higher, and otherwise -1.
    pub direction: i32,
}

impl HalfEdge {
    pub fn triangle(&self) -> usize {
        self.triangle as usize
    }
}

/// Every half-edge of a mesh, sorted by its ends.
pub(super) struct Edges(Vec<HalfEdge>);

impl Edges {
    pub fn new(mesh: &Mesh) -> Self {
        let mut halves = Vec::with_capacity(3 * mesh.triangles.len());
        for (corners, triangle) in mesh.triangles.iter().zip(0..) {
            halves.extend(sides(*corners).map(|[from, to]| HalfEdge {
                ends: undirected([from, to]),
                triangle,
                direction: if from < to { 1 } else { -1 },
            }));
        }
        halves.par_sort_unstable_by_key(|it| u64::from(it.ends[0]) << 32 | u64::from(it.ends[1]));
        Self(halves)
    }

    /// Each edge, as its uses.
    pub fn iter(&self) -> impl Iterator<Item = &[HalfEdge]> {
        self.0.chunk_by(|one, other| one.ends == other.ends)
    }

    /// The edges that have exactly two triangles.
    pub fn manifold(&self) -> impl Iterator<Item = [HalfEdge; 2]> {
        self.iter().filter_map(|uses| uses.try_into().ok())
    }

    /// The ends of the edges that have an odd number of triangles.
    pub fn open(&self) -> impl Iterator<Item = [u32; 2]> {
        self.iter().filter(|uses| uses.len() % 2 == 1).map(|uses| uses[0].ends)
    }
}

pub(super) fn undirected([from, to]: [u32; 2]) -> [u32; 2] {
    [from.min(to), from.max(to)]
}
