//! The smoothed polygon as an integral round its outline.
//!
//! With u and v the outline's offset from the point in units of δ, and M = H':
//!
//! B = ∮ H(u) M(v) dv,  ∂B/∂x = -(1/δ) ∮ M(u) M(v) dv,  ∂B/∂y = (1/δ) ∮ M(u) M(v) du.

use glam::{DVec2, DVec3};

use crate::basis::{gauss_legendre, step_and_slope};
use crate::math::Jet;
use crate::{Outline, Smoothing};

pub(super) fn smoothed(outline: &Outline, smoothing: Smoothing, point: DVec2) -> Jet {
    let (n, delta) = (smoothing.degree() as usize, smoothing.delta());
    let terms = outline.edges().map(|edge| edge_integral(n, edge.map(|end| (end - point) / delta)));
    let total = super::sum(terms);
    Jet::new(total.value, total.gradient / delta)
}

fn edge_integral(n: usize, [a, b]: [DVec2; 2]) -> Jet {
    let reach = n as f64;
    if a.y.min(b.y) >= reach || a.y.max(b.y) <= -reach || a.x.max(b.x) <= -reach {
        return Jet::default();
    }
    // Between the places where u or v crosses a knot, the integrand is one polynomial.
    let knots = (0..=n).map(|k| 2.0 * k as f64 - reach);
    let crossings = knots.flat_map(|knot| ((knot - a) / (b - a)).to_array());
    let mut cuts: Vec<f64> = crossings.filter(|t| 0.0 < *t && *t < 1.0).chain([0.0, 1.0]).collect();
    cuts.sort_by(f64::total_cmp);
    super::sum(cuts.windows(2).map(|cut| {
        let (start, end) = (a.lerp(b, cut[0]), a.lerp(b, cut[1]));
        if start.x.midpoint(end.x) >= reach {
            return Jet::constant(step_and_slope(n, end.y).0 - step_and_slope(n, start.y).0);
        }
        super::sum(gauss_legendre(n).iter().map(|(t, weight)| {
            let (at, d) = (start.lerp(end, *t), (end - start) * *weight);
            let ((h_u, m_u), (_, m_v)) = (step_and_slope(n, at.x), step_and_slope(n, at.y));
            Jet::new(h_u * m_v * d.y, DVec3::new(-d.y, d.x, 0.0) * m_u * m_v)
        }))
    }))
}
