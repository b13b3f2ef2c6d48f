//! Evaluating the solid at points of the mesher's grid.

use glam::DVec3;
use rayon::prelude::*;

use super::grid::CellGrid;
use crate::executor::Executor;
use crate::math::Jet;
use crate::program::Program;
use crate::{Monitor, Result};

/// A smoothed field counts as inside from this far below ½. Less, and rounding would break a
/// blend's plateau of exactly ½ into specks; more would move the surface.
const PLATEAU_MARGIN: f64 = 1e-6;

/// A program on a back end, evaluated at points that are given in the grid's coordinates.
#[derive(Clone, Copy)]
pub(super) struct Sampler<'a> {
    pub executor: &'a dyn Executor,
    pub program: &'a Program<'a>,
    pub grid: &'a CellGrid,
    pub monitor: &'a Monitor,
}

impl Sampler<'_> {
    /// A field with formulas gets no margin, since their values may be of any scale.
    #[inline]
    pub fn is_inside(self, value: f64) -> bool {
        value >= if self.program.detail() > 0.0 { 0.5 - PLATEAU_MARGIN } else { 0.5 }
    }

    pub fn evaluate(self, points: impl IndexedParallelIterator<Item = DVec3>) -> Result<Vec<Jet>> {
        self.monitor.check()?;
        let points: Vec<DVec3> =
            points.map(|point| self.grid.inward(self.program, point)).collect();
        self.executor.evaluate(self.program, &points)
    }
}
