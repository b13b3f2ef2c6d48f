//! Laying a uniform spline's functions along the heights of a loft's sections.

use std::sync::Arc;

use super::{Axis, Rise};
use crate::basis::{Basis, Form, Spline, polynomial};
use crate::{Result, Smoothing};

/// The axis on which each section's function is centred at its height.
pub(super) fn axis(basis: &Basis, heights: Vec<f64>, smoothing: Smoothing) -> Result<Axis> {
    let degree = (!matches!(basis, Basis::Gubp(_))).then_some(smoothing.degree());
    let mut row = Spline { degree, ..Spline::new(basis.clone()) }.row(heights.len())?;
    if let Form::Cross(shapes) = &mut row.form {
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
            let (t, pace) = parameter_at(heights, parameters, z);
            let share = row.share(t, |owner| owner >= first);
            (share.x, share.y * pace)
        };
        let span = [first.saturating_sub(reach), (first - 1 + reach).min(last)];
        Rise::spline(span.map(|i| heights[i]), profile)
    });
    Ok(Axis::between(rises, [heights[0], heights[last]], smoothing))
}

/// A rising C² function through each parameter at its height, and its slope.
///
/// It is quintic between heights. Its slope at each is the harmonic mean of the two chords',
/// which is less than twice either, and so keeps it rising.
fn parameter_at(heights: &[f64], parameters: &[f64], z: f64) -> (f64, f64) {
    let last = heights.len() - 2;
    let i = heights.partition_point(|height| *height <= z).clamp(1, last + 1) - 1;
    let chord = |i: usize| (parameters[i + 1] - parameters[i]) / (heights[i + 1] - heights[i]);
    let [a, b] = [i.saturating_sub(1), (i + 1).min(last)]
        .map(|other| 2.0 * chord(other) / (chord(other) + chord(i)));
    let quintic =
        [0.0, a, 0.0, 10.0 - 6.0 * a - 4.0 * b, 8.0 * a + 7.0 * b - 15.0, 6.0 - 3.0 * (a + b)];
    let width = heights[i + 1] - heights[i];
    let share = polynomial(&quintic, (z - heights[i]) / width);
    (parameters[i] + share.x * chord(i) * width, share.y * chord(i))
}
