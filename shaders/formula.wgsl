// A formula's primitive operations, on jets. None of them can make NaN or infinity.
//
// Generated code calls `formula_` followed by the operation's name. Edge cases are treated as in
// src/model/formula/arithmetic.rs. WGSL's division may be off by 2.5 ulp, so whatever must be
// exact is written as a product.

#import frame
#import scene

// Values and slopes are clamped to this, so that the product of two still fits f32.
const HUGE: f32 = 1e18;
const TINY: f32 = 1e-18;
const LOG_HUGE: f32 = 41.446532;
const PI: f32 = 3.14159265;

fn bounded(jet: vec4f) -> vec4f {
    return clamp(jet, vec4f(-HUGE), vec4f(HUGE));
}

fn bounded_scalar(x: f32) -> f32 {
    return clamp(x, -HUGE, HUGE);
}

// The chain rule, for a function of `a` with this value and slope.
fn chain(a: vec4f, value: f32, slope: f32) -> vec4f {
    return bounded(vec4f(a.xyz * slope, value));
}

// The same for a function of two arguments, with its two partial derivatives.
fn chain_both(a: vec4f, b: vec4f, value: f32, along_a: f32, along_b: f32) -> vec4f {
    return bounded(vec4f(a.xyz * bounded_scalar(along_a) + b.xyz * bounded_scalar(along_b), value));
}

// The built-in atan2 may be off by 4096 ulp, and is undefined on the axes.
fn angle_of(y: f32, x: f32) -> f32 {
    let ratio = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), 1e-30);
    // Halving the angle twice makes it so small that five terms of the series reach f32's precision.
    let half = ratio / (1.0 + sqrt(1.0 + ratio * ratio));
    let t = half / (1.0 + sqrt(1.0 + half * half));
    let s = t * t;
    var angle = 4.0 * t * (1.0 - s * (1.0 / 3.0 - s * (1.0 / 5.0 - s * (1.0 / 7.0 - s / 9.0))));
    angle = select(angle, PI / 2.0 - angle, abs(y) > abs(x));
    angle = select(angle, PI - angle, x < 0.0);
    return select(angle, -angle, y < 0.0);
}

// The sine and the cosine. The built-in ones may be off by 2^-11.
fn sine_cosine(x: f32) -> vec2f {
    let quarters = round(x * (2.0 / PI));
    // π / 2 in three parts, the first two so short that their multiples are exact.
    let near = fence_scalar(fence_scalar(x - quarters * 1.5703125) - quarters * 4.837512969970703e-4);
    let t = clamp(near - quarters * 7.54979e-8, -1.0, 1.0);
    let s = t * t;
    let sine = t * (1.0 - s / 6.0 * (1.0 - s / 20.0 * (1.0 - s / 42.0 * (1.0 - s / 72.0))));
    let cosine = 1.0 - s / 2.0 * (1.0 - s / 12.0 * (1.0 - s / 30.0 * (1.0 - s / 56.0)));
    let quarter = u32(4.0 * fract(quarters * 0.25));
    let turned = select(vec2f(sine, cosine), vec2f(cosine, -sine), (quarter & 1u) != 0u);
    return select(turned, -turned, quarter >= 2u);
}

// The built-in pow is undefined for a base that is not above 0.
fn power_of(base: f32, exponent: f32) -> f32 {
    let size = exp(clamp(exponent * log(max(abs(base), 1e-37)), -87.0, LOG_HUGE));
    let at_zero = select(select(1.0, HUGE, exponent < 0.0), 0.0, exponent > 0.0);
    let mirrored = select(0.0, size * (1.0 - 4.0 * fract(exponent * 0.5)), fract(exponent) == 0.0);
    return select(select(at_zero, mirrored, base < 0.0), size, base > 0.0);
}

fn formula_negate(a: vec4f) -> vec4f {
    return -a;
}

fn formula_square(a: vec4f) -> vec4f {
    return chain(a, a.w * a.w, 2.0 * a.w);
}

fn formula_root(a: vec4f) -> vec4f {
    let root = sqrt(max(a.w, TINY));
    return select(vec4f(0.0), chain(a, root, 0.5 / root), a.w > TINY);
}

fn formula_exp(a: vec4f) -> vec4f {
    let grown = select(exp(clamp(a.w, -87.0, LOG_HUGE)), HUGE, a.w >= LOG_HUGE);
    return chain(a, grown, grown);
}

fn formula_log(a: vec4f) -> vec4f {
    let x = max(a.w, TINY);
    return chain(a, log(x), select(0.0, 1.0 / x, a.w > TINY));
}

fn formula_sin(a: vec4f) -> vec4f {
    let wave = sine_cosine(a.w);
    return chain(a, wave.x, wave.y);
}

fn formula_cos(a: vec4f) -> vec4f {
    let wave = sine_cosine(a.w);
    return chain(a, wave.y, -wave.x);
}

fn formula_abs(a: vec4f) -> vec4f {
    return a * sign(a.w);
}

fn formula_floor(a: vec4f) -> vec4f {
    return constant_jet(floor(a.w));
}

fn formula_sign(a: vec4f) -> vec4f {
    return constant_jet(sign(a.w));
}

fn formula_add(a: vec4f, b: vec4f) -> vec4f {
    return bounded(a + b);
}

fn formula_subtract(a: vec4f, b: vec4f) -> vec4f {
    return bounded(a - b);
}

fn formula_multiply(a: vec4f, b: vec4f) -> vec4f {
    return bounded(jet_product(a, b));
}

fn formula_divide(a: vec4f, b: vec4f) -> vec4f {
    let divisor = select(max(b.w, TINY), min(b.w, -TINY), b.w < 0.0);
    let quotient = bounded_scalar(a.w / divisor);
    return chain_both(a, b, quotient, 1.0 / divisor, -quotient / divisor);
}

fn formula_power(a: vec4f, b: vec4f) -> vec4f {
    let value = power_of(a.w, b.w);
    return chain_both(a, b, value, b.w * power_of(a.w, b.w - 1.0), value * log(max(abs(a.w), TINY)));
}

fn formula_angle(a: vec4f, b: vec4f) -> vec4f {
    let squared = max(a.w * a.w + b.w * b.w, TINY);
    return chain_both(a, b, angle_of(a.w, b.w), b.w / squared, -a.w / squared);
}

fn formula_min(a: vec4f, b: vec4f) -> vec4f {
    return select(b, a, a.w < b.w);
}

fn formula_max(a: vec4f, b: vec4f) -> vec4f {
    return select(a, b, a.w < b.w);
}

// x, y and z as jets.
fn formula_variables(slot: Slot, point: Point) -> mat3x4f {
    let jets = coordinates(frame_at(slot), point);
    return mat3x4f(bounded(jets[0]), bounded(jets[1]), bounded(jets[2]));
}
