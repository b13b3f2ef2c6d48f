//! Labelled voxels, kept as runs along x so that their size follows the surface and not the box.

mod boundary;
mod labels;
mod measure;
mod runs;

use std::sync::Arc;

use glam::{DAffine3, DVec3};

pub(crate) use boundary::{Span, outline};
pub(crate) use runs::RowList;

/// The voxels of a mask or a label map that are inside, and their place in the world.
///
/// It is immutable, and cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Volume {
    rows: Arc<Rows>,
    /// From grid coordinates, in which voxel (i, j, k) is the cube from (i, j, k) to
    /// (i + 1, j + 1, k + 1). It may turn, shear and reflect.
    pub(crate) to_world: DAffine3,
}

/// The voxels of one label from `start` up to, but not including, `end` along x.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub start: u32,
    pub end: u32,
    /// An index into the volume's labels, or 0 if it has none.
    pub label: u32,
}

#[derive(Debug)]
pub(crate) struct Rows {
    /// The number of voxels along x, y and z.
    pub size: [usize; 3],
    /// Row y + z × size\[1\] is `runs[starts[row]..starts[row + 1]]`.
    pub starts: Vec<u32>,
    /// In each row they rise and do not overlap. Two that touch have different labels.
    pub runs: Vec<Run>,
    /// The labels' values in the file, rising. It is empty for a mask.
    pub labels: Vec<i64>,
}

impl Volume {
    pub(crate) fn from_rows(rows: Rows, to_world: DAffine3) -> Self {
        Self { rows: Arc::new(rows), to_world }
    }

    /// The distance between voxels along each of the grid's axes.
    pub fn spacing(&self) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.to_world.matrix3.col(axis).length())
    }

    /// The labels that it holds, rising. A mask has none.
    pub fn labels(&self) -> &[i64] {
        &self.rows.labels
    }

    /// The volume of the voxels that are inside.
    pub fn volume(&self) -> f64 {
        self.voxel_count() * self.to_world.matrix3.determinant().abs()
    }

    fn voxel_count(&self) -> f64 {
        self.rows.runs.iter().map(|run| f64::from(run.end - run.start)).sum()
    }

    pub(crate) fn rows(&self) -> &Rows {
        &self.rows
    }

    /// The lowest and the highest corner of the box round the inside voxels, in the world.
    pub(crate) fn corners(&self) -> [DVec3; 2] {
        let mut corners = [DVec3::INFINITY, DVec3::NEG_INFINITY];
        for (y, z, runs) in self.rows.iter() {
            let (Some(first), Some(last)) = (runs.first(), runs.last()) else { continue };
            for corner in 0..8 {
                let x = if corner & 4 == 0 { first.start } else { last.end };
                let (y, z) = (y + (corner & 1), z + (corner >> 1 & 1));
                let at = self.to_world.transform_point3(DVec3::new(x.into(), y as f64, z as f64));
                corners = [corners[0].min(at), corners[1].max(at)];
            }
        }
        corners
    }
}

impl Rows {
    pub fn row(&self, y: usize, z: usize) -> &[Run] {
        let row = y + z * self.size[1];
        &self.runs[self.starts[row] as usize..self.starts[row + 1] as usize]
    }

    /// Each row with its y and z.
    pub fn iter(&self) -> impl Iterator<Item = (usize, usize, &[Run])> {
        (0..self.size[2]).flat_map(move |z| (0..self.size[1]).map(move |y| (y, z, self.row(y, z))))
    }
}

/// A row's runs without their labels, so that those which touch are one.
fn joined(runs: &[Run]) -> impl Iterator<Item = Run> {
    let whole =
        |parts: &[Run]| Run { start: parts[0].start, end: parts[parts.len() - 1].end, label: 0 };
    runs.chunk_by(|a, b| a.end == b.start).map(whole)
}
