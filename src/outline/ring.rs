//! A closed ring of points, and its measures.

use glam::DVec2;

/// A closed ring of points. The last is joined to the first.
pub type Ring = Vec<[f64; 2]>;

/// Every edge as its start and its end, including the one that closes the ring.
pub(crate) fn ring_edges(ring: &[[f64; 2]]) -> impl Iterator<Item = [DVec2; 2]> {
    let ends = ring.iter().skip(1).chain(ring.first());
    ring.iter().zip(ends).map(|(start, end)| [DVec2::from(*start), DVec2::from(*end)])
}

/// The enclosed area, which is positive for a counter-clockwise ring.
pub(crate) fn signed_area(ring: &[[f64; 2]]) -> f64 {
    // A local origin keeps the digits of a small shape at map coordinates.
    let origin = ring.first().copied().map(DVec2::from).unwrap_or_default();
    ring_edges(ring).map(|[a, b]| (a - origin).perp_dot(b - origin)).sum::<f64>() / 2.0
}

pub(crate) fn ring_length(ring: &[[f64; 2]]) -> f64 {
    ring_edges(ring).map(|[a, b]| a.distance(b)).sum()
}

/// Whether a ring is no wider than the rounding error of its coordinates. Points that are collinear
/// as decimals make such a ring.
pub(super) fn is_sliver(ring: &[[f64; 2]]) -> bool {
    let magnitude = ring.iter().flatten().fold(0.0, |most: f64, value| most.max(value.abs()));
    signed_area(ring).abs() <= ring_length(ring) * magnitude * f64::EPSILON
}
