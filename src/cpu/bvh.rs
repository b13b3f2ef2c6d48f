//! Ray casting against triangles in a bounding volume bvh, as `shaders/bvh.wgsl` does it.

use glam::{Mat3, Vec3};

use super::ray::{Ray, Subject};
use crate::Color;
use crate::draw::tuning::TRIANGLE_OVERLAP;
use crate::draw::{Bvh, SceneUniforms, Triangle};

pub(super) struct Triangles<'a> {
    pub bvh: &'a Bvh,
    pub uniforms: &'a SceneUniforms,
}

/// The Möller-Trumbore test: the distance along the ray, and the weight of each corner.
fn intersect(ray: &Ray, triangle: &Triangle) -> Option<(f32, Vec3)> {
    let [a, b, c] = triangle.corners.map(|corner| corner.position);
    let near = (a - ray.origin).dot(ray.direction);
    let offset = (ray.origin - a) + ray.direction * near;
    let (p, q) = (ray.direction.cross(c - a), offset.cross(b - a));
    let solved = Vec3::new(offset.dot(p), ray.direction.dot(q), (c - a).dot(q)) / (b - a).dot(p);
    let barycentric = Vec3::new(1.0 - solved.x - solved.y, solved.x, solved.y);
    barycentric
        .cmpge(Vec3::splat(-TRIANGLE_OVERLAP))
        .all()
        .then_some((near + solved.z, barycentric))
}

impl Triangles<'_> {
    /// With `nearest` off, any triangle will do, as it does for a shadow.
    fn traverse(&self, ray: &Ray, nearest: bool) -> Option<(f32, Vec3, &Triangle)> {
        let ((start, mut end, _), mut index, mut best) = (ray.clip(self.uniforms), 0, None);
        while let Some(node) = self.bvh.nodes.get(index).filter(|_| nearest || best.is_none()) {
            let [lows, highs] =
                [node.low, node.high].map(|corner| (corner - ray.origin) * ray.inverse_direction);
            if lows.min(highs).max_element().max(start) > lows.max(highs).min_element().min(end) {
                index += node.skip as usize;
                continue;
            }
            index += 1;
            for triangle in &self.bvh.triangles[node.leaf as usize / 8..][..node.leaf as usize % 8]
            {
                if let Some((t, barycentric)) =
                    intersect(ray, triangle).filter(|(t, _)| (start..end).contains(t))
                {
                    (end, best) = (t, Some((t, barycentric, triangle)));
                }
            }
        }
        best
    }
}

impl Subject for Triangles<'_> {
    fn first_hit(&self, ray: &Ray) -> Option<(f32, Vec3, Vec3)> {
        let (t, barycentric, triangle) = self.traverse(ray, true)?;
        let mixed = |[a, b, c]: [Vec3; 3]| Mat3::from_cols(a, b, c) * barycentric;
        let [a, b, c] = triangle.corners.map(|corner| corner.position);
        let side = -(b - a).cross(c - a).dot(ray.direction).signum();
        let colors = triangle
            .corners
            .map(|corner| Color::rgb(corner.color[0], corner.color[1], corner.color[2]).linear());
        Some((
            t,
            mixed([0, 1, 2].map(|corner| triangle.normal(corner))).normalize() * side,
            mixed(colors),
        ))
    }

    fn blocks(&self, ray: &Ray) -> bool {
        self.traverse(ray, false).is_some()
    }
}
