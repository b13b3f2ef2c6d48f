// Denoises the shadow rays' results with a separable, edge-aware tent filter.
//
// It averages 15 × 15 pixels of one surface: along rows, then down columns. Beside an edge that
// leaves faint streaks, which a short third pass along rows removes.

#import tuning
#import view

// Four blocks: the counts from shadows.wgsl, then the output of each pass. That is three bytes: the
// fractions of sky rays unblocked, of key rays unblocked, and of key rays cast.
@group(1) @binding(2) var<storage, read_write> light: array<u32>;

// The input of a pass. Counts are out of two sky rays and one key ray.
fn load_fractions(pass_index: u32, pixel: vec2u) -> vec3f {
    let packed = light[pass_index * BLOCK_PIXELS + pixel_index(pixel)];
    return unpack4x8unorm(packed).xyz * select(vec3f(1.0), vec3f(127.5, 255.0, 255.0), pass_index == 0u);
}

fn blur(pass_index: u32, pixel: vec2u) {
    if any(pixel >= uniforms.size) {
        return;
    }
    let surface = load_surface(pixel);
    let step = select(vec2i(1, 0), vec2i(0, 1), pass_index == 1u);
    let radius = i32(select(BLUR_RADIUS, STREAK_RADIUS, pass_index == 2u));
    var sum = vec4f(0.0);
    for (var offset = -radius; offset <= radius; offset++) {
        let other_pixel = vec2u(clamp(vec2i(pixel) + step * offset, vec2i(0), vec2i(uniforms.size) - 1));
        let other = load_surface(other_pixel);
        let facing = 0.5 + 0.5 * dot(surface.normal, other.normal);
        let fit = saturate(1.0 - plane_distance(surface, centre(pixel), other, centre(other_pixel)) / BLUR_PLANE_PIXELS);
        let weight = select(0.0, f32(radius + 1 - abs(offset)) * facing * facing * fit, other.kind == surface.kind);
        sum += vec4f(load_fractions(pass_index, other_pixel), 1.0) * weight;
    }
    light[(pass_index + 1u) * BLOCK_PIXELS + pixel_index(pixel)] = pack4x8unorm(sum / sum.w);
}

@compute @workgroup_size(8, 8)
fn blur_rows(@builtin(global_invocation_id) id: vec3u) {
    blur(0u, id.xy);
}

@compute @workgroup_size(8, 8)
fn blur_columns(@builtin(global_invocation_id) id: vec3u) {
    blur(1u, id.xy);
}

@compute @workgroup_size(8, 8)
fn blur_streaks(@builtin(global_invocation_id) id: vec3u) {
    blur(2u, id.xy);
}
