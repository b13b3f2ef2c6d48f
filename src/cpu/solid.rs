//! The passes of a 3D picture, for one block.
//!
//! 1. One ray through each pixel's centre finds its [`Surface`].
//! 2. [`light::visibility`] casts shadow rays from those surfaces, and blurs the results.
//! 3. Each pixel is shaded. One that differs from a neighbour lies on an edge, and is the mean of
//!    several more rays, which take their shadows from the pixels nearby.
//!
//! A draft, and a picture of normals or depth, is shaded straight after the first pass. The GPU runs
//! the same passes (`src/gpu/solid.rs`).

use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::light;
use super::pixels::{for_pixels, sample_offsets, to_bytes, unpremultiplied};
use super::ray::{Ray, Subject, Surface, SurfaceKind};
use crate::color::encode_srgb;
use crate::draw::tuning::{DEPTH_CONTRAST, EDGE_SAMPLES, NEIGHBOUR_MARGIN};
use crate::draw::{BEAM, Beams, Look, SceneUniforms};
use crate::executor::Hit;

/// What is seen at a position in the block, which is given in pixels. The subject can be only between
/// the two depths.
#[inline]
fn cast_camera_ray(
    subject: &impl Subject,
    uniforms: &SceneUniforms,
    place: Vec2,
    [near, far]: [f32; 2],
) -> Surface {
    let offset = (place + (uniforms.start.as_vec2() - uniforms.middle)) * uniforms.pixel;
    let offset = uniforms.right * offset.x - uniforms.up * offset.y;
    let onward = offset * uniforms.convergence - uniforms.back;
    let eye = -onward.length() / uniforms.convergence.max(1e-20);
    let mut ray = Ray::new(
        uniforms.focus + offset,
        onward.normalize(),
        eye,
        Vec2::new(1.0, uniforms.convergence) * uniforms.pixel,
    );
    let to_ground = (uniforms.ground - ray.origin.z) / ray.direction.z.min(-1e-9);
    let approach = -ray.direction.dot(uniforms.back);
    (ray.start, ray.end) = (eye.max(near / approach), far / approach);
    let (kind, (t, normal, color)) = match (near <= far).then(|| subject.first_hit(&ray)).flatten()
    {
        Some(hit) => (SurfaceKind::Solid, hit),
        None if uniforms.has_ground != 0 && ray.direction.z < -1e-4 && to_ground > eye => {
            (SurfaceKind::Ground, (to_ground, Vec3::Z, Vec3::ZERO))
        }
        None => (SurfaceKind::Sky, (0.0, Vec3::Z, Vec3::ZERO)),
    };
    let depth = t * approach;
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

/// The first pass, with `finish` applied to each pixel's surface.
fn trace<T: Send>(
    subject: &impl Subject,
    uniforms: &SceneUniforms,
    beams: &Beams,
    finish: impl Fn(Surface) -> T + Sync,
) -> Vec<T> {
    let size = uniforms.size.to_array().map(|side| side as usize);
    for_pixels(size, |x, y| {
        let depths = beams.at([x, y]);
        // A draft has no ground, so there is only sky.
        if depths[0] > depths[1] && uniforms.has_ground == 0 {
            return finish(Surface::SKY);
        }
        finish(cast_camera_ray(subject, uniforms, Vec2::new(x as f32, y as f32) + 0.5, depths))
    })
}

pub(super) fn hits(subject: &impl Subject, uniforms: &SceneUniforms) -> Vec<Hit> {
    let beams = subject.beams(uniforms);
    let hit = |[x, y]: [usize; 2]| {
        let place = Vec2::new(x as f32, y as f32) + 0.5;
        let is_in_block = place.cmplt(uniforms.size.as_vec2()).all();
        let Surface { kind, depth, normal, .. } =
            is_in_block.then(|| cast_camera_ray(subject, uniforms, place, beams.at([x, y])))?;
        (kind == SurfaceKind::Solid).then_some(Hit { pixel: [x as u16, y as u16], depth, normal })
    };
    let tile = |[x, y]: [usize; 2]| (0..BEAM * BEAM).map(move |i| [x + i % BEAM, y + i / BEAM]);
    let corners: Vec<[usize; 2]> = beams.visible().collect();
    corners.into_par_iter().flat_map_iter(|corner| tile(corner).filter_map(&hit)).collect()
}

/// The block's pixels, without its margin.
pub(super) fn draw(subject: &impl Subject, uniforms: &SceneUniforms) -> Vec<[u8; 4]> {
    let beams = subject.beams(uniforms);
    if !uniforms.is(Look::Lit) {
        return trace(subject, uniforms, &beams, |surface| unshadowed_pixel(uniforms, &surface));
    }
    let surfaces = trace(subject, uniforms, &beams, |surface| surface);
    let visible = light::visibility(subject, uniforms, &surfaces);
    let ([width, height], block_margin) =
        (uniforms.size.to_array().map(|side| side as usize), uniforms.block_margin as usize);
    for_pixels([width - 2 * block_margin, height - 2 * block_margin], |x, y| {
        let own = (y + block_margin) * width + x + block_margin;
        let near = [own, own + width, own - width, own + 1, own - 1];
        if !near[1..].iter().any(|other| surfaces[own].has_edge_with(&surfaces[*other])) {
            return to_pixel(light::shade(uniforms, &surfaces[own], visible[own]));
        }
        let samples = sample_offsets(EDGE_SAMPLES).map(|offset| {
            let surface = cast_camera_ray(
                subject,
                uniforms,
                Vec2::new((x + block_margin) as f32, (y + block_margin) as f32) + offset,
                beams.at([x + block_margin, y + block_margin]),
            );
            // A sample takes its shadow from the nearby pixel whose surface is most like its own.
            let mismatch = |other: &Surface| {
                1e6 * f32::from(other.kind != surface.kind) - surface.normal.dot(other.normal)
                    + surface.plane_distance(other).min(1e3)
            };
            let scored = near.map(|index| (index, mismatch(&surfaces[index])));
            let best = scored.into_iter().fold(scored[0], |best, next| {
                if next.1 < best.1 - NEIGHBOUR_MARGIN { next } else { best }
            });
            light::shade(uniforms, &surface, visible[best.0])
        });
        to_pixel(samples.sum::<Vec4>() / EDGE_SAMPLES.pow(2) as f32)
    })
}

fn unshadowed_pixel(uniforms: &SceneUniforms, surface: &Surface) -> [u8; 4] {
    if uniforms.is(Look::Draft) || surface.kind != SurfaceKind::Solid {
        return to_pixel(light::shade(uniforms, surface, Vec2::ONE));
    }
    let nearness = 1.0
        - DEPTH_CONTRAST * (surface.depth - uniforms.depths.x)
            / (uniforms.depths.y - uniforms.depths.x);
    to_bytes(
        if uniforms.is(Look::Depth) { Vec3::splat(nearness) } else { 0.5 + 0.5 * surface.normal }
            .extend(1.0),
    )
}

fn to_pixel(color: Vec4) -> [u8; 4] {
    to_bytes(unpremultiplied(color).map(encode_srgb).extend(color.w))
}
