// Puts the solid in the G-buffer, with one ray through the centre of each pixel that may see it. The
// buffer starts as zeros, which is the sky.
//
// Expects: `first_surface` from march.wgsl or bvh.wgsl.

#import rays
#import view

// A tile of 8 × 8 pixels, and the depths between which it may see the solid (src/draw/beams.rs).
struct Beam {
    corner: vec2u,
    depths: vec2f,
}

@group(1) @binding(2) var<storage, read_write> beams: array<Beam>;

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let beam = beams[rays.first_group + group.x];
    // Eight invocations in a row cover 4 × 2 pixels, so that rays that run in lockstep are coherent.
    let id = beam.corner + vec2u(lane % 4u + lane / 32u * 4u, lane / 4u % 8u);
    let invocation = group.x * 64u + lane;
    if any(id >= uniforms.size) || !begin_ray(invocation) {
        return;
    }
    var ray = camera_ray(centre(id));
    let ends = beam.depths / max(-dot(ray.direction, uniforms.back), 1e-6);
    ray.start = max(ray.start, ends.x);
    ray.end = min(ray.end, ends.y);
    let surface = first_surface(ray);
    if end_ray(invocation) && surface.kind == SOLID {
        store_surface(id, surface);
    }
}
