// From a point in space to its distance from the axis and its height.
//
// Expects: `PRECISE` from batch.wgsl or march.wgsl.

#import frame
#import scene

// A point in the half-plane of the profile.
struct Meridian {
    point: Point,
    // The direction away from the axis.
    outward: vec2f,
}

fn meridian(slot: Slot, point: Point) -> Meridian {
    let placed = place(frame_at(slot), point);
    // Far outside the shape only the distance's size matters, and its square must fit.
    let coarse = clamp(placed.whole.xy, vec2f(-1e9), vec2f(1e9));
    let fine = placed.rest.xy;
    let distance = length(coarse + fine);
    let whole = select(0.0, floor(distance), PRECISE);
    var rest = distance;
    if whole > 0.0 {
        // The squares of the whole parts are exact, so their difference keeps every digit.
        let exact = fence_scalar(dot(coarse, coarse) - whole * whole);
        rest = (exact + dot(2.0 * coarse + fine, fine)) / (distance + whole);
    }
    let flat = Point(vec3f(whole, placed.whole.z, 0.0), vec3f(rest, placed.rest.z, 0.0));
    return Meridian(flat, (coarse + fine) / max(distance, 1e-20));
}

fn revolved(slot: Slot, at: Meridian, profile: Value) -> Value {
    let jet = vec4f(at.outward * profile.jet.x, profile.jet.y, profile.jet.w);
    return Value(pull_back(frame_at(slot), jet), profile.tint);
}
