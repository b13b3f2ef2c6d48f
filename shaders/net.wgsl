// Points and derivatives of a net of control points, under any basis along u and along v.
//
// A point is the weighted mean of the controls near it. Each weight is the product of one basis
// function (band) for each axis. It is carried as a jet: (∂/∂u, ∂/∂v, 0, value).
//
// src/gpu/net.rs writes the parameters:
//   0, 1  for u and for v: the form of the basis, its degree, first band, and first knot or piece
//   2     the first control, and the controls in a row

#import scene
#import step

// The forms of basis: PSP (differences of smooth steps), uniform polynomial pieces, and X-splines.
const PSP: u32 = 0u;
const UNIFORM: u32 = 1u;
const XSPLINE: u32 = 2u;

// The bands that matter along one axis, and the parameter as a high and a low f32.
struct NetParameter {
    first: u32,
    count: u32,
    t: vec2f,
}

@group(1) @binding(0) var<uniform> point_count: vec4u;
@group(1) @binding(2) var<storage, read_write> inputs: array<array<NetParameter, 2>>;
// x, y and z as jets.
@group(1) @binding(3) var<storage, read_write> results: array<mat3x4f>;

// The first of a control's four vec4s: position, velocity, acceleration and X-spline shape
// factors. A band holds its control's index, and then its time as a high and a low f32.
fn control(bands: vec2u) -> u32 {
    let owners = vec2u(load_vec4(parameters[0].z + bands.x).x, load_vec4(parameters[1].z + bands.y).x);
    return parameters[2].x + 4u * (owners.y * parameters[2].y + owners.x);
}

// The difference of two numbers that are each a high and a low f32.
fn since(t: vec2f, moment: vec2f) -> f32 {
    return fence_scalar(t.x - moment.x) + (t.y - moment.y);
}

// A knot holds its place as a high and a low f32, and then 1 / δ.
fn rise(knot: vec4f, degree: u32, t: vec2f) -> vec2f {
    return smooth_step(degree, since(t, knot.xy) * knot.z) * vec2f(1.0, knot.z);
}

// The value and slope of c.x + c.y u + c.z u² + c.w u³ + u⁴ higher.
fn horner(c: vec4f, higher: vec2f, u: f32) -> vec2f {
    var sum = vec2f(higher.x * u + c.w, higher.y * u + higher.x);
    sum = vec2f(sum.x * u + c.z, sum.y * u + sum.x);
    sum = vec2f(sum.x * u + c.y, sum.y * u + sum.x);
    return vec2f(sum.x * u + c.x, sum.y * u + sum.x);
}

fn quintic(low: vec4f, high: vec2f, u: f32) -> vec2f {
    return horner(low, vec2f(high.x + high.y * u, high.y), u);
}

// The X-spline weight of a point's neighbour, ahead or behind, at distance u from the point.
fn neighbour_weight(s: f32, u: f32, ahead: bool) -> vec2f {
    if s < 0.0 {
        let q = -s / 2.0;
        let g = quintic(vec4f(0.0, q, 2.0 * q, 8.0 - 12.0 * q), vec2f(14.0 * q - 11.0, 4.0 - 5.0 * q), u);
        return select(q * quintic(vec4f(0.0, -1.0, 2.0, 0.0), vec2f(-2.0, 1.0), u), g, ahead);
    }
    let p = 2.0 * (1.0 + s) * (1.0 + s);
    let side = select(-1.0, 1.0, ahead);
    let x = max(s + side * u, 0.0) / (1.0 + s);
    return quintic(vec4f(0.0, 0.0, 0.0, 10.0 - p), vec2f(2.0 * p - 15.0, 6.0 - p), x) * vec2f(1.0, side / (1.0 + s));
}

// The weight of a segment's point k, by the shape factors on one line of the net.
fn xspline_weight(axis: u32, own: NetParameter, k: u32, line: u32) -> vec2f {
    let is_odd = (k & 1u) != 0u;
    let bands = vec2u(own.first + select(1u, 2u, is_odd), line);
    let s = floats(control(select(bands, bands.yx, axis == 1u)) + 3u)[axis];
    let u = own.t.x + own.t.y;
    return neighbour_weight(s, select(u, 1.0 - u, is_odd), k == 1u || k == 2u) * vec2f(1.0, select(1.0, -1.0, is_odd));
}

// A (value, slope) along one axis, as a jet in (u, v).
fn along(axis: u32, weight: vec2f) -> vec4f {
    return vec4f(select(vec2f(weight.y, 0.0), vec2f(0.0, weight.y), axis == 1u), 0.0, weight.x);
}

fn band_weight(axis: u32, own: NetParameter, other: NetParameter, k: u32) -> vec4f {
    let row = parameters[axis];
    if row.x == PSP {
        let knot = row.w + own.first + k;
        return along(axis, rise(floats(knot), row.y, own.t) - rise(floats(knot + 1u), row.y, own.t));
    }
    if row.x == UNIFORM {
        let piece = row.w + 3u * k;
        let u = own.t.x + own.t.y;
        return along(axis, horner(floats(piece), quintic(floats(piece + 1u), floats(piece + 2u).xy, u), u));
    }
    if parameters[1u - axis].x != XSPLINE {
        return along(axis, xspline_weight(axis, own, k, other.first));
    }
    let near = along(axis, xspline_weight(axis, own, k, other.first + 1u));
    let far = along(axis, xspline_weight(axis, own, k, other.first + 2u));
    let share = quintic(vec4f(0.0, 0.0, 0.0, 10.0), vec2f(-15.0, 6.0), other.t.x + other.t.y);
    return near + jet_product(far - near, along(1u - axis, share));
}

// A control's x, y and z as jets, relative to `origin`. A control has a velocity and an
// acceleration along u, and its band holds the u at which it is at its position.
fn moving_point(bands: vec2u, t: vec2f, origin: vec3f) -> mat3x4f {
    let first = control(bands);
    let time = since(t, floats(parameters[0].z + bands.x).yz);
    let start = floats(first + 1u).xyz;
    let velocity = start + floats(first + 2u).xyz * time;
    let position = fence(floats(first).xyz - origin) + (start + velocity) * (time / 2.0);
    return transpose(mat4x3f(velocity, vec3f(0.0), vec3f(0.0), position));
}

fn weighted(point: mat3x4f, weight: vec4f) -> mat3x4f {
    return mat3x4f(jet_product(point[0], weight), jet_product(point[1], weight), jet_product(point[2], weight));
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= point_count.x {
        return;
    }
    let u = inputs[id.x][0];
    let v = inputs[id.x][1];
    // Measuring from a near control keeps rounding from swamping small derivatives.
    let origin = floats(control(vec2u(u.first + u.count / 2u, v.first + v.count / 2u))).xyz;
    var sum = mat3x4f();
    var total = vec4f(0.0);
    for (var j = 0u; j < v.count; j++) {
        let outer = band_weight(1u, v, u, j);
        for (var i = 0u; i < u.count; i++) {
            let weight = jet_product(band_weight(0u, u, v, i), outer);
            sum += weighted(moving_point(vec2u(u.first + i, v.first + j), u.t, origin), weight);
            total += weight;
        }
    }
    let inverse = vec4f(-total.xyz / total.w, 1.0) / total.w;
    results[id.x] = weighted(sum, inverse) + transpose(mat4x3f(vec3f(0.0), vec3f(0.0), vec3f(0.0), origin));
}
