//! A tree of combinations, compiled.

use std::sync::OnceLock;

use glam::{DAffine3, DVec3};

use super::join::{Join, Operation};
use super::shader;
use super::tree::{Step, Tree};
use crate::compile::{BATCH, Cells, Env, Op, Region, ShaderPart, ShaderWriter, Value};
use crate::math::{Clearance, Interval, Jet};

/// Fewer parts than this are all evaluated at every point, which costs less than finding its cell.
pub(super) const FEWEST_PRUNED_PARTS: usize = 3;

pub(super) struct Compiled<'a> {
    tree: Tree<'a>,
    /// The map to the tree's own coordinates, and the box there that gets cells.
    frame: DAffine3,
    domain: Region,
    /// Built on first use, since that needs the leaves.
    cells: OnceLock<Cells<Step>>,
}

impl<'a> Compiled<'a> {
    pub fn new(tree: Tree<'a>, frame: DAffine3, domain: Region) -> Self {
        Self { tree, frame, domain, cells: OnceLock::new() }
    }

    #[inline]
    fn cells(&self, env: &Env) -> Option<&Cells<Step>> {
        (self.tree.parts.len() >= FEWEST_PRUNED_PARTS).then(|| self.all_cells(env))
    }

    #[inline]
    fn all_cells(&self, env: &Env) -> &Cells<Step> {
        self.cells.get_or_init(|| self.tree.cells(&self.frame, self.domain, env))
    }
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        let tape = self.cells(env).map(|cells| cells.tape(self.frame.transform_point3(point)));
        let part = |part: &dyn Op| part.value(point, env);
        self.tree.run(tape.unwrap_or(&self.tree.tape), Value::default(), part, Join::values)
    }

    fn values(&self, points: &[DVec3; BATCH], env: &Env) -> [f64; BATCH] {
        let plain = |value: f64| Value { jet: Jet::constant(value), ..Value::default() };
        let join = |join: Join, [a, b]: [[f64; BATCH]; 2]| {
            std::array::from_fn(|lane| join.values([plain(a[lane]), plain(b[lane])]).jet.value)
        };
        let run = |tape: &[Step]| {
            self.tree.run(tape, [0.0; BATCH], |part| part.values(points, env), join)
        };
        match self.cells(env) {
            Some(cells) => cells.values(&points.map(|at| self.frame.transform_point3(at)), run),
            None => run(&self.tree.tape),
        }
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        let run = |tape: &[Step]| {
            self.tree.run(tape, Interval::point(0.0), |part| part.range(region, env), Join::ranges)
        };
        match self.cells(env) {
            Some(cells) => cells.range(region.through(&self.frame), run),
            None => run(&self.tree.tape),
        }
    }

    fn clearance(&self, point: DVec3, direction: DVec3, env: &Env) -> Clearance {
        let run = |tape: &[Step]| {
            let part = |part: &dyn Op| part.clearance(point, direction, env);
            self.tree.run(tape, Clearance::ENDLESS, part, Join::clearances)
        };
        let Some(cells) = self.cells(env) else { return run(&self.tree.tape) };
        let (here, heading) = (self.frame.transform_point3(point), self.frame.matrix3 * direction);
        let found = cells.tape_along(here, heading);
        found.map_or(Clearance::NONE, |(tape, exit)| run(tape).min(Clearance::up_to(exit)))
    }

    fn lipschitz(&self) -> f64 {
        let join = |join: Join, [a, b]: [f64; 2]| match join.operation {
            Operation::Sum => a + b,
            Operation::Product => f64::INFINITY,
            // A seam of fixed width mixes the two gradients.
            _ if join.blend == 0.0 || join.unit == [false; 2] => a.max(b),
            _ => f64::INFINITY,
        };
        self.tree.run(&self.tree.tape, 0.0, |part| part.lipschitz(), join)
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include("#import combine");
        let parts: Vec<ShaderPart> =
            self.tree.parts.iter().map(|part| part.op.shader(writer)).collect();
        if shader::suits_calls(&parts) {
            return shader::calls(&self.tree, &parts, writer);
        }
        let env = Env {
            leaves: writer.leaves,
            is_exact: false,
            needs_doubles: false,
            needs_color: false,
        };
        shader::looped(&self.tree, &parts, (self.all_cells(&env), &self.frame), writer)
    }
}
