//! A formula within a program: its tape, shortened for each cell if it has choices to prune.

use std::sync::OnceLock;

use glam::{DAffine3, DVec3};

use super::arithmetic::Lanes;
use super::expression::Formula;
use super::step::{Binary, Unary};
use super::tape::{Instruction, Opcode, Operand, Source, Tape};
use crate::compile::{BATCH, Cells, Compiler, Context, Pruner, Region, coordinates};
use crate::math::{Interval, Jet};

/// A formula with fewer `min`s and `max`es than this is run whole, which costs less than finding the
/// point's cell.
const FEWEST_CHOICES: usize = 8;
/// The cells for each of them. More give shorter tapes, and take longer to prune.
const CELLS_PER_CHOICE: [usize; 2] = [8, 256];
/// A tape of at most this many instructions is not worth pruning further.
const SHORT_TAPE: usize = 3;
/// The same away from the surface, where only some rays pass.
const UNSEEN_TAPE: usize = 8;

pub(crate) struct CompiledFormula<'a> {
    pub(super) formula: &'a Formula,
    pub(super) tape: &'a Tape,
    /// The map to the formula's variables.
    pub frame: DAffine3,
    /// The box that gets cells, and about how many, if it has enough choices.
    grid: Option<(Region, usize)>,
    /// Whether only the places where the formula is 0 will be looked at closely.
    is_for_surface: bool,
    cells: OnceLock<Cells<Instruction>>,
}

impl<'a> CompiledFormula<'a> {
    /// With `is_shape`, the formula's zeros are the boundary of a shape.
    pub fn new(
        formula: &'a Formula,
        is_shape: bool,
        compiler: &mut Compiler,
        context: Context,
    ) -> Self {
        let tape = formula.tape();
        let is_choice = |instruction: &&Instruction| {
            matches!(instruction.opcode, Opcode::Binary(Binary::Min | Binary::Max))
        };
        let choices = tape.instructions.iter().filter(is_choice).count();
        let grid = (choices >= FEWEST_CHOICES).then(|| {
            let is_solid = formula.uses(2);
            let domain = compiler.domain(context, is_solid);
            (domain, CELLS_PER_CHOICE[usize::from(is_solid)] * choices)
        });
        let is_for_surface = is_shape && compiler.is_for_surface();
        Self { formula, tape, frame: context.frame, grid, is_for_surface, cells: OnceLock::new() }
    }

    /// The value and gradient at a point of the program.
    #[inline]
    pub fn jet(&self, point: DVec3) -> Jet {
        let variables = coordinates(&self.frame, point);
        let own = DVec3::from(variables.map(|variable| variable.value));
        let instructions = self.cells().map(|cells| cells.tape(own));
        self.tape.run(instructions.unwrap_or(&self.tape.instructions), &variables)
    }

    pub fn values(&self, points: &[DVec3; BATCH]) -> [f64; BATCH] {
        let (mut own, mut variables) = (*points, [Lanes([0.0; BATCH]); 3]);
        for lane in 0..BATCH {
            own[lane] = self.frame.transform_point3(points[lane]);
            [variables[0].0[lane], variables[1].0[lane], variables[2].0[lane]] = own[lane].into();
        }
        let run = |instructions: &[Instruction]| self.tape.run(instructions, &variables).0;
        match self.cells() {
            Some(cells) => cells.values(&own, run),
            None => run(&self.tape.instructions),
        }
    }

    pub fn range(&self, region: Region) -> Interval {
        let own = region.through(&self.frame);
        let run = |instructions: &[Instruction]| self.tape.run(instructions, &own.sides());
        match self.cells() {
            Some(cells) => cells.range(own, run),
            None => run(&self.tape.instructions),
        }
    }

    /// A bound on the length of the gradient, in the program's coordinates. It is infinite unless the
    /// formula is made as distances are.
    pub fn lipschitz(&self) -> f64 {
        let gradient =
            |index: usize| self.frame.matrix3.transpose() * self.tape.affine[index].truncate();
        let mut bounds: Vec<f64> = Vec::with_capacity(self.tape.instructions.len());
        for Instruction { opcode, operands } in &self.tape.instructions {
            let sources = operands.map(Operand::source);
            let [a, b] = sources.map(|source| match source {
                Source::Result(index) => bounds[index],
                Source::Affine(index) => gradient(index).length(),
            });
            bounds.push(match (*opcode, sources) {
                (Opcode::Scale, [_, Source::Affine(index)]) if a.is_finite() => {
                    a * self.tape.affine[index].x.abs()
                }
                (Opcode::Unary(Unary::Abs | Unary::Sin | Unary::Cos), _) => a,
                (Opcode::Binary(Binary::Min | Binary::Max), _) => a.max(b),
                (Opcode::Binary(Binary::Add | Binary::Subtract), _) => a + b,
                // The larger singular value of the two gradients.
                (Opcode::Hypot, [Source::Affine(first), Source::Affine(second)]) => {
                    let skew = gradient(first).dot(gradient(second));
                    ((a * a).midpoint(b * b) + skew.hypot((a * a - b * b) / 2.0)).sqrt()
                }
                (Opcode::Hypot, _) => a.hypot(b),
                _ => f64::INFINITY,
            });
        }
        bounds[bounds.len() - 1]
    }

    #[inline]
    pub(super) fn cells(&self) -> Option<&Cells<Instruction>> {
        let ((domain, count), whole) = (self.grid?, &self.tape.instructions);
        Some(self.cells.get_or_init(|| Cells::new(self, whole, whole, domain, count)))
    }
}

impl Pruner for CompiledFormula<'_> {
    type Step = Instruction;

    fn prune(
        &self,
        tape: &[Instruction],
        region: Region,
        pruned: &mut Vec<Instruction>,
    ) -> Interval {
        self.tape.prune(tape, &region.sides(), pruned)
    }

    fn is_short(&self, tape: &[Instruction], range: Interval) -> bool {
        // Far from the surface, a tape may be much longer before it costs anything.
        let is_unseen = self.is_for_surface && !range.holds(0.0);
        tape.len() <= if is_unseen { UNSEEN_TAPE } else { SHORT_TAPE }
    }
}
