//! Noding: splitting paths wherever they cross, touch or overlap, so that they meet only at vertices.
//!
//! Each segment looks up its neighbours in a tree of boxes. It is split at each vertex that lies on
//! it, and where another segment crosses it. Overlapping lines thereby become runs of the very same
//! edges. A chord of a curve accepts vertices as far off as the curve itself is, so two flattenings
//! of one arc merge too. A split bends a segment slightly, so the new parts are tested again.

use std::sync::atomic::{AtomicU64, Ordering};

use glam::DVec2;
use rayon::prelude::*;

use super::geometry::{Clusters, Path, Tolerances, nearest, share_along};
use super::graph::Edge;
use crate::limits;
use crate::util::box_tree::{BoxTree, around, padded};

/// The most rounds of splitting. What a later round would find is as small as rounding.
const ROUNDS: usize = 4;

/// A path as vertices of the arrangement.
pub(super) struct Chain {
    pub vertices: Vec<u32>,
    /// Whether it is a drawn loop. It then repeats its first vertex.
    pub is_loop: bool,
}

/// The edges of some chains, each once and from its lower vertex, in order.
pub(super) struct EdgeList(pub Vec<Edge>);

impl EdgeList {
    pub fn new(chains: &[Chain]) -> Self {
        let edges = chains.iter().flat_map(|chain| chain.vertices.array_windows());
        let mut edges: Vec<Edge> = edges.map(|&[a, b]| [a.min(b), a.max(b)]).collect();
        edges.par_sort_unstable();
        edges.dedup();
        Self(edges)
    }

    /// One of those chains, as half-edges.
    pub fn halves(&self, chain: &Chain) -> Vec<usize> {
        let index = |edge: Edge| self.0.partition_point(|other| *other < edge);
        let half = |&[a, b]: &Edge| 2 * index([a.min(b), a.max(b)]) + usize::from(a > b);
        chain.vertices.array_windows().map(half).collect()
    }
}

/// Paths that meet only at shared vertices.
pub(super) struct Arrangement {
    pub points: Vec<DVec2>,
    /// One for each path.
    pub chains: Vec<Chain>,
    /// Where one drawn loop crosses another.
    pub loop_crossings: Vec<DVec2>,
}

#[derive(Clone, Copy)]
struct Segment {
    ends: Edge,
    path: u32,
    /// How far from it a vertex of another path may be, and still lie on it.
    reach: f64,
    /// Whether it has yet to be tested against the others.
    is_new: bool,
}

/// A place at which to split a segment.
struct Split {
    segment: usize,
    point: DVec2,
    /// The path that crosses there. There is none if the place is a vertex already.
    crossing: Option<u32>,
}

impl Arrangement {
    /// There is none if the paths cross, or come near each other, more often than the limits allow.
    pub fn new(paths: &[Path], tolerances: Tolerances) -> Option<Self> {
        let mut vertices = Clusters::new(tolerances.same_point);
        let mut segments = Vec::new();
        for (path, number) in paths.iter().zip(0..) {
            let numbers: Vec<u32> = path.points.iter().map(|at| vertices.number(*at)).collect();
            let edges = numbers.array_windows().enumerate().filter(|(_, [from, to])| from != to);
            segments.extend(edges.map(|(index, ends)| {
                let reach = tolerances.same_point + path.sagitta(index, tolerances);
                Segment { ends: *ends, path: number, reach, is_new: true }
            }));
        }
        let is_loop = |path: u32| paths[path as usize].is_closed();
        let mut loop_crossings = Vec::new();
        // A loop on its own has nothing to meet.
        let rounds = if paths.len() == 1 && is_loop(0) { 0 } else { ROUNDS };
        for round in 0..rounds {
            let splits = find_splits(&segments, &vertices.points, tolerances.same_point)?;
            if splits.is_empty() {
                break;
            }
            let is_between_loops = |split: &&Split| {
                let own = segments[split.segment].path;
                split.crossing.is_some_and(|other| own < other && is_loop(own) && is_loop(other))
            };
            let found = splits.iter().filter(is_between_loops).filter(|_| round == 0);
            loop_crossings.extend(found.map(|split| split.point));
            segments = split_segments(&segments, splits, &mut vertices, tolerances.same_point);
        }
        let empty = |_| Chain { vertices: Vec::new(), is_loop: false };
        let mut chains: Vec<Chain> = paths.iter().map(empty).collect();
        for run in segments.chunk_by(|one, other| one.path == other.path) {
            let ends = run.iter().map(|segment| segment.ends[1]);
            let vertices = std::iter::once(run[0].ends[0]).chain(ends).collect();
            chains[run[0].path as usize] = Chain { vertices, is_loop: is_loop(run[0].path) };
        }
        Some(Self { points: vertices.points, chains, loop_crossings })
    }

