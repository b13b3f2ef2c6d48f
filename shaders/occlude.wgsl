// Two rays to the sky and one to the main light from each pixel's surface, one ray an invocation.
//
// The directions repeat every 8 × 8 pixels, so the blur that follows averages all of them exactly:
// 128 over the sky and 64 over the light, with no noise.

// Counts of sky rays that got through, of lit key rays times 256, and of key rays cast times 65,536.
@group(1) @binding(2) var<storage, read_write> light: array<atomic<u32>>;

// The tangent of the main light's angular radius.
const KEY_SPREAD: f32 = 0.16;
const GOLDEN_ANGLE: f32 = 2.3999632;

// The order of an ordered dither, in which every small window holds a fair spread.
fn rank(phase: vec2u) -> f32 {
    let mixed = phase.x ^ phase.y;
    let order = (mixed & 1u) << 5u | (phase.y & 1u) << 4u | (mixed & 2u) << 2u | (phase.y & 2u) << 1u
        | (mixed & 4u) >> 1u | (phase.y & 4u) >> 2u;
    return f32(order);
}

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) lane: vec3u) {
    // A workgroup takes every eighth pixel, so that its rays run alike.
    let pixel = group.xy / 8u * 64u + group.xy % 8u + lane.xy * 8u;
    if any(pixel >= stage.size) {
        return;
    }
    let surface = load_surface(pixel);
    let order = rank(vec2u(vec2i(pixel) + stage.start + 8) % 8u);
    let round_about = vec2f(cos(order * GOLDEN_ANGLE), sin(order * GOLDEN_ANGLE));
    let share = (order + 0.5) / 64.0;
    let is_key = group.z == 2u;

    // A normal plus a point on the unit sphere is spread by the cosine law.
    let on_sphere = vec3f(round_about * sqrt(1.0 - share * share), share) * (1.0 - 2.0 * f32(group.z));
    let across = normalize(cross(stage.key, vec3f(0.0, 0.0, 1.0)));
    let on_disc = mat2x3f(across, cross(stage.key, across)) * round_about * (KEY_SPREAD * sqrt(share));
    let direction = normalize(select(surface.normal * 1.02 + on_sphere, stage.key + on_disc, is_key));
    // Where the light only grazes a surface, its own shading already darkens it.
    if surface.kind == SKY || is_key && dot(direction, surface.normal) < 0.05 {
        return;
    }
    let width = pixel_width(surface.depth);
    let origin = position(centre(pixel), surface.depth) + surface.normal * (0.75 * width);
    let is_open = !is_blocked(Ray(origin, direction, 0.0, vec2f(2.0 * width, 0.0)));
    atomicAdd(&light[pixel_index(pixel)], select(u32(is_open), 65536u + 256u * u32(is_open), is_key));
}
