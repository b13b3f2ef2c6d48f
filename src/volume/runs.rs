//! Gathering runs into [`Rows`], and cropping those to the voxels that are inside.

use glam::{DAffine3, DVec3};

use super::{Rows, Run, Volume};
use crate::{Result, limits};

/// Consecutive rows, while they are being read.
#[derive(Default)]
pub(crate) struct RowList {
    /// For each row, the index in `runs` at which it ends.
    ends: Vec<u32>,
    runs: Vec<Run>,
}

impl RowList {
    /// Adds a run to the open row, to the right of its others. It is merged with one that it extends.
    pub fn push(&mut self, run: Run) {
        let row_start = self.ends.last().map_or(0, |end| *end as usize);
        match self.runs[row_start..].last_mut() {
            Some(last) if last.end == run.start && last.label == run.label => last.end = run.end,
            _ => self.runs.push(run),
        }
    }

    pub fn end_row(&mut self) {
        self.ends.push(self.runs.len() as u32);
    }

    /// Adds the rows that follow these.
    pub fn append(&mut self, next: Self) -> Result<()> {
        let before = self.runs.len();
        limits::VOXEL_RUNS.check(before + next.runs.len())?;
        self.ends.extend(next.ends.iter().map(|end| end + before as u32));
        self.runs.extend(next.runs);
        Ok(())
    }

    /// The rows of a grid of this size, all of which have been added.
    pub fn finish(self, size: [usize; 3], labels: Vec<i64>) -> Rows {
        let starts = std::iter::once(0).chain(self.ends).collect();
        Rows { size, starts, runs: self.runs, labels }
    }
}

impl Rows {
    /// The lowest index of an inside voxel along each axis, and one past the highest.
    pub fn occupied(&self) -> Option<[[usize; 3]; 2]> {
        let boxes = self.iter().filter_map(|(y, z, runs)| {
            Some([[runs.first()?.start as usize, y, z], [runs.last()?.end as usize, y + 1, z + 1]])
        });
        boxes.reduce(|[low, high], [from, to]| {
            [
                [0, 1, 2].map(|axis| low[axis].min(from[axis])),
                [0, 1, 2].map(|axis| high[axis].max(to[axis])),
            ]
        })
    }

    /// The volume whose grid is just the [`occupied`](Self::occupied) box.
    pub fn cropped(mut self, [low, high]: [[usize; 3]; 2], to_world: DAffine3) -> Volume {
        // The rows that are dropped are empty, so no run changes its index.
        let rows = (low[2]..high[2]).flat_map(|z| (low[1]..high[1]).map(move |y| (y, z)));
        let starts = rows.map(|(y, z)| self.starts[y + z * self.size[1]]);
        self.starts = starts.chain([self.runs.len() as u32]).collect();
        for run in &mut self.runs {
            run.start -= low[0] as u32;
            run.end -= low[0] as u32;
        }
        self.size = [0, 1, 2].map(|axis| high[axis] - low[axis]);
        let corner = DVec3::from(low.map(|index| index as f64));
        Volume::from_rows(self, to_world * DAffine3::from_translation(corner))
    }
}
