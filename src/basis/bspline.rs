//! Ordinary B-splines on any knots.

/// The B-spline on these knots, of which there are two more than its degree.
pub(crate) fn bspline(knots: &[f64], t: f64) -> f64 {
    let mut values: smallvec::SmallVec<[f64; 12]> =
        knots.windows(2).map(|span| f64::from(span[0] <= t && t < span[1])).collect();
    let share = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 0.0 };
    for degree in 1..values.len() {
        for i in 0..values.len() - degree {
            let (start, end) = (knots[i], knots[i + degree + 1]);
            values[i] = share(t - start, knots[i + degree] - start) * values[i]
                + share(end - t, end - knots[i + 1]) * values[i + 1];
        }
    }
    values[0]
}

/// The sum of the degree n B-splines from one on, and its slope. It rises over these n + 1 knots.
pub(crate) fn bspline_step(knots: &[f64], t: f64) -> (f64, f64) {
    let n = knots.len() - 1;
    if t >= knots[n] {
        return (1.0, 0.0);
    }
    // The later knots do not matter to the sum, so the last one stands for them all.
    let padded: smallvec::SmallVec<[f64; 20]> = (0..=2 * n).map(|i| knots[i.min(n)]).collect();
    let value = padded.windows(n + 2).map(|knots| bspline(knots, t)).sum();
    (value, bspline(knots, t) * n as f64 / (knots[n] - knots[0]))
}
