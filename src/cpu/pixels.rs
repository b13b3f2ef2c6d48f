//! What 2D and 3D pictures share: the loop over pixels, sample positions and colour conversion.

use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;

/// The most pixels that a thread takes at once. Fewer shares uneven work better, at more overhead.
const PIXELS_PER_TASK: usize = 1024;

/// Calls `pixel` for each column and row on all threads, and returns the results row by row.
pub(super) fn for_pixels<T: Send>(
    [width, height]: [usize; 2],
    pixel: impl Fn(usize, usize) -> T + Sync,
) -> Vec<T> {
    (0..width * height)
        .into_par_iter()
        .with_max_len(PIXELS_PER_TASK)
        .map(|index| pixel(index % width, index / width))
        .collect()
}

/// A rotated grid of side × side samples, no two in one row or column.
pub(super) fn sample_offsets(side: u32) -> impl Iterator<Item = Vec2> {
    let count = side as f32;
    (0..side * side).map(move |index| {
        let cell = Vec2::new((index % side) as f32, (index / side) as f32);
        (cell + Vec2::new(cell.y + 0.5, count - cell.x - 0.5) / count) / count
    })
}

pub(super) fn to_bytes(color: Vec4) -> [u8; 4] {
    color.to_array().map(|part| (part * 255.0 + 0.5) as u8)
}

pub(super) fn unpremultiplied(color: Vec4) -> Vec3 {
    (color.truncate() / color.w.max(1e-6)).saturate()
}
