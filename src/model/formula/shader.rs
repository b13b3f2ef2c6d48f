//! The WGSL of a formula.
//!
//! A short formula is written out, a line for each step, with its numbers in the slot. A long one
//! would take too long to compile, and could not be pruned, so its tapes go in a buffer and the
//! shader has a loop that interprets them (`shaders/tape.wgsl`).

use std::collections::BTreeSet;
use std::fmt::Write;

use super::compiled::CompiledFormula;
use super::records::{LOAD, records};
use super::step::Step;
use super::tape::{Instruction, Opcode};
use crate::compile::{Cells, ShaderCost, ShaderWriter};
use crate::flatten::{Buffers, Vec4Bits, frame_bits};

/// The steps that are written out in about the time that one instruction is interpreted, measured on
/// software Vulkan. More writes out more formulas that pruning would shorten.
const STEPS_PER_INSTRUCTION: f64 = 12.0;
/// Up to this many registers are separate variables. More are an array, which is slow to index on
/// software Vulkan.
const MOST_NAMED_REGISTERS: usize = 8;
/// The loop takes more instructions in each iteration once it would otherwise have more than this
/// many, since software Vulkan ends long loops.
const MOST_ITERATIONS: usize = 8000;
/// The most instructions in one iteration. More take longer to compile.
const MOST_UNROLLED: usize = 16;

impl CompiledFormula<'_> {
    /// Adds statements to `body` that leave the formula's jet at `point` in a value called `name`.
    /// Its numbers go at the end of `slot`.
    pub fn write(
        &self,
        name: &str,
        body: &mut String,
        slot: &mut Vec<Vec4Bits>,
        writer: &mut ShaderWriter,
    ) -> ShaderCost {
        writer.include("#import formula");
        _ = writeln!(body, "var {name} = vec4f(0.0);\n{{\nlet own = after(slot, {}u);", slot.len());
        let (steps, mut own) = (&self.formula.steps[..], frame_bits(&self.frame).to_vec());
        let gains_by_pruning = |cells: &Cells<Instruction>| {
            STEPS_PER_INSTRUCTION * cells.mean_length() < steps.len() as f64
        };
        let written = (steps.len() <= ShaderWriter::MOST_STEPS).then(|| written_out(steps)).filter(
            |(text, _)| {
                !self.cells().is_some_and(gains_by_pruning) && writer.admits(text, steps.len())
            },
        );
        let (text, cost) = match written {
            Some((text, numbers)) => {
                own.extend(numbers);
                (text, ShaderCost::formula(steps.len()))
            }
            None => self.interpreted(&mut own, writer),
        };
        _ = writeln!(body, "{text}{name} = result;\n}}");
        slot.extend(own);
        cost
    }

    /// Statements that leave the jet in `result`. The tapes' place goes in `own`, after its frame.
    fn interpreted(
        &self,
        own: &mut Vec<Vec4Bits>,
        writer: &mut ShaderWriter,
    ) -> (String, ShaderCost) {
        writer.include("#import tape");
        let whole = &self.tape.instructions;
        let opcodes: BTreeSet<Opcode> = whole.iter().map(|one| one.opcode).collect();
        let opcodes: Vec<Opcode> =
            opcodes.into_iter().filter(|one| *one != Opcode::Scale).collect();
        let (mut registers, mut lengths) = (0, Vec::new());
        let mut pack = |instructions: &[Instruction], buffers: &mut Buffers| {
            let (records, count) = records(self.tape, instructions, &opcodes);
            registers = registers.max(count);
            lengths.push(records.len());
            buffers.add(records.into_flattened())
        };
        let start = match self.cells() {
            Some(cells) => {
                own.extend(cells.pack(&mut writer.buffers, &self.frame, pack));
                // The first tape is for points outside the grid, which jobs keep within.
                lengths.remove(0);
                "tape_start(after(own, FRAME), point)"
            }
            None => {
                own.push([pack(whole, &mut writer.buffers), 0, 0, 0]);
                "integers(own, FRAME).x"
            }
        };
        let longest = lengths.into_iter().max().unwrap_or(1);
        let unrolled = longest.div_ceil(MOST_ITERATIONS).next_power_of_two().min(MOST_UNROLLED);
        let [declare, read, write] = register_code(registers);
        let mut cases = String::new();
        for (code, opcode) in opcodes.iter().enumerate() {
            let call = match opcode {
                Opcode::Unary(operation) => format!("{operation:?}(a)"),
                Opcode::Binary(operation) => format!("{operation:?}(a, b)"),
                other => format!("{other:?}(a, b)"),
            };
            _ = writeln!(cases, "case {code}u: {{ result = formula_{}; }}", call.to_lowercase());
        }
        let step = format!(
            "let step = load_instruction(at, variables);\nvar other = step.affine;\n{read}\
             let a = select(result, other, step.is_swapped);\n\
             let b = select(other, result, step.is_swapped);\n\
             switch step.operation {{\n{cases}case {LOAD}u: {{ result = other; }}\ndefault: {{}}\n}}\n\
             result = scaled_result(result, step);\n{write}at += 2u;\nis_done = step.is_last;\n"
        );
        let further = format!("if !is_done {{\n{step}}}\n").repeat(unrolled - 1);
        let text = format!(
            "let jets = formula_variables(own, point);\n\
             let variables = vec4f(jets[0].w, jets[1].w, jets[2].w, 1.0);\n\
             var at = {start};\nvar result = vec4f(0.0);\nvar is_done = false;\n{declare}\
             loop {{\n{step}{further}iterations++;\nif is_done {{ break; }}\n}}\n\
             result = bounded(pull_back(frame_at(own), result));\n"
        );
        (text, ShaderCost::interpreter(longest, unrolled, registers))
    }
}

