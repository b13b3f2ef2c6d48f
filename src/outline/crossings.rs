//! Refusing rings that cross themselves hugely, before any time goes into resolving them.
//!
//! A list of points in no order crosses itself about n² / 9 times.

use glam::DVec2;

use super::{Ring, ring_edges};
use crate::util::sequence::in_square;
use crate::{Result, limits};

/// Fewer hits than this could be chance, and are not scaled up.
const CONVINCING_HITS: usize = 12;

/// Estimates the crossings from pairs of edges that are spread evenly over all pairs.
pub(super) fn check(rings: &[Ring]) -> Result<()> {
    let count: usize = rings.iter().map(Vec::len).sum();
    let pairs = count as f64 * count as f64 / 2.0;
    if pairs <= limits::CROSSINGS.most as f64 {
        return Ok(());
    }
    let edges: Vec<[DVec2; 2]> = rings.iter().flat_map(|ring| ring_edges(ring)).collect();
    let tries = (8 * count).min(1 << 20);
    let pick = |share: f64| edges[(share * count as f64) as usize % count];
    let parts = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| {
        (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0
    };
    let crosses = |index: &usize| {
        let [one, other] = in_square(*index).to_array().map(pick);
        parts(one, other) && parts(other, one)
    };
    let hits = (0..tries).filter(crosses).count();
    let estimate = if hits < CONVINCING_HITS { 0.0 } else { pairs * hits as f64 / tries as f64 };
    limits::CROSSINGS
        .check(estimate as u64)
        .map_err(|error| error.about("the points seem not to be in order round an outline"))
}
