//! The search for a radius that loses nothing.
//!
//! Radii are tried in a falling geometric sequence, each with a full [`Comparison`]. A trial costs
//! more the smaller its radius, so the search has a budget of field evaluations. It ends when nothing
//! avoidable is lost, or the radius is too small to be useful.

use super::comparison::{Comparison, SAFE_WIDTH};
use super::loss::{Kind, Loss};
use super::round::ALLOWED_CHANGE;
use crate::util::digits::round_down;
use crate::{Outline, Smoothing};

/// No default radius is below this share of the outline's size. It would round nothing that can
/// be seen, and the GPU's accuracy is promised only so far.
const LEAST_USEFUL: f64 = 1e-4;
/// The most evaluations of the field to count what a radius loses. Past it, the loss is estimated
/// from widths.
const COUNTING_BUDGET: f64 = 4e7;
/// The most evaluations to find a default radius. Past it the search goes on by widths, which gives
/// a smaller radius than need be. More would keep a user with a map waiting.
const CHOOSING_BUDGET: f64 = 1.2e7;
/// Each radius tried is this share of the last. Nearer 1 finds a larger radius, in more steps.
const STEP: f64 = 0.7;
/// At the first radius that spares a bridge, only a thread may be left of it. This share of that
/// radius leaves it nearly its full width.
const BRIDGE_MARGIN: f64 = 0.6;
/// An outline that loses more than this, and has detail that no useful radius keeps, is taken for
/// a map or a scan: it has detail at every scale, and no search is made.
const MANY_LOSSES: usize = 40;
/// An unfinished search is trusted if the losses stayed level while the radius fell by this factor.
/// Less would mistake a pause for the end, on an outline with detail at every scale.
const PLATEAU_RATIO: f64 = 3.0;
/// When only round rings are at fault, the radius that keeps them is predicted. The next trial is
/// this share of it, so that it seldom just fails.
const PREDICTION_MARGIN: f64 = 0.98;

/// What one radius loses of an outline, and a radius that loses nothing.
#[derive(Clone, Debug)]
pub(crate) struct Assessment {
    pub loss: Loss,
    pub lossless_radius: f64,
}

/// One radius that was tried.
struct Trial {
    smoothing: Smoothing,
    loss: Loss,
}

/// What `smoothing` loses of the outline, if anything.
///
/// The search for a lossless radius may evaluate the field `budget` times. After that, it names
/// one that the outline's widths show to be safe, which is smaller than need be.
pub(crate) fn assess(outline: &Outline, smoothing: Smoothing, budget: f64) -> Option<Assessment> {
    if outline.is_empty() {
        return None;
    }
    let comparison = Comparison::new(outline, smoothing.radius());
    let loss = loss_of(&comparison, smoothing);
    if loss.is_empty() {
        return None;
    }
    let first = Trial { smoothing, loss: loss.clone() };
    let (trials, _) = try_smaller_radii(&comparison, first, Kind::Shortened, budget);
    let last = &trials[trials.len() - 1];
    let lossless_radius = match last.loss.is_empty() {
        true => last.smoothing.radius(),
        false => safe_radius(&comparison, last.smoothing),
    };
    Some(Assessment { loss, lossless_radius })
}

/// A radius that keeps the topology and the round sizes, as far as any useful one does.
///
/// `loss` is what `smoothing` loses. The radius of `smoothing` itself is returned if it keeps them
/// already, or if no useful radius does better.
pub(crate) fn useful_radius(outline: &Outline, smoothing: Smoothing, loss: &Loss) -> f64 {
    if loss.count_up_to(Kind::Resized) == 0 {
        return smoothing.radius();
    }
    let comparison = Comparison::new(outline, smoothing.radius());
    let first = Trial { smoothing, loss: loss.clone() };
    let (trials, is_complete) =
        try_smaller_radii(&comparison, first, Kind::Resized, CHOOSING_BUDGET);
    let last = &trials[trials.len() - 1];
    let mut best = (0..trials.len()).min_by_key(|index| trials[*index].faults()).unwrap_or(0);
    // If the faults were still falling at the last trial, the outline has detail at every scale,
    // and a smaller radius is not worth having.
    let has_plateau = trials[best].smoothing.radius() >= PLATEAU_RATIO * last.smoothing.radius();
    if best == 0 || !(trials[best].faults() == 0 || is_complete || has_plateau) {
        return smoothing.radius();
    }
    // The first radius that spares a bridge leaves only a thread of it, so take the next.
    if trials[best - 1].topology_changes() > trials[best].topology_changes() {
        best = (best + 1).min(trials.len() - 1);
    }
    trials[best].smoothing.radius()
}

