//! The default colours of backgrounds and curves.

use glam::{Vec3, Vec4};

use crate::model::Map;
use crate::program::SOLID_COLOR;
use crate::{Color, View};

/// The default background.
pub(super) const PAPER: Color = Color::rgb(0xf6, 0xf5, 0xf2);

/// The colours of curves and basis functions that have none of their own.
const CURVE_COLORS: [Color; 6] = [
    Color::rgb(0x27, 0x5d, 0x7a),
    Color::rgb(0xd9, 0x9a, 0x2b),
    Color::rgb(0x4c, 0x95, 0x6c),
    Color::rgb(0xa8, 0x4f, 0x8f),
    Color::rgb(0x5b, 0xa8, 0xc9),
    Color::rgb(0xc4, 0x50, 0x44),
];

/// The colour of a 3D curve that has none of its own.
const TUBE_COLOR: Color = Color::rgb(0x3a, 0x7c, 0x9e);

/// A curve's own colour, or else the default for the `index`-th curve of a picture.
pub(super) fn curve_color(curve: &Map, index: usize) -> Color {
    curve.color.unwrap_or(CURVE_COLORS[index % CURVE_COLORS.len()])
}

/// The colour of a curve or a surface in a 3D picture.
pub(super) fn spatial_color(map: &Map) -> Color {
    map.color.unwrap_or(if map.is_curve { TUBE_COLOR } else { SOLID_COLOR })
}

/// A colour as a mark takes it.
pub(super) fn opaque(color: Color) -> [u8; 4] {
    let [r, g, b] = color.bytes();
    [r, g, b, 0xff]
}

/// The view's background, premultiplied. `convert` gives a colour in sRGB or in linear light.
pub(super) fn background(view: &View, default: Color, convert: fn(Color) -> Vec3) -> Vec4 {
    if view.transparent {
        Vec4::ZERO
    } else {
        convert(view.background.unwrap_or(default)).extend(1.0)
    }
}
