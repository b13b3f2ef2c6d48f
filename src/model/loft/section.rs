//! What lofts and morphs share: sections, knots along z, and warnings that name heights.

use crate::model::{Axis, Field};
use crate::util::digits::significant;

/// A 2D shape with the heights that it owns.
#[derive(Clone, Debug)]
pub(super) struct Section {
    pub field: Field,
    /// The two are equal for a plane.
    pub z: [f64; 2],
}

/// A basis along z, with a field for each of its functions.
pub(super) struct Blended {
    pub axis: Axis,
    pub fields: Vec<Field>,
    pub warnings: Vec<String>,
}

/// The knots of B-splines that reach their first and last coefficient at `ends`.
pub(super) fn clamped_knots(
    inner: impl Iterator<Item = f64>,
    degree: usize,
    ends: [f64; 2],
) -> Vec<f64> {
    let [first, last] = ends.map(|end| std::iter::repeat_n(end, degree + 1));
    first.chain(inner).chain(last).collect()
}

/// The mean of each run of `degree` values.
pub(super) fn moving_averages(values: &[f64], degree: usize) -> impl Iterator<Item = f64> {
    values.windows(degree).map(move |near| near.iter().sum::<f64>() / degree as f64)
}

/// "between z = 1 and z = 2" for the first few stretches, if there are any.
pub(super) fn name_stretches(stretches: &[[f64; 2]]) -> Option<String> {
    const LISTED: usize = 4;
    let brief = |z: f64| significant(z, 4);
    let stretch =
        |[low, high]: &[f64; 2]| format!("between z = {} and z = {}", brief(*low), brief(*high));
    let listed: Vec<String> = stretches.iter().take(LISTED).map(stretch).collect();
    let more = if stretches.len() > LISTED { ", and higher up" } else { "" };
    (!stretches.is_empty()).then(|| listed.join(", ") + more)
}

/// The warning for stretches over which a loft has no area.
pub(super) fn pinch_warning(pinches: &[[f64; 2]]) -> Option<String> {
    let heights = name_stretches(pinches)?;
    Some(format!("the loft pinches to nothing {heights}; add a section that overlaps both sides"))
}
