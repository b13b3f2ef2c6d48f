//! Finding where a ray meets triangles in nested boxes, as `shaders/facets.wgsl` does.

use glam::{Mat3, Vec3};

use super::solid::{Ray, Subject};
use crate::Color;
use crate::draw::{Bvh, SceneUniforms, Triangle};

/// Triangles overlap by this share, so that rounding opens no crack between them.
const OVERLAP: f32 = 2e-4;

pub(super) struct Faceted<'a> {
    pub hierarchy: &'a Bvh,
    pub stage: &'a SceneUniforms,
}

/// The distance along the ray and the share of each corner, by Möller and Trumbore's test.
fn meet(ray: &Ray, triangle: &Triangle) -> Option<(f32, Vec3)> {
    let [a, b, c] = triangle.corners.map(|corner| corner.position);
    let near = (a - ray.origin).dot(ray.direction);
    let offset = (ray.origin - a) + ray.direction * near;
    let (p, q) = (ray.direction.cross(c - a), offset.cross(b - a));
    let solved = Vec3::new(offset.dot(p), ray.direction.dot(q), (c - a).dot(q)) / (b - a).dot(p);
    let shares = Vec3::new(1.0 - solved.x - solved.y, solved.x, solved.y);
    shares.cmpge(Vec3::splat(-OVERLAP)).all().then_some((near + solved.z, shares))
}

impl Faceted<'_> {
    fn walk(&self, ray: &Ray, nearest: bool) -> Option<(f32, Vec3, &Triangle)> {
        let ((start, mut end, _), mut index, mut best) = (ray.passage(self.stage), 0, None);
        while let Some(branch) =
            self.hierarchy.boxes.get(index).filter(|_| nearest || best.is_none())
        {
            let [lows, highs] =
                [branch.low, branch.high].map(|corner| (corner - ray.origin) * ray.pace);
            if lows.min(highs).max_element().max(start) > lows.max(highs).min_element().min(end) {
                index += branch.skip as usize;
                continue;
            }
            index += 1;
            for triangle in
                &self.hierarchy.triangles[branch.leaf as usize / 8..][..branch.leaf as usize % 8]
            {
                if let Some((t, shares)) =
                    meet(ray, triangle).filter(|(t, _)| (start..end).contains(t))
                {
                    (end, best) = (t, Some((t, shares, triangle)));
                }
            }
        }
        best
    }
}

impl Subject for Faceted<'_> {
    fn first_hit(&self, ray: &Ray) -> Option<(f32, Vec3, Vec3)> {
        let (t, shares, triangle) = self.walk(ray, true)?;
        let mixed = |[a, b, c]: [Vec3; 3]| Mat3::from_cols(a, b, c) * shares;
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
        self.walk(ray, false).is_some()
    }
}
