// Lists the shadow rays that are worth casting: those that come to an occupied cell, from a surface
// whose shadow will show. Most do not. It also adds the ground to the G-buffer. It covers
// `uniforms.window`.

#import occupancy
#import shadow_rays
#import tuning
#import view

// The side of the squares that the pass works in.
const SHADOW_TILE: u32 = 64u;

// Whether the ray was listed.
fn offer(pixel: vec2u, ray: Ray, number: u32, is_wanted: bool, is_on_solid: bool) -> bool {
    let span = clip_ray(ray);
    var start = span.start;
    // Triangles have no occupancy grid.
    if is_wanted && start < span.end && uniforms.cell > 0.0 {
        // A ray that leaves the solid is outside it for its first step.
        let step = max(select(SHADOW_STRIDES * uniforms.stride, 0.0, uniforms.has_cuts != 0u), MIN_STEP_PIXELS * ray.footprint.x);
        let first = select(start, step, start == 0.0 && is_on_solid);
        start = skip_empty(ray, first, span.end);
        start += select(0.0, min(step, span.end - start) / 2.0, start > first && start < span.end);
    }
    let is_listed = is_wanted && start < span.end;
    if is_listed {
        queue.entries[atomicAdd(&queue.count, 1u)] = Entry(4u * pixel_index(pixel) + number, start);
    }
    return is_listed;
}

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    // A workgroup takes every eighth pixel of a square. Those all use one direction, so rays that are
    // listed together are coherent.
    let within = vec2u(lane % 4u + lane / 32u * 4u, lane / 4u % 8u);
    let pixel = uniforms.window.xy + group.xy / 8u * SHADOW_TILE + group.xy % 8u + within * 8u;
    if any(pixel >= uniforms.window.zw) {
        return;
    }
    var surface = load_surface(pixel);
    var is_wanted = vec2(true);
    let is_on_solid = surface.kind == SOLID;
    if !is_on_solid {
        surface = background_surface(camera_ray(centre(pixel)));
        let away = distance_from_solid(position(centre(pixel), surface.depth));
        is_wanted = vec2(surface.kind == GROUND) & (vec2f(away) < GROUND_SHADOW_REACH * uniforms.shadow_reach);
        if any(is_wanted) {
            store_surface(pixel, Surface(GROUND, surface.depth, vec3f(0.0, 0.0, 1.0), vec3f(0.0)));
        }
    }
    // Where the light only grazes a surface, its own shading already darkens it.
    let to_key = shadow_ray(pixel, surface, KEY_RAY);
    let is_cast = dot(to_key.direction, surface.normal) >= KEY_MIN_COSINE;
    atomicStore(&light[pixel_index(pixel)], u32(is_cast) << 16u);
    let listed = vec3(
        offer(pixel, shadow_ray(pixel, surface, 0u), 0u, is_wanted.x, is_on_solid),
        offer(pixel, shadow_ray(pixel, surface, 1u), 1u, is_wanted.x, is_on_solid),
        offer(pixel, to_key, KEY_RAY, is_wanted.y && is_cast, is_on_solid),
    );
    if any(listed) || is_on_solid {
        atomicStore(&queue.columns[pixel.x / 8u], 1u);
        atomicStore(&queue.rows[pixel.y / 8u], 1u);
    }
}
