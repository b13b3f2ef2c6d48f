// The smooth step H_n. The glue passes n as a literal, so every test of it folds away.

// (-1)^k C(n, k) / (n! 2^n): the weights of the truncated powers left of the middle.
fn step_weights(n: u32) -> vec4f {
    switch n {
        case 1u: { return vec4f(1.0, 0.0, 0.0, 0.0) / 2.0; }
        case 2u: { return vec4f(1.0, 0.0, 0.0, 0.0) / 8.0; }
        case 3u: { return vec4f(1.0, -3.0, 0.0, 0.0) / 48.0; }
        case 4u: { return vec4f(1.0, -4.0, 0.0, 0.0) / 384.0; }
        case 5u: { return vec4f(1.0, -5.0, 10.0, 0.0) / 3840.0; }
        case 6u: { return vec4f(1.0, -6.0, 15.0, 0.0) / 46080.0; }
        case 7u: { return vec4f(1.0, -7.0, 21.0, -35.0) / 645120.0; }
        default: { return vec4f(1.0, -8.0, 28.0, -56.0) / 10321920.0; }
    }
}

// One truncated power and, but for a factor n, its slope.
fn step_term(n: u32, k: u32, distance: f32) -> vec2f {
    if 2u * k >= n {
        return vec2f(0.0);
    }
    let base = max(f32(n - 2u * k) - distance, 0.0);
    let square = base * base;
    let lower = n - 1u;
    var term = step_weights(n)[k];
    if lower == 0u { term *= sign(base); }
    if (lower & 1u) != 0u { term *= base; }
    if (lower & 2u) != 0u { term *= square; }
    if (lower & 4u) != 0u { term *= square * square; }
    return vec2f(term * base, term);
}

// H_n and its slope. Working at -|x| keeps every term small.
fn smooth_step(n: u32, x: f32) -> vec2f {
    let d = abs(x);
    let left = step_term(n, 0u, d) + step_term(n, 1u, d) + step_term(n, 2u, d) + step_term(n, 3u, d);
    return vec2f(select(left.x, 1.0 - left.x, x > 0.0), left.y * f32(n));
}
