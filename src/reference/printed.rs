//! The closed form of Li and Tian (2009), as printed: A, Ω, and the implicit vertex, edge and
//! polygon.
//!
//! Use this module to follow the paper, whose equation numbers it gives. To evaluate a field, use
//! [`eval`](super::eval), which computes the same function as an integral along the edges.
//!
//! # Accuracy
//!
//! With n the degree and δ = radius / n, the closed form subtracts terms of size
//! (distance / δ)^(2n) and divides by powers of an edge's slope. In `f64` expect an
//! error of about 1e-16 (distance / δ)^(2n) / (2n)!, times slope^±n. For degrees up to 3 that is
//! about 1e-7 within 10 radii of every vertex, with slopes between ¼ and 4 or exactly along an
//! axis. Outside that range, rounding error soon exceeds the value.

use crate::Smoothing;

/// The highest n for which (2n)! is finite in `f64`.
const MAX_FINITE_DEGREE: u32 = 85;

fn factorial(n: i32) -> f64 {
    (1..=n).map(f64::from).product()
}

/// A^(n) at (x, y), for a direction (α, β) with both parts positive (eq. 7).
///
/// It is the indicator of the wedge below both y = 0 and the line along (α, β), integrated n times
/// along each axis.
pub fn a(degree: u32, [alpha, beta]: [f64; 2], [x, y]: [f64; 2]) -> f64 {
    let n = degree.min(MAX_FINITE_DEGREE) as i32;
    if y >= (beta / alpha * x).min(0.0) {
        0.0
    } else if x <= 0.0 {
        (beta * x - alpha * y).powi(2 * n) / (factorial(2 * n) * (alpha * beta).powi(n))
    } else {
        let term = |k: i32| {
            (alpha / beta).powi(k) * x.powi(n - k) * (-y).powi(n + k)
                / (factorial(n - k) * factorial(n + k))
        };
        (1..=n).map(term).sum()
    }
}

/// Ω^(n), the smoothed wedge: the n-th central difference of [`a`] along each axis (eq. 8).
pub fn omega(smoothing: Smoothing, direction: [f64; 2], [x, y]: [f64; 2]) -> f64 {
    let (n, delta) = (smoothing.degree() as i32, smoothing.delta());
    let weight = |k: i32| (-1f64).powi(k) * factorial(n) / (factorial(k) * factorial(n - k));
    let shift = |k: i32| f64::from(n - 2 * k) * delta;
    let term = |i: i32, j: i32| {
        weight(i) * weight(j) * a(smoothing.degree(), direction, [x + shift(i), y - shift(j)])
    };
    let total: f64 = (0..=n).flat_map(|i| (0..=n).map(move |j| term(i, j))).sum();
    total / (4.0 * delta * delta).powi(n)
}

/// The implicit vertex: the smoothed wedge at `vertex` for a direction (α, β) with α ≥ 0 (eq. 13).
pub fn implicit_vertex(
    smoothing: Smoothing,
    vertex: [f64; 2],
    [alpha, beta]: [f64; 2],
    point: [f64; 2],
) -> f64 {
    let (x, y) = (point[0] - vertex[0], point[1] - vertex[1]);
    if alpha == 0.0 {
        0.0
    } else if beta == 0.0 {
        smoothing.step(-x) * smoothing.step(-y)
    } else {
        omega(smoothing, [alpha, beta.abs()], [x * beta.signum(), y])
    }
}

/// The implicit edge: the smoothed strip below the edge between two points (eq. 14).
pub fn implicit_edge(smoothing: Smoothing, [p0, p1]: [[f64; 2]; 2], point: [f64; 2]) -> f64 {
    let direction =
        if p0[0] == p1[0] { [0.0, 1.0] } else { [1.0, (p1[1] - p0[1]) / (p1[0] - p0[0])] };
    let vertex = |at: [f64; 2]| implicit_vertex(smoothing, at, direction, point);
    if (p1[1], p1[0]) > (p0[1], p0[0]) { vertex(p1) - vertex(p0) } else { vertex(p0) - vertex(p1) }
}

/// The implicit polygon of a counter-clockwise ring (eq. 15). A clockwise one gives its negative.
pub fn implicit_polygon(smoothing: Smoothing, ring: &[[f64; 2]], point: [f64; 2]) -> f64 {
    let edges = crate::outline::ring_edges(ring);
    edges
        .map(|[a, b]| (a.x - b.x).signum() * implicit_edge(smoothing, [a.into(), b.into()], point))
        .sum()
}
