//! The narrow places of an outline, found without smoothing it.
//!
//! A *neck* is a place where the distance between two stretches of outline has a local minimum:
//! the waist of a bridge, or of a gap. One of its ends is always a vertex, and the other lies in
//! that vertex's normal cone. So each vertex looks for the nearest such point in an R-tree.
//!
//! Smoothing can change the topology only at a neck or at a small ring.

use glam::DVec2;
use rayon::iter::Either;
use rayon::prelude::*;
use rstar::{Envelope, ParentNode, RTreeNode};
use smallvec::{SmallVec, smallvec};

use super::edge_tree::{Edge, EdgeTree};
use crate::Ring;
use crate::outline::{ring_length, signed_area};

/// Rings this close, as a share of the outline's size, touch. Any radius joins or parts them.
const TOUCHING: f64 = 1e-9;
/// The cosine by which a direction may miss a normal cone, so that parallel walls face each other.
const CONE_SLACK: f64 = 1e-6;

/// The boxes that one vertex may open, besides those that hold it. It bounds the time on a fine saw
/// blade, where hundreds of teeth are in reach of each. Fewer would have more outlines traced.
const MOST_VISITS: usize = 40;

/// The waist of a bridge or of a gap.
pub(super) struct Neck {
    pub middle: DVec2,
    pub width: f64,
    /// Whether it crosses the shape, as a bridge's does, and not a gap.
    pub is_inside: bool,
    /// The rings at its two ends, which may be the same.
    pub rings: [usize; 2],
}

/// The necks of an outline, and the mean widths of its rings.
pub(super) struct Narrows {
    /// From the narrowest up.
    pub necks: Vec<Neck>,
    /// For each ring, whether it touches another.
    pub touches: Vec<bool>,
    /// The widths of all necks and rings, in rising order.
    widths: Vec<f64>,
    ring_widths: Vec<f64>,
}

impl Narrows {
    /// Finds the necks that are narrower than `widest`. `size` is the outline's.
    pub fn new(rings: &[&Ring], tree: &EdgeTree, size: f64, widest: f64) -> Self {
        let vertices = rings.par_iter().enumerate().flat_map(|(ring, points)| {
            (0..points.len()).into_par_iter().with_min_len(256).map(move |index| (ring, index))
        });
        let (mut necks, unsearched): (Vec<Neck>, Vec<f64>) = vertices
            .filter_map(|(ring, index)| {
                let vertex = Vertex::new(rings, ring, index);
                let best_squared = widest.powi(2);
                let mut search = NeckSearch { rings, vertex, best_squared, found: None };
                let searched = search.run(tree);
                search.found.map(Either::Left).or(searched.map(Either::Right))
            })
            .partition_map(|result| result);
        necks.sort_by(|a, b| a.width.total_cmp(&b.width));
        let mut touches = vec![false; rings.len()];
        for neck in necks.drain(..necks.partition_point(|neck| neck.width <= TOUCHING * size)) {
            neck.rings.into_iter().for_each(|ring| touches[ring] = true);
        }
        // Twice the area over the length is a strip's width, and half a square's side.
        let ring_widths: Vec<f64> =
            rings.iter().map(|ring| 2.0 * signed_area(ring).abs() / ring_length(ring)).collect();
        let mut widths: Vec<f64> =
            necks.iter().map(|neck| neck.width).chain(ring_widths.clone()).collect();
        // Where a search gave up, there may be a neck just beyond what it saw.
        widths.extend(unsearched.into_iter().filter(|width| *width > TOUCHING * size));
        widths.sort_by(f64::total_cmp);
        Self { necks, touches, widths, ring_widths }
    }

    /// The least width of any neck or ring that is at least `least` wide.
    pub fn narrowest(&self, least: f64) -> f64 {
        let first = self.widths.partition_point(|width| *width < least);
        self.widths.get(first).copied().unwrap_or(f64::INFINITY)
    }

    /// How many rings are narrower than `limit`.
    pub fn rings_below(&self, limit: f64) -> usize {
        self.ring_widths.iter().filter(|width| **width < limit).count()
    }

    /// How many necks and rings are narrower than `limit`.
    pub fn count_below(&self, limit: f64) -> usize {
        self.widths.partition_point(|width| *width < limit)
    }
}

