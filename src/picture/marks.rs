//! Marks: the lines, dots, rectangles and text that are drawn over a picture.
//!
//! They are kept as shapes and not as pixels, because `raster` draws them into an image and the
//! window draws them with its own toolkit.

use std::sync::Arc;

use glam::{DVec2, IVec2, Vec2};

/// The colour of text, axes and ticks.
pub(crate) const INK: [u8; 4] = [0x1d, 0x22, 0x28, 0xff];

/// One mark. Positions are in pixels from the top left corner, and colours are sRGB with straight
/// alpha.
#[derive(Clone, Debug)]
pub(crate) enum Mark {
    Lines {
        segments: Vec<[Vec2; 2]>,
        width: f32,
        color: [u8; 4],
    },
    Dot {
        centre: Vec2,
        radius: f32,
        color: [u8; 4],
    },
    Box {
        corners: [Vec2; 2],
        color: [u8; 4],
    },
    /// One line of text. `at` is level with the middle of a digit, and `size` is its height.
    Text {
        at: Vec2,
        anchor: Anchor,
        size: f32,
        text: String,
        color: [u8; 4],
    },
    /// Text that is already shaped and filled, as a label in any script must be.
    Glyphs {
        coverage: Coverage,
        color: [u8; 4],
    },
}

/// The share of each pixel in a rectangle that some glyphs cover.
#[derive(Clone, Debug)]
pub(crate) struct Coverage {
    pub(super) corner: IVec2,
    pub(super) width: usize,
    /// Row by row from the top.
    pub(super) shares: Arc<[f32]>,
}

impl Coverage {
    /// Each pixel that is covered at all, with its share.
    pub fn pixels(&self) -> impl Iterator<Item = (IVec2, f32)> {
        let place = |i: usize| IVec2::new((i % self.width) as i32, (i / self.width) as i32);
        let covered = self.shares.iter().enumerate().filter(|(_, share)| **share > 0.0);
        covered.map(move |(index, share)| (self.corner + place(index), *share))
    }
}

/// Which part of a line of text lies at its position.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Anchor {
    Left,
    Middle,
    Right,
}

impl Mark {
    /// Lines, clipped to a picture of `size` pixels by the Liang-Barsky method.
    ///
    /// At a deep zoom, the ends of a segment can be too far outside for `f32` to place it.
    pub fn clipped_lines(segments: &[[DVec2; 2]], size: DVec2, width: f32, color: [u8; 4]) -> Self {
        let margin = f64::from(width);
        let clip = |[a, b]: &[DVec2; 2]| {
            // A tiny stand-in for 0 avoids 0 / 0 on a segment parallel to an axis.
            let change = (b - a).map(|part| if part == 0.0 { 1e-300 } else { part });
            let (lows, highs) = ((-margin - a) / change, (size + margin - a) / change);
            let (start, end) =
                (lows.min(highs).max_element().max(0.0), lows.max(highs).min_element().min(1.0));
            (start <= end).then(|| [start, end].map(|t| a.lerp(*b, t).as_vec2()))
        };
        Self::Lines { segments: segments.iter().filter_map(clip).collect(), width, color }
    }
}

/// The factor for line widths and text sizes in a picture of `size` pixels.
pub(super) fn mark_scale(size: DVec2) -> f64 {
    /// The shorter side of the picture for which widths and sizes are stated.
    const NOMINAL_SIDE: f64 = 720.0;
    /// Marks shrink no further in a small picture, where text would become illegible.
    const MIN_SCALE: f64 = 0.75;
    (size.min_element() / NOMINAL_SIDE).max(MIN_SCALE)
}

/// The multiples of `spacing` from `low` to `high`, including an end that rounding just misses.
pub(super) fn ticks(low: f64, high: f64, spacing: f64) -> impl Iterator<Item = f64> {
    let (first, last) = ((low / spacing - 1e-6).ceil(), (high / spacing + 1e-6).floor());
    (first as i64..=last as i64).map(move |tick| tick as f64 * spacing)
}
