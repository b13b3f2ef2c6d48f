// Crossing the empty cubes of the occupancy grid.

#import scene
#import tuning
#import view

// `Occupancy::levels` (src/bounds/occupancy.rs), as a flat array.
@group(0) @binding(3) var occupancy: texture_2d<u32>;

// The most empty cubes that are crossed between two probes: more than lie along any line through
// the grid. It ends the loop if a number has overflowed, and the march goes on from where it ended.
const MOST_SKIPS: u32 = 4096u;

// The first place from `start` on that is not in an empty cube.
fn skip_empty(ray: Ray, start: f32, end: f32) -> f32 {
    let origin = (ray.origin - uniforms.low) / uniforms.cell;
    let direction = ray.direction / uniforms.cell;
    let inverse = inverse_direction(ray.direction) * uniforms.cell;
    let far_side = select(vec3u(1u), vec3u(0u), ray.direction < vec3f(0.0));
    let last_iteration = iterations + MOST_SKIPS;
    var t = start;
    loop {
        let cell = vec3u(clamp(origin + direction * t, vec3f(0.0), vec3f(uniforms.cells) - 0.5));
        let level = textureLoad(occupancy, texel((cell.z * uniforms.cells.y + cell.y) * uniforms.cells.x + cell.x), 0).x;
        iterations++;
        let shift = vec3u(max(level, 1u) - 1u);
        // A little past each wall, so that rounding cannot hold the ray back.
        let leaves = (vec3f(((cell >> shift) + far_side) << shift) + CELL_OVERSHOOT * sign(inverse) - origin) * inverse;
        let onward = max(min(leaves.x, min(leaves.y, leaves.z)), t + max(CELL_OVERSHOOT * uniforms.cell, MIN_RELATIVE_STEP * abs(t)));
        t = select(onward, t, level == 0u);
        if level == 0u || t >= end || iterations == last_iteration { break; }
    }
    return t;
}
