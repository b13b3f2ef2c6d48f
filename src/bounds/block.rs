//! Cutting a grid or a picture into parts that fit a buffer.

use glam::{DAffine3, DVec3, UVec3};

/// A box of cells or pixels within a larger one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Block {
    pub start: [usize; 3],
    pub size: [usize; 3],
}

impl Block {
    /// The most pixels across and down a block of a picture, with its margin. More wastes less on
    /// margins, in larger buffers and with less frequent progress.
    pub const PIXELS: [usize; 2] = [512, 256];

    pub fn whole(size: [usize; 3]) -> Self {
        Self { start: [0; 3], size }
    }

    pub fn len(&self) -> usize {
        self.size.iter().product()
    }

    /// Parts of at most this size, with x running fastest.
    pub fn tiles(self, most: [usize; 3]) -> impl Iterator<Item = Self> {
        let counts = [0, 1, 2].map(|axis| self.size[axis].div_ceil(most[axis]));
        (0..counts.iter().product()).map(move |index: usize| {
            let place =
                [index % counts[0], index / counts[0] % counts[1], index / (counts[0] * counts[1])];
            Self {
                start: [0, 1, 2].map(|axis| self.start[axis] + place[axis] * most[axis]),
                size: [0, 1, 2]
                    .map(|axis| most[axis].min(self.size[axis] - place[axis] * most[axis])),
            }
        })
    }

    /// Parts of at most `cells` that follow one another in memory: planes, rows or parts of a row.
    pub fn runs(self, cells: usize) -> impl Iterator<Item = Self> {
        let [width, height, _] = self.size;
        self.tiles(
            [cells, cells / width, (cells / (width * height)).min(2048)].map(|side| side.max(1)),
        )
    }

    /// Where each of a flat block's rows lies in a picture this wide.
    pub fn rows(self, width: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
        let starts =
            (0..self.size[1]).map(move |row| (self.start[1] + row) * width + self.start[0]);
        starts.map(move |start| start..start + self.size[0])
    }

    /// `frame` for indices that count from this block's first cell.
    pub fn local(&self, frame: &DAffine3) -> DAffine3 {
        let translation = frame.transform_point3(DVec3::from(self.start.map(|index| index as f64)));
        DAffine3 { translation, ..*frame }
    }
}

/// One of a cube's eight corners or parts, with x running fastest.
#[inline]
pub(crate) fn octant(index: usize) -> UVec3 {
    UVec3::new(index as u32 & 1, index as u32 >> 1 & 1, index as u32 >> 2)
}
