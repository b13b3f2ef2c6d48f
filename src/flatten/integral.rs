//! The edge integral over one tile's edges, on the CPU.

use glam::{DVec2, DVec3, Vec2, Vec4};

use super::tiles::Edge;
use crate::basis::{gauss_legendre, step_and_slope, steps_and_slopes};

/// The slopes along x and y, then the value, at degree `N` and at `here` in units of δ.
///
/// It is the same sum as `shaders/outline.wgsl`, which explains it. Unless it `needs_doubles`, it
/// is as accurate as that, and faster.
pub(crate) fn edge_integral<const N: usize>(
    edges: &[Edge],
    here: DVec2,
    border: f64,
    needs_doubles: bool,
) -> DVec3 {
    let reach = N as f64;
    let mut sum = DVec3::ZERO;
    for edge in edges {
        let [a, b] = edge.ends.map(|end| end - here);
        // Right of the kernel, the integral telescopes to H(v) where the outline enters and leaves.
        let right = [a, b].map(|end| f64::from(end.x >= reach));
        let on_top = edge.ends.map(|end| f64::from(end.y == border));
        sum.z += edge.weight * (right[1] * on_top[1] - right[0] * on_top[0]);
        if a.x.min(b.x) >= reach || a.x.max(b.x) <= -reach {
            continue;
        }
        if a.y.min(b.y) >= reach || a.y.max(b.y) <= -reach {
            sum.z += edge.weight * (right[0] - right[1]) * f64::from(a.y > 0.0);
            continue;
        }
        let change = b - a;
        let inverse = change.abs().max(DVec2::splat(1e-200)).recip();
        let ahead = DVec2::select(change.cmplt(DVec2::ZERO), -a, a);
        let (enters, leaves) = ((-reach - ahead) * inverse, (reach - ahead) * inverse);
        if right[0] != right[1] {
            let crossing = if change.x < 0.0 { enters.x } else { leaves.x }.clamp(0.0, 1.0);
            sum.z += edge.weight
                * (right[0] - right[1])
                * step_and_slope(N, a.y + change.y * crossing).0;
        }
        let (mut start, finish) = (enters.max_element().max(0.0), leaves.min_element().min(1.0));
        let passed =
            ((ahead + change.abs() * start + reach) / 2.0).map(|knots| f64::from(knots as i32));
        // Within the kernel, cut the edge at the knots, so that each piece is one polynomial.
        let mut knots = 2.0 * passed + (2.0 - reach);
        let mut sums = DVec2::ZERO;
        while start < finish {
            let cuts = (knots - ahead) * inverse;
            let end = cuts.min_element().clamp(start, finish);
            let (from, piece) = (a + change * start, change * (end - start));
            let mean = match needs_doubles {
                true => mean_in_f64::<N>(from, piece),
                false => mean_in_f32::<N>(from, piece),
            };
            sums += mean * (end - start);
            knots = DVec2::select(cuts.cmple(DVec2::splat(end)), knots + 2.0, knots);
            start = end;
        }
        sum += DVec3::new(-sums.y * change.y, sums.y * change.x, sums.x * change.y) * edge.weight;
    }
    sum
}

/// The means of H(u) M(v) and M(u) M(v) along a piece of an edge, by Gauss-Legendre quadrature.
#[inline(always)]
fn mean_in_f64<const N: usize>(from: DVec2, piece: DVec2) -> DVec2 {
    let mut sum = DVec2::ZERO;
    for (t, weight) in &gauss_legendre(N)[..N] {
        let at = from + piece * *t;
        sum += DVec2::from(step_and_slope(N, at.x)) * (step_and_slope(N, at.y).1 * weight);
    }
    sum
}

/// The same in the GPU's precision, with four nodes at a time in SIMD registers.
#[inline(always)]
fn mean_in_f32<const N: usize>(from: DVec2, piece: DVec2) -> DVec2 {
    let (from, piece, mut sum) = (from.as_vec2(), piece.as_vec2(), Vec2::ZERO);
    for four in gauss_legendre(N)[..N].chunks(4) {
        let (mut ts, mut weights) = (Vec4::ZERO, Vec4::ZERO);
        for (lane, (t, weight)) in four.iter().enumerate() {
            (ts[lane], weights[lane]) = (*t as f32, *weight as f32);
        }
        let (steps, slopes) = steps_and_slopes(N, from.x + piece.x * ts);
        let weights = weights * steps_and_slopes(N, from.y + piece.y * ts).1;
        sum += Vec2::new(steps.dot(weights), slopes.dot(weights));
    }
    sum.as_dvec2()
}
