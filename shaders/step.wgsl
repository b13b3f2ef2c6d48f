// The smooth step H_n: the integral of the B-spline of order n on [-n, n].
//
// Generated code passes n as a literal, so the compiler removes every test of it.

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

// Truncated power k at four distances, then its slopes but for a factor n.
fn step_term(n: u32, k: u32, weight: f32, distances: vec4f) -> mat2x4f {
    if 2u * k >= n {
        return mat2x4f();
    }
    let base = max(f32(n - 2u * k) - distances, vec4f(0.0));
    let square = base * base;
    let lower = n - 1u;
    var term = vec4f(weight);
    if lower == 0u { term *= sign(base); }
    if (lower & 1u) != 0u { term *= base; }
    if (lower & 2u) != 0u { term *= square; }
    if (lower & 4u) != 0u { term *= square * square; }
    return mat2x4f(term * base, term);
}

// H_n at four places, then its slopes. Working at -|x| keeps every term small.
// It takes four at once because DX12's FXC inlines every call before it folds any constant, and its
// compile time grows with the number of calls.
fn smooth_steps(n: u32, x: vec4f) -> mat2x4f {
    let d = abs(x);
    let weights = step_weights(n);
    let left = step_term(n, 0u, weights.x, d) + step_term(n, 1u, weights.y, d)
        + step_term(n, 2u, weights.z, d) + step_term(n, 3u, weights.w, d);
    return mat2x4f(select(left[0], 1.0 - left[0], x > vec4f(0.0)), left[1] * f32(n));
}

// H_n and its slope.
fn smooth_step(n: u32, x: f32) -> vec2f {
    let steps = smooth_steps(n, vec4f(x));
    return vec2f(steps[0].x, steps[1].x);
}
