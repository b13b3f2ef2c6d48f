// Puts the solid in the G-buffer, with one ray through the centre of each pixel that may see it. The
// buffer starts as zeros, which is the sky.
//
// Expects: `first_surface` from march.wgsl or bvh.wgsl.

#import beams
#import rays
#import view

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    // Eight invocations in a row cover 4 × 2 pixels, so that rays that run in lockstep are coherent.
    let id = visible_beam(rays.first_group + group.x) + vec2u(lane % 4u + lane / 32u * 4u, lane / 4u % 8u);
    let invocation = group.x * 64u + lane;
    if any(id >= uniforms.size) || !begin_ray(invocation) {
        return;
    }
    let surface = first_surface(within_beam(camera_ray(centre(id)), id));
    if end_ray(invocation) && surface.kind == SOLID {
        store_surface(id, surface);
    }
}
