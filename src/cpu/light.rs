//! Shadows and shading, as in `shadow_rays.wgsl`, `blur.wgsl` and `light.wgsl`.
//!
//! Each pixel casts two cosine-distributed rays to the sky, for ambient occlusion, and one to the
//! disc of the key light, for a soft shadow. The directions repeat every 8 × 8 pixels (interleaved
//! sampling). A tent filter that stops at edges then averages all 64 sets, so there is no noise.
//!
//! A solid gets Lambert diffuse light from the key light, a fill light and the sky, a Blinn-Phong
//! highlight, and a little sheen. The ground only darkens the background where it is in shadow.

use glam::{IVec2, Vec2, Vec3, Vec4};

use super::pixels::for_pixels;
use super::ray::{Ray, Subject, Surface, SurfaceKind};
use crate::draw::SceneUniforms;
use crate::draw::tuning::{
    AMBIENT_OCCLUSION, BLUR_PLANE_PIXELS, BLUR_RADIUS, FILL_COLOR, GROUND_RAY_LENGTH,
    GROUND_RAY_SHUFFLE, GROUND_SHADOW, GROUND_SHADOW_REACH, HIGHLIGHT_ROLL_OFF, KEY_COLOR,
    KEY_FALLBACK_WEIGHT, KEY_FALLOFF, KEY_MIN_COSINE, KEY_SPREAD, SHADOW_BIAS_PIXELS,
    SHADOW_FOOTPRINT, SHEEN, SHININESS, SKY_COLOR, SKY_GRADIENT, SKY_NORMAL_WEIGHT, SPECULAR,
    STREAK_RADIUS,
};

/// How much of the sky, and of the key light, reaches each pixel's surface.
pub(super) fn visibility(
    subject: &impl Subject,
    uniforms: &SceneUniforms,
    surfaces: &[Surface],
) -> Vec<Vec2> {
    let size = uniforms.size.to_array().map(|side| side as usize);
    let mut fractions = for_pixels(size, |x, y| {
        let [across, down] =
            [x as i32 + uniforms.start.x, y as i32 + uniforms.start.y].map(|at| at.rem_euclid(8));
        cast_shadow_rays(subject, uniforms, &surfaces[y * size[0] + x], sample_point(across, down))
    });
    // Along rows, down columns, and along rows again to remove streaks beside edges.
    let [wide, narrow] = [BLUR_RADIUS, STREAK_RADIUS].map(|radius| radius as isize);
    for (axis, radius) in [(0, wide), (1, wide), (0, narrow)] {
        fractions = for_pixels(size, |x, y| {
            let (own, along) = (y * size[0] + x, [x, y][axis] as isize);
            let index = |offset: isize| {
                let moved = (along + offset).clamp(0, size[axis] as isize - 1) - along;
                own.wrapping_add_signed(moved * [1, size[0] as isize][axis])
            };
            // Most of the ground is far from any shadow.
            if (-radius..radius + 1).all(|offset| fractions[index(offset)] == fractions[own]) {
                return fractions[own];
            }
            let own = &surfaces[own];
            let taps = (-radius..radius + 1).map(|offset: isize| {
                let index = index(offset);
                let other = &surfaces[index];
                let facing = 0.5 + 0.5 * own.normal.dot(other.normal);
                let fit = f32::from(other.kind == own.kind)
                    * (1.0 - own.plane_distance(other) / BLUR_PLANE_PIXELS).max(0.0);
                fractions[index].extend(1.0)
                    * ((radius + 1 - offset.abs()) as f32 * facing * facing * fit)
            });
            let sum: Vec4 = taps.sum();
            sum.truncate() / sum.w
        });
    }
    fractions
        .iter()
        .map(|own| {
            let [sky, lit, cast] = own.to_array();
            let fallback = KEY_FALLBACK_WEIGHT;
            Vec2::new(sky, (lit + fallback * sky) / (cast + fallback))
        })
        .collect()
}

/// One of 64 Sobol points in the unit square, for a pixel of the 8 × 8 pattern.
fn sample_point(x: i32, y: i32) -> Vec2 {
    let columns = [[32, 32], [16, 48], [8, 40], [4, 60], [2, 34], [1, 51]].map(IVec2::from);
    let term = |bit: usize| columns[bit] * ([x ^ y, y][bit % 2] >> (bit / 2) & 1);
    ((0..6).map(term).fold(IVec2::ZERO, |point, term| point ^ term).as_vec2() + 0.5) / 64.0
}

