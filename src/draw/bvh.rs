//! A bounding volume hierarchy over triangles, in the layout that `shaders/bvh.wgsl` reads.
//!
//! It is built by median splits. The nodes are in depth-first order, and each holds the size of its
//! subtree, so a ray needs no stack: it goes on to the next node, or skips the subtree.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::mesh::TriangleMesh;
use crate::{Bounds, Color};

/// The most triangles in a leaf, which must be below 8. More makes fewer nodes, and more triangle
/// tests.
const LEAF_SIZE: usize = 4;
/// Added round a leaf's box, so that rounding cannot make a ray miss a flat one. More tests more
/// triangles in vain.
const LEAF_PADDING: f32 = 0.01;
/// The triangles that are sampled to choose a split's axis. More chooses better, and builds slower.
const SPLIT_SAMPLES: usize = 64;
/// The triangles that are sampled for the hull. More frames a picture more exactly, and slower.
const HULL_TRIANGLES: usize = 20_000;

/// Its coordinates are (point - origin) × unit, in which it spans about ±1000.
pub(crate) struct Bvh {
    pub origin: DVec3,
    pub unit: f64,
    /// In depth-first order.
    pub nodes: Vec<Node>,
    pub triangles: Vec<Triangle>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Node {
    pub low: Vec3,
    /// The nodes in this one's subtree, itself included.
    pub skip: u32,
    pub high: Vec3,
    /// For a leaf, eight times its first triangle, plus how many it has.
    pub leaf: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Triangle {
    pub corners: [Corner; 3],
    /// Each corner's normal, in three signed fields of ten bits.
    normals: [u32; 4],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Corner {
    pub position: Vec3,
    /// In sRGB.
    pub color: [u8; 4],
}

impl Triangle {
    pub fn normal(&self, corner: usize) -> Vec3 {
        Vec3::from([22, 12, 2].map(|shift| ((self.normals[corner] << shift) as i32 >> 22) as f32))
    }

    fn corner_sum(&self) -> Vec3 {
        self.corners.iter().map(|corner| corner.position).sum()
    }
}

impl Bvh {
    /// The mesh must have a triangle.
    pub fn new(mesh: &TriangleMesh) -> Self {
        let bounds = Bounds::around(mesh.vertices.iter().map(|vertex| vertex.position));
        let (origin, unit) = (bounds.centre(), 2000.0 / bounds.longest());
        let corner = |vertex: &super::mesh::Vertex| {
            let [r, g, b] = Color::from_linear(vertex.color).bytes();
            Corner {
                position: ((vertex.position - origin) * unit).as_vec3(),
                color: [r, g, b, 255],
            }
        };
        let corners: Vec<Corner> = mesh.vertices.par_iter().map(corner).collect();
        let triangle = |indices: &[u32; 3]| {
            let [a, b, c] = mesh.corner_normals(*indices).map(|normal| {
                let [x, y, z] =
                    (normal * 511.0).round().to_array().map(|part| part as i32 as u32 & 1023);
                x | y << 10 | z << 20
            });
            Triangle {
                corners: indices.map(|index| corners[index as usize]),
                normals: [a, b, c, 0],
            }
        };
        let mut triangles: Vec<Triangle> = mesh.triangles.par_iter().map(triangle).collect();
        let mut nodes = vec![Node::zeroed(); 2 * triangles.len().div_ceil(LEAF_SIZE) - 1];
        build(&mut nodes, &mut triangles, 0);
        Self { origin, unit, nodes, triangles }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds { min: self.nodes[0].low.as_dvec3(), max: self.nodes[0].high.as_dvec3() }
    }

    /// Points whose convex hull is nearly that of all the triangles.
    pub fn hull(&self) -> Vec<DVec3> {
        let some = self.triangles.iter().step_by(self.triangles.len().div_ceil(HULL_TRIANGLES));
        some.flat_map(|triangle| triangle.corners.map(|corner| corner.position.as_dvec3()))
            .collect()
    }
}

/// Halves the triangles along the axis on which they spread most, down to the leaves.
fn build(nodes: &mut [Node], triangles: &mut [Triangle], first: usize) {
    let around = |points: &mut dyn Iterator<Item = Vec3>| {
        points.fold((Vec3::MAX, Vec3::MIN), |(low, high), point| (low.min(point), high.max(point)))
    };
    let (skip, count) = (nodes.len() as u32, triangles.len());
    if count <= LEAF_SIZE {
        let (low, high) = around(
            &mut triangles
                .iter()
                .flat_map(|triangle| triangle.corners.map(|corner| corner.position)),
        );
        nodes[0] = Node {
            low: low - LEAF_PADDING,
            skip,
            high: high + LEAF_PADDING,
            leaf: (8 * first + count) as u32,
        };
        return;
    }
    let (low, high) = around(
        &mut triangles.iter().step_by(count.div_ceil(SPLIT_SAMPLES)).map(Triangle::corner_sum),
    );
    let (axis, leaves) = ((high - low).max_position(), count.div_ceil(LEAF_SIZE) / 2);
    let half = leaves * LEAF_SIZE;
    triangles
        .select_nth_unstable_by(half, |a, b| a.corner_sum()[axis].total_cmp(&b.corner_sum()[axis]));
    let ((left, right), (before, after)) =
        (nodes[1..].split_at_mut(2 * leaves - 1), triangles.split_at_mut(half));
    rayon::join(|| build(left, before, first), || build(right, after, first + half));
    nodes[0] = Node {
        low: left[0].low.min(right[0].low),
        skip,
        high: left[0].high.max(right[0].high),
        leaf: 0,
    };
}
