//! A label map's labels apart, and all as one.

use glam::{DAffine3, UVec3};

use super::{Rows, Run, Volume, joined};

impl Volume {
    /// The voxels of each label as a volume of their own, in the order of the labels.
    pub(crate) fn each_label(&self) -> Vec<Self> {
        let mut found: Vec<Vec<(UVec3, Run)>> = vec![Vec::new(); self.labels().len()];
        for (y, z, runs) in self.rows().iter() {
            for run in runs {
                found[run.label as usize].push((UVec3::new(run.start, y as u32, z as u32), *run));
            }
        }
        let labelled = found.iter().zip(self.labels());
        labelled.filter_map(|(runs, label)| self.of_runs(runs, vec![*label])).collect()
    }

    /// The same voxels as a mask.
    pub(crate) fn without_labels(&self) -> Self {
        let runs = self.rows().iter().flat_map(|(y, z, runs)| {
            joined(runs).map(move |run| (UVec3::new(run.start, y as u32, z as u32), run))
        });
        self.of_runs(&runs.collect::<Vec<_>>(), Vec::new()).unwrap_or_else(|| self.clone())
    }

    /// A volume on this grid that is cropped to some runs, each with its first voxel, row after row.
    fn of_runs(&self, runs: &[(UVec3, Run)], labels: Vec<i64>) -> Option<Self> {
        let low = runs.iter().map(|(first, _)| *first).reduce(UVec3::min)?;
        let ends = runs.iter().map(|(first, run)| (*first + 1).with_x(run.end));
        let size = ends.reduce(UVec3::max)? - low;
        let mut starts = vec![0; size.y as usize * size.z as usize + 1];
        for (first, _) in runs {
            starts[(first.y - low.y + (first.z - low.z) * size.y) as usize + 1] += 1;
        }
        (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        let moved =
            |(_, run): &(_, Run)| Run { start: run.start - low.x, end: run.end - low.x, label: 0 };
        let size = size.to_array().map(|side| side as usize);
        let rows = Rows { size, starts, runs: runs.iter().map(moved).collect(), labels };
        Some(Self::from_rows(rows, self.to_world * DAffine3::from_translation(low.as_dvec3())))
    }
}
