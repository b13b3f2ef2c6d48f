//! Evaluating curves and surfaces on an engine's back end.

use glam::DVec2;

use crate::model::{Map, SurfaceJet};
use crate::{Curve, CurvePoint, Engine, Error, Result, Surface, SurfacePoint};

impl Engine {
    /// A curve's points and velocities at listed parameters.
    ///
    /// # Errors
    ///
    /// If a parameter is not finite.
    pub fn eval_curve(&self, curve: &Curve, parameters: &[f64]) -> Result<Vec<CurvePoint>> {
        self.spots(&curve.0, parameters.iter().map(|t| DVec2::new(*t, 0.0)).collect())
    }

    /// A surface's points and derivatives at listed (u, v).
    ///
    /// # Errors
    ///
    /// If a parameter is not finite, or lies in a gap between the regions of the surface's
    /// partition.
    pub fn eval_surface(
        &self,
        surface: &Surface,
        parameters: &[[f64; 2]],
    ) -> Result<Vec<SurfacePoint>> {
        self.spots(&surface.0, parameters.iter().map(|at| DVec2::from(*at)).collect())
    }

    fn spots<T: From<SurfaceJet>>(&self, map: &Map, at: Vec<DVec2>) -> Result<Vec<T>> {
        if let Some(index) = at.iter().position(|at| !at.is_finite()) {
            return Err(Error::input(format!("parameter {} is not finite", index + 1)));
        }
        Ok(map.evaluate(&self.evaluator(), &at)?.into_iter().map(T::from).collect())
    }
}
