//! Signed distances to an outline on a grid, and the outline where a blend of them is zero.
//!
//! This is how a morph gets from one section to the next. Distances come from a sweeping transform
//! that passes each node's nearest edge on to its neighbours, and signs from winding numbers along
//! the rows. Marching squares turns a weighted sum of such grids back into an outline.

use std::collections::BTreeMap;

use glam::DVec2;

use super::region::{FillRule, Outline};
use super::ring::Ring;
use crate::Result;

/// The cells between a grid's edge and the outline. The odd fraction keeps nodes off straight edges
/// at round coordinates.
const MARGIN: f64 = 2.37;

/// Distances at the nodes of a square grid, positive inside.
pub(crate) struct DistanceGrid {
    origin: DVec2,
    spacing: f64,
    width: usize,
    distances: Vec<f32>,
}

impl DistanceGrid {
    /// A grid that covers `corners` with a margin.
    pub fn new(outline: &Outline, [low, high]: [DVec2; 2], spacing: f64) -> Self {
        let origin = low - MARGIN * spacing;
        let [width, height] =
            ((high - origin) / spacing).to_array().map(|cells| cells as usize + 4);
        let edges: Vec<[DVec2; 2]> =
            outline.edges().map(|edge| edge.map(|end| (end - origin) / spacing)).collect();
        let mut distances: Vec<f32> = (nearest_edges(&edges, width, height).iter())
            .map(|(squared, _)| -(squared.sqrt() * spacing) as f32)
            .collect();
        // Each edge changes the winding number of the nodes to its right.
        let mut windings = vec![0i32; width * height];
        for [a, b] in &edges {
            for row in a.y.min(b.y).ceil() as usize..a.y.max(b.y).ceil() as usize {
                let x = a.x + (b.x - a.x) * (row as f64 - a.y) / (b.y - a.y);
                windings[row * width + x.ceil() as usize] += if a.y > b.y { 1 } else { -1 };
            }
        }
        let mut winding = 0;
        for (distance, change) in distances.iter_mut().zip(windings) {
            winding += change;
            *distance *= if winding > 0 { -1.0 } else { 1.0 };
        }
        Self { origin, spacing, width, distances }
    }

    /// About the farthest that any part of the boundary moves between this outline and the other.
    pub fn farthest_shift(&self, other: &Self) -> f64 {
        let pairs = self.distances.iter().zip(&other.distances);
        f64::from(
            pairs.filter(|(a, b)| *a * *b < 0.0).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max),
        )
    }

    /// The region where a weighted sum of grids of one layout is positive, by marching squares.
    pub fn blended_outline(parts: &[(&Self, f64)]) -> Result<Outline> {
        let Self { origin, spacing, width, .. } = *parts[0].0;
        let mut sum = vec![0.0f32; parts[0].0.distances.len()];
        for (grid, weight) in parts {
            sum.iter_mut()
                .zip(&grid.distances)
                .for_each(|(sum, part)| *sum += part * *weight as f32);
        }
        // Maps each crossing of the boundary with a grid edge to the next along the boundary. A
        // crossing is identified by the edge's two nodes, the inner one first.
        let mut next_crossing: BTreeMap<[usize; 2], [usize; 2]> = BTreeMap::new();
        for first in (0..sum.len() - width).filter(|first| (first + 1) % width != 0) {
            let corner = |i: usize| first + [0, 1, width + 1, width][i % 4];
            let inside = |i: usize| sum[corner(i)] > 0.0;
            for leaving in (0..4).filter(|i| inside(*i) && !inside(i + 1)) {
                if let Some(entering) = (leaving + 1..leaving + 4).find(|i| inside(i + 1)) {
                    next_crossing.insert(
                        [corner(leaving), corner(leaving + 1)],
                        [corner(entering + 1), corner(entering)],
                    );
                }
            }
        }
        let node = |index: usize| DVec2::new((index % width) as f64, (index / width) as f64);
        let crossing =
            |[a, b]: [usize; 2]| node(a).lerp(node(b), f64::from(sum[a] / (sum[a] - sum[b])));
        let mut rings: Vec<Ring> = Vec::new();
        while let Some((_, start)) = next_crossing.pop_first() {
            let walk = std::iter::successors(Some(start), |at| next_crossing.remove(at));
            rings.push(walk.map(|at| (origin + crossing(at) * spacing).to_array()).collect());
        }
        Outline::from_rings(&rings, FillRule::NonZero)
    }
}

/// The squared distance from a point to an edge.
#[inline]
pub(super) fn squared_distance([a, b]: [DVec2; 2], point: DVec2) -> f64 {
    let along = ((point - a).dot(b - a) / a.distance_squared(b).max(1e-300)).clamp(0.0, 1.0);
    a.lerp(b, along).distance_squared(point)
}

/// Each node's squared distance and nearest edge.
///
/// The nodes beside each edge start with that edge. In two sweeps forward and two backward, each
/// node then tries the nearest edges of its neighbours.
fn nearest_edges(edges: &[[DVec2; 2]], width: usize, height: usize) -> Vec<(f64, usize)> {
    let mut nearest = vec![(f64::MAX, usize::MAX); width * height];
    let try_edge = |nearest: &mut [(f64, usize)], node: usize, edge: usize| {
        if edge != usize::MAX && edge != nearest[node].1 {
            let point = DVec2::new((node % width) as f64, (node / width) as f64);
            let squared = squared_distance(edges[edge], point);
            if squared < nearest[node].0 {
                nearest[node] = (squared, edge);
            }
        }
    };
    for (edge, [a, b]) in edges.iter().enumerate() {
        let steps = (2.0 * a.distance(*b)) as usize + 1;
        for point in (0..=steps).map(|i| a.lerp(*b, i as f64 / steps as f64)) {
            for offset in [0, 1, width, width + 1] {
                try_edge(&mut nearest, point.y as usize * width + point.x as usize + offset, edge);
            }
        }
    }
    let count = nearest.len();
    for step in 0..4 * count {
        let forward = (step / count).is_multiple_of(2);
        let node = if forward { step % count } else { count - 1 - step % count };
        for offset in [1, width - 1, width, width + 1] {
            let from = if forward { node.wrapping_sub(offset) } else { node + offset };
            if let Some(&(_, edge)) = nearest.get(from) {
                try_edge(&mut nearest, node, edge);
            }
        }
    }
    nearest
}
