//! Refuses rings with too many self-crossings, before any time goes into resolving them.
//!
//! A list of points in no order crosses itself about n² / 9 times, and resolving that would take
//! minutes and gigabytes. So a sample of pairs of edges is tested, and the count is scaled up.

use glam::DVec2;

use super::ring::{Ring, ring_edges};
use crate::util::sequence::quasi_random_2d;
use crate::{Result, limits};

/// Fewer crossings than this in the sample could be chance, and are not scaled up. Lower would risk
/// refusing a valid outline, and higher would let more tangled ones through.
const CONVINCING_HITS: usize = 12;
/// The pairs that are sampled, for each edge and in all. More make a better and slower estimate.
const SAMPLES_PER_EDGE: usize = 8;
const MAX_SAMPLES: usize = 1 << 20;

/// Fails if the estimated number of crossings is past the limit.
pub(super) fn check(rings: &[Ring]) -> Result<()> {
    let count: usize = rings.iter().map(Vec::len).sum();
    let pairs = count as f64 * count as f64 / 2.0;
    if pairs <= limits::CROSSINGS.most as f64 {
        return Ok(());
    }
    let edges: Vec<[DVec2; 2]> = rings.iter().flat_map(|ring| ring_edges(ring)).collect();
    let samples = (SAMPLES_PER_EDGE * count).min(MAX_SAMPLES);
    let pick = |share: f64| edges[(share * count as f64) as usize % count];
    let straddles = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| {
        (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0
    };
    let crosses = |index: &usize| {
        let [one, other] = quasi_random_2d(*index).to_array().map(pick);
        straddles(one, other) && straddles(other, one)
    };
    let hits = (0..samples).filter(crosses).count();
    let estimate = if hits < CONVINCING_HITS { 0.0 } else { pairs * hits as f64 / samples as f64 };
    limits::CROSSINGS.check(estimate as u64)
}
