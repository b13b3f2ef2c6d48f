// What the passes of a 3D picture share: the camera, rays, and the G-buffer of what each pixel sees.
//
// src/gpu/solid.rs lists the passes. A `place` is a position in the block being drawn, in pixels.

#import pixel
#import tuning

// src/draw/uniforms.rs explains the members.
struct SceneUniforms {
    focus: vec3f,
    convergence: f32,
    right: vec3f,
    pixel: f32,
    up: vec3f,
    stride: f32,
    back: vec3f,
    hit_tolerance: f32,
    key_light: vec3f,
    ground: f32,
    fill: vec3f,
    has_ground: u32,
    low: vec3f,
    cell: f32,
    high: vec3f,
    look: u32,
    cells: vec3u,
    shadow_reach: f32,
    color: vec3f,
    block_margin: u32,
    cut: vec4f,
    background: vec4f,
    middle: vec2f,
    depths: vec2f,
    start: vec2i,
    size: vec2u,
    window: vec4u,
    has_cuts: u32,
    inverse_lipschitz: f32,
}

@group(1) @binding(0) var<uniform> uniforms: SceneUniforms;
// The G-buffer: the depth, three 16-bit parts of the normal, 16 bits of kind, and the sRGB colour.
@group(1) @binding(1) var<storage, read_write> surfaces: array<vec4u>;

// Values of `uniforms.look`.
const NORMALS: u32 = 2u;
const DEPTH: u32 = 3u;

// Kinds of surface.
const SKY: u32 = 0u;
const GROUND: u32 = 1u;
const SOLID: u32 = 2u;

// The pixels in a row of a block's buffers, and in all.
const BLOCK_WIDTH: u32 = 512u;
const BLOCK_PIXELS: u32 = 512u * 256u;

struct Ray {
    origin: vec3f,
    // Of length 1.
    direction: vec3f,
    start: f32,
    end: f32,
    // A pixel's width at distance t is footprint.x + footprint.y t.
    footprint: vec2f,
}

struct Surface {
    kind: u32,
    // From the plane through the focus, along the line of sight.
    depth: f32,
    normal: vec3f,
    color: vec3f,
}

fn pixel_index(pixel: vec2u) -> u32 {
    return pixel.y * BLOCK_WIDTH + pixel.x;
}

// From the focus to a place in the block, on the plane through the focus.
fn off_axis(place: vec2f) -> vec3f {
    let offset = (place + (vec2f(uniforms.start) - uniforms.middle)) * uniforms.pixel;
    return uniforms.right * offset.x - uniforms.up * offset.y;
}

fn camera_ray(place: vec2f) -> Ray {
    let offset = off_axis(place);
    let onward = offset * uniforms.convergence - uniforms.back;
    let eye = -length(onward) / max(uniforms.convergence, 1e-20);
    return Ray(uniforms.focus + offset, normalize(onward), eye, 1e30, uniforms.pixel * vec2f(1.0, uniforms.convergence));
}

// The point that is seen at a place and depth.
fn position(place: vec2f, depth: f32) -> vec3f {
    return uniforms.focus + off_axis(place) * (1.0 + depth * uniforms.convergence) - uniforms.back * depth;
}

fn centre(pixel: vec2u) -> vec2f {
    return vec2f(pixel) + 0.5;
}

fn pixel_width(depth: f32) -> f32 {
    return uniforms.pixel * max(1.0 + depth * uniforms.convergence, MIN_FOOTPRINT);
}

fn load_surface(pixel: vec2u) -> Surface {
    let packed = surfaces[pixel_index(pixel)];
    let normal = vec3f(unpack2x16snorm(packed.y), unpack2x16snorm(packed.z).x);
    let color = decode_srgb(unpack4x8unorm(packed.w).rgb);
    return Surface(packed.z >> 16u, bitcast<f32>(packed.x), normal, color);
}

fn store_surface(pixel: vec2u, surface: Surface) {
    surfaces[pixel_index(pixel)] = vec4u(
        bitcast<u32>(surface.depth),
        pack2x16snorm(surface.normal.xy),
        pack2x16snorm(vec2f(surface.normal.z, 0.0)) | (surface.kind << 16u),
        pack4x8unorm(vec4f(encode_srgb(surface.color), 1.0)),
    );
}

// How far a point of the ground is from under the solid's box.
fn distance_from_solid(point: vec3f) -> f32 {
    return distance(point.xy, clamp(point.xy, uniforms.low.xy, uniforms.high.xy));
}

// How far one surface lies off the plane of another, in pixels.
fn plane_distance(surface: Surface, place: vec2f, other: Surface, other_place: vec2f) -> f32 {
    let apart = position(other_place, other.depth) - position(place, surface.depth);
    return abs(dot(apart, surface.normal)) / pixel_width(surface.depth);
}

// The ground or the sky, for a ray that meets no solid.
fn background_surface(ray: Ray) -> Surface {
    let t = (uniforms.ground - ray.origin.z) / min(ray.direction.z, -1e-9);
    let is_ground = uniforms.has_ground != 0u && ray.direction.z < -1e-4 && t > ray.start;
    let depth = select(0.0, -t * dot(ray.direction, uniforms.back), is_ground);
    return Surface(select(SKY, GROUND, is_ground), depth, vec3f(0.0, 0.0, 1.0), vec3f(0.0));
}

// The part of a ray within the solid's box and behind the cutting plane, and the normal of the face
// that it enters by.
struct RaySpan {
    start: f32,
    end: f32,
    face: vec3f,
}

// 1 / direction, kept finite.
fn inverse_direction(direction: vec3f) -> vec3f {
    return select(vec3f(1.0), vec3f(-1.0), direction < vec3f(0.0)) / max(abs(direction), vec3f(1e-12));
}

// The slab test against the solid's box, and then the cutting plane.
fn clip_ray(ray: Ray) -> RaySpan {
    let inverse = inverse_direction(ray.direction);
    let lows = (uniforms.low - ray.origin) * inverse;
    let highs = (uniforms.high - ray.origin) * inverse;
    let enters = min(lows, highs);
    let leaves = max(lows, highs);
    let start = max(max(enters.x, enters.y), max(enters.z, ray.start));
    let faces = select(vec3f(0.0), -sign(inverse), enters == vec3f(start));
    var result = RaySpan(start, min(min(leaves.x, leaves.y), min(leaves.z, ray.end)), faces - 1e-6 * ray.direction);
    let approach = dot(uniforms.cut.xyz, ray.direction);
    let crossing = (uniforms.cut.w - dot(uniforms.cut.xyz, ray.origin)) / max(abs(approach), 1e-12);
    if approach >= 0.0 {
        result.end = min(result.end, crossing);
    } else if -crossing > start {
        result = RaySpan(-crossing, result.end, uniforms.cut.xyz);
    }
    return result;
}
