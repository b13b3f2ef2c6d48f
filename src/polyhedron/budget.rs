//! The work that a repair has done, which all its threads count towards the limits.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::{Result, limits};

#[derive(Default)]
pub(super) struct Budget {
    steps: AtomicUsize,
    pairs: AtomicUsize,
    triangles: AtomicUsize,
}

impl Budget {
    /// Counts tests of a box or a triangle.
    pub fn spend(&self, steps: usize) -> Result<()> {
        limits::REPAIR_STEPS.check(add(&self.steps, steps))
    }

    /// Counts pairs of triangles that cross or touch.
    pub fn add_pairs(&self, count: usize) -> Result<()> {
        limits::CROSSING_PAIRS.check(add(&self.pairs, count))
    }

    /// Counts the triangles that splitting makes.
    pub fn add_triangles(&self, count: usize) -> Result<()> {
        limits::SOLID_TRIANGLES.check(add(&self.triangles, count))
    }
}

fn add(total: &AtomicUsize, count: usize) -> usize {
    total.fetch_add(count, Relaxed).saturating_add(count)
}
