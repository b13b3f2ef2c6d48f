// Finding where a ray meets an implicit solid.
//
// The field is flat away from its boundary, so it says nothing of distance. Rays cross empty
// cubes of the occupancy grid in one step, and elsewhere take steps too short to pass any detail.
// Needs stage.wgsl and rays.wgsl, and the generated `field` and `color_at`.

#import frame
#import rays
#import scene
#import stage

@group(0) @binding(3) var occupancy: texture_2d<u32>;

const PRECISE: bool = false;

// The most empty cubes that are crossed between two probes: more than lie along any line through
// the grid. It ends the loop if a number has overflowed, and the march goes on from where it ended.
const MOST_SKIPS: u32 = 4096u;
// The most steps that close in on one hit. Bisection alone reaches the precision of f32 in as many.
const REFINEMENTS: u32 = 24u;

// What a ray is doing: stepping onward, bisecting towards a crest, or converging on a hit.
const NOT_STARTED: u32 = 0u;
const STEPPING: u32 = 1u;
const CLIMBING: u32 = 2u;
const CLOSING: u32 = 3u;

struct Hit {
    found: bool,
    t: f32,
    normal: vec3f,
}

// A ray's edge lists are short enough for one round.
fn edges_this_round(count: u32) -> vec2u {
    return vec2u(0u, count);
}

fn with_earlier_rounds(sum: vec3f) -> vec3f {
    return sum;
}

// The first place from `start` on that is not in an empty cube.
fn skip_empty(ray: Ray, start: f32, end: f32) -> f32 {
    let origin = (ray.origin - stage.low) / stage.cell;
    let heading = ray.direction / stage.cell;
    let pace = reciprocal(ray.direction) * stage.cell;
    let far_side = select(vec3u(1u), vec3u(0u), ray.direction < vec3f(0.0));
    let last_turn = iterations + MOST_SKIPS;
    var t = start;
    loop {
        let cell = vec3u(clamp(origin + heading * t, vec3f(0.0), vec3f(stage.cells) - 0.5));
        let level = textureLoad(occupancy, texel((cell.z * stage.cells.y + cell.y) * stage.cells.x + cell.x), 0).x;
        iterations++;
        let shift = vec3u(max(level, 1u) - 1u);
        // A little past each wall, so that rounding cannot hold the ray back.
        let leaves = (vec3f(((cell >> shift) + far_side) << shift) + 0.004 * sign(pace) - origin) * pace;
        let onward = max(min(leaves.x, min(leaves.y, leaves.z)), t + max(0.004 * stage.cell, 4e-7 * abs(t)));
        t = select(onward, t, level == 0u);
        if level == 0u || t >= end || iterations == last_turn { break; }
    }
    return t;
}

// A cut can leave a shell of any thinness. But it only ever lowers the field, and the part that is
// lowest here bends by at most about 0.4 / σ², so this far on the field is still below ½.
fn clearance(excess: f32, slope: f32) -> f32 {
    let climb = clamp(slope * stage.stride, -1e3, 1e3);
    return stage.stride * min((sqrt(climb * climb - 0.8 * excess) - climb) / 0.4, 1.0);
}

fn footprint(ray: Ray, t: f32) -> f32 {
    return max(ray.footprint.x + ray.footprint.y * t, 0.02 * ray.footprint.x);
}

// The next step along a ray, where `clear` is the last probe's clearance.
fn stride(clear: f32, pixel: f32) -> f32 {
    return max(select(stage.stride, clear, stage.has_cuts != 0u), 0.7 * pixel);
}

// Marches from `checkpoint` until the ray ends or its budget does (rays.wgsl).
// With `locate` off, any point inside will do, as it does for a shadow.
fn march(ray: Ray, locate: bool) -> Hit {
    let within = passage(ray);
    // The field is outside at `near`. At `far` it is falling when climbing, inside when closing.
    var near = checkpoint.distances.x;
    var far = checkpoint.distances.y;
    var probe = checkpoint.distances.z;
    // Where stepping goes on from, if a crest iterations out to be outside.
    var resume = checkpoint.distances.w;
    var clear = checkpoint.extra.w;
    var mode = checkpoint.state.x;
    var rising = checkpoint.state.y != 0u;
    var refinements = checkpoint.state.z;
    var hit = Hit(mode == CLOSING, within.start, checkpoint.extra.xyz);
    if mode == NOT_STARTED {
        near = skip_empty(ray, within.start, within.end);
        if near >= within.end {
            return hit;
        }
        far = near;
        resume = near;
        // A ray may enter the box, or pass the cut, already inside.
        probe = min(near + select(stride(0.0, footprint(ray, near)), 0.0, near == within.start), within.end);
        mode = STEPPING;
        rising = true;
        hit.normal = within.face;
    }
    var done = false;
    loop {
        let jet = field(Point(vec3f(0.0), ray.origin + ray.direction * probe), false).jet;
        let excess = jet.w - 0.5;
        let slope = dot(jet.xyz, ray.direction);
        let pixel = footprint(ray, near);
        let grain = 4e-7 * abs(near);
        iterations += rays.probe_cost;
        if excess >= 0.0 {
            hit.found = true;
            done = !locate || probe == within.start;
            mode = CLOSING;
            far = probe;
        } else if mode == CLOSING {
            near = probe;
        } else {
            // Between a rise and a fall lies a crest, which may be a thin wall or a grazed rim.
            let is_crest = locate && (mode == CLIMBING || rising && slope < 0.0);
            if mode == STEPPING {
                resume = probe;
                clear = clearance(excess, slope);
                rising = slope >= 0.0;
            }
            if slope > 0.0 { near = probe; } else { far = probe; }
            let may_reach = far - near > max(0.25 * pixel, grain) && excess + 2.0 * abs(slope) * (far - near) >= 0.0;
            mode = select(STEPPING, CLIMBING, is_crest && may_reach);
            probe = (near + far) / 2.0;
        }
        if mode == STEPPING {
            near = skip_empty(ray, resume, within.end);
            rising |= near > resume;
            let step = stride(select(clear, 0.0, near > resume), footprint(ray, near));
            probe = min(near + max(step, 4e-7 * abs(near)), within.end);
            done = !(near < within.end);
        } else if locate && mode == CLOSING && !done {
            let newton = probe - excess / max(slope, 1e-20);
            let tolerance = max(min(pixel / 16.0, stage.hit_tolerance), grain);
            let steepest = max(max(abs(jet.x), abs(jet.y)), abs(jet.z));
            if steepest > 1e-20 || refinements == 0u {
                hit.normal = select(-ray.direction, -jet.xyz / max(steepest, 1e-20), steepest > 1e-20);
            }
            hit.t = clamp(newton, near, far);
            refinements++;
            done = abs(newton - probe) <= tolerance || far - near <= tolerance || refinements == REFINEMENTS;
            probe = select((near + far) / 2.0, newton, newton > near && newton < far);
        }
        if done || iterations >= rays.budget { break; }
    }
    is_suspended = !done;
    checkpoint = Checkpoint(vec4f(near, far, probe, resume), vec4f(hit.normal, clear), vec3u(mode, u32(rising), refinements), 0u);
    return hit;
}

fn is_blocked(ray: Ray) -> bool {
    return march(ray, false).found;
}

fn first_surface(ray: Ray) -> Surface {
    let hit = march(ray, true);
    if !hit.found || is_suspended {
        return backdrop(ray);
    }
    let color = color_at(Point(vec3f(0.0), ray.origin + ray.direction * hit.t));
    return Surface(SOLID, -hit.t * dot(ray.direction, stage.back), normalize(hit.normal), color);
}
