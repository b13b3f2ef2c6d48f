//! A 3D picture, in the same stages as the shaders that `shaders/stage.wgsl` lists.

use glam::{Vec2, Vec3, Vec4};

use super::{for_pixels, light, sample_offsets, to_bytes, unpremultiplied};
use crate::color::encode_srgb;
use crate::draw::{Look, SceneUniforms};
use crate::executor::Hit;

/// Something that rays can meet.
pub(super) trait Subject: Sync {
    /// The distance, the normal and the colour.
    fn first_hit(&self, ray: &Ray) -> Option<(f32, Vec3, Vec3)>;
    fn blocks(&self, ray: &Ray) -> bool;
}

pub(super) struct Ray {
    pub origin: Vec3,
    pub direction: Vec3,
    /// 1 / direction, and finite.
    pub pace: Vec3,
    start: f32,
    pub end: f32,
    /// A pixel's width at distance t is x + y t.
    footprint: Vec2,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Sky,
    Ground,
    Solid,
}

/// What one ray from the camera sees.
#[derive(Clone, Copy)]
pub(super) struct Surface {
    pub kind: Kind,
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
            pace: signs / direction.abs().max(Vec3::splat(1e-12)),
            start,
            end: f32::MAX,
            footprint,
        }
    }

    pub fn at(&self, t: f32) -> Vec3 {
        self.origin + self.direction * t
    }

    pub fn pixel(&self, t: f32) -> f32 {
        (self.footprint.x + self.footprint.y * t).max(0.02 * self.footprint.x)
    }

    /// Where the ray enters and leaves the solid's box and what the cut keeps, and the face it enters by.
    pub fn passage(&self, stage: &SceneUniforms) -> (f32, f32, Vec3) {
        let [lows, highs] =
            [stage.low, stage.high].map(|corner| (corner - self.origin) * self.pace);
        let (enters, end) = (lows.min(highs), lows.max(highs).min_element().min(self.end));
        let start = enters.max_element().max(self.start);
        let faces = Vec3::select(enters.cmpeq(Vec3::splat(start)), -self.pace.signum(), Vec3::ZERO);
        let (cut, face) = (stage.cut.truncate(), faces - 1e-6 * self.direction);
        let approach = cut.dot(self.direction);
        let crossing = (stage.cut.w - cut.dot(self.origin)) / approach.abs().max(1e-12);
        match approach >= 0.0 {
            true => (start, end.min(crossing), face),
            false if -crossing > start => (-crossing, end, cut),
            false => (start, end, face),
        }
    }
}

impl Surface {
    /// How far another surface lies off this one's plane, in pixels.
    pub fn misfit(&self, other: &Self) -> f32 {
        (other.position - self.position).dot(self.normal).abs() / self.pixel
    }

    fn has_edge_with(&self, other: &Self) -> bool {
        let is_crease = || {
            self.normal.dot(other.normal) < 0.96
                || self.misfit(other) > 0.5
                || self.color.distance(other.color) > 0.06
        };
        if self.kind == Kind::Solid {
            other.kind != Kind::Solid || is_crease()
        } else {
            other.kind == Kind::Solid
        }
    }
}

fn look_at(subject: &impl Subject, stage: &SceneUniforms, place: Vec2) -> Surface {
    let offset = (place + (stage.start.as_vec2() - stage.middle)) * stage.pixel;
    let offset = stage.right * offset.x - stage.up * offset.y;
    let onward = offset * stage.convergence - stage.back;
    let eye = -onward.length() / stage.convergence.max(1e-20);
    let ray = Ray::new(
        stage.focus + offset,
        onward.normalize(),
        eye,
        Vec2::new(1.0, stage.convergence) * stage.pixel,
    );
    let to_ground = (stage.ground - ray.origin.z) / ray.direction.z.min(-1e-9);
    let (kind, (t, normal, color)) = match subject.first_hit(&ray) {
        Some(hit) => (Kind::Solid, hit),
        None if stage.has_ground != 0 && ray.direction.z < -1e-4 && to_ground > eye => {
            (Kind::Ground, (to_ground, Vec3::Z, Vec3::ZERO))
        }
        None => (Kind::Sky, (0.0, Vec3::Z, Vec3::ZERO)),
    };
    let depth = -t * ray.direction.dot(stage.back);
    Surface {
        kind,
        depth,
        position: ray.at(t),
        normal,
        color,
        to_eye: -ray.direction,
        pixel: ray.pixel(depth),
    }
}

fn trace<T: Send>(
    subject: &impl Subject,
    stage: &SceneUniforms,
    finish: impl Fn(Surface) -> T + Sync,
) -> Vec<T> {
    let size = stage.size.to_array().map(|side| side as usize);
    for_pixels(size, |x, y| finish(look_at(subject, stage, Vec2::new(x as f32, y as f32) + 0.5)))
}

pub(super) fn hits(subject: &impl Subject, stage: &SceneUniforms) -> Vec<Hit> {
    trace(subject, stage, |surface| {
        (surface.kind == Kind::Solid).then_some((surface.depth, surface.normal))
    })
}

pub(super) fn draw(subject: &impl Subject, stage: &SceneUniforms) -> Vec<[u8; 4]> {
    if !stage.is(Look::Lit) {
        return trace(subject, stage, |surface| plain_pixel(stage, &surface));
    }
    let surfaces = trace(subject, stage, |surface| surface);
    let seen = light::visibility(subject, stage, &surfaces);
    let ([width, height], block_margin) =
        (stage.size.to_array().map(|side| side as usize), stage.block_margin as usize);
    for_pixels([width - 2 * block_margin, height - 2 * block_margin], |x, y| {
        let own = (y + block_margin) * width + x + block_margin;
        let near = [own, own + width, own - width, own + 1, own - 1];
        if !near[1..].iter().any(|other| surfaces[own].has_edge_with(&surfaces[*other])) {
            return to_pixel(light::shade(stage, &surfaces[own], seen[own]));
        }
        let samples = sample_offsets(4).map(|offset| {
            let surface = look_at(
                subject,
                stage,
                Vec2::new((x + block_margin) as f32, (y + block_margin) as f32) + offset,
            );
            // A sample borrows its shadow from the nearby pixel whose surface is most like its own.
            let unlike = |other: &Surface| {
                1e6 * f32::from(other.kind != surface.kind) - surface.normal.dot(other.normal)
                    + surface.misfit(other).min(1e3)
            };
            let scored = near.map(|index| (index, unlike(&surfaces[index])));
            let best = scored
                .into_iter()
                .fold(scored[0], |best, next| if next.1 < best.1 - 0.01 { next } else { best });
            light::shade(stage, &surface, seen[best.0])
        });
        to_pixel(samples.sum::<Vec4>() / 16.0)
    })
}

fn plain_pixel(stage: &SceneUniforms, surface: &Surface) -> [u8; 4] {
    if stage.is(Look::Draft) || surface.kind != Kind::Solid {
        return to_pixel(light::shade(stage, surface, Vec2::ONE));
    }
    let nearness = 1.0 - 0.9 * (surface.depth - stage.depths.x) / (stage.depths.y - stage.depths.x);
    to_bytes(
        if stage.is(Look::Depth) { Vec3::splat(nearness) } else { 0.5 + 0.5 * surface.normal }
            .extend(1.0),
    )
}

fn to_pixel(color: Vec4) -> [u8; 4] {
    to_bytes(unpremultiplied(color).map(encode_srgb).extend(color.w))
}
