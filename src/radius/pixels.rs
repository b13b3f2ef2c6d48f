//! The default radius for the boundary of pixels, whose stair steps are not details to keep.

use super::comparison::Comparison;
use super::loss::Kind;
use crate::outline::signed_area;
use crate::util::digits::round_down;
use crate::{Outline, Ring, Smoothing};

/// The least radius, in pixels. It keeps a stroke one pixel wide, and less would leave the steps.
const LEAST: f64 = 1.8;
/// The greatest radius is this many pixels, or this share of the outline's size if that is more.
/// More evens out the long steps of a shallow slope, and blunts corners.
const MOST: f64 = 4.0;
const MOST_OF_SIZE: f64 = 1.0 / 250.0;
/// An island or a hole of up to this many pixels is noise, which does not lower the radius.
const SPECK: f64 = 6.5;
/// Each radius tried is this share of the last. Nearer 1 finds a larger radius, in more steps.
const STEP: f64 = 0.8;
/// The most evaluations of the field in one trial. An outline that needs more has the detail of a
/// photograph, and gets the least radius.
const TRIAL_BUDGET: f64 = 4e6;

/// A radius that removes the steps of pixels of this size, and keeps what holes and strokes it can.
pub(crate) fn pixel_radius(outline: &Outline, pixel: f64) -> f64 {
    let least = LEAST * pixel;
    let outline = without_specks(outline, SPECK * pixel * pixel);
    let Some(thin) = outline.thin_part_radius() else { return least };
    let most = (MOST * pixel).max(MOST_OF_SIZE * outline.size());
    let first = most.min(thin);
    let comparison = std::cell::LazyCell::new(|| Comparison::new(&outline, first));
    let radii = std::iter::successors(Some(first), |radius| Some(STEP * radius));
    (radii.take_while(|radius| *radius > least))
        .map_while(|radius| Smoothing::new(Smoothing::DEFAULT_DEGREE, round_down(radius)).ok())
        .take_while(|smoothing| super::level_set::cost(&outline, *smoothing) <= TRIAL_BUDGET)
        .find(|smoothing| comparison.loss(*smoothing).count_up_to(Kind::ClosedGap) == 0)
        .map_or(least, |smoothing| smoothing.radius())
}

fn without_specks(outline: &Outline, area: f64) -> Outline {
    let is_large = |ring: &&Ring| signed_area(ring).abs() > area;
    let polygons = outline.polygons().iter().filter(|rings| is_large(&&rings[0]));
    Outline::from_clean(
        polygons.map(|rings| rings.iter().filter(is_large).cloned().collect()).collect(),
    )
}
