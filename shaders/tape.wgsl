// One instruction of a long formula's tape (src/model/formula/records.rs).
//
// The result so far is kept in an accumulator. An instruction combines it with one other operand,
// which is an affine function of the point or a register, then scales it, and may store it. The loop
// round this is generated, with only the operations and registers that the formula needs.
//
// An instruction is two vec4s:
//   0  operation and flags, factor, offset, the registers to read and to write (16 bits each)
//   1  the affine function

#import cells
#import formula
#import scene

struct Instruction {
    operation: u32,
    // Whether the other operand comes first, and whether it is a register.
    is_swapped: bool,
    reads_register: bool,
    is_last: bool,
    source: u32,
    destination: u32,
    factor: f32,
    offset: f32,
    // As a jet in the formula's own variables.
    affine: vec4f,
}

fn load_instruction(index: u32, variables: vec4f) -> Instruction {
    let head = load_vec4(index);
    let affine = floats(index + 1u);
    return Instruction(
        head.x & 0xffu,
        (head.x & 0x100u) != 0u,
        (head.x & 0x200u) != 0u,
        head.x >= 0x400u,
        head.w & 0xffffu,
        head.w >> 16u,
        bitcast<f32>(head.y),
        bitcast<f32>(head.z),
        vec4f(affine.xyz, bounded_scalar(dot(affine, variables))),
    );
}

fn scaled_result(result: vec4f, instruction: Instruction) -> vec4f {
    return bounded(result * instruction.factor + constant_jet(instruction.offset));
}

fn formula_hypot(a: vec4f, b: vec4f) -> vec4f {
    let squared = min(a.w * a.w + b.w * b.w, HUGE);
    let root = sqrt(max(squared, TINY));
    return select(vec4f(0.0), vec4f((a.xyz * a.w + b.xyz * b.w) / root, root), squared > TINY);
}
