//! A scene's `[smoothing]`: the degree and radius of shapes that have none of their own.

use super::entry::Entry;
use super::options::Options;
use super::radius::ScaledRadius;
use crate::basis::checked_degree;
use crate::util::digits::round_down;
use crate::{Error, Result, Smoothing, limits};

/// The scene's default degree and radius, during one pass.
///
/// With no radius given, each shape suggests one as it is built, and gets the least so far. If that
/// changes along the way, another pass is made with the radius [fixed](Self::fixed_at).
#[derive(Clone)]
pub(super) struct Defaults {
    pub degree: u32,
    /// The radius that the scene or the caller gave. It is in each shape's own units.
    pub given: Option<f64>,
    /// With none given, the least radius that any shape has asked for so far.
    pub chosen: Option<ScaledRadius>,
    /// The scale of the shape that is being built.
    pub scale: f64,
    /// What `chosen` was when a shape first took it.
    first_chosen: Option<ScaledRadius>,
    /// Whether `chosen` is final, so that no shape may lower it.
    is_fixed: bool,
    /// The last radius that a shape took.
    pub last_used: Option<ScaledRadius>,
    /// Whether shapes at different scales took the default radius.
    pub has_mixed_scales: bool,
}

impl Defaults {
    pub fn read(root: &Entry, options: &Options) -> Result<Self> {
        let (mut degree, mut radius) = (None, None);
        if let Some(table) = root.get("smoothing") {
            degree = table.only(&["degree", "radius"])?.optional("degree", read_degree)?;
            radius = table.optional("radius", read_radius_or_zero)?;
        }
        let degree =
            checked_degree(options.degree.or(degree).unwrap_or(Smoothing::DEFAULT_DEGREE))?;
        let given = options.radius.or(radius).map(radius_or_zero);
        Ok(Self {
            degree,
            given: given.transpose()?,
            chosen: None,
            scale: 1.0,
            first_chosen: None,
            is_fixed: false,
            last_used: None,
            has_mixed_scales: false,
        })
    }

    /// The default radius for the shape being built. `suggestion` is the most that suits the shape.
    pub fn radius(&mut self, suggestion: impl FnOnce() -> f64) -> f64 {
        let fixed = self.chosen.filter(|_| self.is_fixed);
        let known = self.given.or(fixed.map(|chosen| chosen.at_scale(self.scale)));
        let radius = known.unwrap_or_else(|| {
            let own =
                ScaledRadius { radius: round_down(suggestion().max(1e-15)), scale: self.scale };
            let chosen = *self.chosen.insert(self.chosen.map_or(own, |chosen| chosen.min(own)));
            self.first_chosen.get_or_insert(chosen);
            chosen.at_scale(self.scale)
        });
        self.has_mixed_scales |= self.last_used.is_some_and(|used| used.scale != self.scale);
        self.last_used = Some(ScaledRadius { radius, scale: self.scale });
        radius
    }

    /// A shape's own degree and radius, or else the scene's. A radius of 0 gives [`Smoothing::NONE`].
    pub fn smoothing(
        &mut self,
        shape: &Entry,
        suggestion: impl FnOnce() -> f64,
    ) -> Result<Smoothing> {
        let degree = shape.optional("degree", read_degree)?.unwrap_or(self.degree);
        let radius = shape.optional("radius", read_radius_or_zero)?;
        Smoothing::or_none(degree, radius.unwrap_or_else(|| self.radius(suggestion)))
    }

    /// The scene's degree and radius, for a shape that has no table of its own.
    pub fn default_smoothing(&mut self, suggestion: impl FnOnce() -> f64) -> Result<Smoothing> {
        Smoothing::or_none(self.degree, self.radius(suggestion))
    }

    /// Defaults for a pass whose shapes may lower the radius from this one.
    pub fn at_most(&self, radius: ScaledRadius) -> Self {
        Self { chosen: Some(radius), ..self.clone() }
    }

    /// Defaults for a pass in which every shape gets this radius.
    pub fn fixed_at(&self, radius: ScaledRadius) -> Self {
        Self { is_fixed: true, ..self.at_most(radius) }
    }

    /// Whether every shape that took the chosen radius got this one.
    pub fn all_took(&self, radius: ScaledRadius) -> bool {
        self.first_chosen == Some(radius) && self.chosen == Some(radius)
    }
}

fn radius_or_zero(radius: f64) -> Result<f64> {
    if radius < 0.0 {
        return Err(Error::input(format!("the radius must be 0 or more, not {radius}")));
    }
    if radius == 0.0 { Ok(0.0) } else { limits::length("the radius", radius) }
}

fn read_radius_or_zero(entry: &Entry) -> Result<f64> {
    entry.check(radius_or_zero(entry.number()?))
}

pub(super) fn read_degree(entry: &Entry) -> Result<u32> {
    entry.check(checked_degree(entry.whole()?))
}

pub(super) fn read_radius(entry: &Entry) -> Result<f64> {
    entry.check(limits::length("the radius", entry.number()?))
}
