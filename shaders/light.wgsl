// Studio light: a soft main light, a fill from the other side, and a bright sky over a dim floor.

#import pixel
#import stage

@group(1) @binding(2) var<storage, read_write> light: array<u32>;

// The pixels on an edge, which get more rays.
struct Edges {
    count: atomic<u32>,
    // Each edge's pixel, then the sums of its samples' red, green, blue and alpha.
    entries: array<array<atomic<u32>, 5>>,
}

@group(1) @binding(4) var<storage, read_write> edges: Edges;

// The rays along each side of such a pixel, and what one ray's full brightness counts as.
const EDGE_SAMPLES: u32 = 4u;
const FULL: f32 = 65536.0;

// How much of the sky, and of the main light, reaches a pixel's surface.
fn visibility(pixel: vec2u) -> vec2f {
    let shares = unpack4x8unorm(light[3u * BLOCK + pixel_index(pixel)]);
    return vec2f(shares.x, (shares.y + 0.004 * shares.x) / (shares.z + 0.004));
}

// A pixel or one of its four neighbours.
fn neighbour(pixel: vec2u, index: u32) -> vec2u {
    let offset = select(vec2i(0), vec2i(2 * i32(index & 1u) - 1), vec2u(index / 2u) == vec2u(0u, 1u));
    return vec2u(vec2i(pixel) + offset);
}

// Premultiplied linear light.
fn shade(surface: Surface, place: vec2f, seen: vec2f) -> vec4f {
    if surface.kind != SOLID {
        let point = position(place, surface.depth).xy;
        let away = distance(point, clamp(point, stage.low.xy, stage.high.xy));
        // The sky's shadow ends sooner than the lamp's: far out, its few directions would show.
        let fading = 1.0 - smoothstep(vec2f(0.0), vec2f(0.5, 1.0) * stage.shadow_reach, vec2f(away));
        let shadow = dot(vec2f(0.64, 0.35), (1.0 - seen) * fading);
        return mix(stage.background, vec4f(0.0, 0.0, 0.0, 1.0), select(0.0, shadow, surface.kind == GROUND));
    }
    let n = surface.normal;
    let to_eye = -camera_ray(place).direction;
    let open = 0.2 + 0.8 * seen.x;
    // The main light is a lamp, not the sun: it fades across a flat face.
    let towards = dot(position(place, surface.depth) - (stage.low + stage.high) / 2.0, stage.key_light);
    let direct = max(dot(n, stage.key_light), 0.0) * seen.y * (1.0 + 0.8 * towards / distance(stage.low, stage.high));
    let diffuse = vec3f(0.74, 0.71, 0.66) * direct
        + (vec3f(0.17, 0.19, 0.22) * max(dot(n, stage.fill), 0.0) + vec3f(0.27, 0.28, 0.3) * (1.0 + 0.35 * n.z)) * open;
    let gloss = pow(max(dot(n, normalize(stage.key_light + to_eye + 1e-6)), 1e-6), 48.0);
    let rim = pow(clamp(1.0 - dot(n, to_eye), 1e-6, 1.0), 4.0);
    let radiance = surface.color * diffuse + 0.3 * gloss * direct + (0.008 + 0.14 * rim) * open;
    // Highlights roll off instead of clipping.
    let excess = max(radiance - 0.8, vec3f(0.0));
    return vec4f(min(radiance, vec3f(0.8)) + 0.2 * excess / (0.2 + excess), 1.0);
}

fn to_pixel(color: vec4f) -> u32 {
    return pack4x8unorm(vec4f(encode_srgb(unpremultiplied(color)), color.a));
}
