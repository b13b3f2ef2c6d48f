//! The borders between regions as short straight pieces, from a quadtree that follows them.
//!
//! A cell is split until one chord across it is close enough. Where three regions meet it never
//! is, and the smallest cell joins its crossings at its middle. A cell's sides carry the corners of
//! all its smaller neighbours, so the pieces always meet end to end, and never cross.

use std::collections::{HashMap, HashSet};

use glam::DVec2;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::paper::{Paper, Point, vector};
use super::regions::{Label, Regions};
use crate::{Result, limits};

/// Cells along a square whose corners are all looked at, without asking for ranges any more.
const SCANNED: i64 = 8;
/// The way along each side, counter-clockwise from the bottom, and the corner that it starts from.
const SIDES: [(Point, Point); 4] =
    [([1, 0], [0, 0]), ([0, 1], [1, 0]), ([-1, 0], [1, 1]), ([0, -1], [0, 1])];

/// A piece of border. The label on its left is the greater one.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub ends: [Point; 2],
    pub labels: [Label; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Cell {
    corner: Point,
    side: i64,
}

/// Where a cell's rim passes from one label to another, going counter-clockwise.
struct Crossing {
    point: Point,
    labels: [Label; 2],
    side: usize,
    /// Whether a third label was seen between the two.
    is_crowded: bool,
}

/// What was found in a cell: its pieces unless it must be split, and places to look at next.
struct Finding {
    pieces: Option<SmallVec<[Piece; 1]>>,
    beyond: SmallVec<[Point; 2]>,
}

/// Lengths are in the paper's steps.
pub(super) struct Tracer<'a> {
    regions: &'a Regions<'a>,
    paper: &'a Paper,
    /// How far a chord may be from the border, where it is tested.
    slack: f64,
    largest: i64,
    smallest: i64,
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

impl Piece {
    fn new([from, to]: [Point; 2], [left, right]: [Label; 2]) -> Self {
        match left > right {
            true => Self { ends: [from, to], labels: [left, right] },
            false => Self { ends: [to, from], labels: [right, left] },
        }
    }
}

impl<'a> Tracer<'a> {
    /// No part that is `detail` wide is missed, and the pieces are within `tolerance` of the borders.
    pub fn new(regions: &'a Regions, paper: &'a Paper, detail: f64, tolerance: f64) -> Self {
        let power_of_two = |length: f64| 1i64 << (length as i64).max(8).ilog2();
        let largest = power_of_two(detail);
        let smallest = power_of_two(tolerance / 3.0).min(largest);
        let slack = (0.6 * tolerance).min(largest as f64 / 8.0);
        Self { regions, paper, slack, largest, smallest, split: HashSet::new() }
    }

    pub fn trace(mut self) -> Result<Vec<Piece>> {
        let mut waiting = self.crossed(Cell { corner: [0; 2], side: self.paper.side });
        let mut leaves: HashMap<Cell, SmallVec<[Piece; 1]>> = HashMap::new();
        while !waiting.is_empty() {
            limits::OUTLINE_CELLS.check(leaves.len() + waiting.len())?;
            let findings: Vec<Finding> =
                waiting.par_iter().map(|cell| self.examine(*cell)).collect();
            let (mut next, mut changed, mut reached) = (Vec::new(), Vec::new(), Vec::new());
            for (cell, Finding { pieces, beyond }) in waiting.into_iter().zip(findings) {
                if let Some(pieces) = pieces {
                    leaves.insert(cell, pieces);
                    reached.extend(beyond);
                } else {
                    leaves.remove(&cell);
                    self.split.insert(cell);
                    next.extend(cell.quarters());
                    changed.extend(beyond);
                }
            }
            next.extend(changed.into_iter().map(|point| self.leaf_at(point)));
            let reached = reached.into_iter().map(|point| self.leaf_at(point));
            next.extend(reached.filter(|cell| !leaves.contains_key(cell)));
            next.sort_unstable();
            next.dedup();
            waiting = next;
        }
        let mut pieces: Vec<Piece> = leaves.into_values().flatten().collect();
        pieces.par_sort_unstable_by_key(|piece| piece.ends);
        Ok(pieces)
    }

    #[inline]
    fn label(&self, place: DVec2) -> Label {
        self.regions.label(self.paper.outward(place))
    }

    /// The largest cells within a square whose corners differ.
    fn crossed(&self, square: Cell) -> Vec<Cell> {
        let corners = [0, square.side].map(|far| vector(moved(square.corner, [1, 1], far)));
        if self.regions.is_plain(corners.map(|corner| self.paper.outward(corner))) {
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
        let grid = |count: i64| (0..count).flat_map(move |y| (0..count).map(move |x| [x, y]));
        let node = |index: Point| moved(square.corner, index, self.largest);
        let labels: Vec<Label> =
            grid(count + 1).map(|index| self.label(vector(node(index)))).collect();
        let label = |[x, y]: Point| labels[(y * (count + 1) + x) as usize];
        grid(count)
            .filter(|cell| {
                SIDES.iter().any(|(_, start)| label(moved(*cell, *start, 1)) != label(*cell))
            })
            .map(|cell| Cell { corner: node(cell), side: self.largest })
            .collect()
    }

    fn leaf_at(&self, point: Point) -> Cell {
        let mut cell = Cell::at(point, self.largest);
        while self.split.contains(&cell) {
            cell = Cell::at(point, cell.side / 2);
        }
        cell
    }

    fn examine(&self, cell: Cell) -> Finding {
        let mut rim: SmallVec<[(Point, usize, Label); 8]> = SmallVec::new();
        for (side, (_, start)) in SIDES.iter().enumerate() {
            self.walk(moved(cell.corner, *start, cell.side), side, cell.side, &mut |node| {
                rim.push((node, side, self.label(vector(node))));
            });
        }
        let stretches = || rim.iter().zip(rim.iter().cycle().skip(1));
        let crossings: SmallVec<[Crossing; 2]> = stretches()
            .filter(|(from, to)| from.2 != to.2)
            .map(|(from, to)| self.crossing([from.0, to.0], from.1, [from.2, to.2]))
            .collect();
        let is_smallest = cell.side == self.smallest;
        let pieces = match &crossings[..] {
            [] => Some(SmallVec::new()),
            [from, to] if is_smallest || self.is_close(from, to) => {
                Some([Piece::new([from.point, to.point], from.labels)].into())
            }
            _ if is_smallest => {
                let middle = moved(cell.corner, [1, 1], cell.side / 2);
                Some(crossings.iter().map(|at| Piece::new([at.point, middle], at.labels)).collect())
            }
            _ => None,
        };
        let beyond = match pieces {
            Some(_) => crossings.iter().map(|at| just_outside(at.point, at.side)).collect(),
            // Splitting adds a node to each whole side, and a new label there is news to the neighbour.
            None => stretches()
                .map(|(from, to)| (from, to, moved(from.0, SIDES[from.1].0, cell.side / 2)))
                .filter(|(from, to, middle)| {
                    moved(*middle, SIDES[from.1].0, cell.side / 2) == to.0
                        && ![from.2, to.2].contains(&self.label(vector(*middle)))
                })
                .map(|(from, _, middle)| just_outside(middle, from.1))
                .collect(),
        };
        Finding { pieces, beyond }
    }

    /// Visits the nodes of a stretch of rim, but for its last.
    fn walk(&self, start: Point, side: usize, length: i64, visit: &mut impl FnMut(Point)) {
        let middle = moved(start, SIDES[side].0, length / 2);
        if self.split.contains(&Cell::at(just_outside(middle, side), length)) {
            self.walk(start, side, length / 2, visit);
            self.walk(middle, side, length / 2, visit);
        } else {
            visit(start);
        }
    }

    /// Halves a stretch of rim in the same way from either cell, and whatever its length.
    fn crossing(&self, ends: [Point; 2], side: usize, labels: [Label; 2]) -> Crossing {
        let (axis, lower) = (side % 2, side / 2);
        let (mut low, mut high, mut is_crowded) = (ends[lower][axis], ends[1 - lower][axis], false);
        let mut is_low = |steps: f64| {
            let mut place = vector(ends[0]);
            place[axis] = steps;
            let label = self.label(place);
            is_crowded |= !labels.contains(&label);
            label == labels[lower]
        };
        while high - low > 1 {
            let middle = low.midpoint(high);
            *(if is_low(middle as f64) { &mut low } else { &mut high }) = middle;
        }
        // The nearer step, unless that is where a node is or may come to be.
        let is_node = |steps: i64| steps % self.smallest == 0;
        let mut point = ends[0];
        let takes_high = is_node(low) || !is_node(high) && is_low(low as f64 + 0.5);
        point[axis] = if takes_high { high } else { low };
        Crossing { point, labels, side, is_crowded }
    }

    /// Whether the chord has the right labels just to its left and right.
    fn is_close(&self, from: &Crossing, to: &Crossing) -> bool {
        let (start, chord) = (vector(from.point), vector(to.point) - vector(from.point));
        let left = chord.perp().normalize() * self.slack;
        let is_between = |share: &f64| {
            let place = start + chord * *share;
            self.label(place + left) == from.labels[0] && self.label(place - left) == from.labels[1]
        };
        let shares = if chord.length() > 2.0 * self.slack { &[0.5, 0.2, 0.8][..] } else { &[0.5] };
        from.side != to.side && !from.is_crowded && !to.is_crowded && shares.iter().all(is_between)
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
