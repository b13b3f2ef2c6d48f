//! Laying a uniform spline's functions along the heights of a loft's sections.

use std::sync::Arc;

use crate::basis::{Basis, Form, Spline};
use crate::model::Axis;
use crate::model::axis::Rise;
use crate::model::monotone;
use crate::{Result, Smoothing};

/// The axis on which each section's function is centred at its height.
pub(super) fn axis(basis: &Basis, heights: Vec<f64>, smoothing: Smoothing) -> Result<Axis> {
    let degree = (!matches!(basis, Basis::Gubp(_))).then_some(smoothing.degree());
    let mut row = Spline { degree, ..Spline::new(basis.clone()) }.row(heights.len())?;
    if let Form::XSpline(shapes) = &mut row.form {
        // Only a corner reaches an end section and comes to rest there, as the loft's cap needs.
        (shapes[0], shapes[heights.len() - 1]) = (0.0, 0.0);
    }
    let (last, reach) = (heights.len() - 1, row.form.order().div_ceil(2));
    let mut parameters: Vec<f64> = (0..=last).map(|i| i as f64).collect();
    [parameters[0], parameters[last]] = row.domain;
    let shared = Arc::new((row, heights.clone(), parameters));
    let rises = (1..=last).map(|first| {
        let shared = shared.clone();
        let profile = move |z: f64| {
            let (row, heights, parameters) = &*shared;
            let (t, pace) = monotone::interpolate(heights, parameters, z);
            let share = row.share(t, |owner| owner >= first);
            (share.x, share.y * pace)
        };
        let span = [first.saturating_sub(reach), (first - 1 + reach).min(last)];
        Rise::spline(span.map(|i| heights[i]), profile)
    });
    Ok(Axis::between(rises, [heights[0], heights[last]], smoothing))
}
