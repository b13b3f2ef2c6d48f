//! Finding points of the surface, and of its creases and corners, from the field alone.
//!
//! Near a crease the surface is two smooth faces, and near a corner three. Their tangent planes meet
//! close to it. Each face is then found again beside that point, nearer each time, which gives
//! better planes. If the planes turn to agree instead, the surface is smooth there.

use glam::{DMat3, DVec3, Vec3};

use super::facet::{Limits, Normals};
use crate::geometry::edit::Vertex;
use crate::geometry::mesher::Sampler;

/// A Newton step this short, in tolerances, is the last: the error after it is about its square.
const LAST_STEP: f64 = 1e-3;
/// After so many steps along a line only bisection is used, and after so many more none.
const NEWTON_STEPS: usize = 8;
const BISECTIONS: usize = 32;
/// Where the field gives no hint, a line is searched in this many steps. More miss fewer thin walls.
const BLIND_STEPS: f64 = 4.0;
/// A crease's faces are first looked for at this share of the distance between the given points,
/// and last at this many tolerances from it. A bend that is tighter than the last counts as sharp.
const FIRST_OFFSET: f64 = 0.2;
const LAST_OFFSET: f64 = 0.125;
/// The most times that they are looked for. Flat faces take two.
const ROUNDS: usize = 10;
/// How far a crease may be from where it is looked for, in the same distances. A blade whose faces
/// meet at a small angle has its edge far from the last cells that it fills.
const FARTHEST: f64 = 16.0;
/// A face is known again by a normal that is within this cosine of its last.
const SAME_FACE_COSINE: f64 = 0.7;
/// The tolerance of a corner that is removed, as a share of the mesh's. It only lets one go that was
/// found twice.
const CORNER_SHARE: f64 = 0.05;

/// A point of the surface, and the outward unit normal there.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub point: DVec3,
    pub normal: DVec3,
}

/// The solid's surface, in the mesh's coordinates.
#[derive(Clone, Copy)]
pub(super) struct Surface<'a> {
    pub sampler: Sampler<'a>,
    pub limits: Limits,
    pub has_color: bool,
}

