//! Flattening curves into rings of points, and the tolerance that all readers use for it.

use std::cell::Cell;

use glam::DVec2;
use kurbo::PathEl;

use crate::{Result, Ring, limits};

/// How far a flattened curve may stray from the true one, as a share of the drawing's size.
/// A quarter of it would double the edges of every curve.
pub(super) const FLATNESS: f64 = 2e-5;

/// The longer side of the bounding box of `points`.
pub(super) fn extent<'a>(points: impl IntoIterator<Item = &'a [f64; 2]>) -> f64 {
    let (low, high) = (points.into_iter().copied().map(DVec2::from))
        .fold((DVec2::INFINITY, DVec2::NEG_INFINITY), |(low, high), point| {
            (low.min(point), high.max(point))
        });
    (high - low).max_element().max(0.0)
}

/// Each subpath as a polyline within `tolerance` of it. A closed one repeats its first point.
pub(super) fn flattened(
    path: impl IntoIterator<Item = PathEl>,
    tolerance: f64,
) -> Result<Vec<Ring>> {
    let (mut runs, count) = (Vec::<Ring>::new(), Cell::new(0));
    let elements = path.into_iter().take_while(|_| count.get() <= limits::EDGES.most);
    kurbo::flatten(elements, tolerance, |element| {
        count.set(count.get() + 1);
        match (element, runs.last_mut()) {
            (PathEl::MoveTo(to), _) => runs.push(vec![[to.x, to.y]]),
            (PathEl::LineTo(to), Some(run)) => run.push([to.x, to.y]),
            (PathEl::ClosePath, Some(run)) => run.push(run[0]),
            _ => {}
        }
    });
    limits::EDGES.check(count.get())?;
    Ok(runs)
}
