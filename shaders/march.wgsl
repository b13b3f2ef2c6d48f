// Finding where a ray meets an implicit solid.
//
// The field is flat away from its boundary, so it says nothing of distance. Rays cross empty
// cubes of the occupancy grid in one step, and elsewhere take steps too short to pass any detail.

@group(0) @binding(3) var occupancy: texture_2d<u32>;

const PRECISE: bool = false;

// Past this many loop turns a ray lengthens its steps, so as to end within twice as many.
const TURNS: f32 = 10000.0;
// It ends here whatever it has found, since a test of a number that overflowed may go either way.
const LAST_TURN: u32 = 30000u;
// The most steps that close in on one hit.
const REFINEMENTS: u32 = 24u;

const STEPPING: u32 = 0u;
const CLIMBING: u32 = 1u;
const CLOSING: u32 = 2u;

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
    var t = start;
    loop {
        let cell = vec3u(clamp(origin + heading * t, vec3f(0.0), vec3f(stage.cells) - 0.5));
        let level = textureLoad(occupancy, texel((cell.z * stage.cells.y + cell.y) * stage.cells.x + cell.x), 0).x;
        turns++;
        let shift = vec3u(max(level, 1u) - 1u);
        // A little past each wall, so that rounding cannot hold the ray back.
        let leaves = (vec3f(((cell >> shift) + far_side) << shift) + 0.004 * sign(pace) - origin) * pace;
        let onward = max(min(leaves.x, min(leaves.y, leaves.z)), t + max(0.004 * stage.cell, 4e-7 * abs(t)));
        t = select(onward, t, level == 0u);
        if level == 0u || t >= end || turns > LAST_TURN { break; }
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

// The next step along a ray that has `left` to go, after so many probes.
fn stride(clear: f32, pixel: f32, left: f32, probes: f32) -> f32 {
    let used = f32(turns);
    let hurry = select(0.0, used / max(probes * (2.0 * TURNS - used), used), used > TURNS);
    return max(max(select(stage.stride, clear, stage.has_cuts != 0u), 0.7 * pixel), hurry * left);
}

// With `locate` off, any point inside will do, as it does for a shadow.
fn march(ray: Ray, locate: bool) -> Hit {
    let within = passage(ray);
    var hit = Hit(false, within.start, within.face);
    // The field is outside at `near`. At `far` it is falling when climbing, inside when closing.
    var near = skip_empty(ray, within.start, within.end);
    if near >= within.end {
        return hit;
    }
    // A ray may enter the box, or pass the cut, already inside.
    var probe = min(near + select(stride(0.0, footprint(ray, near), 0.0, 0.0), 0.0, near == within.start), within.end);
    var mode = STEPPING;
    var far = near;
    var resume = near;
    var rising = true;
    var clear = 0.0;
    var refinements = 0u;
    var probes = 0.0;
    loop {
        let jet = field(Point(vec3f(0.0), ray.origin + ray.direction * probe), false).jet;
        let excess = jet.w - 0.5;
        let slope = dot(jet.xyz, ray.direction);
        let pixel = footprint(ray, near);
        let grain = 4e-7 * abs(near);
        probes += 1.0;
        turns++;
        var done = false;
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
            let step = stride(select(clear, 0.0, near > resume), footprint(ray, near), within.end - near, probes);
            probe = min(near + max(step, 4e-7 * abs(near)), within.end);
            done = near >= within.end;
        } else if locate && mode == CLOSING && !done {
            let newton = probe - excess / max(slope, 1e-20);
            let tolerance = max(min(pixel / 16.0, stage.closeness), grain);
            let steepest = max(max(abs(jet.x), abs(jet.y)), abs(jet.z));
            if steepest > 1e-20 || refinements == 0u {
                hit.normal = select(-ray.direction, -jet.xyz / max(steepest, 1e-20), steepest > 1e-20);
            }
            hit.t = clamp(newton, near, far);
            refinements++;
            done = abs(newton - probe) <= tolerance || far - near <= tolerance || refinements == REFINEMENTS
                || f32(turns) > 2.5 * TURNS;
            probe = select((near + far) / 2.0, newton, newton > near && newton < far);
        }
        if done || turns > LAST_TURN { break; }
    }
    return hit;
}

fn is_blocked(ray: Ray) -> bool {
    return march(ray, false).found;
}

fn first_surface(ray: Ray) -> Surface {
    let hit = march(ray, true);
    if !hit.found {
        return backdrop(ray);
    }
    var color = stage.color;
    if MANY_COLORS {
        color = color_of(field(Point(vec3f(0.0), ray.origin + ray.direction * hit.t), true).tint);
    }
    return Surface(SOLID, -hit.t * dot(ray.direction, stage.back), normalize(hit.normal), color);
}
