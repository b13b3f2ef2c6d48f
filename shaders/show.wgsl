// Copies a pane's picture to the window, scaled to fill the viewport. Needs no other shader.

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var linear_sampler: sampler;

struct VertexOutput {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
}

// One triangle that covers the viewport, with uv at (0, 0), (2, 0) and (0, 2).
@vertex
fn vertex_main(@builtin(vertex_index) index: u32) -> VertexOutput {
    let uv = 2.0 * vec2f(vec2u(index & 1u, index >> 1u));
    return VertexOutput(vec4f((2.0 * uv - 1.0) * vec2f(1.0, -1.0), 0.0, 1.0), uv);
}

@fragment
fn fragment_main(vertex: VertexOutput) -> @location(0) vec4f {
    return textureSampleLevel(picture, linear_sampler, vertex.uv, 0.0);
}
