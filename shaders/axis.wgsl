// A row of basis functions along one axis, for lofts and tensors.
//
// Each basis function is a band: one smooth step up (a rise) minus the next. The axis is cut into
// equal buckets, each of which lists the bands that are not 0 in it. A coordinate `t` is a whole
// part and a remainder, as in frame.wgsl. A weight is returned as (value, slope).
//
// An axis's slot (src/model/kinds/bands.rs):
//   0  first band, first bucket, bucket count, band count
//   1  1 / δ, buckets per unit
// An extrusion has only one band, and keeps its two ends in place of 0.

#import frame
#import scene
#import step

// The vec4s in an axis's slot.
const AXIS: u32 = 2u;
// The cubic pieces that approximate a spline's rise.
const RISE_PIECES: f32 = 256.0;

// The first band that matters at `t`, and the one after the last.
fn near_bands(axis: Slot, t: vec2f) -> vec2u {
    let table = integers(axis, 0u);
    let bucket = clamp(t.x * numbers(axis, 1u).y + t.y * numbers(axis, 1u).y, 0.0, f32(table.z) - 1.0);
    return load_vec4(table.y + u32(bucket)).xy;
}

// A partial shape-preserving (PSP) basis function: the interval `ends`, smoothed. Each end is a
// whole part and a remainder.
fn psp_between(axis: Slot, ends: vec4f, t: vec2f, n: u32) -> vec2f {
    let scale = numbers(axis, 1u).x;
    let offsets = (fence(t.x - ends.xzz).xy + (t.y - ends.yw)) * scale;
    return (smooth_step(n, offsets.x) - smooth_step(n, offsets.y)) * vec2f(1.0, scale);
}

fn psp_band(axis: Slot, band: u32, t: vec2f, n: u32) -> vec2f {
    return psp_between(axis, floats(integers(axis, 0u).x + band), t, n);
}

// A rise's record holds its start in two parts, its pieces per unit, and the index of its first
// piece.
fn spline_rise(index: u32, t: vec2f) -> vec2f {
    let record = load_vec4(index);
    let span = bitcast<vec3f>(record.xyz);
    let along = (fence_scalar(t.x - span.x) + (t.y - span.y)) * span.z;
    let piece = clamp(floor(along), 0.0, RISE_PIECES - 1.0);
    let c = floats(record.w + u32(piece));
    let s = saturate(along - piece);
    let inside = vec2f(c.x + s * (c.y + s * (c.z + s * c.w)), (c.y + s * (2.0 * c.z + 3.0 * s * c.w)) * span.z);
    return select(vec2f(step(1.0, along), 0.0), inside, along > 0.0 && along < RISE_PIECES);
}

// Rise `index` of a spline. A band is its own rise less the next.
fn band_rise(axis: Slot, index: u32, t: vec2f) -> vec2f {
    return spline_rise(integers(axis, 0u).x + index, t);
}

fn along_axis(point: Point, axis: u32) -> vec2f {
    return vec2f(point.whole[axis], point.rest[axis]);
}

// A loft's slot holds a frame, an axis, and where its list of sections starts.
fn loft_height(slot: Slot, point: Point) -> vec2f {
    return along_axis(place(frame_at(slot), point), 2u);
}

// A section times its weight along z.
fn weighted_section(slot: Slot, section: Value, weight: vec2f) -> Value {
    let jet = vec4f(numbers(slot, 2u).xyz * weight.y, weight.x);
    return Value(jet_product(section.jet, jet), section.tint * abs(weight.x));
}

fn extrusion(slot: Slot, point: Point, n: u32, section: Value) -> Value {
    let axis = after(slot, FRAME);
    return weighted_section(slot, section, psp_between(axis, numbers(axis, 0u), loft_height(slot, point), n));
}

// A face farther than this along a ray is outside every program, whose coordinates reach ±1000.
const FARTHEST_FACE: f32 = 1e6;

// The stretch of a ray that is between an extrusion's two faces. It is reversed if there is none.
fn between_faces(slot: Slot, point: Point, direction: vec3f) -> vec2f {
    let row = numbers(slot, 2u);
    let ends = numbers(slot, FRAME);
    let rise = dot(row.xyz, direction);
    let ahead = (ends.xz + ends.yw - dot(row, vec4f(point.whole + point.rest, 1.0))) / max(abs(rise), 1e-20);
    let span = select(ahead, -ahead.yx, rise < 0.0);
    return select(vec2f(max(span.x, 0.0), span.y), vec2f(0.0, -1.0), span.x > FARTHEST_FACE);
}

// `section` is the profile's clearance from the start of the span.
fn extrusion_clearance(span: vec2f, section: Clearance) -> Clearance {
    let length = span.x + section.length;
    let passes = length > span.y;
    return Clearance(select(length, ENDLESS.length, passes), section.is_near && !passes);
}
