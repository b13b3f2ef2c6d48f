//! The smoothed polygon at one point, from a tile's edges or from a table.

use glam::{DVec2, DVec3, DVec4, Vec4};

use crate::basis::{gauss_legendre, step_and_slope, with_degree};
use crate::flatten::{Edge, FLUSH, Leaf, Page, Values};

/// The slopes along x and y, then the value, at a point that is given in tiles.
#[inline]
pub(super) fn evaluate(leaf: &Leaf, point: DVec2) -> DVec3 {
    let Some((tile, within)) = leaf.layout.locate(point) else {
        return DVec3::ZERO;
    };
    let (local, side) = match &leaf.values {
        Values::Exact(tiles) => match tiles.tile(tile) {
            (backdrop, []) => return DVec3::Z * backdrop,
            (backdrop, edges) => {
                let here = (within - 0.5) * tiles.side;
                (
                    with_degree!(leaf.degree, integral(edges, here, tiles.border))
                        + DVec3::Z * backdrop,
                    tiles.side,
                )
            }
        },
        Values::Table(table) => match &table.pages[tile[1] * leaf.layout.size[0] + tile[0]] {
            Page::Constant(value) => return DVec3::Z * *value,
            Page::Spline(values) => (interpolate(values, table.side, within), table.side as f64),
        },
    };
    (local.truncate() * side).extend(local.z.clamp(leaf.limits.low, leaf.limits.high))
}

/// The same sum as `shaders/outline.wgsl`, which explains it.
fn integral<const N: usize>(edges: &[Edge], here: DVec2, border: f64) -> DVec3 {
    let (reach, nodes) = (N as f64, &gauss_legendre(N)[..N]);
    let mut sum = DVec3::ZERO;
    for edge in edges {
        let [a, b] = edge.ends.map(|end| end - here);
        let right = [a, b].map(|end| f64::from(end.x >= reach));
        let on_top = edge.ends.map(|end| f64::from(end.y == border));
        sum.z += edge.weight * (right[1] * on_top[1] - right[0] * on_top[0]);
        if a.x.min(b.x) >= reach || a.x.max(b.x) <= -reach {
            continue;
        }
        let change = b - a;
        let pace = change.abs().max(DVec2::splat(1e-200)).recip();
        let ahead = DVec2::select(change.cmplt(DVec2::ZERO), -a, a);
        let (enters, leaves) = ((-reach - ahead) * pace, (reach - ahead) * pace);
        if right[0] != right[1] {
            let crossing = if change.x < 0.0 { enters.x } else { leaves.x }.clamp(0.0, 1.0);
            sum.z += edge.weight
                * (right[0] - right[1])
                * step_and_slope(N, a.y + change.y * crossing).0;
        }
        let (mut start, finish) = (enters.max_element().max(0.0), leaves.min_element().min(1.0));
        let passed =
            ((ahead + change.abs() * start + reach) / 2.0).map(|knots| f64::from(knots as i32));
        let mut knots = 2.0 * passed + (2.0 - reach);
        let mut sums = DVec2::ZERO;
        while start < finish {
            let cuts = (knots - ahead) * pace;
            let end = cuts.min_element().clamp(start, finish);
            for (t, weight) in nodes {
                let at = a + change * (start + (end - start) * t);
                sums += DVec2::from(step_and_slope(N, at.x))
                    * (step_and_slope(N, at.y).1 * weight * (end - start));
            }
            knots = DVec2::select(cuts.cmple(DVec2::splat(end)), knots + 2.0, knots);
            start = end;
        }
        sum += DVec3::new(-sums.y * change.y, sums.y * change.x, sums.x * change.y) * edge.weight;
    }
    sum
}

#[inline]
fn interpolate(page: &[f32], side: usize, within: DVec2) -> DVec3 {
    let here = within * side as f64;
    let cell = here.to_array().map(|at| (at as i32).min(side as i32 - 1));
    let [across, down] = [0, 1].map(|axis| cubic_splines(here[axis] - f64::from(cell[axis])));
    let first = cell[1] as usize * (side + 3) + cell[0] as usize;
    let rows = [0, 1, 2, 3].map(|row| Vec4::from_slice(&page[first + row * (side + 3)..]));
    let [row, rise] =
        down.map(|weights| glam::Mat4::from_cols(rows[0], rows[1], rows[2], rows[3]) * weights);
    let value = f64::from(row.dot(across[0]));
    let nearest = f64::from(value >= 0.5);
    if (value - nearest).abs() < FLUSH {
        return DVec3::Z * nearest;
    }
    DVec3::new(row.dot(across[1]).into(), rise.dot(across[0]).into(), value)
}

/// The four uniform cubic B-splines that meet a cell, and their slopes.
#[inline]
fn cubic_splines(t: f64) -> [Vec4; 2] {
    let s = 1.0 - t;
    let values = DVec4::new(
        s * s * s,
        4.0 + t * t * (3.0 * t - 6.0),
        4.0 + s * s * (3.0 * s - 6.0),
        t * t * t,
    );
    let slopes = DVec4::new(-s * s, t * (3.0 * t - 4.0), s * (4.0 - 3.0 * s), t * t);
    [(values * (1.0 / 6.0)).as_vec4(), (slopes / 2.0).as_vec4()]
}
