//! One parameter of a curve or a surface: its domain, and where to start sampling it.
//!
//! A landmark is a value that tessellation always samples, such as a knot. Refining only finds
//! detail that the samples so far hint at, so the seed_parameters must be close enough to hit all of it.

use crate::basis::Row;
use crate::model::Field;

/// The most seed_parameters that one region adds along an axis. More would find finer detail, but a
/// surface is sampled at the product of the two counts.
const MOST_REGION_LANDMARKS: f64 = 700.0;
/// The seed_parameters for a region that has no radius, such as a formula.
const FORMULA_LANDMARKS: f64 = 64.0;

/// One of u and v.
#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub domain: [f64; 2],
    pub closed: bool,
    /// Values that sampling should start from, so as to miss nothing. In no order.
    pub(super) seed_parameters: Vec<f64>,
    /// Whether a region's detail could lie unseen between two seed_parameters.
    pub(super) is_sparse: bool,
    /// For a curve, the value that belongs to each control point, in rising order.
    pub(super) control_values: Vec<f64>,
}

impl Parameter {
    pub(super) fn new(domain: [f64; 2], closed: bool, seed_parameters: Vec<f64>) -> Self {
        Self { domain, closed, seed_parameters, is_sparse: false, control_values: Vec::new() }
    }

    /// With seed_parameters that cut the domain into equal steps.
    pub(super) fn even(domain: [f64; 2], closed: bool, steps: usize) -> Self {
        let at = |i: usize| domain[0] + (domain[1] - domain[0]) * i as f64 / steps as f64;
        Self::new(domain, closed, (0..=steps).map(at).collect())
    }

    pub(super) fn of(row: &Row) -> Self {
        Self::new(row.domain, row.closed, row.seed_parameters())
    }

    /// The length of the domain.
    pub(super) fn span(&self) -> f64 {
        self.domain[1] - self.domain[0]
    }

    /// The same if it is closed, and otherwise 0.
    pub(super) fn period(&self) -> f64 {
        if self.closed { self.span() } else { 0.0 }
    }

    /// The whole periods that bring a value to between `low` and `high`. An open one has only 0.
    pub(super) fn shifts(
        &self,
        t: f64,
        [low, high]: [f64; 2],
    ) -> impl Iterator<Item = f64> + Clone + use<> {
        let period = self.period();
        let laps = match self.closed {
            true => ((low - t) / period).ceil() as i64..=((high - t) / period).floor() as i64,
            false => 0..=0,
        };
        laps.map(move |lap| lap as f64 * period)
    }

    /// Adds seed_parameters close enough to find the detail of a region over this axis.
    pub(super) fn resolve(&mut self, region: &Field, axis: usize) {
        let support = region.extent().support;
        self.resolve_within([support.min[axis], support.max[axis]], region.least_radius());
    }

    /// The same for detail of this radius, between two values.
    pub(super) fn resolve_within(&mut self, [low, high]: [f64; 2], radius: Option<f64>) {
        let [low, high] = [low.max(self.domain[0]), high.min(self.domain[1])];
        if low < high {
            let wanted = radius.map_or(FORMULA_LANDMARKS, |radius| (high - low) / radius);
            // Smoothing leaves no feature narrower than two radii.
            self.is_sparse |= wanted > 2.0 * MOST_REGION_LANDMARKS;
            let steps = wanted.clamp(4.0, MOST_REGION_LANDMARKS) as usize;
            self.seed_parameters.extend(Self::even([low, high], false, steps).seed_parameters);
        }
    }

    /// Its [`lines`](Self::lines) between two values, which for a closed one may lie in any period.
    pub(super) fn lines_within(&self, ends: [f64; 2]) -> impl Iterator<Item = f64> {
        let images =
            self.lines().into_iter().flat_map(move |t| self.shifts(t, ends).map(move |by| t + by));
        images.filter(move |t| (ends[0]..=ends[1]).contains(t))
    }

    /// The ends of the domain and the seed_parameters between them, in order and without near repeats.
    pub(super) fn lines(&self) -> Vec<f64> {
        let [start, end] = self.domain;
        let apart = 1e-9 * (end - start);
        let inner =
            self.seed_parameters.iter().filter(|at| start + apart < **at && **at < end - apart);
        let mut lines: Vec<f64> = inner.copied().chain([start, end]).collect();
        lines.sort_by(f64::total_cmp);
        lines.dedup_by(|next, kept| *next - *kept <= apart / 2.0);
        lines
    }
}
