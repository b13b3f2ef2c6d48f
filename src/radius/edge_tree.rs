//! An R-tree over the edges of some rings.

use glam::DVec2;
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use crate::Ring;
use crate::outline::ring_edges;

pub(super) type EdgeTree = RTree<Edge>;

/// The edge that starts at vertex `index` of ring number `ring`.
pub(super) struct Edge {
    pub ends: [DVec2; 2],
    pub ring: usize,
    pub index: usize,
}

pub(super) fn edge_tree<'a>(rings: impl IntoIterator<Item = &'a Ring>) -> EdgeTree {
    let edges = rings.into_iter().enumerate().flat_map(|(ring, points)| {
        ring_edges(points).enumerate().map(move |(index, ends)| Edge { ends, ring, index })
    });
    RTree::bulk_load(edges.collect())
}

impl Edge {
    /// How far along the edge, from 0 to 1, it comes nearest to a point.
    pub fn nearest_share(&self, point: DVec2) -> f64 {
        let [start, end] = self.ends;
        ((point - start).dot(end - start) / start.distance_squared(end).max(1e-300)).clamp(0.0, 1.0)
    }
}

impl RTreeObject for Edge {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_corners(self.ends[0].into(), self.ends[1].into())
    }
}

impl PointDistance for Edge {
    fn distance_2(&self, point: &[f64; 2]) -> f64 {
        let point = DVec2::from(*point);
        self.ends[0].lerp(self.ends[1], self.nearest_share(point)).distance_squared(point)
    }
}
