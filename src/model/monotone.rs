//! Smooth interpolation that keeps rising data rising.

use crate::basis::polynomial;

/// The value and slope at `x` of a rising C² function through two or more points (`xs`, `ys`).
///
/// It is quintic between the points. Its slope at each is the harmonic mean of the two chords',
/// which is less than twice either, and so keeps it rising.
pub(super) fn interpolate(xs: &[f64], ys: &[f64], x: f64) -> (f64, f64) {
    let last = xs.len() - 2;
    let i = xs.partition_point(|at| *at <= x).clamp(1, last + 1) - 1;
    let chord = |i: usize| (ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i]);
    let [a, b] = [i.saturating_sub(1), (i + 1).min(last)]
        .map(|other| 2.0 * chord(other) / (chord(other) + chord(i)));
    let quintic =
        [0.0, a, 0.0, 10.0 - 6.0 * a - 4.0 * b, 8.0 * a + 7.0 * b - 15.0, 6.0 - 3.0 * (a + b)];
    let width = xs[i + 1] - xs[i];
    let share = polynomial(&quintic, (x - xs[i]) / width);
    (ys[i] + share.x * chord(i) * width, share.y * chord(i))
}
