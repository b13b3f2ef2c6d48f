// Finding where a ray meets an implicit solid.
//
// The field is flat away from its boundary, so it says nothing of distance. Rays cross empty
// cubes of the occupancy grid in one step, and elsewhere take steps too short to pass any detail.

@group(0) @binding(3) var occupancy: texture_2d<u32>;

const PRECISE: bool = false;

// Past this many loop turns a ray lengthens its steps, so as to end within twice as many.
const TURNS: f32 = 10000.0;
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
    while t < end {
        let cell = vec3u(clamp(origin + heading * t, vec3f(0.0), vec3f(stage.cells) - 0.5));
        let level = textureLoad(occupancy, texel((cell.z * stage.cells.y + cell.y) * stage.cells.x + cell.x), 0).x;
        turns++;
        if level == 0u {
            break;
        }
        let shift = vec3u(level - 1u);
        // A little past each wall, so that rounding cannot hold the ray back.
        let walls = vec3f(((cell >> shift) + far_side) << shift) + 0.004 * sign(pace);
        let leaves = (walls - origin) * pace;
        t = max(min(leaves.x, min(leaves.y, leaves.z)), t + max(0.004 * stage.cell, 4e-7 * abs(t)));
    }
    return t;
}

// With `locate` off, any point inside will do, as it does for a shadow.
fn march(ray: Ray, locate: bool) -> Hit {
    let within = passage(ray);
    var hit = Hit(false, within.start, within.face);
    var mode = STEPPING;
    // The field is outside at `near`. At `far` it is falling when climbing, inside when closing.
    var near = within.start;
    var far = near;
    var probe = near;
    var resume = near;
    var rising = true;
    // How far below ½ the field is known to be at `near`.
    var margin = 0.0;
    var refinements = 0u;
    var probes = 0.0;
    while near < within.end || mode != STEPPING {
        let pixel = max(ray.footprint.x + ray.footprint.y * near, 0.02 * ray.footprint.x);
        let grain = 4e-7 * abs(near);
        if mode == STEPPING {
            let onward = skip_empty(ray, near, within.end);
            if onward >= within.end {
                break;
            }
            rising |= onward > near;
            let safe = stage.stride * min(stage.haste * select(margin + 1e-9, 1e-9, onward > near), 1.0);
            near = onward;
            let used = f32(turns);
            let hurry = select(0.0, used / max(probes * (2.0 * TURNS - used), used), used > TURNS);
            let stride = max(max(safe, 0.7 * pixel), max(grain, hurry * (within.end - near)));
            // A ray may enter the box, or pass the cut, already inside.
            probe = select(min(near + stride, within.end), near, probes == 0.0 && near == within.start);
        }
        let jet = field(Point(vec3f(0.0), ray.origin + ray.direction * probe), false).jet;
        let excess = jet.w - 0.5;
        let slope = dot(jet.xyz, ray.direction);
        probes += 1.0;
        turns += 2u;
        if excess >= 0.0 {
            hit.found = true;
            if !locate || probe == within.start {
                break;
            }
            mode = CLOSING;
            far = probe;
        } else if mode == CLOSING {
            near = probe;
        } else {
            // Between a rise and a fall lies a crest, which may be a thin wall or a grazed rim.
            let is_crest = locate && (mode == CLIMBING || rising && slope < 0.0);
            if mode == STEPPING {
                resume = probe;
                margin = -excess;
                rising = slope >= 0.0;
            }
            if slope > 0.0 { near = probe; } else { far = probe; }
            let may_reach = far - near > max(0.25 * pixel, grain) && excess + 2.0 * abs(slope) * (far - near) >= 0.0;
            mode = select(STEPPING, CLIMBING, is_crest && may_reach);
            probe = (near + far) / 2.0;
            near = select(near, resume, mode == STEPPING);
        }
        if mode == CLOSING {
            let newton = probe - excess / max(slope, 1e-20);
            let tolerance = max(min(pixel / 16.0, stage.closeness), grain);
            let steepest = max(max(abs(jet.x), abs(jet.y)), abs(jet.z));
            if steepest > 1e-20 || refinements == 0u {
                hit.normal = select(-ray.direction, -jet.xyz / max(steepest, 1e-20), steepest > 1e-20);
            }
            hit.t = clamp(newton, near, far);
            refinements++;
            if abs(newton - probe) <= tolerance || far - near <= tolerance || refinements == REFINEMENTS {
                break;
            }
            probe = select((near + far) / 2.0, newton, newton > near && newton < far);
        }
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
