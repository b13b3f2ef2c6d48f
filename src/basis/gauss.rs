//! Gauss-Legendre quadrature, which is exact for the polynomial pieces of the edge integral.

use std::sync::LazyLock;

/// Newton steps for each root. About five reach full precision, and the rules are built only once.
const NEWTON_STEPS: usize = 12;

/// The n nodes in [0, 1] with their weights, for n up to 12. The rule is exact up to degree 2n - 1.
pub(crate) fn gauss_legendre(n: usize) -> &'static [(f64, f64)] {
    static RULES: LazyLock<Vec<Vec<(f64, f64)>>> =
        LazyLock::new(|| (0..=12).map(|n| (0..n).map(|i| node(n, i)).collect()).collect());
    &RULES[n]
}

/// One node and its weight: a root of the Legendre polynomial P_n, moved from [-1, 1] to [0, 1].
fn node(n: usize, index: usize) -> (f64, f64) {
    let order = n as f64;
    let mut x = -(std::f64::consts::PI * (index as f64 + 0.75) / (order + 0.5)).cos();
    let mut slope = 1.0;
    for _ in 0..NEWTON_STEPS {
        // P_n(x) and P_(n-1)(x), by Bonnet's recurrence.
        let (value, previous) = (1..n).map(|k| k as f64).fold((x, 1.0), |(value, previous), k| {
            (((2.0 * k + 1.0) * x * value - k * previous) / (k + 1.0), value)
        });
        slope = order * (x * value - previous) / (x * x - 1.0);
        x -= value / slope;
    }
    ((1.0 + x) / 2.0, 1.0 / ((1.0 - x * x) * slope * slope))
}
