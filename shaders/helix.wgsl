// A profile carried along a helix about z. src/model/kinds/helix.rs explains it.
//
// The slot, after its frame:
//   0  radius, pitch, turns, the length of a turn over the cap's δ
//   1  the profile's lowest and highest y, the turns by which the caps reach past the ends,
//      the length of a turn

#import formula
#import frame
#import scene
#import step

// More copies than any helix within the limits has at one place. It ends the loop after an overflow.
const MOST_HELIX_COPIES: f32 = 1024.0;

struct HelixPlace {
    // The profile's x, and the point's height.
    u: vec4f,
    z: vec4f,
    // The turns along the path to the first copy that reaches the point, and how many do.
    first: vec4f,
    count: u32,
}

fn helix_place(slot: Slot, point: Point) -> HelixPlace {
    let here = coordinates(frame_at(slot), point);
    let form = numbers(slot, FRAME);
    let extent = numbers(slot, FRAME + 1u);
    let across = clamp(vec2f(here[0].w, here[1].w), vec2f(-HUGE), vec2f(HUGE));
    let distance = max(length(across), TINY);
    let outward = across / distance;
    let u = vec4f(here[0].xyz * outward.x + here[1].xyz * outward.y, distance - form.x);
    let round_axis = (here[1].xyz * outward.x - here[0].xyz * outward.y) / distance;
    let fraction = vec4f(round_axis, angle_of(across.y, across.x)) / (2.0 * PI);
    let first = ceil(max((here[2].w - extent.y) / form.y, -extent.z) - fraction.w);
    let last = floor(min((here[2].w - extent.x) / form.y, form.z + extent.z) - fraction.w);
    let count = u32(clamp(last - first + 1.0, 0.0, MOST_HELIX_COPIES));
    return HelixPlace(u, here[2], fraction + constant_jet(first), count);
}

// The weight that ends the solid, so many turns along it. `n` is the degree of the caps.
fn helix_weight(slot: Slot, turns: vec4f, n: u32) -> vec4f {
    let form = numbers(slot, FRAME);
    let weight = smooth_step(n, turns.w * form.w) - smooth_step(n, (turns.w - form.z) * form.w);
    return vec4f(turns.xyz * weight.y * form.w, weight.x);
}
