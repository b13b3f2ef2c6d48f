// Shading: a soft key light, a fill light from the other side, and a bright sky over a dim floor.
//
// A solid gets Lambert diffuse light from all three, a Blinn-Phong highlight from the key light,
// and a little sheen. The key light is scaled by its own visibility, and the rest by that of the sky
// (ambient occlusion). The ground is not lit: it only darkens the background where it is in shadow.

#import pixel
#import tuning
#import view

// As in blur.wgsl, whose last pass fills the fourth block.
@group(1) @binding(2) var<storage, read_write> light: array<u32>;

// The pixels on an edge, which get more rays.
struct Edges {
    count: atomic<u32>,
    // Each edge's pixel, then the sums of its samples' red, green, blue and alpha.
    entries: array<array<atomic<u32>, 5>>,
}

@group(1) @binding(4) var<storage, read_write> edges: Edges;

// Samples are summed in fixed point, since atomics hold only integers. This stands for 1.
const SAMPLE_SCALE: f32 = 65536.0;

// How much of the sky, and of the key light, reaches a pixel's surface.
fn visibility(pixel: vec2u) -> vec2f {
    let fractions = unpack4x8unorm(light[3u * BLOCK_PIXELS + pixel_index(pixel)]);
    return 1.0 - vec2f(fractions.x, (fractions.y + KEY_FALLBACK_WEIGHT * fractions.x) / (fractions.z + KEY_FALLBACK_WEIGHT));
}

// One of a pixel's four neighbours, or the pixel itself for index 4.
fn neighbour(pixel: vec2u, index: u32) -> vec2u {
    let offset = select(vec2i(0), vec2i(2 * i32(index & 1u) - 1), vec2u(index / 2u) == vec2u(0u, 1u));
    return vec2u(vec2i(pixel) + offset);
}

// A surface's colour, in premultiplied linear light. `visible` is as `visibility` returns it.
fn shade(surface: Surface, place: vec2f, visible: vec2f) -> vec4f {
    if surface.kind != SOLID {
        let away = distance_from_solid(position(place, surface.depth));
        let fading = 1.0 - smoothstep(vec2f(0.0), GROUND_SHADOW_REACH * uniforms.shadow_reach, vec2f(away));
        let shadow = dot(GROUND_SHADOW, (1.0 - visible) * fading);
        return mix(uniforms.background, vec4f(0.0, 0.0, 0.0, 1.0), select(0.0, shadow, surface.kind == GROUND));
    }
    let n = surface.normal;
    let to_eye = -camera_ray(place).direction;
    let ambient = AMBIENT_OCCLUSION.x + AMBIENT_OCCLUSION.y * visible.x;
    // The key light fades with distance, so that a flat face is not one flat colour.
    let towards = dot(position(place, surface.depth) - (uniforms.low + uniforms.high) / 2.0, uniforms.key_light);
    let direct = max(dot(n, uniforms.key_light), 0.0) * visible.y * (1.0 + KEY_FALLOFF * towards / distance(uniforms.low, uniforms.high));
    let diffuse = KEY_COLOR * direct
        + (FILL_COLOR * max(dot(n, uniforms.fill), 0.0) + SKY_COLOR * (1.0 + SKY_GRADIENT * n.z)) * ambient;
    let highlight = pow(max(dot(n, normalize(uniforms.key_light + to_eye + 1e-6)), 1e-6), SHININESS);
    let rim = pow(clamp(1.0 - dot(n, to_eye), 1e-6, 1.0), 4.0);
    let radiance = surface.color * diffuse + SPECULAR * highlight * direct + (SHEEN.x + SHEEN.y * rim) * ambient;
    // Highlights roll off instead of clipping.
    let knee = HIGHLIGHT_ROLL_OFF.x;
    let headroom = HIGHLIGHT_ROLL_OFF.y;
    let excess = max(radiance - knee, vec3f(0.0));
    return vec4f(min(radiance, vec3f(knee)) + headroom * excess / (headroom + excess), 1.0);
}
