//! Lines, dots and lettering over a picture. `raster` draws them, and so does the window.

use glam::{DVec2, Vec2};

pub(crate) const INK: [u8; 4] = [0x1d, 0x22, 0x28, 0xff];

/// Places are in pixels from the top left corner, and colours are sRGB with straight alpha.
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
    /// `at` is halfway up the digits.
    Text {
        at: Vec2,
        anchor: Anchor,
        size: f32,
        text: String,
        color: [u8; 4],
    },
}

/// Which part of a line of text is at its place.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Anchor {
    Left,
    Middle,
    Right,
}

impl Mark {
    /// The parts of these segments that are near the picture, so that `f32` holds them at any zoom.
    pub fn clipped_lines(segments: &[[DVec2; 2]], size: DVec2, width: f32, color: [u8; 4]) -> Self {
        let margin = f64::from(width);
        let clip = |[a, b]: &[DVec2; 2]| {
            let change = (b - a).map(|part| if part == 0.0 { 1e-300 } else { part });
            let (lows, highs) = ((-margin - a) / change, (size + margin - a) / change);
            let (start, end) =
                (lows.min(highs).max_element().max(0.0), lows.max(highs).min_element().min(1.0));
            (start <= end).then(|| [start, end].map(|t| a.lerp(*b, t).as_vec2()))
        };
        Self::Lines { segments: segments.iter().filter_map(clip).collect(), width, color }
    }
}

/// How much larger lines and lettering are at this size than in a picture 720 pixels high.
pub(super) fn emphasis(size: DVec2) -> f64 {
    (size.min_element() / 720.0).max(0.75)
}
