//! Which parts of a grid need evaluating at all.
//!
//! Past the radius a field is constant, and that is most of most grids. Interval arithmetic finds
//! those parts, and only the 8 × 8 patches that are left go to a back end.

use glam::{DAffine3, DVec3};

use super::block::Block;
use crate::program::Program;
use crate::tables::FLUSH;

/// Cells along a patch. Fewer evaluates fewer constant cells, and takes more ranges to find them.
pub(crate) const PATCH: usize = 8;
/// A part whose range is within this of its centre is filled with one value. More skips more, and
/// adds to the error.
const CONSTANT_REACH: f64 = FLUSH / 10.0;

/// The patches of one block that vary.
pub(crate) struct Patches {
    /// From a cell's indices within the block to the program's coordinates.
    pub frame: DAffine3,
    pub size: [usize; 3],
    /// Each patch's first cell.
    pub corners: Vec<[u32; 3]>,
}

impl Patches {
    /// Fills in the constant parts of a block's `values`, and lists the rest.
    pub fn new(program: &Program, frame: &DAffine3, block: Block, values: &mut [f32]) -> Self {
        let mut patches = Self { frame: block.local(frame), size: block.size, corners: Vec::new() };
        patches.split(program, Block::whole(block.size), values);
        patches
    }

    /// Puts a back end's results, a whole patch after another, in their places.
    pub fn scatter(&self, results: &[f32], values: &mut [f32]) {
        let [width, height, _] = self.size;
        for (corner, patch) in self.corners.iter().zip(results.chunks_exact(PATCH * PATCH)) {
            let [x, y, z] = corner.map(|index| index as usize);
            let columns = PATCH.min(width - x);
            for (row, results) in (y..height).zip(patch.chunks_exact(PATCH)) {
                values[(z * height + row) * width + x..][..columns]
                    .copy_from_slice(&results[..columns]);
            }
        }
    }

    /// Fills `part` if it is constant, lists it if it is small, and otherwise halves it each way.
    fn split(&mut self, program: &Program, part: Block, values: &mut [f32]) {
        let half = DVec3::from(part.size.map(|side| (side - 1) as f64 / 2.0));
        let range = program
            .range(part.local(&self.frame).transform_point3(half), self.frame.matrix3.abs() * half);
        let counts = [part.size[0].div_ceil(PATCH), part.size[1].div_ceil(PATCH), part.size[2]];
        if range.reach() < CONSTANT_REACH {
            let nearest = f64::from(range.low >= 0.5);
            let value =
                if (range.centre() - nearest).abs() < FLUSH { nearest } else { range.centre() };
            for z in part.start[2]..part.start[2] + part.size[2] {
                let plane = &mut values[z * self.size[0] * self.size[1]..];
                part.rows(self.size[0]).for_each(|row| plane[row].fill(value as f32));
            }
        } else if counts[..2] == [1, 1] && counts[2] <= PATCH {
            let corner = |z: usize| {
                [part.start[0], part.start[1], part.start[2] + z].map(|index| index as u32)
            };
            self.corners.extend((0..counts[2]).map(corner));
        } else {
            let halves = part.size.map(|side| side.div_ceil(2).next_multiple_of(PATCH));
            part.tiles(halves).for_each(|half| self.split(program, half, values));
        }
    }
}
