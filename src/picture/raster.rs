//! Drawing marks into an image.

use ab_glyph::{Font, FontRef, ScaleFont};
use glam::Vec2;
use tiny_skia::{
    FillRule, LineCap, Paint, PathBuilder, Pixmap, PremultipliedColorU8, Rect, Stroke, Transform,
};

use super::Image;
use super::marks::{Anchor, Mark};

pub(crate) fn draw_marks(marks: &[Mark], image: &mut Image) {
    let Some(mut layer) = Pixmap::new(image.width(), image.height()).filter(|_| !marks.is_empty())
    else {
        return;
    };
    for mark in marks {
        draw_mark(mark, &mut layer);
    }
    for (pixel, over) in
        image.pixels.iter_mut().zip(layer.pixels()).filter(|(_, over)| over.alpha() > 0)
    {
        let through = f32::from(pixel[3]) / 255.0 * (1.0 - f32::from(over.alpha()) / 255.0);
        let alpha = through + f32::from(over.alpha()) / 255.0;
        for (part, over) in pixel.iter_mut().zip([over.red(), over.green(), over.blue()]) {
            *part = ((f32::from(over) + f32::from(*part) * through) / alpha).round() as u8;
        }
        pixel[3] = (alpha * 255.0).round() as u8;
    }
}

/// Gives nothing where a mark has no size, and so needs no drawing.
fn draw_mark(mark: &Mark, layer: &mut Pixmap) -> Option<()> {
    let paint = |[r, g, b, a]: [u8; 4]| {
        let mut paint = Paint::default();
        paint.set_color_rgba8(r, g, b, a);
        paint
    };
    let in_place = Transform::identity();
    match mark {
        Mark::Lines { segments, width, color } => {
            let stroke = Stroke {
                width: *width,
                line_cap: LineCap::Round,
                line_join: tiny_skia::LineJoin::Round,
                ..Stroke::default()
            };
            // One path with very many edges is slow to scan.
            for segments in segments.chunks(4096) {
                let mut path = PathBuilder::new();
                for (index, [a, b]) in segments.iter().enumerate() {
                    if index == 0 || segments[index - 1][1].distance(*a) > 1e-3 {
                        path.move_to(a.x, a.y);
                    }
                    path.line_to(b.x, b.y);
                }
                layer.stroke_path(&path.finish()?, &paint(*color), &stroke, in_place, None);
            }
        }
        Mark::Dot { centre, radius, color } => {
            let circle = PathBuilder::from_circle(centre.x, centre.y, *radius)?;
            layer.fill_path(&circle, &paint(*color), FillRule::Winding, in_place, None);
        }
        Mark::Box { corners: [low, high], color } => {
            let rectangle = PathBuilder::from_rect(Rect::from_ltrb(low.x, low.y, high.x, high.y)?);
            layer.fill_path(&rectangle, &paint(*color), FillRule::Winding, in_place, None);
        }
        Mark::Text { at, anchor, size, text, color } => {
            draw_text(layer, *at, *anchor, *size, text, *color)?
        }
    }
    Some(())
}

fn draw_text(
    layer: &mut Pixmap,
    at: Vec2,
    anchor: Anchor,
    size: f32,
    text: &str,
    color: [u8; 4],
) -> Option<()> {
    let font = FontRef::try_from_slice(epaint_default_fonts::HACK_REGULAR).ok()?;
    let font = font.as_scaled(size);
    let length: f32 = text.chars().map(|letter| font.h_advance(font.glyph_id(letter))).sum();
    let mut pen = Vec2::new(at.x - length * anchor as u8 as f32 / 2.0, at.y + 0.33 * size).round();
    let (width, height) = (layer.width(), layer.height());
    for letter in text.chars() {
        let glyph = font.glyph_id(letter).with_scale_and_position(size, (pen.x, pen.y));
        pen.x += font.h_advance(glyph.id);
        let Some(outline) = font.outline_glyph(glyph) else { continue };
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, cover| {
            let (x, y) =
                (x.wrapping_add_signed(corner.x as i32), y.wrapping_add_signed(corner.y as i32));
            if x < width && y < height {
                let (pixel, cover) = (
                    &mut layer.pixels_mut()[(y * width + x) as usize],
                    cover.min(1.0) * f32::from(color[3]) / 255.0,
                );
                let mix = |under: u8, over: u8| {
                    (f32::from(under) * (1.0 - cover) + f32::from(over) * cover).round() as u8
                };
                let [r, g, b] = [
                    mix(pixel.red(), color[0]),
                    mix(pixel.green(), color[1]),
                    mix(pixel.blue(), color[2]),
                ];
                *pixel = PremultipliedColorU8::from_rgba(r, g, b, mix(pixel.alpha(), 255))
                    .unwrap_or(*pixel);
            }
        });
    }
    Some(())
}
