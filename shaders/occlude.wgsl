// Two rays to the sky and one to the main light from each pixel's surface, one ray an invocation.
//
// The directions repeat every 8 × 8 pixels, so the blur that follows averages all of them exactly:
// 128 over the sky and 64 over the light, with no noise.

#import rays
#import stage

// Counts of sky rays that got through, of lit key rays times 256, and of key rays cast times 65,536.
@group(1) @binding(2) var<storage, read_write> light: array<atomic<u32>>;

// The tangent of the main light's angular radius.
const KEY_SPREAD: f32 = 0.16;
const TAU: f32 = 6.2831853;

// One of 64 points in the unit square. Those of every 2 × 2 and 4 × 4 pixels are evenly spread too:
// the pixels are numbered as an ordered dither does, and the points are Sobol's.
fn spread(phase: vec2u) -> vec2f {
    let mixed = phase.x ^ phase.y;
    let point = ((mixed & 1u) * vec2u(32u, 32u)) ^ ((phase.y & 1u) * vec2u(16u, 48u))
        ^ (((mixed >> 1u) & 1u) * vec2u(8u, 40u)) ^ (((phase.y >> 1u) & 1u) * vec2u(4u, 60u))
        ^ ((mixed >> 2u) * vec2u(2u, 34u)) ^ ((phase.y >> 2u) * vec2u(1u, 51u));
    return (vec2f(point) + 0.5) / 64.0;
}

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) in_slice: vec3u, @builtin(local_invocation_index) lane: u32) {
    // A workgroup takes every eighth pixel of 64 × 64, so that its rays run alike. z picks the ray.
    let group = group_in_pass(in_slice.x, (stage.size + 63u) / 64u * 8u);
    let pixel = group.xy / 8u * 64u + group.xy % 8u + vec2u(lane % 8u, lane / 8u) * 8u;
    let invocation = in_slice.x * 64u + lane;
    if any(pixel >= stage.size) || !begin_ray(invocation) {
        return;
    }
    let surface = load_surface(pixel);
    let point = spread(vec2u(vec2i(pixel) + stage.start + 16) % 8u);
    // The built-in sine and cosine have no stated accuracy past ±π.
    let round_about = -vec2f(cos(TAU * (point.x - 0.5)), sin(TAU * (point.x - 0.5)));
    let share = point.y;
    let is_key = group.z == 2u;

    // A normal plus a point on the unit sphere is spread by the cosine law.
    let on_sphere = vec3f(round_about * sqrt(1.0 - share * share), share) * (1.0 - 2.0 * f32(group.z));
    let across = normalize(cross(stage.key_light, vec3f(0.0, 0.0, 1.0)));
    let on_disc = mat2x3f(across, cross(stage.key_light, across)) * round_about * (KEY_SPREAD * sqrt(share));
    let direction = normalize(select(surface.normal * 1.02 + on_sphere, stage.key_light + on_disc, is_key));
    // Where the light only grazes a surface, its own shading already darkens it.
    if surface.kind == SKY || is_key && dot(direction, surface.normal) < 0.05 {
        return;
    }
    let width = pixel_width(surface.depth);
    let origin = position(centre(pixel), surface.depth) + surface.normal * (0.75 * width);
    // Far parts would mottle the ground with a faint shadow for each direction, so they count less.
    let short = 0.3 * distance(stage.low, stage.high) * (0.1 + fract(39.55 * point.x + 0.5 * f32(group.z)));
    let end = select(1e30, short, surface.kind == GROUND && !is_key);
    let is_open = !is_blocked(Ray(origin, direction, 0.0, end, vec2f(2.0 * width, 0.0)));
    if end_ray(invocation) {
        atomicAdd(&light[pixel_index(pixel)], select(u32(is_open), 65536u + 256u * u32(is_open), is_key));
    }
}
