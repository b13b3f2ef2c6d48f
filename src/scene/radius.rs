//! The default radius of a scene that gives none, and the notices about what any radius loses.
//!
//! One default serves all of a scene's shapes, so that the bases of neighbouring regions sum to 1.
//! It is chosen from a first build, in which each shape says how much rounding suits it. The least
//! of these is then lowered until it keeps every outline (see [`crate::radius`]).

use std::collections::{BTreeMap, HashMap};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::radius::{Assessment, Loss, assess, useful_radius};
use crate::util::digits::{round_down, significant};
use crate::util::phrases::{listed, quoted};
use crate::{Notice, NoticeKind, Outline, Smoothing};

/// A radius in the units of one part, with the factor by which the scene scales that part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ScaledRadius {
    pub radius: f64,
    pub scale: f64,
}

impl ScaledRadius {
    /// The same length in the units of a part with another scale.
    pub fn at_scale(self, scale: f64) -> f64 {
        if scale == self.scale { self.radius } else { self.radius * self.scale / scale }
    }

    pub fn min(self, other: Self) -> Self {
        if other.at_scale(self.scale) < self.radius { other } else { self }
    }
}

/// An outline that a shape smooths.
pub(super) struct SmoothedOutline {
    /// The name of that shape.
    pub shape: String,
    pub outline: Outline,
    pub smoothing: Smoothing,
    /// The shape's scale, if the radius is a default that may be lowered to keep this outline.
    pub scale: Option<f64>,
    /// Whether it is one of a stack's changing contours. Those shrink to nothing at the ends of
    /// any rounded body, so only their topology counts.
    pub is_section: bool,
}

/// The evaluations of the field that a scene spends on finding the lossless radii that its notices
/// suggest, shared among its outlines. More would suggest a larger one for a map, and take longer.
const SUGGESTION_BUDGET: f64 = 2e6;
/// A radius under this share of an outline's size rounds too little to see, so a notice says why.
const LEAST_VISIBLE: f64 = 1.0 / 2000.0;

/// A cache of what radii lose. Finding that out is slow, and the window builds a scene at every edit.
#[derive(Default)]
pub(super) struct Assessments {
    losses: Memo<Option<Assessment>>,
    useful_radii: Memo<f64>,
}

/// Results by outline, degree and radius.
#[derive(Default)]
struct Memo<T>(Mutex<HashMap<(u64, u32, u64), T>>);

impl<T: Clone> Memo<T> {
    /// The cache is cleared at this size, which bounds its memory. No one scene has so many outlines.
    const CAPACITY: usize = 100_000;

    fn get(&self, outline: &Outline, smoothing: Smoothing, compute: impl FnOnce() -> T) -> T {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (outline.fingerprint(), smoothing.degree(), smoothing.radius().to_bits());
        if let Some(result) = known().get(&key) {
            return result.clone();
        }
        let result = compute();
        let mut known = known();
        if known.len() >= Self::CAPACITY {
            known.clear();
        }
        known.insert(key, result.clone());
        result
    }
}

impl Assessments {
    /// What a radius loses of one outline, of `outline_count` that share the budget.
    fn assess(
        &self,
        outline: &Outline,
        smoothing: Smoothing,
        outline_count: usize,
    ) -> Option<Assessment> {
        self.losses.get(outline, smoothing, || {
            assess(outline, smoothing, SUGGESTION_BUDGET / outline_count as f64)
        })
    }

    /// `radius`, lowered until it keeps those of the outlines that take the default. If that leaves
    /// hardly any rounding, it comes with the reason.
    pub fn lowered(
        &self,
        radius: ScaledRadius,
        outlines: &[SmoothedOutline],
    ) -> (ScaledRadius, Option<Notice>) {
        let wanted = |one: &SmoothedOutline| {
            let (outline, scale) = (&one.outline, one.scale.filter(|_| !one.is_section)?);
            let smoothing = Smoothing::new(one.smoothing.degree(), radius.at_scale(scale)).ok()?;
            let Assessment { loss, .. } = self.assess(outline, smoothing, outlines.len())?;
            let useful = self
                .useful_radii
                .get(outline, smoothing, || useful_radius(outline, smoothing, &loss));
            let reason = (useful < LEAST_VISIBLE * outline.size()).then(|| {
                let (shape, larger) = (quoted(&one.shape), for_notice(smoothing.radius()));
                let loss = loss.describe(larger);
                let message = format!("the radius is so small because in {shape}, {larger} {loss}");
                Notice::new(NoticeKind::Default, message)
            });
            (useful < smoothing.radius())
                .then_some((ScaledRadius { radius: useful, scale }, reason))
        };
        let wanted: Vec<_> = outlines.par_iter().filter_map(wanted).collect();
        let least =
            wanted.into_iter().min_by(|a, b| a.0.at_scale(1.0).total_cmp(&b.0.at_scale(1.0)));
        least.unwrap_or((radius, None))
    }

    /// One notice for each radius that loses something: what, where, and a radius that does not.
    pub fn notices(&self, outlines: &[SmoothedOutline]) -> Vec<Notice> {
        let assessments: Vec<_> = outlines
            .par_iter()
            .map(|one| self.assess(&one.outline, one.smoothing, outlines.len()))
            .collect();
        let mut by_radius: BTreeMap<u64, (Vec<&str>, Loss, f64)> = BTreeMap::new();
        for (one, assessment) in outlines.iter().zip(assessments) {
            let Some(Assessment { loss, lossless_radius }) = assessment else { continue };
            let loss = if one.is_section { loss.only_topology() } else { loss };
            if loss.is_empty() {
                continue;
            }
            let (shapes, total, lossless) = by_radius
                .entry(one.smoothing.radius().to_bits())
                .or_insert((Vec::new(), Loss::default(), f64::INFINITY));
            if shapes.last() != Some(&one.shape.as_str()) {
                shapes.push(&one.shape);
            }
            total.merge(&loss);
            *lossless = lossless.min(lossless_radius);
        }
        let notice = |(bits, (shapes, loss, lossless)): (u64, (Vec<&str>, Loss, f64))| {
            let (radius, shapes) = (f64::from_bits(bits), listed(shapes.into_iter().map(quoted)));
            let (shown, loss) = (for_notice(radius), loss.describe(radius));
            let lossless = round_down(lossless);
            let message = format!(
                "in {shapes}, the radius {shown} {loss}; a radius of {lossless} keeps them"
            );
            Notice::new(NoticeKind::Loss, message)
        };
        by_radius.into_iter().map(notice).collect()
    }
}

/// A radius as a notice shows it: to six digits, which hides the rounding error of scaling.
pub(super) fn for_notice(radius: f64) -> f64 {
    significant(radius, 6)
}
