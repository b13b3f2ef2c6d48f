//! What a smoothing radius loses of an outline, and a radius that loses nothing.
//!
//! Smoothing closes small holes, drops small islands, cuts thin bridges and shrinks round things.
//! To find out which, a radius goes through up to three steps:
//!
//! 1. [`narrows`] measures the outline's narrow places. If all are wide compared with the radius,
//!    nothing can be lost, and the other steps are skipped.
//! 2. [`level_set`] traces the smoothed boundary.
//! 3. [`comparison`] pairs its rings with the outline's, and counts those that have no partner.
//!
//! Where something is lost, [`search`] tries smaller radii in the same way. [`solid`] has a simpler
//! test for meshes and volumes.

mod comparison;
mod edge_tree;
mod level_set;
mod loss;
mod narrows;
mod pixels;
mod round;
mod search;
mod solid;

pub(crate) use loss::Loss;
pub(crate) use pixels::pixel_radius;
pub(crate) use search::{Assessment, assess, useful_radius};
pub(crate) use solid::SolidLoss;

use crate::{Outline, Smoothing};

impl Outline {
    /// A radius that visibly rounds the corners at the default degree, and keeps the shape.
    ///
    /// It closes no hole or gap, cuts no bridge, drops no island, and changes no round hole or boss
    /// by more than 1% of its diameter. Where that would take a radius under 1/10,000 of the
    /// outline's size, as on a world map, the smallest details are given up.
    pub fn suggested_radius(&self) -> f64 {
        let rounding = self.rounding_radius();
        let Ok(smoothing) = Smoothing::new(Smoothing::DEFAULT_DEGREE, rounding) else {
            return rounding;
        };
        assess(self, smoothing, 0.0)
            .map_or(rounding, |found| useful_radius(self, smoothing, &found.loss))
    }
}
