//! Grids to sample a field on, and a field's value at one point.

use glam::{DAffine3, DMat3, DVec3};

use super::{Bounds, Field};
use crate::math::Jet;
use crate::{Error, Result, limits};

/// A field's value and gradient at one point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The value. The inside is above ½.
    pub value: f64,
    /// The slope along x, y and z. The last is 0 for a 2D field.
    pub gradient: [f64; 3],
}

impl From<Jet> for Sample {
    fn from(jet: Jet) -> Self {
        // Adding zero turns -0 into 0.
        Self { value: jet.value + 0.0, gradient: (jet.gradient + 0.0).to_array() }
    }
}

/// A box cut into equal cells, whose centres are sampled with x running fastest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub(crate) bounds: Bounds,
    /// The last is 1 for a 2D grid.
    pub(crate) size: [usize; 3],
}

impl Grid {
    /// A grid with a number of cells along each of the box's two or three axes.
    ///
    /// # Errors
    ///
    /// If `size` has not one number for each of the box's axes, or fails
    /// [`check_size`](Self::check_size).
    pub fn new(bounds: Bounds, size: &[usize]) -> Result<Self> {
        if size.len() != bounds.dimension() {
            let wanted = if bounds.dimension() == 2 {
                "2D, so its size is WxH"
            } else {
                "3D, so its size is WxHxD"
            };
            return Err(Error::input(format!("the box to sample is {wanted}")));
        }
        Self::check_size(size)?;
        Ok(Self { bounds, size: [size[0], size[1], size.get(2).copied().unwrap_or(1)] })
    }

    /// A grid over everything that the field's smoothing reaches.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), and if the field is empty or has no bounds.
    pub fn covering(field: &Field, size: &[usize]) -> Result<Self> {
        Self::new(field.support()?, size)
    }

    /// The box.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The number of cells along each axis.
    pub fn size(&self) -> &[usize] {
        &self.size[..self.bounds.dimension()]
    }

    /// Refuses a size that no grid can have, before there is a box for it.
    ///
    /// # Errors
    ///
    /// If a side is 0 or past 65,536 cells, or there are more than 2³³ cells in all.
    pub fn check_size(size: &[usize]) -> Result<()> {
        if size.contains(&0) {
            return Err(Error::input("a grid needs at least one cell along each axis"));
        }
        size.iter().try_for_each(|side| limits::GRID_SIDE.check(*side))?;
        limits::GRID_CELLS.check(size.iter().map(|side| *side as u64).product::<u64>())
    }

    pub(crate) fn cell_count(&self) -> usize {
        self.size.iter().product()
    }

    /// From a cell's indices to its centre, as seen from `origin`.
    pub(crate) fn centres(&self, origin: DVec3) -> DAffine3 {
        let bounds =
            if self.bounds.dimension() == 2 { self.bounds.with_z([0.0; 2]) } else { self.bounds };
        let pitch = bounds.size() / DVec3::from(self.size.map(|side| side as f64));
        DAffine3::from_mat3_translation(
            DMat3::from_diagonal(pitch),
            (bounds.min - origin) + pitch / 2.0,
        )
    }
}
