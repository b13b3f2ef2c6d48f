// Supersamples the pixels that shade.wgsl found on an edge. Each invocation casts one ray.
//
// Expects: `first_surface` from march.wgsl or bvh.wgsl.

#import beams
#import light
#import pixel
#import rays
#import tuning
#import view

// A sample casts no shadow rays. It takes the visibility of the nearby pixel whose surface is most
// like its own.
fn borrowed_visibility(pixel: vec2u, surface: Surface, place: vec2f) -> vec2f {
    var best = pixel;
    var least = 1e30;
    for (var i = 0u; i < 5u; i++) {
        let other_pixel = neighbour(pixel, 4u - i);
        let other = load_surface(other_pixel);
        let mismatch = select(1e6, 0.0, other.kind == surface.kind) - dot(surface.normal, other.normal)
            + min(plane_distance(surface, place, other, centre(other_pixel)), 1e3);
        if mismatch < least - NEIGHBOUR_MARGIN {
            best = other_pixel;
            least = mismatch;
        }
    }
    return visibility(best);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let count = EDGE_SAMPLES * EDGE_SAMPLES;
    let edge = (rays.first_group * 64u + id.x) / count;
    if edge * count >= rays.count || !begin_ray(id.x) {
        return;
    }
    let entry = &edges.entries[edge];
    let index = atomicLoad(&entry[0]);
    let pixel = vec2u(index % BLOCK_WIDTH, index / BLOCK_WIDTH);
    let place = vec2f(pixel) + sample_offset(id.x % count, EDGE_SAMPLES);
    let ray = camera_ray(place);
    var surface = first_surface(within_beam(ray, pixel));
    if surface.kind != SOLID {
        surface = background_surface(ray);
    }
    let color = vec4u(saturate(shade(surface, place, borrowed_visibility(pixel, surface, place))) * SAMPLE_SCALE);
    if !end_ray(id.x) {
        return;
    }
    atomicAdd(&entry[1], color.r);
    atomicAdd(&entry[2], color.g);
    atomicAdd(&entry[3], color.b);
    atomicAdd(&entry[4], color.a);
}