/// The fraction of sky rays unblocked, whether the key ray is unblocked, and whether it was cast.
fn cast_shadow_rays(
    subject: &impl Subject,
    uniforms: &SceneUniforms,
    surface: &Surface,
    point: Vec2,
) -> Vec3 {
    // The ground's shadows fade out with distance, the sky's first.
    let is_wanted = match surface.kind {
        SurfaceKind::Sky => [false; 2],
        SurfaceKind::Ground => faded(uniforms, surface).to_array().map(|faded| faded < 1.0),
        SurfaceKind::Solid => [true; 2],
    };
    if is_wanted == [false; 2] {
        return Vec3::ONE;
    }
    let origin = surface.position + surface.normal * (SHADOW_BIAS_PIXELS * surface.pixel);
    let is_open = |direction: Vec3, end: f32| {
        let mut ray =
            Ray::new(origin, direction, 0.0, Vec2::new(SHADOW_FOOTPRINT * surface.pixel, 0.0));
        (ray.end, ray.leaves_solid) = (end, surface.kind == SurfaceKind::Solid);
        f32::from(!subject.blocks(&ray))
    };
    let (azimuth, height) = (Vec2::from_angle(std::f32::consts::TAU * point.x), point.y);
    let on_sphere = (azimuth * (1.0 - height * height).sqrt()).extend(height);
    let sky = [0.0, 1.0].map(|side: f32| {
        if !is_wanted[0] {
            return 1.0;
        }
        let ground_length = GROUND_RAY_LENGTH
            * uniforms.low.distance(uniforms.high)
            * (0.1 + (GROUND_RAY_SHUFFLE * point.x + 0.5 * side).fract());
        let direction =
            (surface.normal * SKY_NORMAL_WEIGHT + on_sphere * (1.0 - 2.0 * side)).normalize();
        is_open(
            direction,
            if surface.kind == SurfaceKind::Ground { ground_length } else { f32::MAX },
        )
    });
    let across = uniforms.key_light.cross(Vec3::Z).normalize();
    let on_disc = (across * azimuth.x + uniforms.key_light.cross(across) * azimuth.y)
        * (KEY_SPREAD * height.sqrt());
    let to_key = (uniforms.key_light + on_disc).normalize();
    let key = if to_key.dot(surface.normal) < KEY_MIN_COSINE {
        Vec2::ZERO
    } else {
        Vec2::new(is_open(to_key, f32::MAX), 1.0)
    };
    Vec3::new(sky[0].midpoint(sky[1]), key.x, key.y)
}

/// How far a point of the ground is, from 0 to 1, to where the sky's shadow and the key light's end.
fn faded(uniforms: &SceneUniforms, ground: &Surface) -> Vec2 {
    let point = ground.position.truncate();
    let away = point.distance(point.clamp(uniforms.low.truncate(), uniforms.high.truncate()));
    (away / (GROUND_SHADOW_REACH * uniforms.shadow_reach)).min(Vec2::ONE)
}

/// A surface's colour, in premultiplied linear light. `visible` is from [`visibility`].
pub(super) fn shade(uniforms: &SceneUniforms, surface: &Surface, visible: Vec2) -> Vec4 {
    if surface.kind != SurfaceKind::Solid {
        let away = faded(uniforms, surface);
        let shadow = GROUND_SHADOW.dot((1.0 - visible) * (1.0 - away * away * (3.0 - 2.0 * away)));
        return uniforms
            .background
            .lerp(Vec4::W, if surface.kind == SurfaceKind::Ground { shadow } else { 0.0 });
    }
    let (n, ambient) = (surface.normal, AMBIENT_OCCLUSION.x + AMBIENT_OCCLUSION.y * visible.x);
    let towards = (surface.position - uniforms.low.midpoint(uniforms.high)).dot(uniforms.key_light);
    let direct = n.dot(uniforms.key_light).max(0.0)
        * visible.y
        * (1.0 + KEY_FALLOFF * towards / uniforms.low.distance(uniforms.high));
    let diffuse = KEY_COLOR * direct
        + (FILL_COLOR * n.dot(uniforms.fill).max(0.0) + SKY_COLOR * (1.0 + SKY_GRADIENT * n.z))
            * ambient;
    let highlight = n
        .dot((uniforms.key_light + surface.to_eye + 1e-6).normalize())
        .max(0.0)
        .powi(SHININESS as i32);
    let rim = (1.0 - n.dot(surface.to_eye)).clamp(0.0, 1.0).powi(4);
    let radiance = surface.color * diffuse
        + SPECULAR * highlight * direct
        + (SHEEN.x + SHEEN.y * rim) * ambient;
    let [knee, headroom] = HIGHLIGHT_ROLL_OFF.to_array();
    let excess = (radiance - knee).max(Vec3::ZERO);
    (radiance.min(Vec3::splat(knee)) + headroom * excess / (headroom + excess)).extend(1.0)
}
