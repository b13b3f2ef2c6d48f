//! Ordinary B-splines on any knots.

use glam::DVec4;

/// The value at `t` of the B-spline of degree n on n + 2 knots, by the Cox-de Boor recurrence.
pub(crate) fn bspline(knots: &[f64], t: f64) -> f64 {
    let mut values: smallvec::SmallVec<[f64; 12]> =
        knots.windows(2).map(|span| f64::from(span[0] <= t && t < span[1])).collect();
    let ratio = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 0.0 };
    for degree in 1..values.len() {
        for i in 0..values.len() - degree {
            let (start, end) = (knots[i], knots[i + degree + 1]);
            values[i] = ratio(t - start, knots[i + degree] - start) * values[i]
                + ratio(end - t, end - knots[i + 1]) * values[i + 1];
        }
    }
    values[0]
}

/// A step from 0 to 1 over n + 1 knots, and its derivative at `t`.
///
/// It is the sum of all the B-splines of degree n that start at `knots[0]` or later.
pub(crate) fn bspline_step(knots: &[f64], t: f64) -> (f64, f64) {
    let n = knots.len() - 1;
    if t >= knots[n] {
        return (1.0, 0.0);
    }
    // The sum does not depend on where later knots lie, so repeat the last one in their place.
    let padded: smallvec::SmallVec<[f64; 20]> = (0..=2 * n).map(|i| knots[i.min(n)]).collect();
    let value = padded.windows(n + 2).map(|knots| bspline(knots, t)).sum();
    (value, bspline(knots, t) * n as f64 / (knots[n] - knots[0]))
}

/// The four uniform cubic B-splines that meet a cell, and their slopes.
#[inline]
pub(crate) fn cubic_splines(t: f64) -> [DVec4; 2] {
    let s = 1.0 - t;
    let values = DVec4::new(
        s * s * s,
        4.0 + t * t * (3.0 * t - 6.0),
        4.0 + s * s * (3.0 * s - 6.0),
        t * t * t,
    );
    let slopes = DVec4::new(-s * s, t * (3.0 * t - 4.0), s * (4.0 - 3.0 * s), t * t);
    [values * (1.0 / 6.0), slopes / 2.0]
}
