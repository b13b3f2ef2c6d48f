//! Scaling, turning and moving a shape.

use glam::{DAffine3, DMat3, DVec3};

use crate::{Error, Result, limits};

/// A scale, then turns about x, y and z in that order, then a move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    pub(super) scale: DVec3,
    pub(super) degrees: DVec3,
    pub(super) offset: DVec3,
}

impl Default for Transform {
    fn default() -> Self {
        Self { scale: DVec3::ONE, degrees: DVec3::ZERO, offset: DVec3::ZERO }
    }
}

impl Transform {
    /// Sets the factor along each axis. A negative one mirrors.
    pub fn scale(self, factors: [f64; 3]) -> Self {
        Self { scale: factors.into(), ..self }
    }

    /// Sets the angles about x, y and z, in degrees.
    pub fn rotate(self, degrees: [f64; 3]) -> Self {
        Self { degrees: degrees.into(), ..self }
    }

    /// Sets the move.
    pub fn translate(self, offset: [f64; 3]) -> Self {
        Self { offset: offset.into(), ..self }
    }

    /// What [`scale`](Self::scale) set, or ones.
    pub fn get_scale(&self) -> [f64; 3] {
        self.scale.into()
    }

    /// What [`rotate`](Self::rotate) set, or zeros.
    pub fn get_rotate(&self) -> [f64; 3] {
        self.degrees.into()
    }

    /// What [`translate`](Self::translate) set, or zeros.
    pub fn get_translate(&self) -> [f64; 3] {
        self.offset.into()
    }

    /// Whether it maps the xy plane to itself.
    pub(crate) fn is_planar(&self) -> bool {
        self.degrees.x == 0.0 && self.degrees.y == 0.0 && self.offset.z == 0.0
    }

    /// The matrix. It fails if a factor is 0, or a number is not finite or is past the limit.
    pub(crate) fn affine(&self) -> Result<DAffine3> {
        for factor in self.scale.to_array() {
            limits::length("the size of a scale", factor.abs())?;
        }
        for value in [self.degrees, self.offset].iter().flat_map(DVec3::to_array) {
            limits::coordinate(value)?;
        }
        let angle = self.degrees.map(f64::to_radians);
        let turn = DMat3::from_rotation_z(angle.z)
            * DMat3::from_rotation_y(angle.y)
            * DMat3::from_rotation_x(angle.x);
        // Snap cos 90° to 0. Otherwise it would multiply a box's infinite side into a finite one.
        let turn = turn.to_cols_array().map(|entry| if entry.abs() < 1e-15 { 0.0 } else { entry });
        let matrix = DMat3::from_cols_array(&turn) * DMat3::from_diagonal(self.scale);
        Ok(DAffine3::from_mat3_translation(matrix, self.offset))
    }
}

/// A direction as a unit vector.
pub(crate) fn direction(name: &str, vector: [f64; 3]) -> Result<DVec3> {
    let refusal = || Error::input(format!("{name} needs a direction, and {vector:?} has none"));
    DVec3::from(vector).try_normalize().ok_or_else(refusal)
}
