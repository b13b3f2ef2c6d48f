// One ray through the centre of each pixel.

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= stage.size) {
        return;
    }
    let surface = first_surface(camera_ray(centre(id.xy)));
    surfaces[pixel_index(id.xy)] = vec4u(
        bitcast<u32>(surface.depth),
        pack2x16snorm(surface.normal.xy),
        pack2x16snorm(vec2f(surface.normal.z, surface.kind)),
        pack4x8unorm(vec4f(encode_srgb(surface.color), 1.0)),
    );
}
