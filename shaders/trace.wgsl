// Fills the G-buffer, with one ray through the centre of each pixel.
//
// Expects: `first_surface` from march.wgsl or bvh.wgsl.

#import pixel
#import rays
#import view

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    // A workgroup covers 8 × 8 pixels, and eight invocations in a row cover 4 × 2, so that rays
    // that run in lockstep are coherent.
    let tile = group_in_pass(group.x, (uniforms.size + 7u) / 8u).xy;
    let id = tile * 8u + vec2u(lane % 4u + lane / 32u * 4u, lane / 4u % 8u);
    let invocation = group.x * 64u + lane;
    if any(id >= uniforms.size) || !begin_ray(invocation) {
        return;
    }
    let surface = first_surface(camera_ray(centre(id)));
    if !end_ray(invocation) {
        return;
    }
    surfaces[pixel_index(id)] = vec4u(
        bitcast<u32>(surface.depth),
        pack2x16snorm(surface.normal.xy),
        pack2x16snorm(vec2f(surface.normal.z, 0.0)) | (surface.kind << 16u),
        pack4x8unorm(vec4f(encode_srgb(surface.color), 1.0)),
    );
}
