// Denoises the shadow rays' results with a separable, edge-aware tent filter.
//
// It averages 15 × 15 pixels of one surface: along rows, then down columns. Beside an edge that
// leaves faint streaks, which a short third pass along rows removes. Only `uniforms.window` is
// filtered. An invocation filters a run of eight pixels, which share most of what they read.

#import tuning
#import view

// Four blocks: the counts from shadows.wgsl, then the output of each pass. That is three bytes: the
// fractions of sky rays blocked, of key rays blocked, and of key rays cast.
@group(1) @binding(2) var<storage, read_write> light: array<u32>;

const BLUR_RUN: u32 = 8u;

// A pixel's surface, with its position measured from the focus.
struct Tap {
    position: vec3f,
    normal: vec3f,
    kind: u32,
    // 1 over the distance from its tangent plane at which other surfaces are ignored.
    sharpness: f32,
}

// Four pixels that are being filtered. Each is one column or component.
struct Quad {
    normals: mat4x3f,
    // Where each tangent plane is along its normal.
    planes: vec4f,
    kinds: vec4u,
    sharpness: vec4f,
    // The sums of the three fractions, and of the weights, with a pixel in each row.
    sums: mat4x4f,
}

fn within_window(pixel: vec2i) -> vec2u {
    return vec2u(clamp(pixel, vec2i(uniforms.window.xy), vec2i(uniforms.window.zw) - 1));
}

fn load_tap(pixel: vec2u) -> Tap {
    let surface = load_surface(pixel);
    let offset = off_axis(centre(pixel)) * (1.0 + surface.depth * uniforms.convergence);
    let sharpness = 1.0 / (BLUR_PLANE_PIXELS * pixel_width(surface.depth));
    return Tap(offset - uniforms.back * surface.depth, surface.normal, surface.kind, sharpness);
}

fn load_quad(first: vec2i, step: vec2i) -> Quad {
    let a = load_tap(within_window(first));
    let b = load_tap(within_window(first + step));
    let c = load_tap(within_window(first + 2 * step));
    let d = load_tap(within_window(first + 3 * step));
    return Quad(
        mat4x3f(a.normal, b.normal, c.normal, d.normal),
        vec4f(dot(a.position, a.normal), dot(b.position, b.normal), dot(c.position, c.normal), dot(d.position, d.normal)),
        vec4u(a.kind, b.kind, c.kind, d.kind),
        vec4f(a.sharpness, b.sharpness, c.sharpness, d.sharpness),
        mat4x4f(),
    );
}

// The quad's sums, with those of a tap that is `offset` pixels past its first.
fn with_tap(quad: Quad, tap: Tap, fractions: vec3f, offset: i32, radius: i32) -> mat4x4f {
    let tent = max(f32(radius + 1) - abs(f32(offset) - vec4f(0.0, 1.0, 2.0, 3.0)), vec4f(0.0));
    let facing = 0.5 + 0.5 * (tap.normal * quad.normals);
    let fit = max(1.0 - abs(tap.position * quad.normals - quad.planes) * quad.sharpness, vec4f(0.0));
    let weights = select(vec4f(0.0), tent * facing * facing * fit, quad.kinds == vec4u(tap.kind));
    return quad.sums + mat4x4f(weights * fractions.x, weights * fractions.y, weights * fractions.z, weights);
}

fn store_mean(pass_index: u32, pixel: vec2i, sum: vec4f) {
    if all(vec2u(pixel) < uniforms.window.zw) {
        light[(pass_index + 1u) * BLOCK_PIXELS + pixel_index(vec2u(pixel))] = pack4x8unorm(vec4f(sum.xyz / max(sum.w, 1e-6), 0.0));
    }
}

fn store_quad(pass_index: u32, first: vec2i, step: vec2i, quad: Quad) {
    let sums = transpose(quad.sums);
    store_mean(pass_index, first, sums[0]);
    store_mean(pass_index, first + step, sums[1]);
    store_mean(pass_index, first + 2 * step, sums[2]);
    store_mean(pass_index, first + 3 * step, sums[3]);
}

fn blur(pass_index: u32, run: vec2u) {
    let step = select(vec2i(1, 0), vec2i(0, 1), pass_index == 1u);
    let first = vec2i(uniforms.window.xy + run * (1u + vec2u(step) * (BLUR_RUN - 1u)));
    let radius = i32(select(BLUR_RADIUS, STREAK_RADIUS, pass_index == 2u));
    // The first pass reads counts, which are out of two sky rays and one key ray.
    let scale = select(vec3f(1.0), vec3f(127.5, 255.0, 255.0), pass_index == 0u);
    var front = load_quad(first, step);
    var back = load_quad(first + 4 * step, step);
    var offset = -radius;
    loop {
        let pixel = within_window(first + step * offset);
        let tap = load_tap(pixel);
        let fractions = unpack4x8unorm(light[pass_index * BLOCK_PIXELS + pixel_index(pixel)]).xyz * scale;
        front.sums = with_tap(front, tap, fractions, offset, radius);
        back.sums = with_tap(back, tap, fractions, offset - 4, radius);
        offset++;
        if offset >= i32(BLUR_RUN) + radius { break; }
    }
    store_quad(pass_index, first, step, front);
    store_quad(pass_index, first + 4 * step, step, back);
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
