//! The arrays of numbers that the shaders read, and how `f64` is packed into them.

use glam::{DAffine3, DMat3, DVec3};

/// A shader's `vec4u`: four words, each a `u32` or the bits of an `f32`.
pub(crate) type Vec4Bits = [u32; 4];

/// The bulk of a shape's numbers. Each array becomes a texture (`scene.wgsl`).
#[derive(Default)]
pub(crate) struct Buffers {
    pub vec4s: Vec<Vec4Bits>,
    pub words: Vec<u32>,
}

/// A number as the bits of an `f32`.
pub(crate) fn bits(value: f64) -> u32 {
    (value as f32).to_bits()
}

pub(crate) fn vec4_bits(values: [f64; 4]) -> Vec4Bits {
    values.map(bits)
}

/// `Frame` in `frame.wgsl`: an affine map's rows in full, then rounded to eleven bits, then the
/// remainders.
pub(crate) fn frame_bits(frame: &DAffine3) -> [Vec4Bits; 9] {
    let mut vec4s = [Vec4Bits::default(); 9];
    for axis in 0..3 {
        let row = frame.matrix3.row(axis).extend(frame.translation[axis]);
        // Eleven bits times an eleven-bit whole coordinate, summed over a row, is exact in f32.
        let grid = row.truncate().abs().max_element().max(1e-30).log2().ceil().exp2() / 1024.0;
        let coarse = ((row / grid).round() * grid).as_vec4().as_dvec4();
        for (part, values) in [row, coarse, row - coarse].into_iter().enumerate() {
            vec4s[3 * part + axis] = vec4_bits(values.into());
        }
    }
    vec4s
}

impl Buffers {
    /// Adds `vec4`s, and returns where they start.
    pub fn add(&mut self, vec4s: impl IntoIterator<Item = Vec4Bits>) -> u32 {
        let start = self.vec4s.len() as u32;
        self.vec4s.extend(vec4s);
        start
    }

    /// Adds words, and returns where they start.
    pub fn add_words(&mut self, words: impl IntoIterator<Item = u32>) -> u32 {
        let start = self.words.len() as u32;
        self.words.extend(words);
        start
    }
}

/// `frame`, followed by (point - origin) × scale. Subtracting first keeps map coordinates' digits.
pub(crate) fn rescaled(frame: &DAffine3, origin: DVec3, scale: DVec3) -> DAffine3 {
    DAffine3::from_mat3_translation(
        DMat3::from_diagonal(scale) * frame.matrix3,
        (frame.translation - origin) * scale,
    )
}
