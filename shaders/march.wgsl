// Ray marching: finding where a ray first meets the level ½ of a field.
//
// The field is flat away from its boundary, so unlike a distance field it does not say how far a ray
// may go. A ray crosses each empty cube of the occupancy grid in one step. Where the field has a
// clearance, as an extruded outline does, it goes straight to where the surface may be. Elsewhere it
// is in one of three modes:
//
//   STEPPING      Takes steps as long as the field's finest detail, or most of a pixel if that is
//                 longer. Where parts cut one another, `safe_step` shortens them. Where the
//                 gradient is bounded, as a distance's is, the value lengthens them.
//   FINDING_PEAK  The field rose and then fell between two probes, so a thin wall or a grazed rim
//                 may lie between them. Bisects on the slope's sign, until a probe is inside or the
//                 peak cannot reach ½.
//   REFINING      A probe was inside. Newton's method locates the surface, with bisection whenever
//                 it would leave the bracket.
//
// The modes share one loop, so that `field` is inlined once, and a ray can be suspended after any
// probe. src/cpu/march.rs is the same algorithm as nested loops.
//
// Defines `first_surface` and `is_blocked`.
// Expects: `field`, `clearance` and `HAS_CLEARANCE` from the generated code, and `color_at` and
// `HAS_CUTS` from the host.

#import frame
#import occupancy
#import rays
#import scene
#import tuning
#import view

const PRECISE: bool = false;

// A ray's mode.
const NOT_STARTED: u32 = 0u;
const STEPPING: u32 = 1u;
const FINDING_PEAK: u32 = 2u;
const REFINING: u32 = 3u;

struct Hit {
    found: bool,
    t: f32,
    normal: vec3f,
}

// For outline.wgsl. A ray's edge lists are short enough to be summed in one round.
fn edges_this_round(count: u32) -> vec2u {
    return vec2u(0u, count);
}

fn with_earlier_rounds(sum: vec3f) -> vec3f {
    return sum;
}

// Where a ray has got to, and whether the field's clearance led there.
struct Advance {
    t: f32,
    has_landed: bool,
}

// The first place from `start` on where the surface may be.
fn advance(ray: Ray, start: f32, end: f32) -> Advance {
    if !HAS_CLEARANCE {
        return Advance(skip_empty(ray, start, end), false);
    }
    var result = Advance(start, false);
    loop {
        let t = skip_empty(ray, result.t, end);
        let ahead = clearance(Point(vec3f(0.0), ray.origin + ray.direction * t), ray.direction);
        let least = select(MIN_RELATIVE_STEP * abs(t), 0.0, ahead.is_near);
        result = Advance(t + max(ahead.length, least), ahead.is_near && ahead.length > 0.0);
        iterations++;
        if ahead.is_near || !(result.t < end) || iterations >= rays.budget { break; }
    }
    return result;
}

// A safe step from a probe that is `excess` above ½, which is negative. A cut can leave a shell of
// any thinness. But the field is at most the part that is lowest here, and that stays under a
// parabola of MAX_CURVATURE. This is where the parabola reaches ½.
fn safe_step(excess: f32, slope: f32) -> f32 {
    let rise = clamp(slope * uniforms.stride, -1e3, 1e3);
    return uniforms.stride * min((sqrt(rise * rise - 2.0 * MAX_CURVATURE * excess) - rise) / MAX_CURVATURE, 1.0);
}

// A pixel's width at distance t.
fn footprint(ray: Ray, t: f32) -> f32 {
    return max(ray.footprint.x + ray.footprint.y * t, MIN_FOOTPRINT * ray.footprint.x);
}

// How closely a hit is located.
fn hit_tolerance(pixel: f32) -> f32 {
    return min(pixel * HIT_PIXELS, uniforms.hit_tolerance);
}

// How far along the ray the surface is, by Newton's method. A smoothed field levels off away from its
// boundary, where a plain step would overshoot; this damping makes it nearly exact at a flat wall.
fn distance_to_surface(excess: f32, slope: f32) -> f32 {
    let damping = sqrt(max(1.0 - 4.0 * min(excess * excess, 1.0), LEAST_DAMPING * LEAST_DAMPING));
    return -excess * select(1.0, damping, uniforms.stride > 0.0) / max(slope, 1e-20);
}

