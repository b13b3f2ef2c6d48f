//! From a formula's steps to its [`Tape`].
//!
//! 1. Constants, and sums and multiples of x, y and z, are folded into affine functions. A constant
//!    factor or term on anything else is held back, so that a chain of them costs one instruction.
//! 2. Instructions that are the same are made once (common subexpression elimination).
//! 3. They are put in depth-first order, the operand that needs more registers first (Sethi and
//!    Ullman's order), so that few results are waiting at any time. For the same reason, a small
//!    subexpression is written again at each use.

use glam::DVec4;
use rustc_hash::FxHashMap;

use super::arithmetic::Arithmetic;
use super::step::{Binary, Step, Unary};
use super::tape::{Instruction, Opcode, Operand, Tape, as_constant};
use crate::math::Jet;

/// Nothing is folded into a number larger than this, so that results saturate as the steps' do.
const LARGEST_FOLDED: f64 = 1e15;
/// A subexpression of up to this many instructions is not shared. More needs fewer of the GPU's
/// registers, in longer tapes.
const MOST_REPEATED: u32 = 3;

/// A step's value, with what can still be folded into its users.
#[derive(Clone, Copy)]
enum Term {
    Affine(DVec4),
    /// An instruction's result times a factor, plus a constant.
    Scaled(Operand, f64, f64),
}

/// Instructions, each made once, in the order in which they were first needed.
#[derive(Default)]
struct Graph {
    instructions: Vec<Instruction>,
    affine: Vec<DVec4>,
    known_instructions: FxHashMap<Instruction, Operand>,
    known_affine: FxHashMap<[u64; 4], Operand>,
}

pub(super) fn simplify(steps: &[Step]) -> Tape {
    let mut graph = Graph::default();
    graph.affine_operand(DVec4::X);
    let mut terms: Vec<Term> = Vec::with_capacity(steps.len());
    for step in steps {
        terms.push(match *step {
            Step::Number(value) => Term::Affine(DVec4::W * value),
            Step::Variable(axis) => Term::Affine(DVec4::AXES[axis]),
            Step::Unary(operation, a) => graph.unary(operation, terms[a]),
            Step::Binary(operation, a, b) => graph.binary(operation, terms[a], terms[b]),
        });
    }
    let result = graph.operand(terms[terms.len() - 1]);
    Tape { instructions: ordered(&graph.instructions, result), affine: graph.affine }
}

impl Term {
    fn constant(self) -> Option<f64> {
        match self {
            Self::Affine(affine) => as_constant(affine),
            Self::Scaled(..) => None,
        }
    }

    /// This times `factor`, plus `offset`.
    fn scaled(self, factor: f64, offset: f64) -> Self {
        match self {
            Self::Affine(affine) => Self::Affine(affine * factor + DVec4::W * offset),
            Self::Scaled(result, a, b) => Self::Scaled(result, a * factor, b * factor + offset),
        }
    }

    /// Whether each of its numbers is 0, or is far from the ends of `f32`.
    fn is_moderate(&self) -> bool {
        let numbers = match *self {
            Self::Affine(affine) => affine.to_array(),
            Self::Scaled(_, factor, offset) => [factor, offset, 0.0, 0.0],
        };
        let moderate = LARGEST_FOLDED.recip()..=LARGEST_FOLDED;
        numbers.iter().all(|number| *number == 0.0 || moderate.contains(&number.abs()))
    }
}

impl Graph {
    fn unary(&mut self, operation: Unary, a: Term) -> Term {
        if let Some(value) = a.constant() {
            return Term::Affine(DVec4::W * Jet::constant(value).unary(operation).value);
        } else if operation == Unary::Negate {
            return a.scaled(-1.0, 0.0);
        }
        let a = self.operand(a);
        let length = (operation == Unary::Root).then(|| self.root_of_squares(a, 2)).flatten();
        let result =
            length.unwrap_or_else(|| self.push(Opcode::Unary(operation), [a, Operand::IDENTITY]));
        Term::Scaled(result, 1.0, 0.0)
    }

