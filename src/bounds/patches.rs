//! Which parts of a grid need evaluating at all.
//!
//! Past the radius a field is constant, and that is most of most grids. Interval arithmetic finds
//! those parts, and only the 8 × 8 patches that are left go to a back end.

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::block::Block;
use crate::math::Interval;
use crate::program::Program;
use crate::tables::FLUSH;

/// Cells along a patch. Fewer evaluates fewer constant cells, and takes more ranges to find them.
pub(crate) const PATCH: usize = 8;
/// A part whose range is within this of its centre is filled with one value. More skips more, and
/// adds to the error.
const CONSTANT_REACH: f64 = FLUSH / 10.0;
/// The rows of a 2D grid that one thread searches at a time. Fewer share the work better, and rule
/// out smaller parts at once.
const SLAB_ROWS: usize = 8 * PATCH;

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
        // Each thread takes whole planes, or in 2D whole rows of patches.
        let [width, height, depth] = block.size;
        let slab = if depth > 1 { [width, height, PATCH] } else { [width, SLAB_ROWS, 1] };
        let slabs: Vec<Block> = Block::whole(block.size).tiles(slab).collect();
        let parts = slabs.par_iter().zip(values.par_chunks_mut(slab.iter().product()));
        let may_be_constant = program.may_be_constant();
        let corners = parts.flat_map_iter(|(slab, values)| {
            let offset = (slab.start[2] * height + slab.start[1]) * width;
            let mut search =
                Search { program, patches: &patches, values, offset, corners: Vec::new() };
            search.split(*slab, may_be_constant);
            search.corners
        });
        patches.corners = corners.collect();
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
}

/// The search of one slab of a block.
struct Search<'a> {
    program: &'a Program<'a>,
    patches: &'a Patches,
    /// The slab's values, and where they start among the block's.
    values: &'a mut [f32],
    offset: usize,
    corners: Vec<[u32; 3]>,
}

impl Search<'_> {
    /// Fills `part` if it is constant, lists it if it is small, and otherwise halves it each way.
    fn split(&mut self, part: Block, may_be_constant: bool) {
        let Patches { frame, size, .. } = self.patches;
        let half = DVec3::from(part.size.map(|side| (side - 1) as f64 / 2.0));
        let range = match may_be_constant {
            true => self
                .program
                .range(part.local(frame).transform_point3(half), frame.matrix3.abs() * half),
            false => Interval::UNKNOWN,
        };
        let counts = [part.size[0].div_ceil(PATCH), part.size[1].div_ceil(PATCH), part.size[2]];
        if range.reach() < CONSTANT_REACH {
            let nearest = f64::from(range.low >= 0.5);
            let value =
                if (range.centre() - nearest).abs() < FLUSH { nearest } else { range.centre() };
            for z in part.start[2]..part.start[2] + part.size[2] {
                for row in part.rows(size[0]) {
                    let start = z * size[0] * size[1] + row.start - self.offset;
                    self.values[start..][..row.len()].fill(value as f32);
                }
            }
        } else if counts[..2] == [1, 1] && counts[2] <= PATCH {
            let corner = |z: usize| {
                [part.start[0], part.start[1], part.start[2] + z].map(|index| index as u32)
            };
            self.corners.extend((0..counts[2]).map(corner));
        } else {
            // Long sides are halved first, so that parts become cubes.
            let longest = part.size.into_iter().max().unwrap_or(1);
            let most = longest.div_ceil(2).next_multiple_of(PATCH);
            part.tiles([most; 3]).for_each(|half| self.split(half, may_be_constant));
        }
    }
}
