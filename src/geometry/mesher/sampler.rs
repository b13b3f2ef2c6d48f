//! Evaluating the solid at points of the mesher's grid.

use glam::DVec3;
use rayon::prelude::*;

use super::grid::CellGrid;
use crate::executor::Executor;
use crate::math::Jet;
use crate::program::Program;
use crate::{Color, Monitor, Result};

/// A smoothed field counts as inside from this far below ½. Less, and rounding would break a
/// blend's plateau of exactly ½ into specks; more would move the surface.
const PLATEAU_MARGIN: f64 = 1e-6;

/// A program on a back end, evaluated at points that are given in the grid's coordinates.
#[derive(Clone, Copy)]
pub(crate) struct Sampler<'a> {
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
        let mut jets = self.executor.evaluate(self.program, &points)?;
        if self.grid.clip.is_some() {
            let (shift, unit) = (self.program.origin - self.grid.origin, self.program.unit);
            let clip =
                |(jet, point): (&mut Jet, &DVec3)| *jet = self.clipped(*point / unit + shift, *jet);
            jets.par_iter_mut().zip(&points).for_each(clip);
        }
        Ok(jets)
    }

    /// The field at one point, on the CPU. Unlike those of `evaluate`, its gradient is in the
    /// grid's units.
    #[inline]
    pub fn jet(self, point: DVec3) -> Jet {
        let jet = self.clipped(point, self.program.jet(self.grid.inward(self.program, point)));
        Jet::new(jet.value, jet.gradient * self.program.unit)
    }

    /// Whether a point is inside the solid, on the CPU.
    pub fn holds(self, point: DVec3) -> bool {
        self.is_inside(self.jet(point).value)
    }

    /// The sRGB colour at a point.
    pub fn color(self, point: DVec3) -> [u8; 3] {
        let found = || self.program.colored_jet(self.grid.inward(self.program, point)).1;
        Color::from_linear(self.program.color.unwrap_or_else(found)).bytes()
    }

    /// The jet of the solid's intersection with the grid's clipping box: that of the box's nearest
    /// face, where this is what bounds the solid.
    #[inline]
    fn clipped(self, point: DVec3, jet: Jet) -> Jet {
        let Some(clip) = self.grid.clip else { return jet };
        let depths = (point - clip.min).min(clip.max - point);
        let (depth, cell) = (depths.min_element(), self.grid.pitch.max_element());
        let is_nearer = || depth * self.program.unit * jet.gradient.length() < jet.value - 0.5;
        if depth > cell || !(depth < 0.0 && self.is_inside(jet.value) || is_nearer()) {
            return jet;
        }
        let axis = depths.min_position();
        let inward = DVec3::AXES[axis] * (clip.centre() - point)[axis].signum();
        Jet::new(0.5 + depth / cell, inward / (cell * self.program.unit))
    }
}
