//! Evaluating and drawing curves and surfaces on an engine's back end.

use glam::DVec2;

use crate::back_end::BackEnd;
use crate::flatten::{Cache, Program, Purpose};
use crate::model::{Jet, Leaves, Map, Net, Spot};
use crate::picture::{Composition, draw_curves, plot_basis};
use crate::reference::Reference;
use crate::sequence::in_square;
use crate::{
    Curve, CurvePoint, Deviation, Engine, Error, Field, Result, Style, Surface, SurfacePoint, View,
};

/// A back end as the evaluator of a map's leaves.
pub(crate) struct Evaluator<'a> {
    back_end: &'a dyn BackEnd,
    cache: &'a Cache,
    noise: f64,
}

impl Leaves for Evaluator<'_> {
    fn net(&self, net: &Net, at: &[DVec2]) -> Result<Vec<Spot>> {
        self.back_end.spots(net, at)
    }

    fn field(&self, field: &Field, at: &[DVec2]) -> Result<Vec<Jet>> {
        let program = Program::new(field, Purpose::Points, self.back_end.edge_cost(), self.cache);
        let points: Vec<_> = at.iter().map(|at| program.inward(at.extend(0.0))).collect();
        let mut jets = self.back_end.evaluate(&program, &points)?;
        jets.iter_mut().for_each(|jet| jet.gradient *= program.unit);
        Ok(jets)
    }

    fn noise(&self) -> f64 {
        self.noise
    }
}

impl Engine {
    /// A curve's points and velocities at listed parameters.
    pub fn eval_curve(&self, curve: &Curve, parameters: &[f64]) -> Result<Vec<CurvePoint>> {
        self.spots(&curve.0, parameters.iter().map(|t| DVec2::new(*t, 0.0)).collect())
    }

    /// A surface's points and derivatives at listed (u, v).
    pub fn eval_surface(
        &self,
        surface: &Surface,
        parameters: &[[f64; 2]],
    ) -> Result<Vec<SurfacePoint>> {
        self.spots(&surface.0, parameters.iter().map(|at| DVec2::from(*at)).collect())
    }

    fn spots<T: From<Spot>>(&self, map: &Map, at: Vec<DVec2>) -> Result<Vec<T>> {
        if let Some(index) = at.iter().position(|at| !at.is_finite()) {
            return Err(Error::input(format!("parameter {} is not finite", index + 1)));
        }
        Ok(map.evaluate(&self.evaluator(), &at)?.into_iter().map(T::from).collect())
    }

    pub(crate) fn compose_map(&self, map: &Map, view: &View) -> Result<Composition<'static>> {
        match view.style {
            Some(Style::Basis) => plot_basis(map, view),
            _ if map.is_flat() => {
                draw_curves(map, view, [&self.evaluator(), &self.exact_evaluator()])
            }
            _ => self.faceted.compose(map, view, &self.evaluator()),
        }
    }

    pub(crate) fn evaluator(&self) -> Evaluator<'_> {
        let noise = if self.adapter().is_some() { f32::EPSILON.into() } else { f64::EPSILON };
        Evaluator { back_end: self.back_end(), cache: &self.cache, noise }
    }

    /// The CPU, for work that `f32` is too coarse for.
    pub(crate) fn exact_evaluator(&self) -> Evaluator<'_> {
        Evaluator { back_end: &crate::cpu::Cpu, cache: &self.cache, noise: f64::EPSILON }
    }

    /// Compares a curve or a surface with the reference, all over its domain.
    pub(crate) fn check_map(&self, map: &Map) -> Result<Vec<Deviation>> {
        const PLACES: usize = 1000;
        let [start, end] =
            [0, 1].map(|end| DVec2::from(map.parameters.each_ref().map(|own| own.domain[end])));
        let at: Vec<DVec2> =
            (0..PLACES).map(|index| start + (end - start) * in_square(index)).collect();
        let (found, exact) =
            (map.evaluate(&self.evaluator(), &at)?, map.evaluate(&Reference::Plain, &at)?);
        let size = map.boxed(exact.iter().map(|spot| spot.position)).longest().max(1.0);
        let errors = found.iter().zip(&exact).map(|(a, b)| a.position.distance(b.position) / size);
        Ok(vec![Deviation {
            what: "position",
            places: PLACES,
            largest: errors.max_by(f64::total_cmp).unwrap_or(0.0),
            promised: Some(if self.adapter().is_some() { 1e-5 } else { 1e-10 }),
        }])
    }
}
