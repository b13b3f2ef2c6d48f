//! A back end as the evaluator of fields and nets at listed points.

use glam::{DVec2, DVec3};

use super::Engine;
use crate::bounds::Cache;
use crate::cpu::Cpu;
use crate::executor::Executor;
use crate::math::Jet;
use crate::model::{Leaves, Net, SurfaceJet, Voronoi, Weighted};
use crate::program::Program;
use crate::tables::Purpose;
use crate::{Bounds, Field, Monitor, Result};

/// The points of a scattered surface between two checks for cancelling. Fewer leave threads idle.
const SCATTERED_BATCH: usize = 4096;
/// The listed points in one batch. More save copying; fewer let a job be cancelled sooner.
const BATCH_POINTS: usize = 1 << 20;

/// A back end with what it needs to evaluate at listed points. Each call checks for cancelling.
pub(crate) struct Evaluator<'a> {
    executor: &'a dyn Executor,
    cache: &'a Cache,
    monitor: &'a Monitor,
    /// The relative rounding error of the back end's numbers.
    noise: f64,
}

impl Evaluator<'_> {
    /// Exact values and gradients, in the field's own coordinates.
    pub(super) fn jets(
        &self,
        field: &Field,
        points: impl Iterator<Item = DVec3>,
    ) -> Result<Vec<Jet>> {
        self.monitor.check()?;
        let mut points: Vec<DVec3> = points.collect();
        let (bounds, edge_cost) =
            (Bounds::around(points.iter().copied()), self.executor.edge_cost());
        let program =
            Program::within(field, bounds, Purpose::Points, edge_cost, &self.cache.leaves);
        points.iter_mut().for_each(|point| *point = program.inward(*point));
        let mut jets = Vec::new();
        for batch in points.chunks(BATCH_POINTS) {
            self.monitor.check()?;
            let found = self.executor.evaluate(&program, batch)?;
            if jets.is_empty() { jets = found } else { jets.extend(found) }
        }
        jets.iter_mut().for_each(|jet| jet.gradient *= program.unit);
        Ok(jets)
    }
}

impl Leaves for Evaluator<'_> {
    fn net(&self, net: &Net, at: &[DVec2]) -> Result<Vec<SurfaceJet>> {
        self.monitor.check()?;
        self.executor.evaluate_net(net, at)
    }

    fn field(&self, field: &Field, at: &[DVec2]) -> Result<Vec<Jet>> {
        self.jets(field, at.iter().map(|at| at.extend(0.0)))
    }

    fn scattered(&self, voronoi: &Voronoi, at: &[DVec2]) -> Result<Vec<Weighted>> {
        let mut sums = Vec::with_capacity(at.len());
        for batch in at.chunks(SCATTERED_BATCH) {
            self.monitor.check()?;
            sums.extend(voronoi.sums(batch));
        }
        Ok(sums)
    }

    fn noise(&self) -> f64 {
        self.noise
    }
}

impl Engine {
    /// The engine's back end, with the CPU behind it if that is allowed.
    pub(crate) fn evaluator(&self) -> Evaluator<'_> {
        let noise = if self.adapter().is_some() { f32::EPSILON.into() } else { f64::EPSILON };
        Evaluator { executor: self.executor(), cache: &self.cache, monitor: &self.monitor, noise }
    }

    /// The back end that is tried first, whose failures the CPU does not make up for.
    pub(super) fn preferred_evaluator(&self) -> Evaluator<'_> {
        Evaluator { executor: self.executor.preferred(), ..self.evaluator() }
    }

    /// The CPU, for work that `f32` is too coarse for.
    pub(crate) fn exact_evaluator(&self) -> Evaluator<'_> {
        Evaluator { executor: &Cpu, noise: f64::EPSILON, ..self.evaluator() }
    }
}
