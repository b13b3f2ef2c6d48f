// The uniform cubic B-spline, which tables and bricks are made of.

// Values this near 0 or 1 are taken as such, so that the field is unchanged past its radius.
const FLUSH: f32 = 1e-6;

// The four uniform cubic B-splines that meet a cell, and their slopes.
fn cubic_splines(t: f32) -> mat2x4f {
    let s = 1.0 - t;
    let values = vec4f(s * s * s, 4.0 + t * t * (3.0 * t - 6.0), 4.0 + s * s * (3.0 * s - 6.0), t * t * t);
    let slopes = vec4f(-s * s, t * (3.0 * t - 4.0), s * (4.0 - 3.0 * s), t * t);
    return mat2x4f(values / 6.0, slopes / 2.0);
}
