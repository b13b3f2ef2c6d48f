//! The boundary of a set of pixels, as a clean outline, in time linear in its runs.
//!
//! Each run has two vertical sides: its left one runs down and its right one up, so that the inside
//! is on their left. On the line between two rows, the sides that end there pair off from left to
//! right, each pair joined by a horizontal edge. Following those links gives the rings.

use glam::{DAffine2, DVec2};

use crate::outline::signed_area;
use crate::{Outline, Result, Ring, limits};

/// The pixels of row `y` from `x[0]` up to, but not including, `x[1]`.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub y: u32,
    pub x: [u32; 2],
}

/// The outline of spans that are sorted by y and then x, and do not touch within a row.
///
/// Pixels that meet only at a corner are in separate polygons, unless something else joins them.
pub(crate) fn outline(spans: &[Span], to_world: DAffine2) -> Result<Outline> {
    limits::EDGES.check(spans.len()).map_err(|error| error.about("the pixels are too noisy"))?;
    let parts = connected_parts(spans);
    let next = linked_sides(spans, &parts);
    let mut polygons: Vec<Vec<Ring>> = Vec::new();
    let mut polygon_of = vec![0; spans.len()];
    let mut is_traced = vec![false; next.len()];
    for first in 0..next.len() {
        let mut ring = Ring::new();
        let mut side = first;
        while !std::mem::replace(&mut is_traced[side], true) {
            let (from, to) = (x_of(spans, side), x_of(spans, next[side]));
            if from != to {
                let y = f64::from(spans[side / 2].y + side as u32 % 2);
                ring.extend([[from.into(), y], [to.into(), y]]);
            }
            side = next[side];
        }
        if ring.is_empty() {
            continue;
        }
        // A part's first span is on its exterior, which is therefore traced before its holes.
        if signed_area(&ring) > 0.0 {
            polygon_of[parts[first / 2]] = polygons.len();
            polygons.push(Vec::new());
        }
        for point in &mut ring {
            *point = to_world.transform_point2(DVec2::from(*point)).to_array();
        }
        if to_world.matrix2.determinant() < 0.0 {
            ring.reverse();
        }
        polygons[polygon_of[parts[first / 2]]].push(ring);
    }
    let outline = Outline::from_clean(polygons);
    limits::EDGES.check(outline.edge_count())?;
    Ok(outline)
}

/// Side 2i is the left of span i, and side 2i + 1 its right.
fn x_of(spans: &[Span], side: usize) -> u32 {
    spans[side / 2].x[side % 2]
}

/// For each line between rows that a span touches, the indices of the spans below and above it.
fn lines(spans: &[Span]) -> Vec<[std::ops::Range<usize>; 2]> {
    let mut lines = Vec::new();
    let mut below = 0..0;
    for row in spans.chunk_by(|a, b| a.y == b.y) {
        let above = below.end..below.end + row.len();
        if !below.is_empty() && spans[below.start].y + 1 != row[0].y {
            lines.push([std::mem::take(&mut below), 0..0]);
        }
        lines.push([below, above.clone()]);
        below = above;
    }
    lines.push([below, 0..0]);
    lines
}

/// For each span, the first of those that are connected to it through the sides of pixels.
fn connected_parts(spans: &[Span]) -> Vec<usize> {
    fn root(parents: &mut [usize], mut span: usize) -> usize {
        while parents[span] != span {
            parents[span] = parents[parents[span]];
            span = parents[span];
        }
        span
    }
    let mut parents: Vec<usize> = (0..spans.len()).collect();
    for [mut below, mut above] in lines(spans) {
        while !below.is_empty() && !above.is_empty() {
            let (lower, upper) = (spans[below.start].x, spans[above.start].x);
            if lower[0] < upper[1] && upper[0] < lower[1] {
                let (a, b) = (root(&mut parents, below.start), root(&mut parents, above.start));
                parents[a.max(b)] = a.min(b);
            }
            if lower[1] < upper[1] { below.start += 1 } else { above.start += 1 }
        }
    }
    (0..spans.len()).map(|span| root(&mut parents, span)).collect()
}

/// For each side, the one that follows it round its ring.
fn linked_sides(spans: &[Span], parts: &[usize]) -> Vec<usize> {
    let mut next = vec![0; 2 * spans.len()];
    for line in lines(spans) {
        let [mut below, mut above] = line.map(|row| 2 * row.start..2 * row.end);
        let mut leftmost = || {
            let (lower, upper) = (below.start, above.start);
            // Where two pixels meet at a corner, the ring turns back round each. If they are of
            // one part it passes from one to the other, or else it would touch itself.
            let is_lower = above.is_empty()
                || !below.is_empty()
                    && match x_of(spans, lower).cmp(&x_of(spans, upper)) {
                        std::cmp::Ordering::Equal => {
                            (lower % 2 == 1) != (parts[lower / 2] == parts[upper / 2])
                        }
                        order => order.is_lt(),
                    };
            let side = if is_lower { below.next() } else { above.next() }?;
            let arrives = (side % 2 == 1) == is_lower;
            Some((side, arrives))
        };
        while let (Some((left, arrives)), Some((right, _))) = (leftmost(), leftmost()) {
            if arrives { next[left] = right } else { next[right] = left }
        }
    }
    next
}
