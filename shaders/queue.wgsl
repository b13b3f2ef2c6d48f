// Lists the shadow rays that are worth casting: those that cross the solid's box, from a surface whose
// shadow will show. Most of the ground's do not. It also adds the ground to the G-buffer, and paints
// the background.

#import pixel
#import shadow_rays
#import tuning
#import view

@group(1) @binding(3) var<storage, read_write> pixels: array<u32>;

// The side of the squares that the pass works in.
const SHADOW_TILE: u32 = 64u;

// Whether the ray was listed.
fn offer(pixel: vec2u, ray: Ray, number: u32, is_wanted: bool) -> bool {
    let span = clip_ray(ray);
    let is_listed = is_wanted && span.start < span.end;
    if is_listed {
        queue.entries[atomicAdd(&queue.count, 1u)] = 4u * pixel_index(pixel) + number;
    }
    return is_listed;
}

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    // A workgroup takes every eighth pixel of a square. Those all use one direction, so rays that are
    // listed together are coherent.
    let within = vec2u(lane % 4u + lane / 32u * 4u, lane / 4u % 8u);
    let pixel = group.xy / 8u * SHADOW_TILE + group.xy % 8u + within * 8u;
    if any(pixel >= uniforms.size) {
        return;
    }
    pixels[pixel_index(pixel)] = to_pixel(uniforms.background);
    var surface = load_surface(pixel);
    var is_wanted = vec2(true);
    if surface.kind != SOLID {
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
        offer(pixel, shadow_ray(pixel, surface, 0u), 0u, is_wanted.x),
        offer(pixel, shadow_ray(pixel, surface, 1u), 1u, is_wanted.x),
        offer(pixel, to_key, KEY_RAY, is_wanted.y && is_cast),
    );
    if any(listed) || surface.kind == SOLID {
        atomicStore(&queue.columns[pixel.x / 8u], 1u);
        atomicStore(&queue.rows[pixel.y / 8u], 1u);
    }
}
