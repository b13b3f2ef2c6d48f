//! The integer grid that traced points are rounded to.
//!
//! Points are whole numbers of a step that is a power of ten. They therefore compare exactly, and
//! print with no more digits than the tolerance needs.

use glam::DVec2;

use crate::{Bounds, Error, Result};

/// A place on the grid, in steps.
pub(super) type Point = [i64; 2];

/// The tolerance is at least so many steps. More steps round less, and print more digits.
const STEPS_TO_A_TOLERANCE: f64 = 64.0;
/// The most steps from zero at which `f64` still tells half steps apart with ease.
const FARTHEST: f64 = 2e14;
/// The grid's corner, modulo 8. It keeps the cells' corners off lines at round coordinates.
const SHIFT: Point = [3, 2];

pub(super) struct IntegerGrid {
    /// The step is `units / per_unit`. One of them is 1, so that `f64` holds both exactly.
    per_unit: f64,
    units: f64,
    corner: Point,
    /// The side in steps: a power of two that holds the shape with a margin.
    pub side: i64,
}

impl IntegerGrid {
    pub fn new(bounds: Bounds, tolerance: f64) -> Result<Self> {
        let exponent = (tolerance / STEPS_TO_A_TOLERANCE).log10().floor() as i32;
        let [per_unit, units] = [-exponent, exponent].map(|power| 10f64.powi(power.max(0)));
        let [min, max] =
            [bounds.min, bounds.max].map(|corner| corner.truncate() * per_unit / units);
        if min.abs().max(max.abs()).max_element() > FARTHEST {
            return Err(Error::limit(format!(
                "the shape is too far from the origin for a tolerance of {tolerance:e}"
            )));
        }
        let corner = [0, 1].map(|axis| (min[axis] / 8.0).floor() as i64 * 8 - 16 + SHIFT[axis]);
        let side = ((max - min).max_element() as u64 + 32).next_power_of_two() as i64;
        Ok(Self { per_unit, units, corner, side })
    }

    /// A length in steps.
    pub fn steps(&self, length: f64) -> f64 {
        length * self.per_unit / self.units
    }

    /// A place in the shape's own coordinates.
    #[inline]
    pub fn outward(&self, place: DVec2) -> DVec2 {
        (place + vector(self.corner)) * self.units / self.per_unit
    }
}

#[inline]
pub(super) fn vector([x, y]: Point) -> DVec2 {
    DVec2::new(x as f64, y as f64)
}
