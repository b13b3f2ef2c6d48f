//! Shadows and shading, as `occlude.wgsl`, `blur.wgsl` and `light.wgsl` explain them.

use glam::{IVec2, Vec2, Vec3, Vec4};

use super::for_pixels;
use super::solid::{Kind, Ray, Subject, Surface};
use crate::draw::SceneUniforms;

const KEY_SPREAD: f32 = 0.16;

/// How much of the sky, and of the main light, reaches each pixel's surface.
pub(super) fn visibility(
    subject: &impl Subject,
    stage: &SceneUniforms,
    surfaces: &[Surface],
) -> Vec<Vec2> {
    let size = stage.size.to_array().map(|side| side as usize);
    let mut shares = for_pixels(size, |x, y| {
        let [across, down] =
            [x as i32 + stage.start.x, y as i32 + stage.start.y].map(|at| at.rem_euclid(8));
        occlude(subject, stage, &surfaces[y * size[0] + x], spread(across, down))
    });
    for (axis, reach) in [(0, 7), (1, 7), (0, 3)] {
        shares = for_pixels(size, |x, y| {
            let own = &surfaces[y * size[0] + x];
            let taps = (-reach..=reach).map(|offset: isize| {
                let mut pixel = [x, y];
                pixel[axis] = pixel[axis].saturating_add_signed(offset).min(size[axis] - 1);
                let index = pixel[1] * size[0] + pixel[0];
                let other = &surfaces[index];
                let facing = 0.5 + 0.5 * own.normal.dot(other.normal);
                let fit =
                    f32::from(other.kind == own.kind) * (1.0 - own.misfit(other) / 6.0).max(0.0);
                shares[index].extend(1.0)
                    * ((reach + 1 - offset.abs()) as f32 * facing * facing * fit)
            });
            let sum: Vec4 = taps.sum();
            sum.truncate() / sum.w
        });
    }
    shares
        .iter()
        .map(|share| Vec2::new(share.x, (share.y + 0.004 * share.x) / (share.z + 0.004)))
        .collect()
}

/// One of 64 points in the unit square.
fn spread(x: i32, y: i32) -> Vec2 {
    let columns = [[32, 32], [16, 48], [8, 40], [4, 60], [2, 34], [1, 51]].map(IVec2::from);
    let term = |bit: usize| columns[bit] * ([x ^ y, y][bit % 2] >> (bit / 2) & 1);
    ((0..6).map(term).fold(IVec2::ZERO, |point, term| point ^ term).as_vec2() + 0.5) / 64.0
}

/// The share of sky rays that get through, whether the key ray does, and whether it was cast.
fn occlude(subject: &impl Subject, stage: &SceneUniforms, surface: &Surface, point: Vec2) -> Vec3 {
    if surface.kind == Kind::Sky {
        return Vec3::ZERO;
    }
    let origin = surface.position + surface.normal * (0.75 * surface.pixel);
    let is_open = |direction: Vec3, end: f32| {
        let mut ray = Ray::new(origin, direction, 0.0, Vec2::new(2.0 * surface.pixel, 0.0));
        ray.end = end;
        f32::from(!subject.blocks(&ray))
    };
    let (round_about, share) = (Vec2::from_angle(std::f32::consts::TAU * point.x), point.y);
    let on_sphere = (round_about * (1.0 - share * share).sqrt()).extend(share);
    let sky = [0.0, 1.0].map(|side: f32| {
        let short =
            0.3 * stage.low.distance(stage.high) * (0.1 + (39.55 * point.x + 0.5 * side).fract());
        let direction = (surface.normal * 1.02 + on_sphere * (1.0 - 2.0 * side)).normalize();
        is_open(direction, if surface.kind == Kind::Ground { short } else { f32::MAX })
    });
    let across = stage.key_light.cross(Vec3::Z).normalize();
    let on_disc = (across * round_about.x + stage.key_light.cross(across) * round_about.y)
        * (KEY_SPREAD * share.sqrt());
    let to_key = (stage.key_light + on_disc).normalize();
    let key = if to_key.dot(surface.normal) < 0.05 {
        Vec2::ZERO
    } else {
        Vec2::new(is_open(to_key, f32::MAX), 1.0)
    };
    Vec3::new(sky[0].midpoint(sky[1]), key.x, key.y)
}

/// Premultiplied linear light.
pub(super) fn shade(stage: &SceneUniforms, surface: &Surface, seen: Vec2) -> Vec4 {
    if surface.kind != Kind::Solid {
        let point = surface.position.truncate();
        let away = point.distance(point.clamp(stage.low.truncate(), stage.high.truncate()));
        let away = (away / (Vec2::new(0.5, 1.0) * stage.shadow_reach)).min(Vec2::ONE);
        let shadow =
            Vec2::new(0.64, 0.35).dot((1.0 - seen) * (1.0 - away * away * (3.0 - 2.0 * away)));
        return stage
            .background
            .lerp(Vec4::W, if surface.kind == Kind::Ground { shadow } else { 0.0 });
    }
    let (n, open) = (surface.normal, 0.2 + 0.8 * seen.x);
    let towards = (surface.position - stage.low.midpoint(stage.high)).dot(stage.key_light);
    let direct = n.dot(stage.key_light).max(0.0)
        * seen.y
        * (1.0 + 0.8 * towards / stage.low.distance(stage.high));
    let diffuse = Vec3::new(0.74, 0.71, 0.66) * direct
        + (Vec3::new(0.17, 0.19, 0.22) * n.dot(stage.fill).max(0.0)
            + Vec3::new(0.27, 0.28, 0.3) * (1.0 + 0.35 * n.z))
            * open;
    let gloss = n.dot((stage.key_light + surface.to_eye + 1e-6).normalize()).max(0.0).powi(48);
    let rim = (1.0 - n.dot(surface.to_eye)).clamp(0.0, 1.0).powi(4);
    let radiance = surface.color * diffuse + 0.3 * gloss * direct + (0.008 + 0.14 * rim) * open;
    let excess = (radiance - 0.8).max(Vec3::ZERO);
    (radiance.min(Vec3::splat(0.8)) + 0.2 * excess / (0.2 + excess)).extend(1.0)
}
