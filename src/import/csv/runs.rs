//! Groups the rows of a point list into runs: the points of one label on one plane.
//!
//! A label may name one contour, or a body with a contour on many planes, or be absent. So rows
//! are first grouped by label and z. If that breaks contours into fragments, other readings are
//! tried in turn: each label is one contour, on a plane of any direction; z jitters; or the planes
//! have constant x or y.

use std::collections::HashMap;

use glam::DVec3;

use crate::import::stack::levels::{Jitter, Levels, rounding, size, sorted};
use crate::import::stack::{Contour, Planes, area_vector};

const Z: usize = 2;

/// The rows that share a label and a plane.
pub(super) struct Run<'a> {
    pub label: &'a str,
    pub rows: Vec<usize>,
    pub points: Vec<DVec3>,
}

/// All the rows, grouped.
pub(super) struct Runs<'a> {
    /// In the order of their first rows.
    pub runs: Vec<Run<'a>>,
    /// Whether there is more than one plane.
    pub is_stack: bool,
    /// A notice, if the direction of the planes is a guess.
    pub guess: Option<String>,
}

impl<'a> Runs<'a> {
    /// Groups rows with these labels and points, or gives a row that is off its contour's plane.
    pub fn find(labels: &[&'a str], points: &[DVec3]) -> Result<Self, usize> {
        let rows = Rows { labels, points };
        let heights = sorted(points.iter().map(|point| point.z));
        let exact = Levels::new(&heights, rounding(&heights));
        let by_height = rows.by_level(Z, &exact);
        if !by_height.is_stack {
            return Ok(by_height);
        }
        let (fragments, _) = rows.fragments(Z, &exact);
        let level_counts = counts(by_height.runs.iter());
        let spanning = level_counts.values().filter(|count| **count > 1).count();
        // Labels that span planes name bodies, unless they are the exception.
        let is_doubtful = fragments > 0 || 2 * spanning <= level_counts.len();
        if spanning > 0
            && is_doubtful
            && let Some(runs) = rows.by_label()
        {
            return Ok(runs);
        }
        if fragments == 0 {
            return Ok(by_height);
        }
        let levels = rows.without_jitter(Z, &heights, exact);
        let (fragments, blocks) = rows.fragments(Z, &levels);
        if fragments > 0
            && let Some(runs) = [0, 1].into_iter().find_map(|axis| rows.upright(axis, blocks))
        {
            return Ok(runs);
        }
        let runs = rows.by_level(Z, &levels);
        runs.stray_row(points).map_or(Ok(runs), Err)
    }

    /// The first row of a run that is a piece of another contour, and not a tip or a waist.
    fn stray_row(&self, points: &[DVec3]) -> Option<usize> {
        let is_short = |run: &&Run| run.rows.len() < 3;
        let all = counts(self.runs.iter());
        let short = counts(self.runs.iter().filter(is_short));
        let mut ends: HashMap<&str, [usize; 2]> = HashMap::new();
        for run in &self.runs {
            let [first, last] = [run.rows[0], run.rows[run.rows.len() - 1]];
            let known = ends.entry(run.label).or_insert([first, last]);
            known[1] = known[1].max(last);
        }
        let is_contour = |run: &Run| {
            let [first, last] = [run.rows[0], run.rows[run.rows.len() - 1]];
            let [start, end] = ends[run.label];
            // A waist lies about halfway between the planes before and after it.
            let is_waist = || {
                let [before, own, after] = [first - 1, first, last + 1].map(|row| points[row].z);
                (0.5..=2.0).contains(&((own - before) / (after - own)))
            };
            all[run.label] == 1
                || (all[run.label] > 2 * short[run.label]
                    && last - first < run.rows.len()
                    && (first == start || last == end || is_waist()))
        };
        self.runs.iter().filter(is_short).find(|run| !is_contour(run)).map(|run| run.rows[0])
    }
}

/// How many of the runs each label has.
fn counts<'r, 'a: 'r>(runs: impl Iterator<Item = &'r Run<'a>>) -> HashMap<&'a str, usize> {
    let mut counts = HashMap::new();
    runs.for_each(|run| *counts.entry(run.label).or_default() += 1);
    counts
}

/// The label and the point of each row.
struct Rows<'r, 'a> {
    labels: &'r [&'a str],
    points: &'r [DVec3],
}

