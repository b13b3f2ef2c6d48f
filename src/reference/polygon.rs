//! The smoothed polygon, as an integral around its outline.
//!
//! The field B is the polygon's indicator convolved with a kernel, which is an integral over its
//! area. Green's theorem turns that into one along its edges. Let u and v be the outline's offset
//! from the point in units of δ, H the smooth step, and M = H' the kernel along one axis:
//!
//! B = ∮ H(u) M(v) dv,  ∂B/∂x = -(1/δ) ∮ M(u) M(v) dv,  ∂B/∂y = (1/δ) ∮ M(u) M(v) du.
//!
//! Each edge is cut where u or v crosses a knot of H. On each piece the integrand is a polynomial
//! of degree 2n - 1, which n Gauss-Legendre nodes integrate exactly.

use std::ops::Add;

use glam::{DVec2, DVec3};

use crate::Smoothing;
use crate::basis::{gauss_legendre, step_and_slope};
use crate::math::Jet;

/// The value and gradient at a point of the smoothed outline that has these edges.
pub(super) fn smoothed(
    edges: impl Iterator<Item = [DVec2; 2]>,
    smoothing: Smoothing,
    point: DVec2,
) -> Jet {
    let (n, delta) = (smoothing.degree() as usize, smoothing.delta());
    let terms = edges.map(|edge| edge_integral(n, edge.map(|end| (end - point) / delta)));
    let total = terms.fold(Jet::default(), Add::add);
    Jet::new(total.value, total.gradient / delta)
}

/// One edge's term at degree `n`. Its ends are (u, v), and the kernel covers [-n, n] in each.
fn edge_integral(n: usize, [a, b]: [DVec2; 2]) -> Jet {
    let reach = n as f64;
    // Above, below and left of the kernel, the integrand is 0.
    if a.y.min(b.y) >= reach || a.y.max(b.y) <= -reach || a.x.max(b.x) <= -reach {
        return Jet::default();
    }
    // Between the points where u or v crosses a knot, the integrand is one polynomial.
    let knots = (0..=n).map(|k| 2.0 * k as f64 - reach);
    let crossings = knots.flat_map(|knot| ((knot - a) / (b - a)).to_array());
    let mut cuts: Vec<f64> = crossings.filter(|t| 0.0 < *t && *t < 1.0).chain([0.0, 1.0]).collect();
    cuts.sort_by(f64::total_cmp);
    let pieces = cuts.windows(2).map(|cut| {
        let (start, end) = (a.lerp(b, cut[0]), a.lerp(b, cut[1]));
        // Right of the kernel H(u) = 1, so the integral is the change in H(v).
        if start.x.midpoint(end.x) >= reach {
            return Jet::constant(step_and_slope(n, end.y).0 - step_and_slope(n, start.y).0);
        }
        let nodes = gauss_legendre(n).iter().map(|(t, weight)| {
            let (at, d) = (start.lerp(end, *t), (end - start) * *weight);
            let ((h_u, m_u), (_, m_v)) = (step_and_slope(n, at.x), step_and_slope(n, at.y));
            Jet::new(h_u * m_v * d.y, DVec3::new(-d.y, d.x, 0.0) * m_u * m_v)
        });
        nodes.fold(Jet::default(), Add::add)
    });
    pieces.fold(Jet::default(), Add::add)
}
