// Ambient occlusion and soft shadows: two rays to the sky and one to the key light from each pixel's
// surface. queue.wgsl lists those that can be blocked, and shadows.wgsl casts them.
//
// The directions repeat every 8 × 8 pixels (interleaved sampling), so the blur that follows averages
// all of them exactly: 128 over the sky and 64 over the light, with no noise.

#import tuning
#import view

// Three counts for each pixel, a byte each: sky rays blocked, key rays blocked, and key rays cast.
@group(1) @binding(2) var<storage, read_write> light: array<atomic<u32>>;

struct Entry {
    // The ray's pixel times 4, plus its number.
    ray: u32,
    // It is open as far as this.
    start: f32,
}

struct Queue {
    count: atomic<u32>,
    // 1 for each column and row of 8 pixels that has the solid or may be in its shadow.
    columns: array<atomic<u32>, BLOCK_WIDTH / 8u>,
    rows: array<atomic<u32>, BLOCK_PIXELS / BLOCK_WIDTH / 8u>,
    entries: array<Entry>,
}

@group(1) @binding(4) var<storage, read_write> queue: Queue;

// The number of the ray to the key light. Those before it go to the sky.
const KEY_RAY: u32 = 2u;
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

fn shadow_ray(pixel: vec2u, surface: Surface, number: u32) -> Ray {
    let point = sample_point(vec2u(vec2i(pixel) + uniforms.start + 16) % 8u);
    // The built-in sine and cosine have no stated accuracy past ±π.
    let azimuth = -vec2f(cos(TAU * (point.x - 0.5)), sin(TAU * (point.x - 0.5)));
    let height = point.y;
    let is_key = number == KEY_RAY;

    // A normal plus a point on the unit sphere is cosine-distributed.
    let on_sphere = vec3f(azimuth * sqrt(1.0 - height * height), height) * (1.0 - 2.0 * f32(number));
    let across = normalize(cross(uniforms.key_light, vec3f(0.0, 0.0, 1.0)));
    let on_disc = mat2x3f(across, cross(uniforms.key_light, across)) * azimuth * (KEY_SPREAD * sqrt(height));
    let direction = normalize(select(surface.normal * SKY_NORMAL_WEIGHT + on_sphere, uniforms.key_light + on_disc, is_key));
    let width = pixel_width(surface.depth);
    let origin = position(centre(pixel), surface.depth) + surface.normal * (SHADOW_BIAS_PIXELS * width);
    // The ground's sky rays have scattered lengths, so that far parts shadow it less.
    let ground_length = GROUND_RAY_LENGTH * distance(uniforms.low, uniforms.high) * (0.1 + fract(GROUND_RAY_SHUFFLE * point.x + 0.5 * f32(number)));
    let end = select(1e30, ground_length, surface.kind == GROUND && !is_key);
    return Ray(origin, direction, 0.0, end, vec2f(SHADOW_FOOTPRINT * width, 0.0));
}
