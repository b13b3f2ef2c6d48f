//! Gauss-Legendre quadrature, which is exact for the polynomial pieces of the edge integral.

use std::sync::LazyLock;

/// The n nodes in [0, 1] and their weights, exact up to degree 2n - 1.
pub(crate) fn gauss_legendre(n: usize) -> &'static [(f64, f64)] {
    static RULES: LazyLock<Vec<Vec<(f64, f64)>>> =
        LazyLock::new(|| (0..=8).map(|n| (0..n).map(|i| node(n, i)).collect()).collect());
    &RULES[n]
}

/// A root of the Legendre polynomial, by Newton's method.
fn node(n: usize, index: usize) -> (f64, f64) {
    let order = n as f64;
    let mut x = -(std::f64::consts::PI * (index as f64 + 0.75) / (order + 0.5)).cos();
    let mut slope = 1.0;
    for _ in 0..12 {
        let (value, before) = (1..n).map(|k| k as f64).fold((x, 1.0), |(value, before), k| {
            (((2.0 * k + 1.0) * x * value - k * before) / (k + 1.0), value)
        });
        slope = order * (x * value - before) / (x * x - 1.0);
        x -= value / slope;
    }
    ((1.0 + x) / 2.0, 1.0 / ((1.0 - x * x) * slope * slope))
}
