//! A back end as the evaluator of fields and nets at listed points.

use glam::{DVec2, DVec3};

use super::Engine;
use crate::back_end::BackEnd;
use crate::cpu::Cpu;
use crate::flatten::{Cache, Program, Purpose};
use crate::model::{Jet, Leaves, Net, Spot};
use crate::{Field, Result};

pub(crate) struct Evaluator<'a> {
    back_end: &'a dyn BackEnd,
    cache: &'a Cache,
    noise: f64,
}

impl Evaluator<'_> {
    /// Exact values and gradients, in the field's own coordinates.
    pub(super) fn jets(
        &self,
        field: &Field,
        points: impl Iterator<Item = DVec3>,
    ) -> Result<Vec<Jet>> {
        let program = Program::new(field, Purpose::Points, self.back_end.edge_cost(), self.cache);
        let points: Vec<DVec3> = points.map(|point| program.inward(point)).collect();
        let mut jets = self.back_end.evaluate(&program, &points)?;
        jets.iter_mut().for_each(|jet| jet.gradient *= program.unit);
        Ok(jets)
    }
}

impl Leaves for Evaluator<'_> {
    fn net(&self, net: &Net, at: &[DVec2]) -> Result<Vec<Spot>> {
        self.back_end.spots(net, at)
    }

    fn field(&self, field: &Field, at: &[DVec2]) -> Result<Vec<Jet>> {
        self.jets(field, at.iter().map(|at| at.extend(0.0)))
    }

    fn noise(&self) -> f64 {
        self.noise
    }
}

impl Engine {
    pub(crate) fn evaluator(&self) -> Evaluator<'_> {
        let noise = if self.adapter().is_some() { f32::EPSILON.into() } else { f64::EPSILON };
        Evaluator { back_end: self.back_end(), cache: &self.cache, noise }
    }

    /// The back end that is tried first, whose failures the CPU does not make up for.
    pub(super) fn preferred_evaluator(&self) -> Evaluator<'_> {
        Evaluator { back_end: self.back_end.preferred(), ..self.evaluator() }
    }

    /// The CPU, for work that `f32` is too coarse for.
    pub(crate) fn exact_evaluator(&self) -> Evaluator<'_> {
        Evaluator { back_end: &Cpu, cache: &self.cache, noise: f64::EPSILON }
    }
}
