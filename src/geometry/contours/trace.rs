//! The borders between regions as short segments, by marching squares on an adaptive quadtree.
//!
//! Interval arithmetic and a coarse scan find the cells whose corners have different labels. In
//! each, the crossings on its sides are found to the nearest step of the grid. A cell with two
//! crossings becomes a leaf if the chord between them is close to the border, and any other is
//! split. Where three regions meet no chord is close, and the smallest cell joins its crossings at
//! its middle.
//!
//! A cell's sides carry the corners of all its smaller neighbours, and a neighbour that lacks one
//! of a leaf's crossings is examined again. So the segments always meet end to end, and never
//! cross.

use std::collections::{HashMap, HashSet};

use glam::DVec2;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::grid::{IntegerGrid, Point, vector};
use super::regions::{Label, Regions};
use crate::util::sequence::thin;
use crate::{Monitor, Result, limits};

/// A square this many cells wide has all its corners labelled, and is not split by ranges any
/// further. A range costs more than a label, and rules out less as squares shrink.
const SCANNED: i64 = 8;
/// The cells that are examined between two reports of progress. More keep the threads busier;
/// fewer let a job be cancelled sooner.
const BATCH: usize = 1 << 12;
/// The cells that the estimate of the work follows at each level. More are slower and surer.
const FOLLOWED_CELLS: usize = 1000;
/// Steps of Newton's method for a crossing, before bisection takes over.
const NEWTON_STEPS: usize = 4;
/// Where along a chord it is tested. Two points off the middle also catch a border that bends both
/// ways.
const TEST_POINTS: [f64; 2] = [0.3, 0.7];
/// The share of the tolerance by which a chord may stray at those points. It may stray further
/// between them, so more risks the tolerance, and less splits more cells.
const TESTED_SHARE: f64 = 0.6;
/// The direction of each side, counter-clockwise from the bottom, and the corner that it starts
/// from.
const SIDES: [(Point, Point); 4] =
    [([1, 0], [0, 0]), ([0, 1], [1, 0]), ([-1, 0], [1, 1]), ([0, -1], [0, 1])];

/// A segment of border. The label on its left is the greater one.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub ends: [Point; 2],
    pub labels: [Label; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Cell {
    corner: Point,
    side: i64,
}

/// Where a cell's perimeter passes from one label to another, going counter-clockwise.
struct Crossing {
    point: Point,
    labels: [Label; 2],
    side: usize,
    /// Whether a third label was seen between the two.
    has_third_label: bool,
}

/// What a cell holds, if it need not be split.
struct Leaf {
    segments: SmallVec<[Segment; 1]>,
    /// Each crossing, with a point of the neighbour that must have it too.
    exits: SmallVec<[[Point; 2]; 2]>,
}

/// Traces the borders of one set of regions. Lengths are in the grid's steps.
pub(super) struct Tracer<'a> {
    regions: &'a Regions<'a>,
    grid: &'a IntegerGrid,
    monitor: &'a Monitor,
    /// How far a chord may be from the border, where it is tested.
    slack: f64,
    /// The sides of the largest and the smallest leaves.
    largest: i64,
    smallest: i64,
    /// The cells that have been split, which is all that is kept of the quadtree.
    split: HashSet<Cell>,
}

impl Cell {
    /// The cell of this size that holds a point.
    fn at(point: Point, side: i64) -> Self {
        Self { corner: point.map(|steps| steps & !(side - 1)), side }
    }

    fn quarters(self) -> [Self; 4] {
        let side = self.side / 2;
        SIDES.map(|(_, start)| Self { corner: moved(self.corner, start, side), side })
    }
}

impl Segment {
    fn new([from, to]: [Point; 2], [left, right]: [Label; 2]) -> Self {
        match left > right {
            true => Self { ends: [from, to], labels: [left, right] },
            false => Self { ends: [to, from], labels: [right, left] },
        }
    }
}

impl<'a> Tracer<'a> {
    /// No part that is `detail` wide is missed, and the segments are within `tolerance` of the
    /// borders.
    pub fn new(
        regions: &'a Regions,
        grid: &'a IntegerGrid,
        detail: f64,
        tolerance: f64,
        monitor: &'a Monitor,
    ) -> Self {
        let power_of_two = |length: f64| 1i64 << (length as i64).max(8).ilog2();
        let largest = power_of_two(detail);
        let smallest = power_of_two(tolerance / 3.0).min(largest);
        let slack = (TESTED_SHARE * tolerance).min(largest as f64 / 8.0);
        Self { regions, grid, monitor, slack, largest, smallest, split: HashSet::new() }
    }

