// Points and affine maps (frames) with about 35 bits of precision, from pairs of f32.
//
// A shape 10,000 radii across needs positions to 1e-9 of its size. A point is a whole part of eleven
// bits and a remainder. Each entry of a frame's coarse matrix has eleven bits too, so their product
// is exact, in whatever order it is summed. Rays need no such care, and turn `PRECISE` off.
//
// Expects: `PRECISE` from batch.wgsl or march.wgsl.

#import scene

struct Point {
    whole: vec3f,
    rest: vec3f,
}

// Each column is one row of the map. `coarse` + `fine` = `full`.
struct Frame {
    full: mat3x4f,
    coarse: mat3x4f,
    fine: mat3x4f,
}

// The vec4s that a frame takes up at the start of a slot.
const FRAME: u32 = 9u;

fn rows(slot: Slot, first: u32) -> mat3x4f {
    return mat3x4f(numbers(slot, first), numbers(slot, first + 1u), numbers(slot, first + 2u));
}

fn frame_at(slot: Slot) -> Frame {
    return Frame(rows(slot, 0u), rows(slot, 3u), rows(slot, 6u));
}

// The mapped point, as an exact part and a small correction. Unlike `place`, it leaves the first
// not whole and the second not within [0, 1).
fn mapped(frame: Frame, point: Point) -> Point {
    if !PRECISE {
        return Point(vec3f(0.0), vec4f(point.whole + point.rest, 1.0) * frame.full);
    }
    let whole = vec4f(point.whole, 1.0);
    return Point(fence(whole * frame.coarse), whole * frame.fine + vec4f(point.rest, 0.0) * frame.full);
}

// The mapped point, as a whole part and a remainder.
fn place(frame: Frame, point: Point) -> Point {
    let parts = mapped(frame, point);
    let whole = floor(parts.whole + parts.rest);
    return Point(whole, fence(parts.whole - whole) + parts.rest);
}

// The mapped coordinates as jets, one a column.
fn coordinates(frame: Frame, point: Point) -> mat3x4f {
    let parts = mapped(frame, point);
    let sum = parts.whole + parts.rest;
    let m = frame.full;
    return mat3x4f(vec4f(m[0].xyz, sum.x), vec4f(m[1].xyz, sum.y), vec4f(m[2].xyz, sum.z));
}

// Takes a jet's gradient from the frame's output coordinates back to its input coordinates.
fn pull_back(frame: Frame, jet: vec4f) -> vec4f {
    return vec4f((frame.full * jet.xyz).xyz, jet.w);
}

// The point (u, v, 0), from the values of two jets.
fn flat_point(u: vec4f, v: vec4f) -> Point {
    return Point(vec3f(0.0), vec3f(u.w, v.w, 0.0));
}
