// Averages the light over 15 × 15 pixels of one surface: along rows, then down columns. Beside an
// edge that leaves faint streaks, which a short third pass along rows takes out.

#import stage

// Four blocks: the counts from occlude.wgsl, then each pass's sky, lit and cast shares as bytes.
@group(1) @binding(2) var<storage, read_write> light: array<u32>;

fn shares(pass_index: u32, pixel: vec2u) -> vec3f {
    let packed = light[pass_index * BLOCK + pixel_index(pixel)];
    return unpack4x8unorm(packed).xyz * select(vec3f(1.0), vec3f(127.5, 255.0, 255.0), pass_index == 0u);
}

fn blur(pass_index: u32, pixel: vec2u) {
    if any(pixel >= stage.size) {
        return;
    }
    let surface = load_surface(pixel);
    let step = select(vec2i(1, 0), vec2i(0, 1), pass_index == 1u);
    let reach = select(7, 3, pass_index == 2u);
    var sum = vec4f(0.0);
    for (var offset = -reach; offset <= reach; offset++) {
        let other_pixel = vec2u(clamp(vec2i(pixel) + step * offset, vec2i(0), vec2i(stage.size) - 1));
        let other = load_surface(other_pixel);
        let facing = 0.5 + 0.5 * dot(surface.normal, other.normal);
        let fit = saturate(1.0 - misfit(surface, centre(pixel), other, centre(other_pixel)) / 6.0);
        let weight = select(0.0, f32(reach + 1 - abs(offset)) * facing * facing * fit, other.kind == surface.kind);
        sum += vec4f(shares(pass_index, other_pixel), 1.0) * weight;
    }
    light[(pass_index + 1u) * BLOCK + pixel_index(pixel)] = pack4x8unorm(sum / sum.w);
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    blur(0u, id.xy);
}

@compute @workgroup_size(8, 8)
fn down(@builtin(global_invocation_id) id: vec3u) {
    blur(1u, id.xy);
}

@compute @workgroup_size(8, 8)
fn across(@builtin(global_invocation_id) id: vec3u) {
    blur(2u, id.xy);
}