// Marches from `checkpoint` until the ray ends or its budget does (rays.wgsl).
// With `locate` off, any point inside will do, as it does for a shadow.
fn march(ray: Ray, locate: bool) -> Hit {
    let span = clip_ray(ray);
    // The field is outside at `near`. At `far` it is falling (FINDING_PEAK) or inside (REFINING).
    var near = checkpoint.distances.x;
    var far = checkpoint.distances.y;
    var probe = checkpoint.distances.z;
    // Where stepping goes on from, and the step to take from there.
    var resume = checkpoint.distances.w;
    var next_step = checkpoint.extra.w;
    var mode = checkpoint.state.x;
    var rising = checkpoint.state.y != 0u;
    var refinements = checkpoint.state.z;
    var hit = Hit(mode == REFINING, span.start, checkpoint.extra.xyz);
    // A ray may enter the box, or pass the cut, already inside, so its first step is 0.
    if mode == NOT_STARTED {
        resume = span.start;
        mode = STEPPING;
        hit.normal = span.face;
    }
    let stride = uniforms.stride * select(SHADOW_STRIDES, 1.0, locate);
    var done = false;
    loop {
        if mode == STEPPING {
            let ahead = advance(ray, resume, span.end);
            near = ahead.t;
            // A ray that has landed may be on the surface already, so it looks just ahead.
            let pixel = footprint(ray, near);
            let fresh = max(select(stride, 0.0, HAS_CUTS), MIN_STEP_PIXELS * pixel);
            let step = select(next_step, select(fresh, hit_tolerance(pixel) / 2.0, ahead.has_landed), near > resume);
            rising |= near > resume;
            probe = min(near + select(max(step, MIN_RELATIVE_STEP * abs(near)), 0.0, step == 0.0), span.end);
            done = !(near < span.end);
        }
        if done { break; }
        let jet = field(Point(vec3f(0.0), ray.origin + ray.direction * probe), false).jet;
        let excess = jet.w - 0.5;
        let slope = dot(jet.xyz, ray.direction);
        let pixel = footprint(ray, near);
        let min_step = MIN_RELATIVE_STEP * abs(near);
        let tolerance = max(hit_tolerance(pixel), min_step);
        let to_surface = distance_to_surface(excess, slope);
        iterations += rays.probe_cost;
        if excess >= 0.0 {
            hit.found = true;
            done = !locate || probe == span.start;
            mode = REFINING;
            far = probe;
        } else if mode == REFINING {
            near = probe;
        } else {
            // Between a rise and a fall lies a peak, which may be a thin wall or a grazed rim.
            let has_peak = locate && (mode == FINDING_PEAK || rising && slope < 0.0);
            if mode == STEPPING {
                resume = probe - max(excess, -1e12) * uniforms.inverse_lipschitz;
                next_step = max(select(stride, safe_step(excess, slope), HAS_CUTS), MIN_STEP_PIXELS * pixel);
                // If the surface seems to be nearer than that, aim just inside it.
                if locate {
                    next_step = min(next_step, max(probe + to_surface - resume, 0.0) + tolerance / 2.0);
                } else {
                    // A shadow needs no bracket, so it steps first, and probes only if that is no empty cube.
                    // Its last step stops just short of the end.
                    let last = span.end * (1.0 - 4.0 * MIN_RELATIVE_STEP);
                    let onward = resume + max(next_step, MIN_RELATIVE_STEP * abs(resume));
                    resume = select(span.end, min(onward, last), resume < last);
                    next_step = 0.0;
                }
                rising = slope >= 0.0;
            }
            if slope > 0.0 { near = probe; } else { far = probe; }
            let may_reach = far - near > max(PEAK_PIXELS * pixel, min_step) && excess + PEAK_SLOPE_MARGIN * abs(slope) * (far - near) >= 0.0;
            mode = select(STEPPING, FINDING_PEAK, has_peak && may_reach);
            probe = (near + far) / 2.0;
        }
        if locate && mode == REFINING && !done {
            let newton = probe + to_surface;
            let steepest = max(max(abs(jet.x), abs(jet.y)), abs(jet.z));
            if steepest > 1e-20 || refinements == 0u {
                hit.normal = select(-ray.direction, -jet.xyz / max(steepest, 1e-20), steepest > 1e-20);
            }
            hit.t = clamp(newton, near, far);
            refinements++;
            done = abs(to_surface) <= tolerance || far - near <= tolerance || refinements == MOST_REFINEMENTS;
            probe = select((near + far) / 2.0, newton, newton > near && newton < far);
        }
        if done || iterations >= rays.budget { break; }
    }
    is_suspended = !done;
    checkpoint = Checkpoint(vec4f(near, far, probe, resume), vec4f(hit.normal, next_step), vec3u(mode, u32(rising), refinements), 0u);
    return hit;
}

fn is_blocked(ray: Ray) -> bool {
    return march(ray, false).found;
}

fn first_surface(ray: Ray) -> Surface {
    let hit = march(ray, true);
    if !hit.found || is_suspended {
        return background_surface(ray);
    }
    let color = color_at(Point(vec3f(0.0), ray.origin + ray.direction * hit.t));
    return Surface(SOLID, -hit.t * dot(ray.direction, uniforms.back), normalize(hit.normal), color);
}