/// The WGSL that declares this many registers, reads one into `other`, and writes `result` to one.
fn register_code(count: usize) -> [String; 3] {
    if count > MOST_NAMED_REGISTERS {
        let size = count.next_power_of_two().min(ShaderCost::MOST_REGISTERS);
        return [
            format!("var registers: array<vec4f, {size}>;\n"),
            "if step.reads_register { other = registers[step.source]; }\n".into(),
            format!("if step.destination < {size}u {{ registers[step.destination] = result; }}\n"),
        ];
    }
    let each = |line: fn(usize) -> String| (0..count.next_multiple_of(2)).map(line).collect();
    [
        each(|i| format!("var r{i} = vec4f(0.0);\n")),
        each(|i| {
            format!("other = select(other, r{i}, step.reads_register && step.source == {i}u);\n")
        }),
        each(|i| format!("r{i} = select(r{i}, result, step.destination == {i}u);\n")),
    ]
}

/// Statements that leave the jet in `result`, and the numbers that they read after the frame.
fn written_out(steps: &[Step]) -> (String, Vec<Vec4Bits>) {
    let mut text = String::from("let variables = formula_variables(own, point);\n");
    let mut numbers: Vec<u32> = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        let value = match step {
            Step::Number(value) => {
                let (vec4, lane) = (numbers.len() / 4, numbers.len() % 4);
                numbers.push((*value as f32).to_bits());
                format!("constant_jet(numbers(own, FRAME + {vec4}u)[{lane}])")
            }
            Step::Variable(axis) => format!("variables[{axis}]"),
            Step::Unary(operation, a) => format!("formula_{operation:?}(s{a})").to_lowercase(),
            Step::Binary(operation, a, b) => {
                format!("formula_{operation:?}(s{a}, s{b})").to_lowercase()
            }
        };
        _ = writeln!(text, "let s{index} = {value};");
    }
    _ = writeln!(text, "let result = s{};", steps.len() - 1);
    numbers.resize(numbers.len().next_multiple_of(4), 0);
    (text, numbers.as_chunks().0.to_vec())
}
