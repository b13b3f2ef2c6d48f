// A profile carried along a chain of circular arcs, each of which owns a wedge of space.
//
// A tree of bounding spheres, in depth-first order, finds the arcs whose wedges may hold a point.
// Where wedges overlap, the largest value wins. src/model/kinds/sweep.rs writes the data.
//
// The slot, after its frame:
//   0  first sphere, sphere count, the profile's reach, the slack at an arc's ends
//   1  twist, growth, least scale
//   2  the two ends, 1 / δ
// A sphere:
//   0  centre, radius
//   1  the next sphere outside its subtree, its arc's index plus one
//   2, 3  the planes at its two ends, which cut an arc off at a corner of the path
// An arc:
//   0  start, curvature
//   1  tangent, length
//   2  inward normal, distance along the path
//   3  axis, roll

#import formula
#import frame
#import scene
#import step

struct Search {
    // The bounding sphere to test next.
    sphere: u32,
    // The arc found, plus one, or 0 when there are no more.
    arc: u32,
}

// The profile's coordinates, and the factor that rounds off the ends.
struct Station {
    u: vec4f,
    v: vec4f,
    cap: vec4f,
}

fn sweep_point(slot: Slot, point: Point) -> vec3f {
    let parts = mapped(frame_at(slot), point);
    return clamp(parts.whole + parts.rest, vec3f(-HUGE), vec3f(HUGE));
}

// Traverses the tree from sphere `first` to the next arc that may own the point.
fn next_arc(slot: Slot, point: vec3f, first: u32) -> Search {
    let spheres = integers(slot, FRAME);
    var search = Search(first, 0u);
    if first < spheres.y { loop {
        let index = spheres.x + 4u * search.sphere;
        let sphere = floats(index);
        let links = load_vec4(index + 1u);
        let outside = vec4f(point, -1.0) * mat2x4f(floats(index + 2u), floats(index + 3u));
        let is_inside = distance(point, sphere.xyz) <= sphere.w && all(outside <= vec2f(0.0));
        search = Search(select(links.x, search.sphere + 1u, is_inside), select(0u, links.y, is_inside));
        iterations++;
        if search.sphere >= spheres.y || search.arc != 0u { break; }
    } }
    iterations += 2u;
    return search;
}

// Where a point lies in the profile as one arc carries it. `n` is the degree of the end caps.
fn station(slot: Slot, point: vec3f, arc: u32, n: u32) -> Station {
    let start = floats(arc - 1u);
    let tangent = floats(arc);
    let normal = floats(arc + 1u);
    let axis = floats(arc + 2u);
    let local = (point - start.xyz) * mat3x3f(tangent.xyz, normal.xyz, axis.xyz);
    let curvature = start.w;
    let bent = vec2f(1.0 - curvature * local.y, curvature * local.x);
    let relative_radius = max(length(bent), 1e-9);
    let turn = bent / relative_radius;
    let along = vec4f((tangent.xyz * turn.x + normal.xyz * turn.y) / relative_radius, angle_of(bent.y, bent.x) / curvature);
    let inward = vec4f(
        normal.xyz * turn.x - tangent.xyz * turn.y,
        (2.0 * local.y - curvature * dot(local.xy, local.xy)) / (1.0 + relative_radius),
    );
    let aside = vec4f(axis.xyz, local.z);

    let change = numbers(slot, FRAME + 1u);
    let travelled = along.w + normal.w;
    let roll = constant_jet(axis.w) + along * change.x;
    let grown = vec4f(along.xyz * change.y, 1.0 + travelled * change.y);
    let shrink = formula_divide(constant_jet(1.0), formula_max(grown, constant_jet(change.z)));
    let sine = jet_product(formula_sin(roll), shrink);
    let cosine = jet_product(formula_cos(roll), shrink);

    let ends = numbers(slot, FRAME + 2u);
    let cap = smooth_step(n, (travelled - ends.x) * ends.z) - smooth_step(n, (travelled - ends.y) * ends.z);
    let extent = numbers(slot, FRAME).zw;
    let owned = along.w >= -extent.y && along.w <= tangent.w + extent.y && length(vec2f(inward.w, aside.w)) <= extent.x;
    return Station(
        jet_product(inward, cosine) + jet_product(aside, sine),
        jet_product(aside, cosine) - jet_product(inward, sine),
        select(vec4f(0.0), vec4f(along.xyz * cap.y * ends.z, cap.x), owned),
    );
}

// The larger of what earlier arcs gave and this one's profile.
fn swept(slot: Slot, best: Value, at: Station, profile: Value) -> Value {
    let jet = pull_back(frame_at(slot), jet_product(through(profile, at.u, at.v).jet, at.cap));
    if jet.w > best.jet.w {
        return Value(jet, profile.tint * at.cap.w);
    }
    return best;
}
