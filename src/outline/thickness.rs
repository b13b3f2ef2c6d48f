//! How thick an outline's parts and gaps typically are, and so how much rounding suits it.
//!
//! From evenly spaced points on the outline, a ray along the normal finds the wall that faces each.
//! A low percentile of those distances is the width of the thin parts, and sets the radius.

use glam::DVec2;
use rayon::prelude::*;

use super::region::Outline;
use super::ring::{ring_edges, signed_area};
use crate::util::digits::round_down;

/// The percentile of the widths that counts as thin. Lower, and tips and specks would set the
/// radius; higher, and real thin parts would be lost.
const THINNEST_SHARE: f64 = 0.04;
/// The radius as a multiple of that width.
/// A strip keeps its full width up to 1, and vanishes at about 2.
const RADIUS_IN_WIDTHS: f64 = 0.8;
/// The most and the fewest radii in the outline's size. With more the rounding cannot be seen, and
/// with fewer the shape looks blurred.
const RADII_ACROSS: [f64; 2] = [2000.0, 40.0];
/// Walls face each other if the cosine between them is above this. At more than about 35° they
/// form a corner, which is meant to be rounded.
const FACING_COSINE: f64 = 0.82;
/// An island or a hole of any shape vanishes at about the same radius as a strip whose width is
/// this share of the root of its area.
const WIDTH_PER_ROOT_AREA: f64 = 0.7;
/// Each sample point is tested against every edge, so the points are as many as this number of
/// tests allows, within `SAMPLE_COUNTS`. More find a shorter thin part, and take longer.
const EDGE_TESTS: usize = 20_000_000;
const SAMPLE_COUNTS: [usize; 2] = [50, 300];

impl Outline {
    /// A radius that suits the outline's size and typical thickness. It may lose small details.
    pub(crate) fn rounding_radius(&self) -> f64 {
        if let Some(known) = self.cached_rounding_radius().get() {
            return *known;
        }
        let [least, most] = RADII_ACROSS.map(|radii| self.size() / radii);
        let radius = (self.thin_part_radius())
            .map_or(1.0, |radius| round_down(radius.max(1e-15).clamp(least, most)));
        *self.cached_rounding_radius().get_or_init(|| radius)
    }

    /// A radius that suits the width of the outline's thin parts, whatever its size.
    pub(crate) fn thin_part_radius(&self) -> Option<f64> {
        let widths = self.sampled_widths();
        Some(RADIUS_IN_WIDTHS * widths.get((widths.len() as f64 * THINNEST_SHARE) as usize)?)
    }

    /// The distance to the facing wall from evenly spaced places on the outline, in rising order.
    fn sampled_widths(&self) -> Vec<f64> {
        let count =
            (EDGE_TESTS / self.edge_count().max(1)).clamp(SAMPLE_COUNTS[0], SAMPLE_COUNTS[1]);
        let edges: Vec<[DVec2; 2]> = self.edges().collect();
        let spacing = self.perimeter() / count as f64;
        // Each is a point, the unit tangent there, and the width of its ring.
        let mut probes: Vec<(DVec2, DVec2, f64)> = Vec::new();
        let mut ahead = spacing / 2.0;
        for ring in self.rings() {
            let ring_width = WIDTH_PER_ROOT_AREA * signed_area(ring).abs().sqrt();
            for [start, end] in ring_edges(ring) {
                let length = start.distance(end);
                while ahead < length {
                    probes.push((
                        start.lerp(end, ahead / length),
                        (end - start) / length,
                        ring_width,
                    ));
                    ahead += spacing;
                }
                ahead -= length;
            }
        }
        let mut widths: Vec<f64> = probes
            .par_iter()
            .map(|(point, along, ring_width)| width_at(&edges, *point, *along).min(*ring_width))
            .collect();
        widths.sort_by(f64::total_cmp);
        widths
    }
}

/// The distance along the normal, inward or outward, from `point` to the nearest edge that faces it.
/// `along` is the unit tangent at `point`.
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