/// Whether a ring doubles back: whether at some vertex, the points `length` before and after it
/// along the ring are closer than `width`. The tip of a thin arm or slit is such a vertex.
pub(super) fn has_hairpin(ring: &Ring, length: f64, width: f64) -> bool {
    let vertex = |index: usize| DVec2::from(ring[index % ring.len()]);
    let mut starts = vec![0.0];
    for index in 0..ring.len() {
        starts.push(starts[index] + vertex(index).distance(vertex(index + 1)));
    }
    let total = starts[ring.len()];
    let point_at = |distance: f64| {
        let distance = distance.rem_euclid(total);
        let index = (starts.partition_point(|start| *start <= distance) - 1).min(ring.len() - 1);
        vertex(index).move_towards(vertex(index + 1), distance - starts[index])
    };
    total > 2.0 * length + width
        && starts.iter().any(|at| point_at(at - length).distance(point_at(at + length)) < width)
}

/// A vertex, with the unit vectors towards its two neighbours.
#[derive(Clone, Copy)]
struct Vertex {
    ring: usize,
    index: usize,
    point: DVec2,
    back: DVec2,
    ahead: DVec2,
}

impl Vertex {
    fn new(rings: &[&Ring], ring: usize, index: usize) -> Self {
        let points = rings[ring];
        let at = |step: usize| DVec2::from(points[(index + step) % points.len()]);
        let [back, ahead] =
            [points.len() - 1, 1].map(|step| (at(step) - at(0)).normalize_or_zero());
        Self { ring, index, point: at(0), back, ahead }
    }

    /// Whether an offset lies in the normal cone, so that neither edge leads any nearer to it.
    fn faces(&self, offset: DVec2) -> bool {
        offset.dot(self.back).max(offset.dot(self.ahead)) <= CONE_SLACK * offset.length()
    }
}

/// The search for the narrowest neck that starts at one vertex.
struct NeckSearch<'a> {
    rings: &'a [&'a Ring],
    vertex: Vertex,
    /// The squared width of the narrowest neck so far, or else of the widest that is wanted.
    best_squared: f64,
    found: Option<Neck>,
}

impl NeckSearch<'_> {
    /// Searches the tree, nearest box first. Boxes outside the normal cone are skipped.
    ///
    /// If it gives up, it returns the distance within which it has seen everything.
    fn run(&mut self, tree: &EdgeTree) -> Option<f64> {
        let Vertex { point, back, ahead, .. } = self.vertex;
        let mut waiting: SmallVec<[(f64, &ParentNode<Edge>); 32]> = smallvec![(0.0, tree.root())];
        let mut visits = 0;
        while let Some((distance_squared, node)) = waiting.pop() {
            if distance_squared >= self.best_squared {
                break;
            }
            visits += usize::from(distance_squared > 0.0);
            if visits > MOST_VISITS {
                return Some(distance_squared.sqrt());
            }
            for child in node.children() {
                let parent = match child {
                    RTreeNode::Parent(parent) => parent,
                    RTreeNode::Leaf(edge) => {
                        self.try_edge(edge);
                        continue;
                    }
                };
                let corners = parent.envelope();
                let distance = Envelope::distance_2(&corners, &point.into());
                let [low, high] =
                    [corners.lower(), corners.upper()].map(|at| DVec2::from(at) - point);
                let slack = CONE_SLACK * (low.abs().max(high.abs())).element_sum();
                let meets = |side: DVec2| (low * side).min(high * side).element_sum() <= slack;
                if distance < self.best_squared && meets(back) && meets(ahead) {
                    // The list is kept with the nearest box last.
                    let place = waiting.partition_point(|(other, _)| *other >= distance);
                    waiting.insert(place, (distance, parent));
                }
            }
        }
        None
    }

    /// Records a neck to the edge's nearest point, if its two ends face each other and it is the
    /// narrowest so far.
    fn try_edge(&mut self, edge: &Edge) {
        let vertex = self.vertex;
        let next = (edge.index + 1) % self.rings[edge.ring].len();
        if edge.ring == vertex.ring && [edge.index, next].contains(&vertex.index) {
            return;
        }
        let share = edge.nearest_share(vertex.point);
        let offset = edge.ends[0].lerp(edge.ends[1], share) - vertex.point;
        if offset.length_squared() >= self.best_squared || !vertex.faces(offset) {
            return;
        }
        let end = (share == 0.0).then_some(edge.index).or((share == 1.0).then_some(next));
        if end.is_some_and(|end| !Vertex::new(self.rings, edge.ring, end).faces(-offset)) {
            return;
        }
        self.best_squared = offset.length_squared();
        self.found = Some(Neck {
            middle: vertex.point + offset / 2.0,
            width: offset.length(),
            is_inside: (vertex.ahead - vertex.back).perp_dot(offset) > 0.0,
            rings: [vertex.ring, edge.ring],
        });
    }
}
