//! Which point of one curve a ruled surface joins to which point of another.
//!
//! Bases place their control points differently: a closed B-spline starts at its first point, and
//! a PSP curve half an interval before it. Equal shares of two such domains would twist the
//! surface, so the second curve is reparametrised to bring the control points together.

use super::parameter::Parameter;
use crate::model::monotone;

/// A smooth rising function from shares of the first curve's domain to shares of the second's.
#[derive(Debug, Default)]
pub(super) struct Pairing {
    /// The shares that go together, on each curve. With none, equal shares do.
    shares: [Vec<f64>; 2],
}

impl Pairing {
    /// Pairs each control point if the curves have equally many, and otherwise only the first
    /// points of closed curves.
    pub fn of_control_points(parameters: [&Parameter; 2]) -> Self {
        let counts = parameters.map(|parameter| parameter.control_values.len());
        let count = match parameters.map(|parameter| parameter.closed) {
            [first, second] if first == second && counts[0] == counts[1] => counts[0],
            [true, true] => 1,
            _ => 0,
        };
        let shares = parameters.map(|parameter| {
            let own = parameter.control_values.iter().take(count);
            let own = own.map(|t| (t - parameter.domain[0]) / parameter.span());
            // Repeating the shares for some periods keeps the function smooth across the seam.
            let periods = if parameter.closed { -2..=2 } else { 0..=0 };
            periods.flat_map(|period| own.clone().map(move |at| at + f64::from(period))).collect()
        });
        Self { shares }
    }

    /// The share of the second curve that goes with one of the first, and its derivative.
    pub fn second(&self, share: f64) -> (f64, f64) {
        interpolate(&self.shares[0], &self.shares[1], share)
    }

    /// About the share of the first curve that goes with one of the second.
    pub fn first(&self, share: f64) -> f64 {
        interpolate(&self.shares[1], &self.shares[0], share).0
    }
}

fn interpolate(from: &[f64], to: &[f64], share: f64) -> (f64, f64) {
    match from {
        [] | [_] => (share, 1.0),
        [first, ..] if share < *first => (to[0], 0.0),
        [.., last] if share > *last => (to[to.len() - 1], 0.0),
        _ => monotone::interpolate(from, to, share),
    }
}
