//! A scene's `[smoothing]`, and the radius that is chosen where it gives none.

use super::Options;
use super::entry::Entry;
use crate::basis::checked_degree;
use crate::digits::round_down;
use crate::{Result, Smoothing, limits};

/// The degree and radius of shapes that have none of their own.
pub(super) struct Defaults {
    pub degree: u32,
    pub given: Option<f64>,
    /// The radii that were handed out. With none given, each is the least suggested so far.
    handed_out: Vec<f64>,
}

impl Defaults {
    pub fn read(root: &Entry, options: &Options) -> Result<Self> {
        let (mut degree, mut radius) = (None, None);
        if let Some(table) = root.get("smoothing") {
            degree = table.only(&["degree", "radius"])?.optional("degree", read_degree)?;
            radius = table.optional("radius", read_radius)?;
        }
        let degree =
            checked_degree(options.degree.or(degree).unwrap_or(Smoothing::DEFAULT_DEGREE))?;
        let given = options.radius.or(radius).map(|radius| limits::length("the radius", radius));
        Ok(Self { degree, given: given.transpose()?, handed_out: Vec::new() })
    }

    /// The scene's radius. If it has none, `suggestion` is the most that a shape would like.
    pub fn radius(&mut self, suggestion: impl FnOnce() -> f64) -> f64 {
        let so_far = self.used().unwrap_or(f64::INFINITY);
        let radius = self.given.unwrap_or_else(|| round_down(suggestion().max(1e-15)).min(so_far));
        self.handed_out.push(radius);
        radius
    }

    /// A shape's own degree and radius, or else the scene's.
    pub fn smoothing(
        &mut self,
        shape: &Entry,
        suggestion: impl FnOnce() -> f64,
    ) -> Result<Smoothing> {
        let degree = shape.optional("degree", read_degree)?.unwrap_or(self.degree);
        let radius = shape.optional("radius", read_radius)?;
        Smoothing::new(degree, radius.unwrap_or_else(|| self.radius(suggestion)))
    }

    /// The last radius handed out, if any shape asked for one.
    pub fn used(&self) -> Option<f64> {
        self.handed_out.last().copied()
    }

    /// Defaults with the least radius for all, if shapes got different ones.
    pub fn evened(&self) -> Option<Self> {
        let is_uneven = self.handed_out.first().copied() != self.used();
        is_uneven.then(|| Self { degree: self.degree, given: self.used(), handed_out: Vec::new() })
    }
}

pub(super) fn read_degree(entry: &Entry) -> Result<u32> {
    entry.check(checked_degree(entry.whole()?))
}

pub(super) fn read_radius(entry: &Entry) -> Result<f64> {
    entry.check(limits::length("the radius", entry.number()?))
}
