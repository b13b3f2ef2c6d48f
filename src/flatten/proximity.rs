//! What one tile's edges show without the integral: which side of the outline a point is on, and how
//! near the outline comes to a box or a ray.
//!
//! Points are measured from the tile's centre, in units of δ. `shaders/outline.wgsl` has the same
//! for rays.

use glam::DVec2;

use super::tiles::Edge;

/// The smoothed polygon is below ½ wherever the polygon is farther than this many σ. A disc of this
/// radius holds over half of the kernel at every degree; degree 1 needs the most, 1.383.
pub(crate) const HALF_MASS_RADIUS: f64 = 1.4;

/// What the edges add to the tile's backdrop to make the unsmoothed field at `here`.
///
/// It is the edge integral with a hard step: a count of the crossings to the right of the point.
#[inline]
pub(crate) fn winding(edges: &[Edge], here: DVec2, border: f64) -> f64 {
    let term = |edge: &Edge| {
        let [a, b] = edge.ends.map(|end| end - here);
        let right = [a, b].map(|end| f64::from(end.x > 0.0));
        let on_top = edge.ends.map(|end| f64::from(end.y == border));
        let passes_above = f64::from(a.perp_dot(b) * (b.x - a.x) < 0.0);
        let ends = right[1] * on_top[1] - right[0] * on_top[0];
        edge.weight * (ends + (right[0] - right[1]) * passes_above)
    };
    edges.iter().map(term).sum()
}

/// Whether any edge meets the box within `reach` of `centre`.
#[inline]
pub(crate) fn meets_box(edges: &[Edge], centre: DVec2, reach: DVec2) -> bool {
    edges.iter().any(|Edge { ends: [a, b], .. }| {
        let (apart, half) = (a.midpoint(*b) - centre, (*b - *a) / 2.0);
        apart.abs().cmple(reach + half.abs()).all()
            && apart.perp_dot(half).abs() <= reach.dot(half.perp().abs())
    })
}

/// How far a ray goes before it enters the rectangle that reaches `margin` round some edge.
#[inline]
pub(crate) fn first_approach(edges: &[Edge], here: DVec2, heading: DVec2, margin: f64) -> f64 {
    let mut first = f64::INFINITY;
    for Edge { ends: [a, b], .. } in edges {
        let apart = a.midpoint(*b) - here;
        // Most edges lie wholly to one side of the ray. A rectangle's corner is √2 margins out.
        let [off, spread] = [heading.perp_dot(apart), heading.perp_dot(*b - *a) / 2.0];
        let gap = off.abs() - spread.abs();
        if gap > 0.0 && gap * gap > 2.0 * margin * margin * heading.length_squared() {
            continue;
        }
        let length = a.distance(*b);
        let along = if length > 0.0 { (*b - *a) / length } else { DVec2::X };
        let turned = |vector: DVec2| DVec2::new(along.dot(vector), along.perp_dot(vector));
        let [enter, leave] =
            crossing(turned(apart), DVec2::new(length / 2.0, 0.0) + margin, turned(heading));
        if enter <= leave && leave >= 0.0 && enter < first {
            first = enter;
        }
    }
    first.max(0.0)
}

/// Where a ray from the origin enters and leaves the box within `reach` of `centre`.
#[inline]
pub(crate) fn crossing(centre: DVec2, reach: DVec2, heading: DVec2) -> [f64; 2] {
    let inverse = heading.abs().max(DVec2::splat(1e-100)).recip();
    let ahead = centre * heading.signum();
    [((ahead - reach) * inverse).max_element(), ((ahead + reach) * inverse).min_element()]
}
