// Set operations, sums and products. `unit` says which of the two fields stay within [0, 1].
//
// Many parts are joined by a loop over records (src/model/kinds/combine/shader.rs). A record holds a
// part's slot, its function, the blend's width, and a code: an operation and flags.

#import scene

// The bits of a code that hold its operation, and the operations.
const OPERATION_BITS: u32 = 7u;
const UNION: u32 = 0u;
const INTERSECTION: u32 = 1u;
const DIFFERENCE: u32 = 2u;
const PRODUCT: u32 = 4u;

fn unit_flags(code: u32) -> vec2<bool> {
    return (vec2u(code) & vec2u(8u, 16u)) != vec2u(0u);
}

fn complement(a: Value) -> Value {
    return Value(constant_jet(1.0) - a.jet, a.tint);
}

// The factor on a blend's width. For a field within [0, 1] it falls to 0 at both ends, so that the
// blend leaves the field unchanged far from the boundary.
fn seam_taper(jet: vec4f, unit: bool) -> vec4f {
    if !unit {
        return constant_jet(1.0);
    }
    return 4.0 * jet_product(jet, constant_jet(1.0) - jet);
}

// A cubic smooth maximum, which adds a fillet where the fields are within the blend's width.
fn combine_union(a: Value, b: Value, blend: f32, unit: vec2<bool>) -> Value {
    let second = b.jet.w > a.jet.w;
    let gap = select(a.jet - b.jet, b.jet - a.jet, second);
    let width = jet_product(seam_taper(a.jet, unit.x), seam_taper(b.jet, unit.y)) * blend;
    let depth = select(0.0, 1.0 - gap.w / max(width.w, 1e-30), gap.w < width.w);
    let lesser = depth * depth / 2.0;
    let fillet = vec4f(width.xyz * (1.0 - 2.0 * depth / 3.0) - gap.xyz, width.w * depth / 3.0) * lesser;
    return Value(select(a.jet, b.jet, second) + fillet, mix(a.tint, b.tint, select(lesser, 1.0 - lesser, second)));
}

fn combine_intersection(a: Value, b: Value, blend: f32, unit: vec2<bool>) -> Value {
    return complement(combine_union(complement(a), complement(b), blend, unit));
}

// The result has the colour of `a` alone.
fn combine_difference(a: Value, b: Value, blend: f32, unit: vec2<bool>) -> Value {
    return Value(complement(combine_union(complement(a), b, blend, unit)).jet, a.tint);
}

fn sum_of(a: Value, b: Value) -> Value {
    return Value(a.jet + b.jet, a.tint + b.tint);
}

fn product_of(a: Value, b: Value) -> Value {
    return Value(jet_product(a.jet, b.jet), a.tint * abs(b.jet.w));
}

// How far along a ray a join stays below ½. A code that is no join gives `b`.
fn joined_clearance(a: Clearance, b: Clearance, code: u32, blend: f32) -> Clearance {
    let operation = code & OPERATION_BITS;
    let takes_nearer = operation == UNION && blend == 0.0;
    let takes_farther = operation == INTERSECTION || operation == PRODUCT && all(unit_flags(code));
    let takes_first = operation == DIFFERENCE || takes_nearer && a.length <= b.length || takes_farther && a.length >= b.length;
    let is_known = takes_nearer || takes_farther || operation == DIFFERENCE || operation > PRODUCT;
    let length = select(b.length, a.length, takes_first);
    return Clearance(select(0.0, length, is_known), !is_known || select(b.is_near, a.is_near, takes_first));
}
