// What 2D and 3D pictures share: sRGB, and where samples lie in a pixel.

fn encode_srgb(light: vec3f) -> vec3f {
    let curve = 1.055 * pow(max(light, vec3f(1e-6)), vec3f(1.0 / 2.4)) - 0.055;
    return select(curve, light * 12.92, light <= vec3f(0.0031308));
}

fn decode_srgb(value: vec3f) -> vec3f {
    return select(pow((value + 0.055) / 1.055, vec3f(2.4)), value / 12.92, value <= vec3f(0.04045));
}

// A rotated grid of side × side samples, no two in one row or column.
fn sample_offset(index: u32, side: u32) -> vec2f {
    let cell = vec2f(vec2u(index % side, index / side));
    let count = f32(side);
    return (cell + vec2f(cell.y + 0.5, count - cell.x - 0.5) / count) / count;
}

fn unpremultiplied(color: vec4f) -> vec3f {
    return saturate(color.rgb / max(color.a, 1e-6));
}

// From premultiplied linear light to four bytes of sRGB with straight alpha.
fn to_pixel(color: vec4f) -> u32 {
    return pack4x8unorm(vec4f(encode_srgb(unpremultiplied(color)), color.a));
}
