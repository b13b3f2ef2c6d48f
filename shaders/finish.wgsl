// Colours each pixel from its one ray, and lists those that lie on an edge.

#import light
#import stage

@group(1) @binding(3) var<storage, read_write> pixels: array<u32>;

fn is_on_edge(pixel: vec2u, surface: Surface) -> bool {
    var differs = false;
    for (var i = 0u; i < 4u; i++) {
        let other_pixel = neighbour(pixel, i);
        let other = load_surface(other_pixel);
        let is_crease = dot(surface.normal, other.normal) < 0.96
            || misfit(surface, centre(pixel), other, centre(other_pixel)) > 0.5
            || distance(surface.color, other.color) > 0.06;
        differs |= (surface.kind == SOLID) != (other.kind == SOLID) || surface.kind == SOLID && is_crease;
    }
    return differs;
}

fn data_pixel(surface: Surface) -> u32 {
    if surface.kind != SOLID {
        return to_pixel(stage.background);
    }
    let nearness = 1.0 - 0.9 * (surface.depth - stage.depths.x) / (stage.depths.y - stage.depths.x);
    return pack4x8unorm(vec4f(select(0.5 + 0.5 * surface.normal, vec3f(nearness), stage.look == DEPTH), 1.0));
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if all(id.xy < stage.size) {
        let surface = load_surface(id.xy);
        let drafted = to_pixel(shade(surface, centre(id.xy), vec2f(1.0)));
        pixels[pixel_index(id.xy)] = select(drafted, data_pixel(surface), stage.look >= NORMALS);
    }
}

@compute @workgroup_size(8, 8)
fn lit(@builtin(global_invocation_id) id: vec3u) {
    let pixel = id.xy + stage.block_margin;
    if any(pixel + stage.block_margin >= stage.size) {
        return;
    }
    let surface = load_surface(pixel);
    pixels[pixel_index(id.xy)] = to_pixel(shade(surface, centre(pixel), visibility(pixel)));
    if is_on_edge(pixel, surface) {
        let edge = atomicAdd(&edges.count, 1u);
        atomicStore(&edges.entries[edge][0], pixel_index(pixel));
    }
}

// Replaces each edge's pixel with the mean of its samples.
@compute @workgroup_size(64)
fn resolve(@builtin(global_invocation_id) id: vec3u) {
    if id.x < atomicLoad(&edges.count) {
        let entry = &edges.entries[id.x];
        let sums = vec4u(atomicLoad(&entry[1]), atomicLoad(&entry[2]), atomicLoad(&entry[3]), atomicLoad(&entry[4]));
        let mean = vec4f(sums) / (FULL * f32(EDGE_SAMPLES * EDGE_SAMPLES));
        pixels[atomicLoad(&entry[0]) - pixel_index(vec2u(stage.block_margin))] = to_pixel(mean);
    }
}
