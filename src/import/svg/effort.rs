//! A budget for work that can grow faster than the file does.

use crate::{Outline, Result, limits};

/// How many pairs of bounding boxes are compared in one step of [`Effort`].
pub(super) const BOX_TESTS_PER_STEP: usize = 4;

/// The steps spent so far. One step is a few nanoseconds.
#[derive(Default)]
pub(super) struct Effort(usize);

impl Effort {
    /// Counts `steps`, and fails once the total is past the stated limit.
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.0 = self.0.saturating_add(steps);
        limits::COMPARISONS.check(self.0)
    }

    /// Counts a union, intersection or difference of `outlines`.
    pub fn overlay<'a>(&mut self, outlines: impl IntoIterator<Item = &'a Outline>) -> Result<()> {
        const STEPS_PER_EDGE: usize = 10;
        self.spend(outlines.into_iter().map(|outline| STEPS_PER_EDGE * outline.edge_count()).sum())
    }
}

pub(super) fn boxes_meet(one: &Outline, other: &Outline) -> bool {
    let ([low, high], [from, to]) = (one.corners(), other.corners());
    low.cmple(to).all() && from.cmple(high).all()
}