    pub fn trace(mut self) -> Result<Vec<Segment>> {
        let mut waiting = self.crossed(Cell { corner: [0; 2], side: self.grid.side });
        self.monitor.check()?;
        let expected = self.leaf_count(waiting.clone())?;
        limits::OUTLINE_CELLS.check_estimate(expected)?;
        let mut leaves: HashMap<Cell, SmallVec<[Segment; 1]>> = HashMap::new();
        let mut examined = 0;
        while !waiting.is_empty() {
            limits::OUTLINE_CELLS.recheck(leaves.len() + waiting.len())?;
            let mut found: Vec<Option<Leaf>> = Vec::with_capacity(waiting.len());
            for cells in waiting.chunks(BATCH) {
                // A split adds three leaves, so four cells are looked at for every three.
                let share = 0.75 * (examined + found.len()) as f64 / expected;
                self.monitor.report("tracing", share.min(1.0))?;
                found.par_extend(cells.par_iter().map(|cell| self.examine(*cell)));
            }
            examined += found.len();
            let (mut next, mut exits) = (Vec::new(), Vec::new());
            for (cell, leaf) in waiting.into_iter().zip(found) {
                if let Some(leaf) = leaf {
                    leaves.insert(cell, leaf.segments);
                    exits.extend(leaf.exits);
                } else {
                    leaves.remove(&cell);
                    self.split.insert(cell);
                    next.extend(cell.quarters());
                }
            }
            // A neighbour that lacks the crossing was missed, or seen before this side was divided.
            next.par_extend(exits.into_par_iter().filter_map(|[exit, beyond]| {
                let neighbour = self.leaf_at(beyond);
                let mut segments = leaves.get(&neighbour).into_iter().flatten();
                (!segments.any(|segment| segment.ends.contains(&exit))).then_some(neighbour)
            }));
            next.sort_unstable();
            next.dedup();
            waiting = next;
        }
        let mut segments: Vec<Segment> = leaves.into_values().flatten().collect();
        segments.par_sort_unstable_by_key(|segment| segment.ends);
        Ok(segments)
    }

    /// About how many cells these will be split into, from following a few of them down.
    fn leaf_count(&self, mut cells: Vec<Cell>) -> Result<f64> {
        let (mut count, mut weight) = (0.0, 1.0);
        while !cells.is_empty() {
            self.monitor.check()?;
            weight *= thin(&mut cells, FOLLOWED_CELLS);
            let split: Vec<&Cell> =
                cells.par_iter().filter(|cell| self.examine(**cell).is_none()).collect();
            count += weight * (cells.len() - split.len()) as f64;
            cells = split.into_iter().flat_map(|cell| cell.quarters()).collect();
        }
        Ok(count)
    }

    #[inline]
    fn label(&self, place: DVec2) -> Label {
        self.regions.label(self.grid.outward(place))
    }

    /// The largest cells within a square whose corners differ. Cancelling cuts the list short.
    fn crossed(&self, square: Cell) -> Vec<Cell> {
        let corners = [0, square.side].map(|far| vector(moved(square.corner, [1, 1], far)));
        if self.monitor.is_cancelled()
            || self.regions.is_uniform(corners.map(|corner| self.grid.outward(corner)))
        {
            return Vec::new();
        }
        if square.side > SCANNED * self.largest {
            return square
                .quarters()
                .into_par_iter()
                .flat_map_iter(|part| self.crossed(part))
                .collect();
        }
        let count = (square.side / self.largest).max(1);
        let indices = |count: i64| (0..count).flat_map(move |y| (0..count).map(move |x| [x, y]));
        let node = |index: Point| moved(square.corner, index, self.largest);
        let labels: Vec<Label> =
            indices(count + 1).map(|index| self.label(vector(node(index)))).collect();
        let label = |[x, y]: Point| labels[(y * (count + 1) + x) as usize];
        indices(count)
            .filter(|cell| {
                SIDES.iter().any(|(_, start)| label(moved(*cell, *start, 1)) != label(*cell))
            })
            .map(|cell| Cell { corner: node(cell), side: self.largest })
            .collect()
    }

    /// The unsplit cell that holds a point.
    fn leaf_at(&self, point: Point) -> Cell {
        let mut cell = Cell::at(point, self.largest);
        while self.split.contains(&cell) {
            cell = Cell::at(point, cell.side / 2);
        }
        cell
    }

