//! A 2D picture, as `shaders/paint.wgsl` draws it.

#[cfg(feature = "viewer")]
pub(super) mod adaptive;

use glam::{DVec3, Vec3, Vec4};

use super::pixels::{for_pixels, sample_offsets, to_bytes, unpremultiplied};
use crate::bounds::Block;
use crate::color::encode_srgb;
use crate::draw::tuning::{BOUNDARY_OPACITY, INTERIOR_OPACITY, LEVEL_RAMP_SPAN};
use crate::draw::{Canvas, Paint, ramp};
use crate::math::Jet;
use crate::program::Program;

pub(super) fn draw(
    program: &Program,
    Canvas { frame, paint }: &Canvas,
    block: Block,
) -> Vec<[u8; 4]> {
    let frame = block.local(frame);
    let only_color = program.color.map(|color| color.map(encode_srgb));
    for_pixels([block.size[0], block.size[1]], |x, y| {
        let samples = sample_offsets(paint.samples).map(|offset| {
            let point = frame.transform_point3(
                DVec3::new(x as f64, y as f64, 0.0) + offset.as_dvec2().extend(0.0),
            );
            match only_color {
                Some(color) => shade(paint, program.jet(point), color),
                None => {
                    let (jet, color) = program.colored_jet(point);
                    shade(paint, jet, color.map(encode_srgb))
                }
            }
        });
        let sum: Vec4 = samples.sum();
        to_bytes(unpremultiplied(sum).extend(sum.w / paint.samples.pow(2) as f32))
    })
}

/// One sample, premultiplied. Its distance from a level is the difference in value over the slope.
fn shade(paint: &Paint, jet: Jet, color: Vec3) -> Vec4 {
    let over = |under: Vec4, color: Vec3, cover: f32| under.lerp(color.extend(1.0), cover);
    let covered = |pixels_inside: f32| (0.5 + pixels_inside * paint.samples as f32).clamp(0.0, 1.0);
    let level = jet.value as f32;
    let slope = (jet.gradient.truncate().length() as f32 * paint.pixel).max(1e-12);
    let inside = (jet.value - 0.5) as f32 / slope;
    if paint.style == Paint::FILL {
        return over(paint.background, color, covered(inside));
    }
    let range = paint.high - paint.low;
    let boundary = covered(paint.line - inside.abs()) * paint.boundary;
    if paint.style == Paint::FIELD {
        return over(
            ramp((level - paint.low) / range).extend(1.0),
            Vec3::ONE,
            BOUNDARY_OPACITY * boundary,
        );
    }
    let nearest = (level / paint.spacing).round() * paint.spacing;
    let share = (nearest - paint.low) / range;
    let is_curve = share > 0.001 && share < 0.999 && slope > 1e-5 * range;
    let curve = f32::from(is_curve) * covered(paint.line / 2.0 - (level - nearest).abs() / slope);
    let ground = over(paint.background, color, INTERIOR_OPACITY * covered(inside) * paint.boundary);
    over(over(ground, ramp(LEVEL_RAMP_SPAN * share), curve), ramp(0.0), boundary)
}
