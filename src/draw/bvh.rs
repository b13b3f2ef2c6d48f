//! Triangles in nested boxes that a ray walks with no stack. `shaders/facets.wgsl` reads the same.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::mesh::TriangleMesh;
use crate::{Bounds, Color};

const LEAF_SIZE: usize = 4;

/// Its coordinates are (point - origin) × unit, in which it spans about ±1000.
pub(crate) struct Bvh {
    pub origin: DVec3,
    pub unit: f64,
    /// Each is followed by those within it.
    pub boxes: Vec<Branch>,
    pub triangles: Vec<Triangle>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Branch {
    pub low: Vec3,
    /// The boxes to pass over to leave this one, itself included.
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

    fn middle(&self) -> Vec3 {
        self.corners.iter().map(|corner| corner.position).sum()
    }
}

impl Bvh {
    /// There must be a triangle.
    pub fn new(facets: &TriangleMesh) -> Self {
        let bounds = Bounds::around(facets.vertices.iter().map(|vertex| vertex.position));
        let (origin, unit) = (bounds.centre(), 2000.0 / bounds.longest());
        let corner = |vertex: &super::mesh::Vertex| {
            let [r, g, b] = Color::from_linear(vertex.color).bytes();
            Corner {
                position: ((vertex.position - origin) * unit).as_vec3(),
                color: [r, g, b, 255],
            }
        };
        let corners: Vec<Corner> = facets.vertices.par_iter().map(corner).collect();
        let triangle = |indices: &[u32; 3]| {
            let [a, b, c] = facets.corner_normals(*indices).map(|normal| {
                let [x, y, z] =
                    (normal * 511.0).round().to_array().map(|part| part as i32 as u32 & 1023);
                x | y << 10 | z << 20
            });
            Triangle {
                corners: indices.map(|index| corners[index as usize]),
                normals: [a, b, c, 0],
            }
        };
        let mut triangles: Vec<Triangle> = facets.triangles.par_iter().map(triangle).collect();
        let mut boxes = vec![Branch::zeroed(); 2 * triangles.len().div_ceil(LEAF_SIZE) - 1];
        fill(&mut boxes, &mut triangles, 0);
        Self { origin, unit, boxes, triangles }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds { min: self.boxes[0].low.as_dvec3(), max: self.boxes[0].high.as_dvec3() }
    }

    /// Points whose convex hull is nearly that of all the triangles.
    pub fn hull(&self) -> Vec<DVec3> {
        let some = self.triangles.iter().step_by(self.triangles.len().div_ceil(20_000));
        some.flat_map(|triangle| triangle.corners.map(|corner| corner.position.as_dvec3()))
            .collect()
    }
}

/// Halves the triangles along the axis on which they spread most, down to the leaves.
fn fill(boxes: &mut [Branch], triangles: &mut [Triangle], first: usize) {
    let around = |points: &mut dyn Iterator<Item = Vec3>| {
        points.fold((Vec3::MAX, Vec3::MIN), |(low, high), point| (low.min(point), high.max(point)))
    };
    let (skip, count) = (boxes.len() as u32, triangles.len());
    if count <= LEAF_SIZE {
        let (low, high) = around(
            &mut triangles
                .iter()
                .flat_map(|triangle| triangle.corners.map(|corner| corner.position)),
        );
        // A box needs some thickness to be met in spite of rounding.
        boxes[0] =
            Branch { low: low - 0.01, skip, high: high + 0.01, leaf: (8 * first + count) as u32 };
        return;
    }
    let (low, high) =
        around(&mut triangles.iter().step_by(count.div_ceil(64)).map(Triangle::middle));
    let (axis, leaves) = ((high - low).max_position(), count.div_ceil(LEAF_SIZE) / 2);
    let half = leaves * LEAF_SIZE;
    triangles.select_nth_unstable_by(half, |a, b| a.middle()[axis].total_cmp(&b.middle()[axis]));
    let ((left, right), (before, after)) =
        (boxes[1..].split_at_mut(2 * leaves - 1), triangles.split_at_mut(half));
    rayon::join(|| fill(left, before, first), || fill(right, after, first + half));
    boxes[0] = Branch {
        low: left[0].low.min(right[0].low),
        skip,
        high: left[0].high.max(right[0].high),
        leaf: 0,
    };
}