    /// The segments within a cell, or nothing if it must be split.
    fn examine(&self, cell: Cell) -> Option<Leaf> {
        let mut perimeter: SmallVec<[(Point, usize, Label); 8]> = SmallVec::new();
        for (side, (_, start)) in SIDES.iter().enumerate() {
            self.walk(moved(cell.corner, *start, cell.side), side, cell.side, &mut |node| {
                perimeter.push((node, side, self.label(vector(node))));
            });
        }
        let stretches = perimeter.iter().zip(perimeter.iter().cycle().skip(1));
        let crossings: SmallVec<[Crossing; 2]> = stretches
            .filter(|(from, to)| from.2 != to.2)
            .map(|(from, to)| self.crossing([from.0, to.0], from.1, [from.2, to.2]))
            .collect();
        let is_smallest = cell.side == self.smallest;
        let segments = match &crossings[..] {
            [] => SmallVec::new(),
            [from, to] if is_smallest || self.is_close(from, to) => {
                [Segment::new([from.point, to.point], from.labels)].into()
            }
            _ if is_smallest => {
                let middle = moved(cell.corner, [1, 1], cell.side / 2);
                crossings.iter().map(|at| Segment::new([at.point, middle], at.labels)).collect()
            }
            _ => return None,
        };
        let exits = crossings.iter().map(|at| [at.point, just_outside(at.point, at.side)]);
        Some(Leaf { segments, exits: exits.collect() })
    }

    /// Visits the nodes of a stretch of perimeter, but for its last.
    fn walk(&self, start: Point, side: usize, length: i64, visit: &mut impl FnMut(Point)) {
        let middle = moved(start, SIDES[side].0, length / 2);
        if self.split.contains(&Cell::at(just_outside(middle, side), length)) {
            self.walk(start, side, length / 2, visit);
            self.walk(middle, side, length / 2, visit);
        } else {
            visit(start);
        }
    }

    /// Finds the step at which the label changes, in the same way from either cell.
    fn crossing(&self, ends: [Point; 2], side: usize, labels: [Label; 2]) -> Crossing {
        let (axis, lower) = (side % 2, side / 2);
        let (mut low, mut high) = (ends[lower][axis], ends[1 - lower][axis]);
        let place = |steps: f64| {
            let mut place = vector(ends[0]);
            place[axis] = steps;
            place
        };
        let mut estimate = low.midpoint(high) as f64;
        for _ in 0..NEWTON_STEPS {
            let difference = self.regions.difference(self.grid.outward(place(estimate)), labels);
            let change = self.grid.steps(difference.value / difference.gradient[axis]);
            estimate -= change;
            if change * change < (high - low) as f64 / 4.0 || !estimate.is_finite() {
                break;
            }
        }
        // A good estimate is confirmed on either side. Failing that, the stretch is halved.
        let mut hints =
            [0, -1].map(|before| (estimate.round() as i64).saturating_add(before)).into_iter();
        let mut has_third_label = false;
        while low < high {
            let step = hints.find(|hint| (low..high).contains(hint)).unwrap_or((low + high) >> 1);
            let label = self.label(place(step as f64 + 0.5));
            has_third_label |= !labels.contains(&label);
            if label == labels[lower] { low = step + 1 } else { high = step }
        }
        // No crossing may be where a node is, or may come to be.
        let mut point = ends[0];
        point[axis] = match low % self.smallest {
            0 if low == ends[lower][axis] => low + 1,
            0 => low - 1,
            _ => low,
        };
        Crossing { point, labels, side, has_third_label }
    }

    /// Whether the chord has the right labels just to its left and right.
    fn is_close(&self, from: &Crossing, to: &Crossing) -> bool {
        let (start, chord) = (vector(from.point), vector(to.point) - vector(from.point));
        let left = chord.perp().normalize() * self.slack;
        let is_between = |share: &f64| {
            let place = start + chord * *share;
            self.label(place + left) == from.labels[0] && self.label(place - left) == from.labels[1]
        };
        from.side != to.side
            && !from.has_third_label
            && !to.has_third_label
            && TEST_POINTS.iter().all(is_between)
    }
}

#[inline]
fn moved(point: Point, way: Point, length: i64) -> Point {
    [point[0] + way[0] * length, point[1] + way[1] * length]
}

/// One step out of a cell, from a point on one of its sides.
fn just_outside(point: Point, side: usize) -> Point {
    moved(point, SIDES[(side + 3) % 4].0, 1)
}
