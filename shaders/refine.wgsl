// Sixteen rays through each pixel on an edge, one an invocation.

#import light
#import pixel
#import rays
#import stage

// A sample borrows its shadow from the nearby pixel whose surface is most like its own.
fn borrowed_visibility(pixel: vec2u, surface: Surface, place: vec2f) -> vec2f {
    var best = pixel;
    var least = 1e30;
    for (var i = 0u; i < 5u; i++) {
        let other_pixel = neighbour(pixel, 4u - i);
        let other = load_surface(other_pixel);
        let unlike = select(1e6, 0.0, other.kind == surface.kind) - dot(surface.normal, other.normal)
            + min(misfit(surface, place, other, centre(other_pixel)), 1e3);
        if unlike < least - 0.01 {
            best = other_pixel;
            least = unlike;
        }
    }
    return visibility(best);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let count = EDGE_SAMPLES * EDGE_SAMPLES;
    let edge = (rays.first_group * 64u + id.x) / count;
    if edge >= atomicLoad(&edges.count) || !begin_ray(id.x) {
        return;
    }
    let entry = &edges.entries[edge];
    let index = atomicLoad(&entry[0]);
    let pixel = vec2u(index % ROW, index / ROW);
    let place = vec2f(pixel) + sample_offset(id.x % count, EDGE_SAMPLES);
    let surface = first_surface(camera_ray(place));
    let color = vec4u(saturate(shade(surface, place, borrowed_visibility(pixel, surface, place))) * FULL);
    if !end_ray(id.x) {
        return;
    }
    atomicAdd(&entry[1], color.r);
    atomicAdd(&entry[2], color.g);
    atomicAdd(&entry[3], color.b);
    atomicAdd(&entry[4], color.a);
}
