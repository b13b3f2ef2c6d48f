// Access to a shape's data, and the types that every part of a field uses.
//
// The shape's structure is in generated code (src/compile/shader.rs), which calls the other shared
// files. Its numbers are here: a few for each part in `parameters`, and the bulk in two textures
// that are read as flat arrays, since a texture can hold far more than a storage binding.
//
// A jet is a vec4f that holds a gradient in xyz and a value in w.

@group(0) @binding(0) var<uniform> parameters: array<vec4u, 4096>;
@group(0) @binding(1) var vec4s: texture_2d<u32>;
@group(0) @binding(2) var words: texture_2d<u32>;

// The width of those textures: a power of two.
const TEXTURE_SIDE: u32 = 8192u;

// Where a part's parameters start: in `parameters`, or in `vec4s` if a loop visits the part.
struct Slot {
    index: u32,
    looped: bool,
}

struct Value {
    // The gradient, then the value.
    jet: vec4f,
    // Linear colour times a weight, then the weight, so that colours mix by addition.
    tint: vec4f,
}

// A stretch of a ray along which a field is sure to stay below ½ (src/math/clearance.rs).
struct Clearance {
    length: f32,
    // Whether the surface may be at its end, which is otherwise only the wall of a cell or a tile.
    is_near: bool,
}

const NO_CLEARANCE = Clearance(0.0, true);
const ENDLESS = Clearance(1e30, false);

// The loop iterations that this invocation has used, which a ray holds against its budget.
// Software Vulkan runs a loop's body once more after the test fails, so hot loops test at the bottom.
var<private> iterations: u32;

// Where an array's element is in its texture.
fn texel(index: u32) -> vec2u {
    return vec2u(index & (TEXTURE_SIDE - 1u), index >> firstTrailingBit(TEXTURE_SIDE));
}

// An element of `vec4s`, as integers.
fn load_vec4(index: u32) -> vec4u {
    return textureLoad(vec4s, texel(index), 0);
}

// The same, as floats.
fn floats(index: u32) -> vec4f {
    return bitcast<vec4f>(load_vec4(index));
}

// An element of `words`, as an integer.
fn load_word(index: u32) -> u32 {
    return textureLoad(words, texel(index), 0).x;
}

// The same, as a float.
fn word(index: u32) -> f32 {
    return bitcast<f32>(load_word(index));
}

// The slot that starts `offset` vec4s into another.
fn after(slot: Slot, offset: u32) -> Slot {
    return Slot(slot.index + offset, slot.looped);
}

// One vec4 of a slot, as integers.
fn integers(slot: Slot, offset: u32) -> vec4u {
    if slot.looped {
        return load_vec4(slot.index + offset);
    }
    return parameters[slot.index + offset];
}

// The same, as floats.
fn numbers(slot: Slot, offset: u32) -> vec4f {
    return bitcast<vec4f>(integers(slot, offset));
}

// An optimisation barrier. WGSL lets a compiler reassociate sums, which would spoil an exact
// difference. It cannot do so across `max`, which here changes no value.
fn fence(exact: vec3f) -> vec3f {
    return max(exact, vec3f(-1e36));
}

fn fence_scalar(exact: f32) -> f32 {
    return max(exact, -1e36);
}

fn constant_jet(value: f32) -> vec4f {
    return vec4f(0.0, 0.0, 0.0, value);
}

fn jet_product(a: vec4f, b: vec4f) -> vec4f {
    return vec4f(a.xyz * b.w + b.xyz * a.w, a.w * b.w);
}

// A jet with the colour in a slot, weighted by the size of its value.
fn tinted_by_value(jet: vec4f, slot: Slot) -> Value {
    return Value(jet, vec4f(numbers(slot, 0u).rgb, 1.0) * abs(jet.w));
}

// The chain rule: from a profile's jet in (u, v) to one in the variables that u and v depend on.
fn through(profile: Value, u: vec4f, v: vec4f) -> Value {
    return Value(vec4f(profile.jet.x * u.xyz + profile.jet.y * v.xyz, profile.jet.w), profile.tint);
}

fn nearer(a: Clearance, b: Clearance) -> Clearance {
    return Clearance(min(a.length, b.length), select(a.is_near, b.is_near, b.length < a.length));
}

fn color_of(tint: vec4f) -> vec3f {
    return saturate(tint.rgb / max(tint.a, 1e-12));
}
