// Turns a sweep's profile so that its y points as nearly along a direction as it can.
//
// Expects: `Station` and the layout of an arc from sweep.wgsl.

#import scene

// `at` is the station of an arc whose roll is 0. `Arc::upright_roll` is the same on the CPU.
fn upright(at: Station, point: vec3f, arc: u32, up: vec3f) -> Station {
    let start = floats(arc - 1u);
    let frame = mat3x3f(floats(arc).xyz, floats(arc + 1u).xyz, floats(arc + 2u).xyz);
    let local = (point - start.xyz) * frame;
    let bent = vec2f(1.0 - start.w * local.y, start.w * local.x);
    let relative_radius = max(length(bent), 1e-9);
    let turn = bent / relative_radius;
    let tangent = frame * vec3f(turn, 0.0);
    // The direction's parts towards the arc's centre and along its axis.
    let across = vec2f(dot(up, frame * vec3f(-turn.y, turn.x, 0.0)), dot(up, frame[2]));
    let squared = max(dot(across, across), 1e-12);
    let roll = tangent * (start.w * dot(up, tangent) * across.y / (squared * relative_radius));
    let x = vec2f(across.y, -across.x) * inverseSqrt(squared);
    let u = at.u * x.x + at.v * x.y;
    let v = at.v * x.x - at.u * x.y;
    return Station(u + vec4f(roll * v.w, 0.0), v - vec4f(roll * u.w, 0.0), at.distance, at.cap);
}
