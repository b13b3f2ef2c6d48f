//! A formula as the back ends run it: simplified, ordered, and prunable.
//!
//! [`simplify`](super::simplify) makes the tape. Each [`Instruction`] takes earlier results or
//! affine functions of the point. Where intervals show that one side of a `min` or `max` wins
//! throughout a box, [`Tape::prune`] drops the other, with all that only it needed.

use glam::{DVec3, DVec4};
use smallvec::SmallVec;

use super::arithmetic::Arithmetic;
use super::step::{Binary, Unary};
use crate::math::Interval;

/// An earlier instruction's result, or an affine function. Four bytes keep long tapes in the cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Operand(u32);

/// What an [`Operand`] stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    /// The result of the instruction with this index.
    Result(usize),
    /// The function with this index in [`Tape::affine`].
    Affine(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Opcode {
    /// Of the first operand.
    Unary(Unary),
    Binary(Binary),
    /// √(a² + b²).
    Hypot,
    /// The first operand times the second's x, plus the second's w. The second is affine.
    Scale,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Instruction {
    pub opcode: Opcode,
    /// An operation of one operand has [`Operand::IDENTITY`] as its second.
    pub operands: [Operand; 2],
}

#[derive(Debug)]
pub(crate) struct Tape {
    /// The last one gives the formula's value.
    pub instructions: Vec<Instruction>,
    /// The factors of x, y and z, and a constant. The first is (1, 0, 0, 0).
    pub affine: Vec<DVec4>,
}

impl Operand {
    const AFFINE: u32 = 1 << 31;
    /// As the second operand of [`Opcode::Scale`], it changes nothing.
    pub const IDENTITY: Self = Self::affine(0);

    pub const fn result(index: usize) -> Self {
        Self(index as u32)
    }

    pub const fn affine(index: usize) -> Self {
        Self(index as u32 | Self::AFFINE)
    }

    #[inline]
    pub fn source(self) -> Source {
        match self.0.checked_sub(Self::AFFINE) {
            Some(index) => Source::Affine(index as usize),
            None => Source::Result(self.0 as usize),
        }
    }

    /// The instruction whose result it is, if any.
    #[inline]
    pub fn instruction(self) -> Option<usize> {
        (self.0 < Self::AFFINE).then_some(self.0 as usize)
    }
}

impl Instruction {
    /// An instruction whose result is its operand.
    pub fn copy(operand: Operand) -> Self {
        Self { opcode: Opcode::Scale, operands: [operand, Operand::IDENTITY] }
    }
}

impl Tape {
    /// Runs this tape's `instructions`, or what pruning has left of them.
    #[inline]
    pub fn run<T: Arithmetic>(&self, instructions: &[Instruction], variables: &[T; 3]) -> T {
        let mut results: SmallVec<[T; 32]> = SmallVec::new();
        for instruction in instructions {
            let result = self.apply(*instruction, &results, variables).0;
            results.push(result);
        }
        results[results.len() - 1]
    }

    /// Fills `pruned` with instructions that have the same values within `sides`. Returns their range.
    pub fn prune(
        &self,
        instructions: &[Instruction],
        sides: &[Interval; 3],
        pruned: &mut Vec<Instruction>,
    ) -> Interval {
        let mut ranges: SmallVec<[Interval; 64]> = SmallVec::new();
        // What stands for each result: itself, or the operand that wins its `min` or `max`.
        let mut stand_ins: SmallVec<[Operand; 64]> = SmallVec::new();
        let resolve = |stand_ins: &[Operand], operand: Operand| {
            operand.instruction().map_or(operand, |index| stand_ins[index])
        };
        ranges.reserve(instructions.len());
        stand_ins.reserve(instructions.len());
        let mut has_winner = false;
        for (index, instruction) in instructions.iter().enumerate() {
            let (range, [a, b]) = self.apply(*instruction, &ranges, sides);
            let winner = match instruction.opcode {
                Opcode::Binary(choice @ (Binary::Min | Binary::Max))
                    if a.high < b.low || b.high < a.low =>
                {
                    Some(usize::from((a.high < b.low) != (choice == Binary::Min)))
                }
                _ => None,
            };
            has_winner |= winner.is_some();
            let chosen = winner.map(|side| resolve(&stand_ins, instruction.operands[side]));
            stand_ins.push(chosen.unwrap_or(Operand::result(index)));
            ranges.push(range);
        }
        let (range, result) = (ranges[ranges.len() - 1], stand_ins[ranges.len() - 1]);
        let Some(last) = result.instruction() else {
            pruned.push(Instruction::copy(result));
            return range;
        };
        if !has_winner {
            pruned.extend_from_slice(instructions);
            return range;
        }
        let mut is_needed: SmallVec<[bool; 64]> = SmallVec::from_elem(false, last + 1);
        is_needed[last] = true;
        for index in (0..=last).rev() {
            if is_needed[index] {
                for operand in instructions[index].operands {
                    if let Some(earlier) = resolve(&stand_ins, operand).instruction() {
                        is_needed[earlier] = true;
                    }
                }
            }
        }
        let mut moved: SmallVec<[Operand; 64]> = SmallVec::from_elem(Operand::IDENTITY, last + 1);
        for index in (0..=last).filter(|index| is_needed[*index]) {
            let Instruction { opcode, operands: [a, b] } = instructions[index];
            let operands =
                [resolve(&moved, resolve(&stand_ins, a)), resolve(&moved, resolve(&stand_ins, b))];
            moved[index] = Operand::result(pruned.len());
            pruned.push(Instruction { opcode, operands });
        }
        range
    }

    /// An instruction's result, and its operands.
    #[inline(always)]
    fn apply<T: Arithmetic>(
        &self,
        Instruction { opcode, operands }: Instruction,
        results: &[T],
        variables: &[T; 3],
    ) -> (T, [T; 2]) {
        let a = self.operand(operands[0], results, variables);
        match (opcode, operands[1].source()) {
            (Opcode::Unary(operation), _) => (a.unary(operation), [a; 2]),
            (Opcode::Scale, Source::Affine(index)) => {
                (a.scaled(self.affine[index].x, self.affine[index].w), [a; 2])
            }
            (Opcode::Binary(operation), _) => {
                let b = self.operand(operands[1], results, variables);
                (a.binary(operation, b), [a, b])
            }
            (Opcode::Hypot | Opcode::Scale, _) => {
                let b = self.operand(operands[1], results, variables);
                (a.hypot(b), [a, b])
            }
        }
    }

    #[inline(always)]
    fn operand<T: Arithmetic>(&self, operand: Operand, results: &[T], variables: &[T; 3]) -> T {
        match operand.source() {
            Source::Result(index) => results[index],
            Source::Affine(index) => T::affine(self.affine[index], variables),
        }
    }
}

/// The constant that an affine function is, if it has no slope.
pub(super) fn as_constant(affine: DVec4) -> Option<f64> {
    (affine.truncate() == DVec3::ZERO).then_some(affine.w)
}