impl Surface<'_> {
    /// The field's outward direction at a point, or zero where it is level, and the distance to the
    /// surface if the field were linear.
    pub fn slope(&self, point: DVec3) -> (DVec3, f64) {
        let jet = self.sampler.jet(point);
        (-jet.gradient.normalize_or_zero(), (jet.value - 0.5).abs() / jet.gradient.length())
    }

    /// About how far a point is from the surface, or `reach` if it is not found that near.
    pub fn distance(&self, point: DVec3, outward: DVec3, reach: f64) -> f64 {
        let (normal, estimate) = self.slope(point);
        if estimate <= self.limits.distance {
            return estimate;
        }
        let found = [normal, outward].into_iter().filter_map(|way| self.cast(point, way, reach));
        found.fold(reach, |least, found| least.min(found.point.distance(point)))
    }

    /// Where the surface crosses the line through `start`, within `reach` of it. It is looked for
    /// `outward` from a point inside the solid, and the other way from one outside.
    pub fn cast(&self, start: DVec3, outward: DVec3, reach: f64) -> Option<Plane> {
        let (mut along, mut normal) = (0.0, outward.try_normalize()?);
        let (mut inside, mut outside) = (None, None);
        let precision = LAST_STEP * self.limits.tolerance;
        for count in 0..NEWTON_STEPS + BISECTIONS {
            let jet = self.sampler.jet(start + outward * along);
            normal = (-jet.gradient).normalize_or(normal);
            let step = (0.5 - jet.value) / jet.gradient.dot(outward);
            let found = |along: f64| Some(Plane { point: start + outward * along, normal });
            if step.abs() <= precision {
                return found(along + step);
            }
            let is_inside = self.sampler.is_inside(jet.value);
            *(if is_inside { &mut inside } else { &mut outside }) = Some(along);
            let (next, is_newton) = (along + step, count < NEWTON_STEPS);
            along = match (inside, outside) {
                (Some(low), Some(high)) if high - low <= precision => return found(along),
                (Some(low), Some(high)) if is_newton && low < next && next < high => next,
                (Some(low), Some(high)) => f64::midpoint(low, high),
                _ if along.abs() >= reach => return None,
                _ => {
                    let (sign, most) = (if is_inside { 1.0 } else { -1.0 }, reach / BLIND_STEPS);
                    along
                        + sign
                            * if is_newton && step * sign > 0.0 {
                                step.abs().min(most)
                            } else {
                                most
                            }
                }
            };
        }
        None
    }

    /// A vertex on the crease between two faces, in the plane across it through `near`, or at the
    /// corner of three. The faces are given by tangent planes, at points about `reach` apart.
    pub fn meeting(
        &self,
        faces: &[Plane],
        near: DVec3,
        reach: f64,
        is_on_flat: bool,
    ) -> Option<Vertex<Normals>> {
        let across =
            Plane { point: near, normal: faces[0].normal.cross(faces[1].normal).try_normalize()? };
        let mut planes = [faces[0], faces[1], *faces.get(2).unwrap_or(&across)];
        let (mut point, mut edges) = intersection(&planes)?;
        let mut offset = FIRST_OFFSET * reach;
        let last_offset = offset.min(LAST_OFFSET * self.limits.tolerance);
        for _ in 0..ROUNDS {
            if point.distance(near) > FARTHEST * reach {
                return None;
            }
            let (known, mut are_all_found) = (planes, true);
            for (index, plane) in planes[..faces.len()].iter_mut().enumerate() {
                let found = self.face_beside(
                    &known[..faces.len()],
                    index,
                    point,
                    edges.map(|edge| edge * offset),
                );
                are_all_found &= found.is_some();
                *plane = found.unwrap_or(*plane);
            }
            let differ = |one: usize| {
                let other = (one + 1) % faces.len();
                planes[one].normal.dot(planes[other].normal) < self.limits.crease(is_on_flat)
            };
            if !(0..faces.len()).all(differ) {
                return None;
            }
            let before = point;
            (point, edges) = intersection(&planes)?;
            let moved = point.distance(before);
            if offset <= last_offset && (!are_all_found || moved < offset / 4.0) {
                let normals = planes.map(|plane| plane.normal.as_vec3());
                return are_all_found
                    .then(|| self.vertex(point, &normals[..faces.len()], is_on_flat));
            }
            offset = match are_all_found {
                true => (4.0 * moved).min(offset / 2.0),
                false => offset / 4.0,
            }
            .max(last_offset);
        }
        None
    }

    /// A point of one of the `faces`, a step along the `edges` of its plane from where they meet.
    /// Which way the face lies depends on whether the solid is convex there, so each is tried.
    fn face_beside(
        &self,
        faces: &[Plane],
        index: usize,
        meeting: DVec3,
        edges: [DVec3; 3],
    ) -> Option<Plane> {
        let own = faces[index].normal;
        let is_own = |normal: DVec3| {
            normal.dot(own) > SAME_FACE_COSINE
                && faces.iter().all(|face| normal.dot(face.normal) <= normal.dot(own))
        };
        let steps: &[DVec3] = match (faces.len(), edges[(index + 1) % 3], edges[(index + 2) % 3]) {
            (2, ..) => &[edges[1 - index], -edges[1 - index]],
            (_, one, other) => &[one + other, -one - other, one - other, other - one],
        };
        let starts = steps.iter().filter(|step| is_own(self.slope(meeting + **step).0));
        starts
            .filter_map(|step| self.cast(meeting + *step, own, 2.0 * step.length()))
            .find(|found| is_own(found.normal))
    }

    /// A vertex at a point of the surface, which lies on faces with these normals.
    pub fn vertex(&self, point: DVec3, normals: &[Vec3], is_on_flat: bool) -> Vertex<Normals> {
        let corner = (CORNER_SHARE * self.limits.tolerance).max(self.limits.rounding);
        Vertex {
            position: self.sampler.grid.rounded(point).as_vec3(),
            color: if self.has_color { self.sampler.color(point) } else { [0; 3] },
            tolerance: if normals.len() == 3 { corner } else { self.limits.distance } as f32,
            data: Normals::new(normals, is_on_flat),
        }
    }
}

/// The point where three planes meet, and for each, the direction along the other two that leads
/// into the solid behind it.
fn intersection([a, b, c]: &[Plane; 3]) -> Option<(DVec3, [DVec3; 3])> {
    let inverse = DMat3::from_cols(a.normal, b.normal, c.normal).transpose().try_inverse()?;
    let heights = DVec3::new(0.0, b.normal.dot(b.point - a.point), c.normal.dot(c.point - a.point));
    let point = a.point + inverse * heights;
    point.is_finite().then(|| (point, [0, 1, 2].map(|index| -inverse.col(index).normalize())))
}
