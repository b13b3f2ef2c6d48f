// ½ plus the signed distance to a box with rounded edges.
//
// The slot, after its frame:
//   0  half the size of the box within the rounding, then the radius of the rounding
//   1  the tint

#import frame
#import scene

// As in src/model/kinds/rounded_box.rs.
const ARRIVAL: f32 = 0.25;

fn rounded_box(slot: Slot, point: Point) -> Value {
    let parts = mapped(frame_at(slot), point);
    let here = clamp(parts.whole + parts.rest, vec3f(-1e18), vec3f(1e18));
    let size = numbers(slot, FRAME);
    let beyond = abs(here) - size.xyz;
    let outside = max(beyond, vec3f(0.0));
    let most = max(beyond.x, max(beyond.y, beyond.z));
    // Within the box, the nearest face counts. Of two that are as near, the first does.
    let face = select(select(vec3f(0.0, 0.0, 1.0), vec3f(0.0, 1.0, 0.0), beyond.y >= most), vec3f(1.0, 0.0, 0.0), beyond.x >= most);
    let distance = length(outside);
    let outward = select(face, outside / max(distance, 1e-30), distance > 0.0);
    let jet = vec4f(select(-outward, outward, here < vec3f(0.0)), 0.5 + (size.w - distance - min(most, 0.0)));
    return Value(pull_back(frame_at(slot), jet), numbers(slot, FRAME + 1u));
}

// How far a ray is from the plane that touches a convex shape at its nearest point.
fn convex_clearance(jet: vec4f, direction: vec3f) -> Clearance {
    let length = clamp((0.5 - jet.w) / max(dot(jet.xyz, direction), 1e-20), 0.0, ENDLESS.length);
    return Clearance(select(length - ARRIVAL / 2.0, length, length < ARRIVAL), length < ARRIVAL);
}
