//! Rays, what they can be cast at, and the surfaces that they find. See also `shaders/view.wgsl`.

use glam::{Vec2, Vec3};

use crate::draw::tuning::{EDGE_COLOR_DISTANCE, EDGE_COSINE, EDGE_PLANE_PIXELS, MIN_FOOTPRINT};
use crate::draw::{Beams, SceneUniforms};

/// Something that rays can meet.
pub(super) trait Subject: Sync {
    /// The distance, normal and linear colour of the nearest hit.
    fn first_hit(&self, ray: &Ray) -> Option<(f32, Vec3, Vec3)>;
    /// Whether there is any hit.
    fn blocks(&self, ray: &Ray) -> bool;
    /// The depths at which each tile of a block may see it.
    fn beams(&self, block: &SceneUniforms) -> Beams {
        Beams::unbounded(block)
    }
}

pub(super) struct Ray {
    pub origin: Vec3,
    pub direction: Vec3,
    /// 1 / direction, and finite.
    pub inverse_direction: Vec3,
    pub start: f32,
    pub end: f32,
    /// Whether it starts on the solid's surface, as a shadow ray may.
    pub leaves_solid: bool,
    /// A pixel's width at distance t is x + y t.
    footprint: Vec2,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum SurfaceKind {
    Sky,
    Ground,
    Solid,
}

/// What one ray from the camera sees.
#[derive(Clone, Copy)]
pub(super) struct Surface {
    pub kind: SurfaceKind,
    pub depth: f32,
    pub position: Vec3,
    pub normal: Vec3,
    pub color: Vec3,
    pub to_eye: Vec3,
    /// A pixel's width there.
    pub pixel: f32,
}

impl Ray {
    pub fn new(origin: Vec3, direction: Vec3, start: f32, footprint: Vec2) -> Self {
        let signs = Vec3::select(direction.cmplt(Vec3::ZERO), Vec3::NEG_ONE, Vec3::ONE);
        Self {
            origin,
            direction,
            inverse_direction: signs / direction.abs().max(Vec3::splat(1e-12)),
            start,
            end: f32::MAX,
            leaves_solid: false,
            footprint,
        }
    }

    pub fn at(&self, t: f32) -> Vec3 {
        self.origin + self.direction * t
    }

    /// A pixel's width at distance `t`.
    pub fn pixel(&self, t: f32) -> f32 {
        (self.footprint.x + self.footprint.y * t).max(MIN_FOOTPRINT * self.footprint.x)
    }

    /// Where the ray enters and leaves the part of the solid's box that is behind the cutting
    /// plane, and the normal of the face that it enters by.
    pub fn clip(&self, uniforms: &SceneUniforms) -> (f32, f32, Vec3) {
        let [lows, highs] = [uniforms.low, uniforms.high]
            .map(|corner| (corner - self.origin) * self.inverse_direction);
        let (enters, end) = (lows.min(highs), lows.max(highs).min_element().min(self.end));
        let start = enters.max_element().max(self.start);
        let faces = Vec3::select(
            enters.cmpeq(Vec3::splat(start)),
            -self.inverse_direction.signum(),
            Vec3::ZERO,
        );
        let (cut, face) = (uniforms.cut.truncate(), faces - 1e-6 * self.direction);
        let approach = cut.dot(self.direction);
        let crossing = (uniforms.cut.w - cut.dot(self.origin)) / approach.abs().max(1e-12);
        match approach >= 0.0 {
            true => (start, end.min(crossing), face),
            false if -crossing > start => (-crossing, end, cut),
            false => (start, end, face),
        }
    }
}

impl Surface {
    pub const SKY: Self = Self {
        kind: SurfaceKind::Sky,
        depth: 0.0,
        position: Vec3::ZERO,
        normal: Vec3::Z,
        color: Vec3::ZERO,
        to_eye: Vec3::Z,
        pixel: 1.0,
    };

    /// How far another surface lies off this one's plane, in pixels.
    pub fn plane_distance(&self, other: &Self) -> f32 {
        (other.position - self.position).dot(self.normal).abs() / self.pixel
    }

    /// Whether a silhouette, crease, step or change of colour lies between two neighbours.
    pub fn has_edge_with(&self, other: &Self) -> bool {
        let is_crease = || {
            self.normal.dot(other.normal) < EDGE_COSINE
                || self.plane_distance(other) > EDGE_PLANE_PIXELS
                || self.color.distance(other.color) > EDGE_COLOR_DISTANCE
        };
        if self.kind == SurfaceKind::Solid {
            other.kind != SurfaceKind::Solid || is_crease()
        } else {
            other.kind == SurfaceKind::Solid
        }
    }
}
