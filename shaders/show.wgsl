// Stretches a pane's picture over the viewport.

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var smoothly: sampler;

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) place: vec2f,
}

// One triangle, which covers the viewport.
@vertex
fn corner(@builtin(vertex_index) index: u32) -> Corner {
    let place = 2.0 * vec2f(vec2u(index & 1u, index >> 1u));
    return Corner(vec4f((2.0 * place - 1.0) * vec2f(1.0, -1.0), 0.0, 1.0), place);
}

@fragment
fn color(corner: Corner) -> @location(0) vec4f {
    return textureSampleLevel(picture, smoothly, corner.place, 0.0);
}
