//! Regions that alternately add and take away: a mask's layers, and a cutter's loops.

use glam::DVec2;

use super::effort::Effort;
use crate::{Outline, Result, Ring};

/// What is left when each layer in turn is added, if it is marked true, or taken away.
pub(super) fn stack(layers: &[(Outline, bool)]) -> Result<Outline> {
    /// The solid, and all that the layers cover. Halving keeps the work near linear.
    fn merge(runs: &[&[(Outline, bool)]]) -> Result<[Outline; 2]> {
        if runs.len() <= 1 {
            let layers = runs.first().copied().unwrap_or_default();
            let cover = Outline::union(layers.iter().map(|(outline, _)| outline))?;
            let adds = layers.first().is_some_and(|(_, adds)| *adds);
            return Ok([if adds { cover.clone() } else { Outline::union([])? }, cover]);
        }
        let (lower, upper) = runs.split_at(runs.len() / 2);
        let ([under, under_cover], [over, over_cover]) = (merge(lower)?, merge(upper)?);
        let solid = Outline::union([&under.difference(&over_cover), &over])?;
        Ok([solid, Outline::union([&under_cover, &over_cover])?])
    }
    let [solid, _] = merge(&layers.chunk_by(|one, next| one.1 == next.1).collect::<Vec<_>>())?;
    Ok(solid)
}

/// What a cutter leaves: a loop wholly inside another is a hole in it, and loops that only
/// overlap are united.
pub(super) fn nest(rings: &[Ring]) -> Result<Outline> {
    let mut loops = rings.iter().map(|ring| Outline::filled(ring)).collect::<Result<Vec<_>>>()?;
    loops.retain(|region| !region.is_empty());
    loops.sort_by(|one, other| other.area().total_cmp(&one.area()));
    let corners: Vec<[DVec2; 2]> = loops.iter().map(Outline::corners).collect();
    let mut effort = Effort::default();
    effort.spend(loops.len().saturating_mul(loops.len()) / 16)?;
    let mut depths: Vec<usize> = Vec::new();
    for (inner, [from, to]) in loops.iter().zip(&corners) {
        let mut depth = 0;
        // The larger loops come first, so the first found from the end is the tightest.
        for (at, [low, high]) in corners[..depths.len()].iter().enumerate().rev() {
            if low.cmple(*from).all() && to.cmple(*high).all() {
                effort.spend(loops[at].edge_count())?;
                if encloses(&loops[at], inner) {
                    depth = depths[at] + 1;
                    break;
                }
            }
        }
        depths.push(depth);
    }
    let mut layers: Vec<(usize, Outline)> = depths.into_iter().zip(loops).collect();
    layers.sort_by_key(|(depth, _)| *depth);
    let layers = layers.into_iter().map(|(depth, region)| (region, depth.is_multiple_of(2)));
    stack(&layers.collect::<Vec<_>>())
}

/// Whether `outer` is the larger, and holds places spread all round `inner`.
fn encloses(outer: &Outline, inner: &Outline) -> bool {
    const PROBES: usize = 12;
    let holds = |point: DVec2| {
        let crosses = |[start, end]: &[DVec2; 2]| {
            (start.y > point.y) != (end.y > point.y)
                && ((*end - *start).perp_dot(point - *start) > 0.0) == (end.y > start.y)
        };
        outer.edges().filter(crosses).count() % 2 == 1
    };
    // Each probe is moved a little inward, so that a hole may touch its plate's edge.
    let probes = inner.edges().step_by(inner.edge_count().div_ceil(PROBES));
    let mut probes = probes.map(|[start, end]| start.lerp(end, 0.01) + (end - start).perp() * 1e-4);
    inner.area() < 0.9999 * outer.area() && probes.all(holds)
}
