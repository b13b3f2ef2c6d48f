//! How thin an outline's parts and gaps are, and so which radius keeps them.

use glam::DVec2;
use rayon::prelude::*;

use super::{Outline, ring_edges, signed_area};
use crate::digits::round_down;

/// A strip narrower than about half the radius falls below ½ and vanishes.
const VANISHING_WIDTH: f64 = 0.5;
/// The share of the outline that an automatic radius may round away: tips and specks.
const EXPENDABLE_SHARE: f64 = 0.04;
/// The share of the outline whose loss a user would notice.
const NOTICEABLE_SHARE: f64 = 0.1;

impl Outline {
    /// A radius that visibly rounds corners and keeps the thin parts.
    pub fn suggested_radius(&self) -> f64 {
        let [low, high] = self.corners();
        let size = (high - low).max_element();
        self.safe_radius().map_or(1.0, |safe| round_down(safe.clamp(size / 2000.0, size / 40.0)))
    }

    /// The share of the outline that `radius` wipes out or fills in, if that is noticeable, and a
    /// radius that does not.
    pub(crate) fn noticeable_loss(&self, radius: f64) -> Option<(f64, f64)> {
        let widths = self.widths();
        let lost = widths.partition_point(|width| *width < VANISHING_WIDTH * radius);
        let share =
            Some(lost as f64 / widths.len() as f64).filter(|share| *share >= NOTICEABLE_SHARE);
        share.zip(self.safe_radius().map(round_down))
    }

    fn safe_radius(&self) -> Option<f64> {
        let widths = self.widths();
        widths
            .get((widths.len() as f64 * EXPENDABLE_SHARE) as usize)
            .map(|thin| (0.8 * thin).max(1e-15))
    }

    /// The distance to the facing wall from evenly spaced places on the outline, in rising order.
    fn widths(&self) -> &[f64] {
        self.0.thickness.get_or_init(|| {
            let count = (20_000_000 / self.edge_count().max(1)).clamp(50, 300);
            let edges: Vec<[DVec2; 2]> = self.edges().collect();
            let spacing = self.perimeter() / count as f64;
            let mut probes: Vec<(DVec2, DVec2, f64)> = Vec::new();
            let mut ahead = spacing / 2.0;
            for ring in self.rings() {
                // An island or a hole of any shape vanishes when a strip about this wide does.
                let bulk = 0.7 * signed_area(ring).abs().sqrt();
                for [start, end] in ring_edges(ring) {
                    let length = start.distance(end);
                    while ahead < length {
                        probes.push((
                            start.lerp(end, ahead / length),
                            (end - start) / length,
                            bulk,
                        ));
                        ahead += spacing;
                    }
                    ahead -= length;
                }
            }
            let mut widths: Vec<f64> = probes
                .par_iter()
                .map(|(point, along, bulk)| width_at(&edges, *point, *along).min(*bulk))
                .collect();
            widths.sort_by(f64::total_cmp);
            widths
        })
    }
}

/// The distance along the normal, inward or outward, to an edge that faces this one.
fn width_at(edges: &[[DVec2; 2]], point: DVec2, along: DVec2) -> f64 {
    let mut nearest = f64::INFINITY;
    for [start, end] in edges {
        let (before, after) = ((*start - point).dot(along), (*end - point).dot(along));
        // Walls that meet at more than about 35° form a corner, which is meant to be rounded.
        if before >= 0.0 && after < 0.0 && before - after > 0.82 * start.distance(*end) {
            nearest = nearest.min(start.lerp(*end, before / (before - after)).distance(point));
        }
    }
    nearest
}
