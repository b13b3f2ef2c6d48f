// A profile carried along a chain of circular arcs, each of which owns a wedge of space.
//
// Each cell lists the arcs whose wedges may hold some of it: in `words`, each arc's index plus one,
// and then 0. Where wedges overlap, the largest value wins. src/model/kinds/sweep.rs writes the data.
//
// The slot, after its frame:
//   0  the profile's reach, the slack at an arc's ends
//   1  twist, growth, least scale
//   2  the two ends, 1 / δ
//   3  the cells
// An arc:
//   0  start, curvature
//   1  tangent, length
//   2  inward normal, distance along the path
//   3  axis, roll
//   4  the centre and radius of a sphere round what it sweeps
//   5, 6  the planes at its two ends, which cut it off at a corner of the path
//   7  the widths of the fillets at its two ends
//   8, 9  for each fillet: the other arc's curvature vector, and the two rates of the upright roll

#import cells
#import formula
#import frame
#import scene
#import step

struct Search {
    // Where the cell's list goes on.
    next: u32,
    // The arc found, plus one, or 0 when there are no more.
    arc: u32,
}

// The profile's coordinates, the distance along the path, and the factor that rounds off the ends.
struct Station {
    u: vec4f,
    v: vec4f,
    distance: vec4f,
    cap: vec4f,
}

fn sweep_point(slot: Slot, point: Point) -> vec3f {
    let parts = mapped(frame_at(slot), point);
    return clamp(parts.whole + parts.rest, vec3f(-HUGE), vec3f(HUGE));
}

// The next arc in a cell's list, from `first` on, that may own the point.
fn next_arc(point: vec3f, first: u32) -> Search {
    var search = Search(first, 0u);
    loop {
        search = Search(search.next + 1u, textureLoad(words, texel(search.next), 0).x);
        let sphere = floats(search.arc + 3u);
        let outside = vec4f(point, -1.0) * mat2x4f(floats(search.arc + 4u), floats(search.arc + 5u));
        iterations++;
        if search.arc == 0u || distance(point, sphere.xyz) <= sphere.w && all(outside <= vec2f(0.0)) { break; }
    }
    iterations += 2u;
    return search;
}

// `here` is the `sweep_point` of the point.
fn first_arc(slot: Slot, point: Point, here: vec3f) -> Search {
    return next_arc(here, tape_start(after(slot, FRAME + 3u), point));
}

// What the fillet at the nearer end of an arc adds to the distance along the path, and to the roll.
// src/model/track/fillet.rs explains it.
fn fillet_shifts(arc: u32, along: vec4f, inward: vec4f, aside: vec4f) -> mat2x4f {
    let arc_length = floats(arc).w;
    let at_end = along.w > arc_length / 2.0;
    let widths = floats(arc + 6u);
    let width = select(widths.x, widths.y, at_end);
    let fillet = floats(arc + select(7u, 8u, at_end));
    let depth = select(-along, along - constant_jet(arc_length), at_end) + constant_jet(width);
    let one = constant_jet(1.0);
    let own = formula_max(vec4f(0.0), one - inward * floats(arc - 1u).w);
    let other = one - inward * fillet.x - aside * fillet.y;
    let sum = own + formula_max(vec4f(0.0), other);
    let inverse = 1.0 / max(sum.w, 1e-9);
    let share = jet_product(own, vec4f(sum.xyz * -inverse, 1.0) * inverse);
    let size = select(-0.5, 0.5, at_end) / max(width, 1e-30);
    let parabola = select(vec4f(0.0), jet_product(depth, depth) * size, depth.w > 0.0 && width > 0.0);
    let roll = share * (fillet.z + fillet.w) - constant_jet(fillet.z);
    return mat2x4f(jet_product(parabola, 2.0 * share - one), jet_product(parabola, roll));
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
    let shifts = fillet_shifts(arc, along, inward, aside);
    let travelled = along + shifts[0] + constant_jet(normal.w);
    let roll = constant_jet(axis.w) + (along + shifts[0]) * change.x + shifts[1];
    let grown = constant_jet(1.0) + travelled * change.y;
    let shrink = formula_divide(constant_jet(1.0), formula_max(grown, constant_jet(change.z)));
    let sine = jet_product(formula_sin(roll), shrink);
    let cosine = jet_product(formula_cos(roll), shrink);

    let ends = numbers(slot, FRAME + 2u);
    let cap = smooth_step(n, (travelled.w - ends.x) * ends.z) - smooth_step(n, (travelled.w - ends.y) * ends.z);
    let extent = numbers(slot, FRAME).xy;
    let owned = along.w >= -extent.y && along.w <= tangent.w + extent.y && length(vec2f(inward.w, aside.w)) <= extent.x;
    return Station(
        jet_product(inward, cosine) + jet_product(aside, sine),
        jet_product(aside, cosine) - jet_product(inward, sine),
        travelled,
        select(vec4f(0.0), vec4f(travelled.xyz * cap.y * ends.z, cap.x), owned),
    );
}