    pub fn point(&self, vertex: u32) -> DVec2 {
        self.points[vertex as usize]
    }
}

/// The splits that the new segments need, and that they cause in the others.
fn find_splits(segments: &[Segment], points: &[DVec2], same_point: f64) -> Option<Vec<Split>> {
    let place = |segment: &Segment| segment.ends.map(|vertex| points[vertex as usize]);
    let corners = |segment: &Segment| padded(around(place(segment)), segment.reach);
    let tree = BoxTree::new(segments.iter().map(corners));
    let (tests, found) = (AtomicU64::new(0), AtomicU64::new(0));
    let is_past_limits = || {
        tests.load(Ordering::Relaxed) > limits::COMPARISONS.most
            || found.load(Ordering::Relaxed) > 2 * limits::CROSSINGS.most
    };
    let meet = |pair: [usize; 2], splits: &mut Vec<Split>| {
        let before = splits.len();
        let [one, other] = pair.map(|index| &segments[index]);
        for (segment, own, toucher) in [(pair[0], one, other), (pair[1], other, one)] {
            let reach = if own.path == toucher.path { same_point } else { own.reach };
            let foreign = toucher.ends.into_iter().filter(|vertex| !own.ends.contains(vertex));
            let on_it = (foreign.map(|vertex| points[vertex as usize]))
                .filter(|point| lies_within(place(own), *point, reach));
            splits.extend(on_it.map(|point| Split { segment, point, crossing: None }));
        }
        if splits.len() == before
            && let Some(point) = crossing(place(one), place(other))
        {
            splits.push(Split { segment: pair[0], point, crossing: Some(other.path) });
            splits.push(Split { segment: pair[1], point, crossing: Some(one.path) });
        }
    };
    let splits_by = |index: usize| {
        let (mut splits, mut count) = (Vec::new(), 0);
        if segments[index].is_new && !is_past_limits() {
            tree.search(corners(&segments[index]), |other| {
                count += 1;
                if other > index || !segments[other].is_new {
                    meet([index, other], &mut splits);
                }
            });
            tests.fetch_add(count, Ordering::Relaxed);
            found.fetch_add(splits.len() as u64, Ordering::Relaxed);
        }
        splits
    };
    let splits = (0..segments.len()).into_par_iter().flat_map_iter(splits_by).collect();
    (!is_past_limits()).then_some(splits)
}

/// Whether a point is within `reach` of a segment, and between its ends.
#[inline]
fn lies_within(segment: [DVec2; 2], point: DVec2, reach: f64) -> bool {
    let share = share_along(segment, point);
    0.0 < share && share < 1.0 && nearest(segment, point).distance_squared(point) <= reach * reach
}

/// Where each of two segments passes from one side of the other to the opposite side.
#[inline]
fn crossing([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> Option<DVec2> {
    let [side_a, side_b] = [(d - c).perp_dot(a - c), (d - c).perp_dot(b - c)];
    let [side_c, side_d] = [(b - a).perp_dot(c - a), (b - a).perp_dot(d - a)];
    let point = a + (b - a) * (side_a / (side_a - side_b));
    // Segments on one line have sides that are only rounding, and give a point that is not on both.
    let is_on_both = || (0.0..=1.0).contains(&share_along([c, d], point));
    (side_a * side_b < 0.0 && side_c * side_d < 0.0 && is_on_both()).then_some(point)
}

/// The segments in the same order, with each that is split replaced by its parts.
fn split_segments(
    segments: &[Segment],
    mut splits: Vec<Split>,
    vertices: &mut Clusters,
    reach: f64,
) -> Vec<Segment> {
    let points = &vertices.points;
    let share = |split: &Split| {
        share_along(segments[split.segment].ends.map(|end| points[end as usize]), split.point)
    };
    splits
        .par_sort_by(|a, b| a.segment.cmp(&b.segment).then_with(|| share(a).total_cmp(&share(b))));
    let mut parts = Vec::with_capacity(segments.len() + splits.len());
    let mut splits = splits.into_iter().peekable();
    for (index, segment) in segments.iter().enumerate() {
        let [mut from, end] = segment.ends;
        while let Some(split) = splits.next_if(|split| split.segment == index) {
            let vertex = vertices.number(split.point);
            if vertex != from && !segment.ends.contains(&vertex) {
                parts.push(Segment { ends: [from, vertex], reach, is_new: true, ..*segment });
                from = vertex;
            }
        }
        let is_new = from != segment.ends[0];
        parts.push(Segment { ends: [from, end], reach, is_new, ..*segment });
    }
    parts
}
