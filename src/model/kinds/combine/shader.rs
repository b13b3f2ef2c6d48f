//! The WGSL of a tree of combinations.
//!
//! A few parts are called one after another. More are a loop over the records of the point's cell
//! (`shaders/combine.wgsl`), with a `switch` on each part's function. The text then depends only on
//! the kinds of part and of join, and not on how many there are or how they are nested.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use glam::DAffine3;

use super::join::{Join, Operation};
use super::tree::{Step, Tree};
use crate::compile::{Cells, ShaderCost, ShaderPart, ShaderWriter};
use crate::flatten::{Vec4Bits, bits};

/// The most parts that are called one after another, and the most `vec4`s of numbers that they may
/// have. Such calls read their numbers from a uniform buffer, which is quicker than a loop's texture,
/// but every point pays for all of them.
pub(super) const MOST_CALLS: usize = 8;
const MOST_NUMBERS: usize = 256;

/// A record's operand, where it is not a part's function: 0, or the value on the stack.
const ZERO: u32 = u32::MAX;
const POP: u32 = u32::MAX - 1;
/// A record's operation, where it is not a join: start the tape, or push the value so far.
const START: u32 = 5;
const PUSH: u32 = 6;
/// Flags that are added to the operation: which fields stay within [0, 1], and the tape's end.
const UNIT: [u32; 2] = [8, 16];
const LAST: u32 = 32;

/// Whether calling every part would cost less than looking up the few that matter.
pub(super) fn suits_calls(parts: &[ShaderPart]) -> bool {
    let functions: BTreeSet<usize> = parts.iter().map(|part| part.function).collect();
    // Software Vulkan pays for every case of a `switch`, so a loop gains only where parts are alike.
    parts.len() <= MOST_CALLS.min(functions.len() + 2)
        && parts.iter().map(|part| part.slot.len()).sum::<usize>() <= MOST_NUMBERS
}

/// Calls each part in turn.
pub(super) fn calls(tree: &Tree, parts: &[ShaderPart], writer: &mut ShaderWriter) -> ShaderPart {
    let (mut slot, mut body, mut clearance) = (Vec::new(), String::new(), String::new());
    let mut stack: Vec<usize> = Vec::new();
    for (index, step) in tree.tape.iter().enumerate() {
        let [value, clear] = match *step {
            Step::Zero => ["Value()".into(), "ENDLESS".into()],
            Step::Part(part) => {
                let clear = parts[part as usize].clearance(slot.len(), "point");
                [parts[part as usize].call(&mut slot, "point"), clear]
            }
            Step::Join(join) => {
                let (join, operands) =
                    (tree.joins[join as usize], stack.split_off(stack.len() - 2));
                let (a, b, code) = (operands[0], operands[1], code(join));
                let blend = format!("numbers(slot, {}u).x", slot.len());
                slot.push([bits(join.blend), 0, 0, 0]);
                [
                    joined(join.operation, &format!("v{a}, v{b}"), &format!("{code}u"), &blend),
                    format!("joined_clearance(v{a}, v{b}, {code}u, {blend})"),
                ]
            }
        };
        _ = writeln!(body, "let v{index} = {value};");
        _ = writeln!(clearance, "let v{index} = {clear};");
        stack.push(index);
    }
    let ending = format!("return v{};", tree.tape.len() - 1);
    let cost = parts.iter().fold(ShaderCost::default(), |cost, part| cost.and(part.cost));
    let clearance = parts.iter().any(|part| part.has_clearance).then(|| clearance + &ending);
    writer.part_with_clearance(body + &ending, clearance, slot, cost)
}