impl<'a> Rows<'_, 'a> {
    /// Runs of the rows that share a label and a plane. `place` gives a point's plane, and moves
    /// the point onto it.
    fn grouped(&self, place: impl Fn(DVec3) -> (usize, DVec3)) -> Vec<Run<'a>> {
        let (mut runs, mut known) = (Vec::new(), HashMap::new());
        for (row, (&label, point)) in self.labels.iter().zip(self.points).enumerate() {
            let (plane, point) = place(*point);
            let index = *known.entry((label, plane)).or_insert_with(|| {
                runs.push(Run { label, rows: Vec::new(), points: Vec::new() });
                runs.len() - 1
            });
            runs[index].rows.push(row);
            runs[index].points.push(point);
        }
        runs
    }

    /// A run for each label and level along an axis.
    fn by_level(&self, axis: usize, levels: &Levels) -> Runs<'a> {
        let runs = self.grouped(|mut point| {
            let level = levels.index(point[axis]);
            point[axis] = levels.height(level);
            (level, point)
        });
        Runs { runs, is_stack: levels.len() > 1, guess: None }
    }

    /// A run for each label, if there are several and they lie on parallel planes.
    fn by_label(&self) -> Option<Runs<'a>> {
        let runs = self.grouped(|point| (0, point));
        let contour = |run: &Run| Contour { points: run.points.clone(), structure: 0 };
        let contours: Vec<Contour> = runs.iter().map(contour).collect();
        let planes = Planes::group(&contours, 0.0).ok().filter(|_| runs.len() > 1)?;
        let is_stack = planes.len() > 1;
        (is_stack || planes.frame.is_axial()).then_some(Runs { runs, is_stack, guess: None })
    }

    /// Runs on planes of constant x or y, if the rows come a whole contour at a time, and in fewer
    /// blocks than they do by z.
    fn upright(&self, axis: usize, blocks_by_z: usize) -> Option<Runs<'a>> {
        let heights = sorted(self.points.iter().map(|point| point[axis]));
        let levels = self.without_jitter(axis, &heights, Levels::new(&heights, rounding(&heights)));
        let (fragments, blocks) = self.fragments(axis, &levels);
        let runs = self.by_level(axis, &levels);
        let with_area = runs.runs.iter().filter(|run| area_vector(&run.points) != DVec3::ZERO);
        let fits = (2..blocks_by_z).contains(&blocks)
            && 2 * fragments < blocks
            && 2 * with_area.count() > blocks;
        let name = ["x", "y"][axis];
        let guess = Some(format!("took the contours to lie on planes of constant {name}"));
        fits.then_some(Runs { guess, ..runs })
    }

    /// Of the blocks of consecutive rows that share a label and a level: how many are too short to
    /// be contours, and how many there are.
    fn fragments(&self, axis: usize, levels: &Levels) -> (usize, usize) {
        let level = |point: &DVec3| levels.index(point[axis]);
        let keys: Vec<_> = self.labels.iter().zip(self.points.iter().map(level)).collect();
        let blocks = || keys.chunk_by(|one, next| one == next);
        (blocks().filter(|block| block.len() < 3).count(), blocks().count())
    }

    /// The finest levels that leave the fewest fragments. `heights` are the sorted coordinates.
    fn without_jitter(&self, axis: usize, heights: &[f64], exact: Levels) -> Levels {
        let jitter = Jitter::WITHIN_CONTOUR;
        let (fragments, blocks) = self.fragments(axis, &exact);
        let widest = jitter.of_size * size(self.points);
        let mut count = exact.len();
        let coarser = Levels::coarser(heights, rounding(heights), widest, jitter)
            .filter(|levels| std::mem::replace(&mut count, levels.len()) != levels.len())
            // A thin stack with a tip must not collapse into one plane.
            .filter(|levels| levels.len() > 1 || 2 * fragments > blocks);
        (std::iter::once(exact).chain(coarser))
            .min_by_key(|levels| self.fragments(axis, levels).0)
            .expect("there is at least one candidate")
    }
}