/// What a radius loses: counted by tracing if that is needed and affordable, or else estimated.
fn loss_of(comparison: &Comparison, smoothing: Smoothing) -> Loss {
    if comparison.is_safe(smoothing, 0.0) {
        Loss::default()
    } else if comparison.cost(smoothing) <= COUNTING_BUDGET {
        comparison.loss(smoothing)
    } else {
        comparison.estimated_loss(smoothing)
    }
}

impl Trial {
    fn topology_changes(&self) -> usize {
        self.loss.count_up_to(Kind::ClosedGap)
    }

    /// The losses that a default radius must avoid.
    fn faults(&self) -> usize {
        self.loss.count_up_to(Kind::Resized)
    }
}

/// Tries radii from `first` down, until no loss is left of the kinds up to and including `goal`.
///
/// Returns the trials, and whether the last keeps all that any useful radius would.
fn try_smaller_radii(
    comparison: &Comparison,
    first: Trial,
    goal: Kind,
    mut budget: f64,
) -> (Vec<Trial>, bool) {
    let least = LEAST_USEFUL * comparison.size();
    // A speck is a neck or a ring that even the least useful radius loses.
    let speck = least / 2.0;
    if comparison.narrows.narrowest(0.0) < speck && first.faults() > MANY_LOSSES {
        return (vec![first], false);
    }
    let unavoidable = comparison.narrows.rings_below(speck / 2.0);
    let (mut trials, mut counted) = (vec![first], 1);
    loop {
        let last = &trials[trials.len() - 1];
        let radius = last.smoothing.radius();
        let needs_margin = last.topology_changes() <= unavoidable
            && trials
                .iter()
                .nth_back(1)
                .is_some_and(|before| before.topology_changes() > unavoidable);
        if !needs_margin
            && (last.loss.count_up_to(goal) <= unavoidable
                || comparison.is_safe(last.smoothing, speck))
        {
            return (trials, true);
        }
        let resized = last.faults() - last.topology_changes();
        let step = if needs_margin {
            BRIDGE_MARGIN
        } else if resized > 0 && last.loss.count_up_to(goal) <= unavoidable + resized {
            // Only round rings are left, and they change by the square of the radius.
            PREDICTION_MARGIN * (ALLOWED_CHANGE / last.loss.resizing).sqrt().max(0.5)
        } else {
            STEP
        };
        let next = round_down((step * radius).max(least));
        let smoothing = Smoothing::new(last.smoothing.degree(), next).ok();
        let Some(smoothing) = smoothing.filter(|_| radius > least && next < radius) else {
            // Estimates count more than tracing does, so the two cannot show a plateau together.
            trials.truncate(counted);
            return (trials, false);
        };
        budget -= comparison.cost(smoothing);
        let loss = if budget >= 0.0 || comparison.is_safe(smoothing, 0.0) {
            counted = trials.len() + 1;
            loss_of(comparison, smoothing)
        } else if needs_margin {
            return (trials, true);
        } else if goal <= Kind::Resized {
            // Widths tell nothing of the later kinds, so only these can be estimated.
            comparison.estimated_loss(smoothing)
        } else {
            return (trials, false);
        };
        trials.push(Trial { smoothing, loss });
    }
}

/// A radius below that of `smoothing` at which the outline alone shows that nothing is lost.
fn safe_radius(comparison: &Comparison, smoothing: Smoothing) -> f64 {
    let start = (comparison.narrows.narrowest(0.0) / SAFE_WIDTH).min(STEP * smoothing.radius());
    let mut radius = round_down(start.max(1e-15));
    while let Ok(smoothing) = Smoothing::new(smoothing.degree(), radius)
        && !comparison.is_safe(smoothing, 0.0)
    {
        radius = round_down(radius / 2.0);
    }
    radius.max(1e-15)
}
