//! How light a colour looks on white paper.

use usvg::Color;

/// Paint at least this opaque hides what is under it.
pub(super) const COVERING: f32 = 0.5;
/// Two colours are alike if no channel differs by more than this.
const ALIKE: u8 = 10;
/// The least luma of a near-white colour. Lower, and the light greys of shaded drawings turn into
/// holes; higher, and cards in `#eee` swallow what is drawn on them.
const NEAR_WHITE: f32 = 234.5;
/// The least of each channel in a pale colour. Lower, and more coloured drawings get a notice.
const PALE: u8 = 208;

/// Brightness from 0 to 255, by the weights of Rec. 709.
fn luma(color: Color) -> f32 {
    0.2126 * f32::from(color.red) + 0.7152 * f32::from(color.green) + 0.0722 * f32::from(color.blue)
}

pub(super) fn is_like(one: Color, other: Color) -> bool {
    let channels = [(one.red, other.red), (one.green, other.green), (one.blue, other.blue)];
    channels.iter().all(|(one, other)| one.abs_diff(*other) <= ALIKE)
}

pub(super) fn is_white(color: Color) -> bool {
    is_like(color, Color::white())
}

pub(super) fn is_near_white(color: Color) -> bool {
    is_pale(color) && luma(color) >= NEAR_WHITE
}

pub(super) fn is_pale(color: Color) -> bool {
    color.red.min(color.green).min(color.blue) >= PALE
}

/// Whether a colour is nearer to white than to black.
pub(super) fn is_light(color: Color) -> bool {
    luma(color) >= 127.5
}
