// The passes that write a 3D picture's pixels, from the G-buffer and the light.

#import light
#import pixel
#import tuning
#import view

@group(1) @binding(3) var<storage, read_write> pixels: array<u32>;

// About the distance in linear light between two sRGB colours, without the cost of a power.
fn color_distance(a: u32, b: u32) -> f32 {
    let both = mat2x3f(unpack4x8unorm(a).rgb, unpack4x8unorm(b).rgb);
    return distance(both[0] * both[0] * (0.75 + 0.25 * both[0]), both[1] * both[1] * (0.75 + 0.25 * both[1]));
}

// Whether a silhouette, crease, step or change of colour lies between a pixel and a neighbour.
fn is_on_edge(pixel: vec2u, surface: Surface) -> bool {
    var differs = false;
    let color = surfaces[pixel_index(pixel)].w;
    for (var i = 0u; i < 4u; i++) {
        let other_pixel = neighbour(pixel, i);
        let other = load_surface(other_pixel);
        let is_crease = dot(surface.normal, other.normal) < EDGE_COSINE
            || plane_distance(surface, centre(pixel), other, centre(other_pixel)) > EDGE_PLANE_PIXELS
            || color_distance(color, surfaces[pixel_index(other_pixel)].w) > EDGE_COLOR_DISTANCE;
        differs |= (surface.kind == SOLID) != (other.kind == SOLID) || surface.kind == SOLID && is_crease;
    }
    return differs;
}

// A pixel of a picture of normals or depth.
fn data_pixel(surface: Surface) -> u32 {
    if surface.kind != SOLID {
        return to_pixel(uniforms.background);
    }
    let nearness = 1.0 - DEPTH_CONTRAST * (surface.depth - uniforms.depths.x) / (uniforms.depths.y - uniforms.depths.x);
    return pack4x8unorm(vec4f(select(0.5 + 0.5 * surface.normal, vec3f(nearness), uniforms.look == DEPTH), 1.0));
}

// A draft, or a picture of normals or depth.
@compute @workgroup_size(8, 8)
fn shade_unshadowed(@builtin(global_invocation_id) id: vec3u) {
    if all(id.xy < uniforms.size) {
        let surface = load_surface(id.xy);
        let drafted = to_pixel(shade(surface, centre(id.xy), vec2f(1.0)));
        pixels[pixel_index(id.xy)] = select(drafted, data_pixel(surface), uniforms.look >= NORMALS);
    }
}

// Paints four pixels of a row with the background.
@compute @workgroup_size(8, 8)
fn clear(@builtin(global_invocation_id) id: vec3u) {
    let first = pixel_index(id.xy * vec2u(4u, 1u));
    let color = to_pixel(uniforms.background);
    pixels[first] = color;
    pixels[first + 1u] = color;
    pixels[first + 2u] = color;
    pixels[first + 3u] = color;
}

// Shades each pixel of the window from its one ray, and lists those on an edge for antialias.wgsl. The output
// leaves out the block's margin.
@compute @workgroup_size(8, 8)
fn shade_lit(@builtin(global_invocation_id) id: vec3u) {
    let pixel = id.xy + max(uniforms.window.xy, vec2u(uniforms.block_margin));
    if any(pixel >= min(uniforms.window.zw, uniforms.size - uniforms.block_margin)) {
        return;
    }
    let surface = load_surface(pixel);
    pixels[pixel_index(pixel - uniforms.block_margin)] = to_pixel(shade(surface, centre(pixel), visibility(pixel)));
    if is_on_edge(pixel, surface) {
        let edge = atomicAdd(&edges.count, 1u);
        atomicStore(&edges.entries[edge][0], pixel_index(pixel));
    }
}

// Replaces each edge pixel with the mean of its samples.
@compute @workgroup_size(64)
fn resolve(@builtin(global_invocation_id) id: vec3u) {
    if id.x < atomicLoad(&edges.count) {
        let entry = &edges.entries[id.x];
        let sums = vec4u(atomicLoad(&entry[1]), atomicLoad(&entry[2]), atomicLoad(&entry[3]), atomicLoad(&entry[4]));
        let mean = vec4f(sums) / (SAMPLE_SCALE * f32(EDGE_SAMPLES * EDGE_SAMPLES));
        pixels[atomicLoad(&entry[0]) - pixel_index(vec2u(uniforms.block_margin))] = to_pixel(mean);
    }
}
