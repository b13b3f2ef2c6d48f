//! Drawing marks into an image.

use glam::{IVec2, Vec2};
use skrifa::font::glyph::outline::{DrawOptions, PathSink};
use skrifa::{DrawMemory, Font};
use tiny_skia::{
    FillRule, LineCap, Mask, Paint, Path, PathBuilder, Pixmap, PremultipliedColorU8, Rect, Stroke,
    Transform,
};

use super::image::Image;
use super::marks::{Anchor, Coverage, Mark};

/// Glyphs are filled at this many times the resolution and averaged, since tiny-skia's own
/// antialiasing has too few shades for small lettering. The time grows with its square.
const OVERSAMPLING: usize = 4;
/// Half the height of the font's digits, as a share of a mark's size.
const HALF_DIGIT: f32 = 0.33;

/// Draws the marks on a clear layer, and lays that over the image.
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
        Mark::Glyphs { coverage, color } => draw_coverage(layer, coverage, *color),
    }
    Some(())
}

/// Draws a line of text. `size` is the height from the font's descender to its ascender, in pixels.
fn draw_text(
    layer: &mut Pixmap,
    at: Vec2,
    anchor: Anchor,
    size: f32,
    text: &str,
    color: [u8; 4],
) -> Option<()> {
    let font = Font::new(epaint_default_fonts::HACK_REGULAR, 0)?;
    let line = font.metrics().h_line()?;
    let scale = size / (line.ascender.to_f64() - line.descender.to_f64()) as f32;
    let glyphs = text.chars().map(|letter| font.charmap().map_unicode(letter).unwrap_or_default());
    let advance = |glyph| scale * font.glyph_metrics().h_advance(glyph);
    let length: f32 = glyphs.clone().map(advance).sum();
    let before = match anchor {
        Anchor::Left => 0.0,
        Anchor::Middle => length / 2.0,
        Anchor::Right => length,
    };
    let mut pen = Vec2::new(at.x - before, at.y + HALF_DIGIT * size).round();
    for glyph in glyphs {
        let mut path = GlyphPath(PathBuilder::new());
        let outline = font.outline_glyphs().get(glyph)?;
        outline.draw(&DrawOptions::default(), DrawMemory::Scratch, &mut path).ok()?;
        let place = Transform::from_row(scale, 0.0, 0.0, -scale, pen.x, pen.y);
        // A space has no path.
        if let Some(covered) = path.0.finish().and_then(|path| coverage(&path.transform(place)?)) {
            draw_coverage(layer, &covered, color);
        }
        pen.x += advance(glyph);
    }
    Some(())
}

/// The share of each pixel that `path` covers, unless it has no size.
pub(super) fn coverage(path: &Path) -> Option<Coverage> {
    let (bounds, factor) = (path.bounds().round_out()?, OVERSAMPLING as u32);
    let mut mask = Mask::new(bounds.width() * factor, bounds.height() * factor)?;
    let to_mask = Transform::from_translate(-bounds.x() as f32, -bounds.y() as f32)
        .post_scale(factor as f32, factor as f32);
    mask.fill_path(path, FillRule::Winding, true, to_mask);
    let (width, stride) = (bounds.width() as usize, mask.width() as usize);
    let share = |pixel: usize| {
        let corner = (pixel / width * stride + pixel % width) * OVERSAMPLING;
        let samples =
            (0..OVERSAMPLING).flat_map(|row| &mask.data()[corner + row * stride..][..OVERSAMPLING]);
        samples.map(|sample| f32::from(*sample)).sum::<f32>() / (factor * factor) as f32 / 255.0
    };
    let shares = (0..width * bounds.height() as usize).map(share).collect();
    Some(Coverage { corner: IVec2::new(bounds.x(), bounds.y()), width, shares })
}

/// Blends `color` into each pixel by the share of it that is covered.
fn draw_coverage(layer: &mut Pixmap, coverage: &Coverage, color: [u8; 4]) {
    let size = IVec2::new(layer.width() as i32, layer.height() as i32);
    let is_visible = |at: IVec2| at.cmpge(IVec2::ZERO).all() && at.cmplt(size).all();
    for (at, share) in coverage.pixels().filter(|(at, _)| is_visible(*at)) {
        let cover = share * f32::from(color[3]) / 255.0;
        let mix = |under: u8, over: u8| {
            (f32::from(under) * (1.0 - cover) + f32::from(over) * cover).round() as u8
        };
        let pixel = &mut layer.pixels_mut()[(at.y * size.x + at.x) as usize];
        let under = [pixel.red(), pixel.green(), pixel.blue()];
        let [r, g, b] = [0, 1, 2].map(|channel| mix(under[channel], color[channel]));
        *pixel =
            PremultipliedColorU8::from_rgba(r, g, b, mix(pixel.alpha(), 255)).unwrap_or(*pixel);
    }
}

/// Collects a glyph's outline as a tiny-skia path.
struct GlyphPath(PathBuilder);

impl PathSink for GlyphPath {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
