//! A draft of a 2D picture that evaluates the field at every pixel only near edges and lines.
//!
//! The picture is cut into tiles. A tile whose range shows it to be of one colour is filled. In any
//! other, the field is evaluated at the corners of cells of 4 × 4 pixels. A cell gets every pixel
//! evaluated if a line may pass through it, or if its corners differ much in colour. The rest are
//! interpolated.
//!
//! Where the field is smooth across a cell, a corner's value and slope tell how far the nearest line
//! is. Where it may have finer detail, only a range can rule a line out.

use glam::{DVec3, Vec4};
use rayon::prelude::*;

use super::shade;
use crate::color::encode_srgb;
use crate::cpu::pixels::to_bytes;
use crate::draw::{Canvas, Paint};
use crate::math::{Interval, Jet};
use crate::program::Program;

/// The pixels along a cell. More evaluates fewer corners, and more pixels beside each line.
const CELL: usize = 4;
/// The cells along a tile. More takes fewer ranges, and fills fewer tiles outright.
const TILE_CELLS: usize = 4;
const TILE: usize = CELL * TILE_CELLS;
/// A line is taken to cross a cell if it seems this many pixels from a corner, besides its own
/// width. It is half the cell's diagonal, and a margin for the field's curvature.
const LINE_REACH: f64 = 4.0;
/// That estimate is trusted if the field has no detail below this many pixels. Less takes fewer
/// ranges, and may miss thin parts.
const SMOOTH_PIXELS: f64 = 2.0;
/// Corners whose colours differ by more than this are not interpolated. More blurs the borders
/// between colours.
const COLOR_STEP: f32 = 0.08;
/// A range that is within this share of the colour map counts as one value.
const CONSTANT_REACH: f64 = 1e-3;

/// All the pixels of an opaque picture, row by row.
pub(crate) fn draw_adaptively(
    program: &Program,
    canvas: &Canvas,
    [width, height]: [usize; 2],
) -> Vec<[u8; 4]> {
    program.prepare_ranges();
    let painter = Painter {
        program,
        canvas,
        only_color: program.color.map(|color| color.map(encode_srgb)),
        is_smooth: program.detail() >= SMOOTH_PIXELS * f64::from(canvas.paint.pixel),
    };
    let mut pixels = vec![[0; 4]; width * height];
    pixels.par_chunks_mut(width * TILE).enumerate().for_each(|(band, rows)| {
        for left in (0..width).step_by(TILE) {
            let (tile, columns) = (painter.tile([left, band * TILE]), TILE.min(width - left));
            for (row, drawn) in rows.chunks_exact_mut(width).zip(&tile) {
                row[left..][..columns].copy_from_slice(&drawn[..columns]);
            }
        }
    });
    pixels
}

struct Painter<'a> {
    program: &'a Program<'a>,
    canvas: &'a Canvas,
    /// In sRGB.
    only_color: Option<glam::Vec3>,
    is_smooth: bool,
}

impl Painter<'_> {
    fn tile(&self, [left, top]: [usize; 2]) -> [[[u8; 4]; TILE]; TILE] {
        let (range, paint) = (self.range([left, top], TILE), &self.canvas.paint);
        let is_level = paint.style == Paint::FILL && !range.holds(0.5) || self.is_constant(range);
        if is_level && (self.only_color.is_some() || range.high < 0.5) {
            return [[to_bytes(self.pixel([left, top]).1); TILE]; TILE];
        }
        let corners: [[(bool, Vec4); TILE_CELLS + 1]; TILE_CELLS + 1] = std::array::from_fn(|j| {
            std::array::from_fn(|i| {
                let (jet, color) = self.pixel([left + i * CELL, top + j * CELL]);
                (self.is_near_line(jet), color)
            })
        });
        let mut tile = [[[0; 4]; TILE]; TILE];
        for (i, j) in (0..TILE_CELLS).flat_map(|j| (0..TILE_CELLS).map(move |i| (i, j))) {
            let own = [corners[j][i], corners[j][i + 1], corners[j + 1][i], corners[j + 1][i + 1]];
            let ([a, b, c, d], [x, y]) = (own.map(|(_, color)| color), [i * CELL, j * CELL]);
            let is_exact =
                own.iter().any(|(near, color)| *near || !color.abs_diff_eq(a, COLOR_STEP))
                    || !self.is_smooth && !is_level && self.may_hold_line([left + x, top + y]);
            for (row, down) in tile[y..y + CELL].iter_mut().zip(0..) {
                let share = |pixels: usize| pixels as f32 / CELL as f32;
                let (start, end) = (a.lerp(c, share(down)), b.lerp(d, share(down)));
                for (pixel, across) in row[x..x + CELL].iter_mut().zip(0..) {
                    *pixel = to_bytes(match is_exact {
                        true => self.pixel([left + x + across, top + y + down]).1,
                        false => start.lerp(end, share(across)),
                    });
                }
            }
        }
        tile
    }

    /// The field at the centre of a pixel, and the pixel's colour.
    fn pixel(&self, [x, y]: [usize; 2]) -> (Jet, Vec4) {
        let centre = DVec3::new(x as f64 + 0.5, y as f64 + 0.5, 0.0);
        let point = self.canvas.frame.transform_point3(centre);
        let (jet, color) = match self.only_color {
            Some(color) => (self.program.jet(point), color),
            None => {
                let (jet, color) = self.program.colored_jet(point);
                (jet, color.map(encode_srgb))
            }
        };
        (jet, shade(&self.canvas.paint, jet, color))
    }

    /// The field's range on a square of pixels, and as far around it as a line is wide.
    fn range(&self, [x, y]: [usize; 2], side: usize) -> Interval {
        let (Canvas { frame, paint }, half) = (self.canvas, side as f64 / 2.0);
        let centre = frame.transform_point3(DVec3::new(x as f64 + half, y as f64 + half, 0.0));
        let reach = (half + f64::from(paint.line)) * f64::from(paint.pixel);
        self.program.range(centre, DVec3::new(reach, reach, 0.0))
    }

    fn is_constant(&self, range: Interval) -> bool {
        let paint = &self.canvas.paint;
        range.reach() < CONSTANT_REACH * f64::from(paint.high - paint.low)
            && self.lines_near(range.centre()).all(|level| !range.holds(level))
    }

    fn may_hold_line(&self, cell: [usize; 2]) -> bool {
        let range = self.range(cell, CELL);
        match self.canvas.paint.style {
            Paint::FILL => range.holds(0.5),
            _ => !self.is_constant(range),
        }
    }

    fn is_near_line(&self, jet: Jet) -> bool {
        let paint = &self.canvas.paint;
        let width = if paint.style == Paint::FILL { 0.0 } else { f64::from(paint.line) };
        let slope = jet.gradient.truncate().length() * f64::from(paint.pixel);
        self.lines_near(jet.value)
            .any(|level| (jet.value - level).abs() < (LINE_REACH + width) * slope)
    }

    /// The levels that get an edge or a line: ½, and the level curve nearest to `value` if any.
    fn lines_near(&self, value: f64) -> impl Iterator<Item = f64> {
        let Paint { style, spacing, low, high, .. } = self.canvas.paint;
        let curve = (value as f32 / spacing).round() * spacing;
        let has_curve = style == Paint::LEVELS && low < curve && curve < high;
        std::iter::once(0.5).chain(has_curve.then_some(curve.into()))
    }
}
