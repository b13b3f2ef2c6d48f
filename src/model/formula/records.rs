//! A tape as the records that `shaders/tape.wgsl` runs.
//!
//! The GPU keeps the last result in an accumulator, and any that is needed later in a register.
//! Registers are assigned in one pass, and are free again after their last use.

use super::tape::{Instruction, Opcode, Operand, Source, Tape};
use crate::flatten::{Vec4Bits, bits, vec4_bits};

/// The operation that replaces the accumulator with the other operand.
pub(super) const LOAD: u32 = 0xff;
const IS_SWAPPED: u32 = 0x100;
const READS_REGISTER: u32 = 0x200;
const IS_LAST: u32 = 0x400;
/// The destination of a result that is not stored.
const NO_REGISTER: u32 = 0xffff;

/// The records of some instructions, two `vec4`s each, and how many registers they need. An
/// operation's code is its place in `opcodes`, and the code after those changes nothing.
pub(super) fn records(
    tape: &Tape,
    instructions: &[Instruction],
    opcodes: &[Opcode],
) -> (Vec<[Vec4Bits; 2]>, usize) {
    let mut last_uses = vec![0; instructions.len()];
    for (index, instruction) in instructions.iter().enumerate() {
        let used = instruction.operands.into_iter().filter_map(Operand::instruction);
        used.for_each(|operand| last_uses[operand] = index);
    }
    let mut records: Vec<[Vec4Bits; 2]> = Vec::with_capacity(instructions.len());
    let (mut registers, mut free, mut count) = (vec![NO_REGISTER; instructions.len()], vec![], 0);
    for (index, Instruction { opcode, operands }) in instructions.iter().copied().enumerate() {
        let record = |code: u32, other: Operand| {
            let (flag, source, affine) = match other.source() {
                Source::Result(earlier) => (READS_REGISTER, registers[earlier], [0; 4]),
                Source::Affine(affine) => (0, 0, vec4_bits(tape.affine[affine].into())),
            };
            [[code | flag, bits(1.0), 0, source | NO_REGISTER << 16], affine]
        };
        let previous = index.checked_sub(1).map(Operand::result);
        let held = operands.iter().position(|operand| Some(*operand) == previous);
        if let (Opcode::Scale, Source::Affine(numbers)) = (opcode, operands[1].source()) {
            // It is folded into the record before, unless that is scaled or stored already.
            let is_plain = |[head, _]: &[Vec4Bits; 2]| {
                head[1..3] == [bits(1.0), 0] && head[3] >> 16 == NO_REGISTER
            };
            if held.is_none() {
                records.push(record(LOAD, operands[0]));
            } else if !records.last().is_some_and(is_plain) {
                records.push(record(opcodes.len() as u32, Operand::IDENTITY));
            }
            let (numbers, last) = (tape.affine[numbers], records.len() - 1);
            records[last][0][1..3].copy_from_slice(&[bits(numbers.x), bits(numbers.w)]);
        } else {
            records.extend(held.is_none().then(|| record(LOAD, operands[0])));
            let code = opcodes.binary_search(&opcode).unwrap_or_default() as u32;
            records.push(match held {
                Some(1) => record(code | IS_SWAPPED, operands[0]),
                _ => record(code, operands[1]),
            });
        }
        for operand in operands.into_iter().filter_map(Operand::instruction) {
            if last_uses[operand] == index && registers[operand] != NO_REGISTER {
                free.push(std::mem::replace(&mut registers[operand], NO_REGISTER));
            }
        }
        let is_both = |next: &Instruction| next.operands == [Operand::result(index); 2];
        if last_uses[index] > index + 1 || instructions.get(index + 1).is_some_and(is_both) {
            registers[index] = free.pop().unwrap_or_else(|| {
                count += 1;
                (count as u32 - 1).min(NO_REGISTER - 1)
            });
            let last = records.len() - 1;
            records[last][0][3] = records[last][0][3] & 0xffff | registers[index] << 16;
        }
    }
    let last = records.len() - 1;
    records[last][0][0] |= IS_LAST;
    (records, count)
}
