//! Axis-aligned bounding boxes.

use glam::{DAffine3, DVec2, DVec3};

use crate::compile::Region;
use crate::{Error, Result, limits};

/// An axis-aligned box. A 2D box is infinite in z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub(crate) min: DVec3,
    pub(crate) max: DVec3,
}

impl Bounds {
    pub(crate) const EVERYWHERE: Self = Self { min: DVec3::NEG_INFINITY, max: DVec3::INFINITY };
    pub(crate) const NOWHERE: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    /// A box from `[x0, y0, x1, y1]` or `[x0, y0, z0, x1, y1, z1]`.
    ///
    /// # Errors
    ///
    /// If there are not four or six numbers, one is not finite or is past ±1e15, or a side does not
    /// run from low to high.
    pub fn new(numbers: &[f64]) -> Result<Self> {
        if ![4, 6].contains(&numbers.len()) {
            return Err(Error::input(format!(
                "bounds are x0,y0,x1,y1 or x0,y0,z0,x1,y1,z1, not {} numbers",
                numbers.len()
            )));
        }
        let (lows, highs) = numbers.split_at(numbers.len() / 2);
        let mut bounds = Self::EVERYWHERE;
        for (axis, (low, high)) in lows.iter().zip(highs).enumerate() {
            bounds.min[axis] = limits::coordinate(*low)?;
            bounds.max[axis] = limits::coordinate(*high)?;
            if low >= high {
                let name = ["x", "y", "z"][axis];
                return Err(Error::input(format!(
                    "bounds must run from low to high, but {name} runs from {low} to {high}"
                )));
            }
        }
        Ok(bounds)
    }

    /// The four or six numbers, in the order that [`new`](Self::new) takes them.
    pub fn to_vec(&self) -> Vec<f64> {
        let axes = self.dimension();
        [&self.min.to_array()[..axes], &self.max.to_array()[..axes]].concat()
    }

    /// 2 or 3.
    pub fn dimension(&self) -> usize {
        if self.size().z.is_finite() { 3 } else { 2 }
    }

    /// A 2D box from its corners.
    pub(crate) fn flat([low, high]: [DVec2; 2]) -> Self {
        Self { min: low.extend(f64::NEG_INFINITY), max: high.extend(f64::INFINITY) }
    }

    /// The box of a region. A flat one is a 2D box.
    pub(crate) fn of(Region { centre, reach }: Region) -> Self {
        let reach = if reach.z > 0.0 { reach } else { reach.with_z(f64::INFINITY) };
        Self { min: centre - reach, max: centre + reach }
    }

    /// The least box that holds the points.
    pub(crate) fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        points
            .into_iter()
            .map(|point| Self { min: point, max: point })
            .fold(Self::NOWHERE, Self::hull)
    }

    pub(crate) fn with_z(self, [low, high]: [f64; 2]) -> Self {
        Self { min: self.min.with_z(low), max: self.max.with_z(high) }
    }

    pub(crate) fn size(&self) -> DVec3 {
        self.max - self.min
    }

    /// The middle, which is 0 along an infinite axis.
    pub(crate) fn centre(&self) -> DVec3 {
        finite_or_zero((self.min + self.max) / 2.0)
    }

    /// The longest finite side.
    pub(crate) fn longest(&self) -> f64 {
        finite_or_zero(self.size()).max_element()
    }

    pub(crate) fn is_empty(&self) -> bool {
        !self.min.cmplt(self.max).all()
    }

    pub(crate) fn is_finite(&self, dimension: usize) -> bool {
        (0..dimension).all(|axis| self.size()[axis].is_finite())
    }

    /// Whether all of another box is within this one.
    pub(crate) fn holds(&self, other: Self) -> bool {
        self.min.cmple(other.min).all() && self.max.cmpge(other.max).all()
    }

    /// The box by its centre and reach, which is flat in 2D. Nothing, if it is empty or endless.
    pub(crate) fn region(&self, dimension: usize) -> Option<Region> {
        let Self { min, max } = if dimension == 2 { self.with_z([0.0; 2]) } else { *self };
        (self.is_finite(dimension) && !self.is_empty())
            .then(|| Region { centre: min.midpoint(max), reach: (max - min) / 2.0 })
    }

    /// The least box that holds both.
    pub(crate) fn hull(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The intersection, which may be empty.
    pub(crate) fn meet(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    pub(crate) fn padded(self, margin: DVec3) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// The least box that holds this one after a transform.
    pub(crate) fn transformed(self, transform: &DAffine3) -> Self {
        if self.is_empty() {
            return self;
        }
        let mut moved = Self { min: transform.translation, max: transform.translation };
        for (row, column) in (0..3).flat_map(|row| (0..3).map(move |column| (row, column))) {
            let factor = transform.matrix3.col(column)[row];
            // Zero times an infinite side is zero, not NaN.
            if factor != 0.0 {
                let ends = [factor * self.min[column], factor * self.max[column]];
                moved.min[row] += ends[0].min(ends[1]);
                moved.max[row] += ends[0].max(ends[1]);
            }
        }
        moved
    }

    /// How far the box reaches from the z axis.
    pub(crate) fn reach_from_axis(&self) -> f64 {
        self.min.abs().max(self.max.abs()).truncate().length()
    }
}

fn finite_or_zero(vector: DVec3) -> DVec3 {
    vector.map(|value| if value.is_finite() { value } else { 0.0 })
}
