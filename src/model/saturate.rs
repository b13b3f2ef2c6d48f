//! Bringing a profile's values down to at most 1, so that a solid has the height asked for.
//!
//! A flat end is the profile times a smooth step. That crosses ½ at the right height only where the
//! profile is 1, and a formula or a sum can be anything.

use glam::DVec3;
use rayon::prelude::*;

use super::bounds::Bounds;
use super::field::Field;
use super::formula::Formula;
use super::inspect::planar_scale;
use super::kinds::{Combine, FormulaField, Moved, Node, Operation};
use crate::math::Jet;
use crate::{Result, Smoothing};

/// Samples along each side of a formula's box, when its slope is estimated.
const SLOPE_SAMPLES: usize = 64;

impl Field {
    /// The same shape as a field that is at most 1, so that a flat end of it lies where it should.
    ///
    /// A formula or a sharp shape goes through a smooth step about `smoothing`'s radius wide, which gives it rims
    /// like a polygon's. Any other field keeps the values that it has below 1.
    pub(super) fn saturated(&self, smoothing: Smoothing) -> Result<Self> {
        if self.is_unit() {
            return Ok(self.clone());
        }
        let makeup = self.makeup();
        if makeup.has_sharp && !makeup.has_formula {
            let stepped = self.stepped(smoothing)?;
            return if stepped.is_unit() { Ok(stepped) } else { stepped.capped_at_one() };
        }
        let mut slopes = Vec::new();
        let has_smoothed_parts = formula_slopes(self, self.extent().support, 1.0, &mut slopes);
        let Some(slope) = slopes.into_iter().min_by(f64::total_cmp) else {
            return self.capped_at_one();
        };
        // The step reaches 1 at an argument of its degree, and must do so where a polygon is 1.
        let least = if has_smoothed_parts { 2.0 } else { 1e-15 };
        let degree = smoothing.degree();
        let gain = f64::from(degree) * (slope * smoothing.radius()).recip().clamp(least, 1e15);
        self.thresholded(gain, degree)
    }

    fn capped_at_one(&self) -> Result<Self> {
        let parts = vec![self.clone(), Self::constant(0.0)?];
        let capped = Combine { operation: Operation::Difference, blend: 0.0, parts };
        Self::from_kind(capped, self.extent())
    }
}

/// Lists the slope of each formula in a field, within `bounds` and divided by `scale`.
/// Returns whether the field has other parts too.
fn formula_slopes(field: &Field, bounds: Bounds, scale: f64, slopes: &mut Vec<f64>) -> bool {
    let bounds = bounds.meet(field.extent().support);
    match field.node() {
        Node::FormulaField(FormulaField(formula)) => {
            slopes.push(boundary_slope(formula, bounds) / scale);
            false
        }
        Node::Moved(Moved { origin, inward, field }) => {
            let inward_map = glam::DAffine3::from_mat3_translation(*inward, -(*inward * *origin));
            formula_slopes(
                field,
                bounds.transformed(&inward_map),
                scale * planar_scale(*inward),
                slopes,
            )
        }
        _ => (field.children().iter()).fold(field.children().is_empty(), |found, part| {
            found | formula_slopes(part, bounds, scale, slopes)
        }),
    }
}

/// The median slope of a formula where it changes sign on a grid. Where it never does, 1.
fn boundary_slope(formula: &Formula, bounds: Bounds) -> f64 {
    let size = bounds.size().map(|side| if side.is_finite() { side } else { 2.0 }).with_z(0.0);
    let at = |point: DVec3| formula.evaluate(&Jet::coordinates(point));
    let node = |x: usize, y: usize| {
        bounds.centre() + size * (DVec3::new(x as f64, y as f64, 0.0) / SLOPE_SAMPLES as f64 - 0.5)
    };
    let mut slopes = Vec::new();
    let row = |y: usize| (0..=SLOPE_SAMPLES).map(|x| at(node(x, y)).value).collect();
    let values: Vec<Vec<f64>> = (0..=SLOPE_SAMPLES).into_par_iter().map(row).collect();
    for (x, y) in (0..SLOPE_SAMPLES).flat_map(|y| (0..SLOPE_SAMPLES).map(move |x| (x, y))) {
        for (next_x, next_y) in [(x + 1, y), (x, y + 1)] {
            let (ends, a, b) =
                ([node(x, y), node(next_x, next_y)], values[y][x], values[next_y][next_x]);
            if (a < 0.0) != (b < 0.0) {
                slopes.push(at(ends[0].lerp(ends[1], a / (a - b))).gradient.length());
            }
        }
    }
    slopes.retain(|slope| *slope > 0.0);
    slopes.sort_by(f64::total_cmp);
    slopes.get(slopes.len() / 2).copied().unwrap_or(1.0)
}
