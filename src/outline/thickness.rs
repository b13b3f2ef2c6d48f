//! How thick an outline's parts and gaps typically are, and so how much rounding suits it.

use glam::DVec2;
use rayon::prelude::*;

use super::{Outline, ring_edges, signed_area};
use crate::util::digits::round_down;

/// The rounding is chosen for all but this share of the outline, which leaves out tips and specks.
const THINNEST_SHARE: f64 = 0.04;
/// The radius over that width. A strip keeps its full width up to 1, and vanishes at about 2.
const RADIUS_IN_WIDTHS: f64 = 0.8;
/// The outline's size over the radius, at most and at least: visible rounding, but a sharp shape.
const RADII_ACROSS: [f64; 2] = [2000.0, 40.0];
/// Walls face each other if the cosine between them is above this. At more than about 35° they
/// form a corner, which is meant to be rounded.
const FACING_COSINE: f64 = 0.82;

impl Outline {
    /// A radius that suits the outline's size and typical thickness. It may lose small details.
    pub(crate) fn rounding_radius(&self) -> f64 {
        if let Some(known) = self.0.rounding_radius.get() {
            return *known;
        }
        let widths = self.sampled_widths();
        let [least, most] = RADII_ACROSS.map(|radii| self.size() / radii);
        let radius = (widths.get((widths.len() as f64 * THINNEST_SHARE) as usize))
            .map_or(1.0, |thin| {
                round_down((RADIUS_IN_WIDTHS * thin).max(1e-15).clamp(least, most))
            });
        *self.0.rounding_radius.get_or_init(|| radius)
    }

    /// The distance to the facing wall from evenly spaced places on the outline, in rising order.
    fn sampled_widths(&self) -> Vec<f64> {
        // Each place looks at every edge, so a long outline gets fewer.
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
                    probes.push((start.lerp(end, ahead / length), (end - start) / length, bulk));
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
    }
}

/// The distance along the normal, inward or outward, to an edge that faces this one.
fn width_at(edges: &[[DVec2; 2]], point: DVec2, along: DVec2) -> f64 {
    let mut nearest = f64::INFINITY;
    for [start, end] in edges {
        let (before, after) = ((*start - point).dot(along), (*end - point).dot(along));
        if before >= 0.0 && after < 0.0 && before - after > FACING_COSINE * start.distance(*end) {
            nearest = nearest.min(start.lerp(*end, before / (before - after)).distance(point));
        }
    }
    nearest
}
