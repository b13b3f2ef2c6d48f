// What the stages of a 3D picture share: the camera, and what each pixel sees.
//
// A block of the picture goes through trace, occlude, blur, finish, refine and resolve, in that
// order. A draft, and a picture of normals or depth, needs only trace and finish.

#import pixel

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
    has_cuts: u32,
}

@group(1) @binding(0) var<uniform> stage: SceneUniforms;
// Depth, three half words of normal, the kind as a fourth, and colour.
@group(1) @binding(1) var<storage, read_write> surfaces: array<vec4u>;

const NORMALS: u32 = 2u;
const DEPTH: u32 = 3u;

const SKY: u32 = 0u;
const GROUND: u32 = 1u;
const SOLID: u32 = 2u;

// The pixels to a row, and in all, of a block's buffers.
const ROW: u32 = 512u;
const BLOCK: u32 = 512u * 256u;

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
    return pixel.y * ROW + pixel.x;
}

// From the focus to a place in the block, on the plane through the focus.
fn off_axis(place: vec2f) -> vec3f {
    let offset = (place + (vec2f(stage.start) - stage.middle)) * stage.pixel;
    return stage.right * offset.x - stage.up * offset.y;
}

fn camera_ray(place: vec2f) -> Ray {
    let offset = off_axis(place);
    let onward = offset * stage.convergence - stage.back;
    let eye = -length(onward) / max(stage.convergence, 1e-20);
    return Ray(stage.focus + offset, normalize(onward), eye, 1e30, stage.pixel * vec2f(1.0, stage.convergence));
}

fn position(place: vec2f, depth: f32) -> vec3f {
    return stage.focus + off_axis(place) * (1.0 + depth * stage.convergence) - stage.back * depth;
}

fn centre(pixel: vec2u) -> vec2f {
    return vec2f(pixel) + 0.5;
}

fn pixel_width(depth: f32) -> f32 {
    return stage.pixel * max(1.0 + depth * stage.convergence, 0.02);
}

fn load_surface(pixel: vec2u) -> Surface {
    let packed = surfaces[pixel_index(pixel)];
    let normal = vec3f(unpack2x16snorm(packed.y), unpack2x16snorm(packed.z).x);
    let color = decode_srgb(unpack4x8unorm(packed.w).rgb);
    return Surface(packed.z >> 16u, bitcast<f32>(packed.x), normal, color);
}

// How far one surface lies off the plane of another, in pixels.
fn misfit(surface: Surface, place: vec2f, other: Surface, other_place: vec2f) -> f32 {
    let apart = position(other_place, other.depth) - position(place, surface.depth);
    return abs(dot(apart, surface.normal)) / pixel_width(surface.depth);
}

// The ground or the sky, for a ray that meets no solid.
fn backdrop(ray: Ray) -> Surface {
    let t = (stage.ground - ray.origin.z) / min(ray.direction.z, -1e-9);
    let is_ground = stage.has_ground != 0u && ray.direction.z < -1e-4 && t > ray.start;
    let depth = select(0.0, -t * dot(ray.direction, stage.back), is_ground);
    return Surface(select(SKY, GROUND, is_ground), depth, vec3f(0.0, 0.0, 1.0), vec3f(0.0));
}

// The part of a ray within the solid's box and behind the cut, with the face that it enters by.
struct Passage {
    start: f32,
    end: f32,
    face: vec3f,
}

fn reciprocal(direction: vec3f) -> vec3f {
    return select(vec3f(1.0), vec3f(-1.0), direction < vec3f(0.0)) / max(abs(direction), vec3f(1e-12));
}

fn passage(ray: Ray) -> Passage {
    let pace = reciprocal(ray.direction);
    let lows = (stage.low - ray.origin) * pace;
    let highs = (stage.high - ray.origin) * pace;
    let enters = min(lows, highs);
    let leaves = max(lows, highs);
    let start = max(max(enters.x, enters.y), max(enters.z, ray.start));
    let faces = select(vec3f(0.0), -sign(pace), enters == vec3f(start));
    var result = Passage(start, min(min(leaves.x, leaves.y), min(leaves.z, ray.end)), faces - 1e-6 * ray.direction);
    let approach = dot(stage.cut.xyz, ray.direction);
    let crossing = (stage.cut.w - dot(stage.cut.xyz, ray.origin)) / max(abs(approach), 1e-12);
    if approach >= 0.0 {
        result.end = min(result.end, crossing);
    } else if -crossing > start {
        result = Passage(-crossing, result.end, stage.cut.xyz);
    }
    return result;
}
