//! Comparing small outlines with large ones, in time that depends little on the large ones.

use glam::DVec2;

use crate::util::box_tree::{Corners, padded};
use crate::{FillRule, Outline, Result, Ring, limits};

/// What an edge costs in an overlay, and in a scan, in the steps of [`limits::COMPARISONS`].
const OVERLAY_STEPS: f64 = 10.0;
const SCAN_STEPS: f64 = 0.1;

/// Crops pairs of outlines to where they can meet, and refuses too much work in all.
#[derive(Default)]
pub(crate) struct Cropper {
    steps: f64,
}

impl Cropper {
    /// Two outlines that equal the given ones wherever their boxes meet, and have fewer edges.
    pub fn crop(&mut self, pair: [&Outline; 2]) -> Result<[Outline; 2]> {
        let [a, b] = pair.map(Outline::corners);
        let common = [a[0].max(b[0]), a[1].min(b[1])];
        // The margin keeps edges that run along the side of the common box.
        let window = padded(common, 0.01 * (common[1] - common[0]).max_element().abs());
        let cropped = [cropped(pair[0], window)?, cropped(pair[1], window)?];
        for (whole, part) in pair.iter().zip(&cropped) {
            self.steps += SCAN_STEPS * whole.edge_count() as f64;
            self.steps += OVERLAY_STEPS * (part.edge_count() + 10) as f64;
        }
        limits::COMPARISONS.check(self.steps as u64)?;
        Ok(cropped)
    }
}

/// The part of an outline within a window, by Sutherland and Hodgman's clipping of each ring.
/// An outline that would lose few edges is left whole.
fn cropped(outline: &Outline, [low, high]: Corners) -> Result<Outline> {
    const FEW_EDGES: usize = 32;
    let [from, to] = outline.corners();
    if outline.edge_count() <= FEW_EDGES || (low.cmple(from) & to.cmple(high)).all() {
        return Ok(outline.clone());
    }
    let clip = |ring: &Ring| {
        let first = clip_to_side(ring, 0, low.x, 1.0);
        let sides = [(0, high.x, -1.0), (1, low.y, 1.0), (1, high.y, -1.0)];
        sides.into_iter().fold(first, |ring, (axis, at, sign)| clip_to_side(&ring, axis, at, sign))
    };
    let rings: Vec<Ring> = outline.rings().map(clip).filter(|ring| ring.len() > 2).collect();
    Outline::from_rings(&rings, FillRule::NonZero)
}

/// The part of a ring whose coordinate along `axis` is above `at`, or below it if `sign` is -1.
fn clip_to_side(ring: &Ring, axis: usize, at: f64, sign: f64) -> Ring {
    let mut kept = Ring::new();
    let mut before = ring.last().copied().unwrap_or_default();
    for point in ring {
        let [was, is] = [before[axis], point[axis]].map(|value| (value - at) * sign);
        if (was >= 0.0) != (is >= 0.0) {
            let [a, b] = [before, *point].map(DVec2::from);
            let mut crossing = (a + (b - a) * (was / (was - is))).to_array();
            crossing[axis] = at;
            kept.push(crossing);
        }
        kept.extend((is >= 0.0).then_some(*point));
        before = *point;
    }
    kept
}