    fn binary(&mut self, operation: Binary, a: Term, b: Term) -> Term {
        let sign = if operation == Binary::Subtract { -1.0 } else { 1.0 };
        let folded = match (operation, a.constant(), b.constant(), a, b) {
            (_, Some(a), Some(b), ..) => {
                let value = Jet::constant(a).binary(operation, Jet::constant(b)).value;
                return Term::Affine(DVec4::W * value);
            }
            (Binary::Add | Binary::Subtract, _, _, Term::Affine(a), Term::Affine(b)) => {
                Some(Term::Affine(a + b * sign))
            }
            (Binary::Add | Binary::Subtract, _, Some(b), ..) => Some(a.scaled(1.0, b * sign)),
            (Binary::Add | Binary::Subtract, Some(a), ..) => Some(b.scaled(sign, a)),
            (Binary::Multiply, _, Some(b), ..) => Some(a.scaled(b, 0.0)),
            (Binary::Multiply, Some(a), ..) => Some(b.scaled(a, 0.0)),
            _ => None,
        };
        folded.filter(Term::is_moderate).unwrap_or_else(|| {
            let operands = [self.operand(a), self.operand(b)];
            Term::Scaled(self.push(Opcode::Binary(operation), operands), 1.0, 0.0)
        })
    }

    /// The square root of a sum of up to `sums` + 1 squares, as `Hypot`s, if it is such a sum.
    fn root_of_squares(&mut self, sum: Operand, sums: u32) -> Option<Operand> {
        let Instruction { opcode, operands } = self.instructions[sum.instruction()?];
        if opcode != Opcode::Binary(Binary::Add) || sums == 0 {
            return None;
        }
        let mut side = |operand: Operand| match self.instructions[operand.instruction()?] {
            Instruction { opcode: Opcode::Unary(Unary::Square), operands } => Some(operands[0]),
            _ => self.root_of_squares(operand, sums - 1),
        };
        let sides = [side(operands[0])?, side(operands[1])?];
        Some(self.push(Opcode::Hypot, sides))
    }

    fn operand(&mut self, term: Term) -> Operand {
        match term {
            Term::Affine(affine) => self.affine_operand(affine),
            Term::Scaled(result, 1.0, 0.0) => result,
            Term::Scaled(result, factor, offset) => {
                let numbers = self.affine_operand(DVec4::new(factor, 0.0, 0.0, offset));
                self.push(Opcode::Scale, [result, numbers])
            }
        }
    }

    fn affine_operand(&mut self, affine: DVec4) -> Operand {
        // Adding zero turns -0 into 0.
        let key = (affine + 0.0).to_array().map(f64::to_bits);
        *self.known_affine.entry(key).or_insert_with(|| {
            self.affine.push(affine + 0.0);
            Operand::affine(self.affine.len() - 1)
        })
    }

    fn push(&mut self, opcode: Opcode, operands: [Operand; 2]) -> Operand {
        let instruction = Instruction { opcode, operands };
        *self.known_instructions.entry(instruction).or_insert_with(|| {
            self.instructions.push(instruction);
            Operand::result(self.instructions.len() - 1)
        })
    }
}

/// The instructions that `result` needs, in the order in which to run them.
fn ordered(graph: &[Instruction], result: Operand) -> Vec<Instruction> {
    let Some(root) = result.instruction() else {
        return vec![Instruction::copy(result)];
    };
    // For each instruction written out as a tree: the registers that it needs, and its size.
    let mut weights: Vec<(u32, u32)> = Vec::with_capacity(graph.len());
    for instruction in graph {
        let [a, b] =
            instruction.operands.map(|one| one.instruction().map_or((0, 0), |i| weights[i]));
        weights.push((
            a.0.max(b.0) + u32::from(a.0 == b.0),
            a.1.saturating_add(b.1).saturating_add(1),
        ));
    }
    let need = |operand: Operand| operand.instruction().map_or(0, |index| weights[index].0);
    let (mut tape, mut written) = (Vec::new(), vec![None; graph.len()]);
    // The operands still to visit, each with whether its own operands are on `results` already.
    let (mut pending, mut results) = (vec![(Operand::result(root), false)], Vec::new());
    while let Some((operand, is_ready)) = pending.pop() {
        let Some(index) = operand.instruction().filter(|index| written[*index].is_none()) else {
            results.push(operand.instruction().and_then(|index| written[index]).unwrap_or(operand));
            continue;
        };
        let Instruction { opcode, operands } = graph[index];
        let first = usize::from(need(operands[1]) > need(operands[0]));
        if !is_ready {
            pending.extend([
                (operand, true),
                (operands[1 - first], false),
                (operands[first], false),
            ]);
            continue;
        }
        let start = results.len() - 2;
        tape.push(Instruction { opcode, operands: [first, 1 - first].map(|i| results[start + i]) });
        results.truncate(start);
        results.push(Operand::result(tape.len() - 1));
        if weights[index].1 > MOST_REPEATED {
            written[index] = Some(Operand::result(tape.len() - 1));
        }
    }
    tape
}
