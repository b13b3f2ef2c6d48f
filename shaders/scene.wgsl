// A shape's numbers. Its structure is in generated glue, which calls the other shared files.
//
// The bulk is in textures that are read as plain arrays, row after row, since one holds far more
// than a storage binding does.

@group(0) @binding(0) var<uniform> parameters: array<vec4u, 4096>;
@group(0) @binding(1) var quads: texture_2d<u32>;
@group(0) @binding(2) var words: texture_2d<u32>;

// Where a part's numbers start. Parts that a loop visits keep theirs among the quads.
struct Slot {
    index: u32,
    looped: bool,
}

struct Value {
    // The gradient, then the value.
    jet: vec4f,
    // Linear colour times presence, then presence.
    tint: vec4f,
}

// The loop iterations that this invocation has used, which a ray holds against its budget.
// Software Vulkan runs a loop's body once more after the test fails, so hot loops test at the bottom.
var<private> iterations: u32;

fn texel(index: u32) -> vec2u {
    return vec2u(index & 8191u, index >> 13u);
}

fn quad(index: u32) -> vec4u {
    return textureLoad(quads, texel(index), 0);
}

fn floats(index: u32) -> vec4f {
    return bitcast<vec4f>(quad(index));
}

fn word(index: u32) -> f32 {
    return bitcast<f32>(textureLoad(words, texel(index), 0).x);
}

fn after(slot: Slot, offset: u32) -> Slot {
    return Slot(slot.index + offset, slot.looped);
}

fn integers(slot: Slot, offset: u32) -> vec4u {
    if slot.looped {
        return quad(slot.index + offset);
    }
    return parameters[slot.index + offset];
}

fn numbers(slot: Slot, offset: u32) -> vec4f {
    return bitcast<vec4f>(integers(slot, offset));
}

// WGSL lets a compiler regroup sums. It cannot regroup across `max`, which here changes no value.
fn settled(exact: vec3f) -> vec3f {
    return max(exact, vec3f(-1e36));
}

fn settled_number(exact: f32) -> f32 {
    return max(exact, -1e36);
}

fn constant_jet(value: f32) -> vec4f {
    return vec4f(0.0, 0.0, 0.0, value);
}

fn jet_product(a: vec4f, b: vec4f) -> vec4f {
    return vec4f(a.xyz * b.w + b.xyz * a.w, a.w * b.w);
}

// A jet whose tint is the colour in a slot, as present as the value is large.
fn tinted_by_value(jet: vec4f, slot: Slot) -> Value {
    return Value(jet, vec4f(numbers(slot, 0u).rgb, 1.0) * abs(jet.w));
}

// A profile's value at (u, v), in terms of what u and v depend on.
fn through(profile: Value, u: vec4f, v: vec4f) -> Value {
    return Value(vec4f(profile.jet.x * u.xyz + profile.jet.y * v.xyz, profile.jet.w), profile.tint);
}

fn color_of(tint: vec4f) -> vec3f {
    return saturate(tint.rgb / max(tint.a, 1e-12));
}
