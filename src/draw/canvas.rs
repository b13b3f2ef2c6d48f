//! The numbers behind a 2D picture: where its pixels lie, and how values become colours.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, Vec3, Vec4};

/// The colour map, low to high, in sRGB. Its lightness rises evenly, so it survives grey print.
pub(crate) const RAMP: [[u8; 3]; 8] = [
    [0x1b, 0x1f, 0x4b],
    [0x24, 0x42, 0x78],
    [0x24, 0x68, 0x8d],
    [0x2d, 0x8b, 0x91],
    [0x55, 0xab, 0x8a],
    [0x93, 0xc7, 0x80],
    [0xd3, 0xde, 0x8b],
    [0xfd, 0xf4, 0xbf],
];

/// The colour map at `share`, from 0 to 1.
pub(crate) fn ramp(share: f32) -> Vec3 {
    let position = share.clamp(0.0, 1.0) * 7.0;
    let below = (position as usize).min(6);
    let [low, high] = [below, below + 1].map(|stop| Vec3::from(RAMP[stop].map(f32::from)) / 255.0);
    low.lerp(high, position - below as f32)
}

pub(crate) struct Canvas {
    /// From a pixel's column and row, at its top left corner, to the program's coordinates.
    pub frame: DAffine3,
    pub paint: Paint,
}

/// `Paint` in `shaders/paint.wgsl`. Colours here are sRGB, in which 2D pictures are mixed.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Paint {
    /// Premultiplied by its alpha.
    pub background: Vec4,
    /// The values at the two ends of the colour map.
    pub low: f32,
    pub high: f32,
    /// The difference between level curves.
    pub spacing: f32,
    /// A pixel's side in the program's units.
    pub pixel: f32,
    pub style: u32,
    /// Samples along each side of a pixel.
    pub samples: u32,
    /// The width of a level curve, in pixels.
    pub line: f32,
    /// 1 where the level ½ is a boundary worth drawing, and 0 for a map of values.
    pub boundary: f32,
}

impl Paint {
    pub const FILL: u32 = 0;
    pub const FIELD: u32 = 1;
    pub const LEVELS: u32 = 2;
}