/// Loops over the records of the point's cell. `frame` maps points to the cells' coordinates.
pub(super) fn looped(
    tree: &Tree,
    parts: &[ShaderPart],
    (cells, frame): (&Cells<Step>, &DAffine3),
    writer: &mut ShaderWriter,
) -> ShaderPart {
    writer.include("#import cells");
    let mut operand =
        |part: &ShaderPart| [writer.buffers.add(part.slot.iter().copied()), part.function as u32];
    let operands: Vec<[u32; 2]> = parts.iter().map(&mut operand).collect();
    let slot = cells.pack(&mut writer.buffers, frame, |tape, buffers| {
        buffers.add(records(tree, &operands, tape))
    });
    // Each function's worst cost, and whether it has a clearance.
    let mut kinds: BTreeMap<usize, (ShaderCost, bool)> = BTreeMap::new();
    for part in parts {
        let (most, _) = kinds.entry(part.function).or_insert((part.cost, part.has_clearance));
        *most = most.merge(part.cost, f64::max);
    }
    let depth = stack_depth(&records(tree, &operands, &tree.tape));
    let mut cases = String::new();
    for operation in OPERATIONS {
        if tree.joins.iter().any(|join| join.operation == operation) {
            let join = joined(operation, "whole, operand", "record.w", "bitcast<f32>(record.z)");
            _ = writeln!(cases, "case {}u: {{ operand = {join}; }}", operation as u32);
        }
    }
    let calls = kinds.keys().map(|kind| (*kind, format!("part_{kind}(part, point, paint)")));
    let join = format!("switch record.w & OPERATION_BITS {{\n{cases}default: {{}}\n}}");
    let body = record_loop(["Value", "Value()"], calls, depth, &join) + "return whole;";
    let clearance = parts.iter().any(|part| part.has_clearance).then(|| {
        let calls = kinds.iter().map(|(kind, (_, has_clearance))| match has_clearance {
            true => (*kind, format!("clearance_{kind}(part, point, direction)")),
            false => (*kind, "NO_CLEARANCE".into()),
        });
        let join = "operand = joined_clearance(whole, operand, record.w, bitcast<f32>(record.z));";
        record_loop(["Clearance", "ENDLESS"], calls, depth, join)
            + "return nearer(whole, cell_clearance(slot, point, direction));"
    });
    // Neighbouring invocations may take different cases, and then all are paid for.
    let cost = kinds.values().fold(ShaderCost::default(), |all, (cost, _)| all.and(*cost));
    let is_part = |step: &&Step| !matches!(step, Step::Join(_));
    let longest = cells.tapes_inside().map(|tape| tape.iter().filter(is_part).count()).max();
    writer.part_with_clearance(body, clearance, slot, cost.looped(longest.unwrap_or(1)))
}

/// In the order of their codes in `shaders/combine.wgsl`.
const OPERATIONS: [Operation; 5] = [
    Operation::Union,
    Operation::Intersection,
    Operation::Difference,
    Operation::Sum,
    Operation::Product,
];

fn code(join: Join) -> u32 {
    join.operation as u32 + UNIT[0] * u32::from(join.unit[0]) + UNIT[1] * u32::from(join.unit[1])
}

/// The WGSL expression for a join of two values.
fn joined(operation: Operation, operands: &str, code: &str, blend: &str) -> String {
    let name = format!("{operation:?}").to_lowercase();
    match operation {
        Operation::Sum | Operation::Product => format!("{name}_of({operands})"),
        _ => format!("combine_{name}({operands}, {blend}, unit_flags({code}))"),
    }
}

/// A loop that leaves a tape's result in `whole`. `join` turns `operand` into the next result.
fn record_loop(
    [kind, zero]: [&str; 2],
    calls: impl Iterator<Item = (usize, String)>,
    depth: usize,
    join: &str,
) -> String {
    let cases: String =
        calls.map(|(kind, call)| format!("case {kind}u: {{ operand = {call}; }}\n")).collect();
    let [stack, push_or_pop] = match depth {
        0 => Default::default(),
        _ => [
            format!("var stack: array<{kind}, {depth}>;\nvar depth = 0u;\n"),
            format!(
                "if (record.w & OPERATION_BITS) == {PUSH}u {{ stack[depth] = whole; depth++; }}\n\
                 if record.y == {POP}u {{ depth--; operand = whole; whole = stack[depth]; }}\n"
            ),
        ],
    };
    format!(
        "var at = tape_start(slot, point);\nvar whole = {zero};\n{stack}loop {{\n\
         let record = load_vec4(at);\nlet part = Slot(record.x, true);\nvar operand = {zero};\n\
         switch record.y {{\n{cases}default: {{}}\n}}\n{push_or_pop}{join}\n\
         whole = operand;\nat++;\niterations++;\nif record.w >= {LAST}u {{ break; }}\n}}\n"
    )
}

/// A tape as the GPU runs it. A part that is joined at once shares the join's record.
fn records(tree: &Tree, operands: &[[u32; 2]], tape: &[Step]) -> Vec<Vec4Bits> {
    let mut records: Vec<Vec4Bits> = Vec::with_capacity(tape.len() / 2 + 1);
    for step in tape {
        let [slot, function] = match *step {
            Step::Part(index) => operands[index as usize],
            Step::Zero => [0, ZERO],
            Step::Join(index) => {
                let join = tree.joins[index as usize];
                let [slot, function, ..] =
                    records.pop_if(|last| last[3] == PUSH).unwrap_or([0, POP, 0, 0]);
                records.push([slot, function, bits(join.blend), code(join)]);
                continue;
            }
        };
        records.push([slot, function, 0, if records.is_empty() { START } else { PUSH }]);
    }
    if let Some(last) = records.last_mut() {
        last[3] += LAST;
    }
    records
}

/// The most values that are on the stack at once. Pruning never adds to it.
fn stack_depth(records: &[Vec4Bits]) -> usize {
    let depths = records.iter().scan(0, |depth: &mut usize, [_, function, _, code]| {
        *depth = *depth + usize::from(*code == PUSH) - usize::from(*function == POP);
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}
