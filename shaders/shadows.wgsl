// Ambient occlusion and soft shadows: two rays to the sky and one to the key light from each pixel's
// surface. Each invocation casts one ray.
//
// The directions repeat every 8 × 8 pixels (interleaved sampling), so the blur that follows averages
// all of them exactly: 128 over the sky and 64 over the light, with no noise.
//
// Expects: `is_blocked` from march.wgsl or bvh.wgsl.

#import rays
#import tuning
#import view

// Three counts for each pixel, a byte each: sky rays unblocked, key rays unblocked, and key rays
// cast.
@group(1) @binding(2) var<storage, read_write> light: array<atomic<u32>>;

// The rays of each pixel, and the side of the squares that the pass works in.
const SHADOW_RAYS: u32 = 3u;
const SHADOW_TILE: u32 = 64u;
const TAU: f32 = 6.2831853;

// One of 64 points in the unit square. Those of every 2 × 2 and 4 × 4 pixels are evenly spread too:
// the pixels are numbered as an ordered dither does, and the points are Sobol's.
fn sample_point(phase: vec2u) -> vec2f {
    let mixed = phase.x ^ phase.y;
    let point = ((mixed & 1u) * vec2u(32u, 32u)) ^ ((phase.y & 1u) * vec2u(16u, 48u))
        ^ (((mixed >> 1u) & 1u) * vec2u(8u, 40u)) ^ (((phase.y >> 1u) & 1u) * vec2u(4u, 60u))
        ^ ((mixed >> 2u) * vec2u(2u, 34u)) ^ ((phase.y >> 2u) * vec2u(1u, 51u));
    return (vec2f(point) + 0.5) / 64.0;
}

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) in_slice: vec3u, @builtin(local_invocation_index) lane: u32) {
    // A workgroup takes every eighth pixel of a square, which all use one direction, so that its
    // rays are coherent. z picks the ray.
    let group = group_in_pass(in_slice.x, (uniforms.size + SHADOW_TILE - 1u) / SHADOW_TILE * 8u);
    let pixel = group.xy / 8u * SHADOW_TILE + group.xy % 8u + vec2u(lane % 8u, lane / 8u) * 8u;
    let invocation = in_slice.x * 64u + lane;
    if any(pixel >= uniforms.size) || !begin_ray(invocation) {
        return;
    }
    let surface = load_surface(pixel);
    let point = sample_point(vec2u(vec2i(pixel) + uniforms.start + 16) % 8u);
    // The built-in sine and cosine have no stated accuracy past ±π.
    let azimuth = -vec2f(cos(TAU * (point.x - 0.5)), sin(TAU * (point.x - 0.5)));
    let height = point.y;
    let is_key = group.z == SHADOW_RAYS - 1u;

    // A normal plus a point on the unit sphere is cosine-distributed.
    let on_sphere = vec3f(azimuth * sqrt(1.0 - height * height), height) * (1.0 - 2.0 * f32(group.z));
    let across = normalize(cross(uniforms.key_light, vec3f(0.0, 0.0, 1.0)));
    let on_disc = mat2x3f(across, cross(uniforms.key_light, across)) * azimuth * (KEY_SPREAD * sqrt(height));
    let direction = normalize(select(surface.normal * SKY_NORMAL_WEIGHT + on_sphere, uniforms.key_light + on_disc, is_key));
    // Where the light only grazes a surface, its own shading already darkens it.
    if surface.kind == SKY || is_key && dot(direction, surface.normal) < KEY_MIN_COSINE {
        return;
    }
    let width = pixel_width(surface.depth);
    let origin = position(centre(pixel), surface.depth) + surface.normal * (SHADOW_BIAS_PIXELS * width);
    // The ground's sky rays have scattered lengths, so that far parts shadow it less.
    let ground_length = GROUND_RAY_LENGTH * distance(uniforms.low, uniforms.high) * (0.1 + fract(GROUND_RAY_SHUFFLE * point.x + 0.5 * f32(group.z)));
    let end = select(1e30, ground_length, surface.kind == GROUND && !is_key);
    let is_open = !is_blocked(Ray(origin, direction, 0.0, end, vec2f(SHADOW_FOOTPRINT * width, 0.0)));
    if end_ray(invocation) {
        atomicAdd(&light[pixel_index(pixel)], select(u32(is_open), 65536u + 256u * u32(is_open), is_key));
    }
}
