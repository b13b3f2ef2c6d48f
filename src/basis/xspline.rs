//! The blending functions of X-splines (Blanc and Schlick 1995, eqs. 11, 17 and 20).
//!
//! A segment blends four control points. The shape s of a point sets the functions of its two
//! neighbours: how far they reach past it for s ≥ 0, and how far they dip below zero for s < 0.

use glam::DVec2;

use super::polynomial::polynomial;
use crate::{Error, Result};

/// The weights and derivatives of a segment's four points, before they are divided by their sum.
///
/// `shapes` are those of the middle two points, and `u` runs from 0 to 1 between them.
pub(crate) fn xspline_weights(shapes: [f64; 2], u: f64) -> [DVec2; 4] {
    let [first, third] = neighbour_weights(shapes[0], u);
    let [fourth, second] =
        neighbour_weights(shapes[1], 1.0 - u).map(|weight| weight.with_y(-weight.y));
    [first, second, third, fourth]
}

/// The weights of the points before and after one with shape `s`, at distance `u` past it.
///
/// The names f, g, p and q are the paper's.
fn neighbour_weights(s: f64, u: f64) -> [DVec2; 2] {
    if s < 0.0 {
        let q = -s / 2.0;
        let g = [0.0, q, 2.0 * q, 8.0 - 12.0 * q, 14.0 * q - 11.0, 4.0 - 5.0 * q];
        return [polynomial(&[0.0, -1.0, 2.0, 0.0, -2.0, 1.0], u) * q, polynomial(&g, u)];
    }
    let p = 2.0 * (1.0 + s).powi(2);
    let f = [0.0, 0.0, 0.0, 10.0 - p, 2.0 * p - 15.0, 6.0 - p];
    [-1.0, 1.0].map(|side| {
        polynomial(&f, (s + side * u).max(0.0) / (1.0 + s)) * DVec2::new(1.0, side / (1.0 + s))
    })
}

/// Refuses a shape outside [-1, 1].
pub(crate) fn checked_shape(s: f64) -> Result<f64> {
    if (-1.0..=1.0).contains(&s) {
        Ok(s)
    } else {
        Err(Error::input(format!("an X-spline's shape must be from -1 to 1, not {s}")))
    }
}
