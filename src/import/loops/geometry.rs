//! Paths, the distances within which their points count as one, and the clustering of points.

use std::collections::HashMap;

use glam::DVec2;
use smallvec::SmallVec;

use crate::Ring;
use crate::import::rings::FLATNESS;
use crate::util::box_tree::{Corners, around};

/// A path that turns by more than this many radians at a vertex has a corner there, not a curve.
/// The coarsest circles that the readers make turn by about half of it.
const SHARPEST_CURVE: f64 = 0.3;

/// Distances in the drawing's units. Larger ones forgive sloppier files, and merge finer detail.
#[derive(Clone, Copy)]
pub(super) struct Tolerances {
    /// Points this near are the same point.
    pub same_point: f64,
    /// A gap up to this wide comes from rounded coordinates, and is closed with no notice.
    pub rounding: f64,
    /// The widest gap that is closed between an end and the middle of another line.
    pub to_line: f64,
    /// The widest gap that is closed between two ends.
    pub to_end: f64,
    /// The most that a flattened curve strays from the true one, with a margin.
    flatness: f64,
}

impl Tolerances {
    pub fn new(size: f64) -> Self {
        let share = |share: f64| (size * share).max(f64::MIN_POSITIVE);
        Self {
            same_point: share(1e-7),
            rounding: share(2e-4),
            to_line: share(1e-3),
            to_end: share(5e-3),
            flatness: share(1.5 * FLATNESS),
        }
    }
}

/// A polyline of at least two points. A closed one repeats its first point.
pub(super) struct Path {
    pub points: Vec<DVec2>,
    pub layer: usize,
    /// Whether it was drawn more than once.
    pub is_repeated: bool,
    /// Whether it is a loop that was put together from separate straight lines.
    pub is_of_lines: bool,
}

impl Path {
    pub fn new(ring: Ring, layer: usize) -> Option<Self> {
        let mut points: Vec<DVec2> = ring.into_iter().map(DVec2::from).collect();
        points.dedup();
        (points.len() > 1).then_some(Self { points, layer, is_repeated: false, is_of_lines: false })
    }

    pub fn ends(&self) -> [DVec2; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }

    pub fn is_closed(&self) -> bool {
        self.ends()[0] == self.ends()[1]
    }

    pub fn segment_count(&self) -> usize {
        self.points.len() - 1
    }

    pub fn segment(&self, index: usize) -> [DVec2; 2] {
        [self.points[index], self.points[index + 1]]
    }

    pub fn length(&self) -> f64 {
        self.points.windows(2).map(|pair| pair[0].distance(pair[1])).sum()
    }

    pub fn corners(&self) -> Corners {
        around(self.points.iter().copied())
    }

    /// How far the true curve may be from a segment, judged by how the path turns at its ends.
    ///
    /// A chord of length l between turns of θ is lθ/8 from its arc. Twice that allows for splines.
    pub fn sagitta(&self, index: usize, tolerances: Tolerances) -> f64 {
        let step = |index: usize| self.points[index + 1] - self.points[index];
        let own = step(index);
        let neighbours = [index.wrapping_sub(1), index + 1].into_iter();
        let turns = (neighbours.filter(|other| *other < self.segment_count()).map(step))
            .map(|other| own.perp_dot(other).abs() / own.dot(other))
            .filter(|turn| (0.0..SHARPEST_CURVE).contains(turn));
        let turn = turns.max_by(f64::total_cmp).unwrap_or(0.0);
        (own.length() * turn / 4.0).min(tolerances.flatness)
    }
}

/// How far along a segment `point` lies, from 0 at its start to 1 at its end.
#[inline]
pub(super) fn share_along([start, end]: [DVec2; 2], point: DVec2) -> f64 {
    (point - start).dot(end - start) / start.distance_squared(end).max(f64::MIN_POSITIVE)
}

/// The point of a segment that is nearest to `point`.
#[inline]
pub(super) fn nearest(segment @ [start, end]: [DVec2; 2], point: DVec2) -> DVec2 {
    start + (end - start) * share_along(segment, point).clamp(0.0, 1.0)
}

/// Numbers points so that those within `reach` of an earlier one get its number.
pub(super) struct Clusters {
    /// The first point of each cluster.
    pub points: Vec<DVec2>,
    reach: f64,
    cells: HashMap<[i64; 2], SmallVec<[u32; 2]>>,
}

impl Clusters {
    /// A cell's side, in reaches. In larger cells, fewer searches spill into a neighbour.
    const CELL: f64 = 16.0;

    pub fn new(reach: f64) -> Self {
        Self { points: Vec::new(), reach, cells: HashMap::new() }
    }

    pub fn number(&mut self, point: DVec2) -> u32 {
        let side = Self::CELL * self.reach;
        let cell = |point: DVec2| (point / side).round().to_array().map(|index| index as i64);
        let (low, high) = (cell(point - self.reach), cell(point + self.reach));
        let known = (low[0]..=high[0])
            .flat_map(|x| (low[1]..=high[1]).map(move |y| [x, y]))
            .filter_map(|key| self.cells.get(&key))
            .flatten()
            .filter(|other| self.points[**other as usize].distance(point) <= self.reach)
            .min();
        known.copied().unwrap_or_else(|| {
            let number = self.points.len() as u32;
            self.cells.entry(cell(point)).or_default().push(number);
            self.points.push(point);
            number
        })
    }
}
