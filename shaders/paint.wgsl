// A 2D picture: a fill, a colour map or level curves. Colours are mixed in sRGB.
//
// A sample's distance from a level is the difference in value over the slope. That gives its
// coverage, so lines are anti-aliased and have one width everywhere.
//
// Expects: `field` from the generated code.

#import batch
#import pixel
#import scene
#import tuning

// `Paint` in src/draw/canvas.rs, which explains the members, followed by the colour map.
struct Paint {
    background: vec4f,
    low: f32,
    high: f32,
    spacing: f32,
    pixel: f32,
    style: u32,
    samples: u32,
    line: f32,
    boundary: f32,
    ramp: array<vec4f, 8>,
}

@group(1) @binding(5) var<uniform> paint: Paint;
@group(1) @binding(3) var<storage, read_write> pixels: array<u32>;

// Styles. Any other draws level curves.
const FILL: u32 = 0u;
const FIELD: u32 = 1u;

fn ramp(share: f32) -> vec3f {
    let position = saturate(share) * 7.0;
    let below = min(u32(position), 6u);
    return mix(paint.ramp[below].rgb, paint.ramp[below + 1u].rgb, position - f32(below));
}

fn over(under: vec4f, color: vec3f, cover: f32) -> vec4f {
    return mix(under, vec4f(color, 1.0), cover);
}

// How much of a sample lies on the positive side of an edge that is this many pixels away.
fn covered(pixels_inside: f32) -> f32 {
    return saturate(0.5 + pixels_inside * f32(paint.samples));
}

fn shade(value: Value) -> vec4f {
    let level = value.jet.w;
    let slope = max(length(value.jet.xy) * paint.pixel, 1e-12);
    let inside = (level - 0.5) / slope;
    let range = paint.high - paint.low;
    let color = encode_srgb(color_of(value.tint));
    if paint.style == FILL {
        return over(paint.background, color, covered(inside));
    }
    let boundary = covered(paint.line - abs(inside)) * paint.boundary;
    if paint.style == FIELD {
        return over(vec4f(ramp((level - paint.low) / range), 1.0), vec3f(1.0), BOUNDARY_OPACITY * boundary);
    }
    let nearest = round(level / paint.spacing) * paint.spacing;
    let share = (nearest - paint.low) / range;
    // Where the field is flat at a level, there is no curve to draw.
    let is_curve = share > 0.001 && share < 0.999 && slope > 1e-5 * range;
    let curve = select(0.0, covered(paint.line / 2.0 - abs(level - nearest) / slope), is_curve);
    let ground = over(paint.background, color, INTERIOR_OPACITY * covered(inside) * paint.boundary);
    return over(over(ground, ramp(LEVEL_RAMP_SPAN * share), curve), ramp(0.0), boundary);
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if !begin(id.xy) {
        return;
    }
    let cell = vec3u(batch.start + id.xy, 0u);
    let count = paint.samples * paint.samples;
    var sum = vec4f(0.0);
    for (var i = 0u; i < count; i++) {
        sum += shade(field(cell_point(cell, vec3f(sample_offset(i, paint.samples), 0.0)), true));
    }
    pixels[result_index(id.xy)] = pack4x8unorm(vec4f(unpremultiplied(sum), sum.a / f32(count)));
    end_invocation(id.xy);
}
