//! Copies of a shape in a row, on a grid or round the z axis, as a union of moved copies.

use glam::DVec3;

use super::field::Field;
use super::kinds::Operation;
use super::transform::Transform;
use crate::{Error, Result, limits};

impl Field {
    /// `count` copies in a row, each `step` on from the one before. The first is where the shape is.
    ///
    /// # Errors
    /// If the count is 0, the step is 0 or takes a 2D shape out of its plane, or the result is past
    /// the limits on a shape's size.
    pub fn repeat(&self, count: u32, step: [f64; 3]) -> Result<Self> {
        self.repeat_along(&[(count, step.into())])
    }

    /// Copies on a grid, with a count and a step along each axis. The first is where the shape is.
    ///
    /// # Errors
    /// As for [`repeat`](Self::repeat).
    pub fn repeat_grid(&self, counts: [u32; 3], steps: [f64; 3]) -> Result<Self> {
        self.repeat_along(&[0, 1, 2].map(|axis| (counts[axis], DVec3::AXES[axis] * steps[axis])))
    }

    /// `count` copies, each turned counter-clockwise about z by `degrees` / `count` from the one
    /// before. So 360 spaces them evenly round the circle.
    ///
    /// # Errors
    /// If the count or the angle is 0, or the result is past the limits on a shape's size.
    pub fn repeat_around(&self, count: u32, degrees: f64) -> Result<Self> {
        if count > 1 && degrees == 0.0 {
            return Err(Error::input("the angle is 0, so all the copies would lie in one place"));
        }
        let angle = |index: u64| degrees * index as f64 / f64::from(count);
        self.copies(count.into(), |index| Transform::default().rotate([0.0, 0.0, angle(index)]))
    }

    /// A copy for each combination of steps along some rows.
    fn repeat_along(&self, rows: &[(u32, DVec3)]) -> Result<Self> {
        if rows.iter().any(|(count, step)| *count > 1 && *step == DVec3::ZERO) {
            return Err(Error::input("a step is 0, so its copies would lie in one place"));
        }
        let total =
            rows.iter().fold(1u64, |total, (count, _)| total.saturating_mul((*count).into()));
        self.copies(total, |mut index| {
            let mut offset = DVec3::ZERO;
            for (count, step) in rows {
                offset += *step * (index % u64::from(*count)) as f64;
                index /= u64::from(*count);
            }
            Transform::default().translate(offset.into())
        })
    }

    fn copies(&self, count: u64, place: impl Fn(u64) -> Transform) -> Result<Self> {
        if count == 0 {
            return Err(Error::input("the count must be 1 or more"));
        }
        limits::SHAPE_USES.check(count)?;
        let copies = (0..count).map(|index| self.transformed(&place(index)));
        Self::combine_mixed(Operation::Union, &copies.collect::<Result<Vec<_>>>()?, 0.0)
    }
}
