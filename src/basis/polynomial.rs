//! Polynomials in the power basis.

use glam::DVec2;

/// A polynomial's value and derivative at `x`, by Horner's rule. The constant term comes first.
pub(crate) fn polynomial(coefficients: &[f64], x: f64) -> DVec2 {
    coefficients.iter().rfold(DVec2::ZERO, |sum, term| sum * x + DVec2::new(*term, sum.x))
}
