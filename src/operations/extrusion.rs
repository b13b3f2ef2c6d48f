//! Extrusions with rims of true size, a draft and a twist.
//!
//! An arc, a chamfer or a draft is measured from the profile's boundary, so it needs a [`Prism`] of
//! the profile's distance. A profile that only gets flat ends keeps its own field, and is cut off.
//! A smooth rim is a product with a smooth step along z, as in a plain extrusion.

use glam::DVec3;

use super::distance::{self, Side};
use crate::model::kinds::{Combine, Prism, PrismEnd, rising_heights};
use crate::model::{Extent, sharp_extent};
use crate::util::digits::significant;
use crate::{Error, Field, Join, Operation, Result, Smoothing, limits};

/// The steepest draft, in degrees. Nearer 90, `f32` cannot tell the wall from an end.
const STEEPEST_DRAFT: f64 = 89.0;
/// Half the width of the ramp at a flat end of a smoothed profile, as a share of the solid's size.
/// Its field is linear so far from the end. More adds empty space to the solid's box.
const RAMP: f64 = 0.02;
/// A rim or a draft gets a notice if it lowers more of an end than so many squares of its own width.
/// With fewer, the tips of ordinary sharp corners would get one.
const NOTICED_SQUARES: f64 = 2.0;
/// The angle of the chords with which that area is measured. A smaller one is slower.
const ROUGH_CHORD: f64 = 0.3;

/// The edge between an extrusion's wall and its top or bottom.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Rim {
    /// Rounded by the extrusion's smoothing, or sharp if it has none.
    #[default]
    Smooth,
    /// Not rounded at all.
    Sharp,
    /// An arc of this radius.
    Round(f64),
    /// A flat that takes this much from the wall and from the end.
    Chamfer(f64),
}

/// How to raise a profile into a solid, for [`Field::extrude_with`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extrusion {
    z: [f64; 2],
    /// The bottom and the top.
    rims: [Rim; 2],
    smoothing: Option<Smoothing>,
    twist: f64,
    draft: f64,
}

impl Extrusion {
    /// From one height to another, with no smoothing and so with sharp rims.
    pub fn new(z: [f64; 2]) -> Self {
        Self { z, rims: [Rim::Smooth; 2], smoothing: None, twist: 0.0, draft: 0.0 }
    }

    /// Sets the smoothing of the rims that are [`Rim::Smooth`], as both are at first.
    pub fn smoothing(self, smoothing: Smoothing) -> Self {
        Self { smoothing: Some(smoothing).filter(|own| *own != Smoothing::NONE), ..self }
    }

    /// Sets the lower rim.
    pub fn bottom(self, rim: Rim) -> Self {
        Self { rims: [rim, self.rims[1]], ..self }
    }

    /// Sets the upper rim.
    pub fn top(self, rim: Rim) -> Self {
        Self { rims: [self.rims[0], rim], ..self }
    }

    /// Turns the profile about the z axis by this many degrees in all, counter-clockwise going up.
    pub fn twist(self, degrees: f64) -> Self {
        Self { twist: degrees, ..self }
    }

    /// Leans the wall inward by this many degrees, from the profile at the bottom.
    pub fn draft(self, degrees: f64) -> Self {
        Self { draft: degrees, ..self }
    }

    /// The heights given to [`new`](Self::new).
    pub fn get_z(&self) -> [f64; 2] {
        self.z
    }

    /// What [`smoothing`](Self::smoothing) set.
    pub fn get_smoothing(&self) -> Option<Smoothing> {
        self.smoothing
    }

    /// What [`bottom`](Self::bottom) set.
    pub fn get_bottom(&self) -> Rim {
        self.rims[0]
    }

    /// What [`top`](Self::top) set.
    pub fn get_top(&self) -> Rim {
        self.rims[1]
    }

    /// What [`twist`](Self::twist) set, or 0.
    pub fn get_twist(&self) -> f64 {
        self.twist
    }

    /// What [`draft`](Self::draft) set, or 0.
    pub fn get_draft(&self) -> f64 {
        self.draft
    }

    fn height(&self) -> f64 {
        self.z[1] - self.z[0]
    }

    fn is_smooth(&self, end: usize) -> bool {
        self.rims[end] == Rim::Smooth && self.smoothing.is_some()
    }

    /// The heights, with the smooth ends or else the others moved out of the way by `margin`.
    fn extended(&self, smooth: bool, margin: f64) -> [f64; 2] {
        let shift = |end: usize| if self.is_smooth(end) == smooth { margin } else { 0.0 };
        [self.z[0] - shift(0), self.z[1] + shift(1)]
    }

    /// How much a rim takes from the wall's height, and from the end's width.
    fn rim_size(&self, end: usize) -> [f64; 2] {
        let (sine, cosine) = self.draft.to_radians().sin_cos();
        let along_each = match self.rims[end] {
            Rim::Round(radius) => radius * (1.0 + [sine, -sine][end]) / cosine,
            Rim::Chamfer(size) => size,
            _ => 0.0,
        };
        [along_each * cosine, along_each]
    }

    fn check(&self) -> Result<()> {
        rising_heights(self.z)?;
        limits::coordinate(self.twist)?;
        if limits::coordinate(self.draft)?.abs() > STEEPEST_DRAFT {
            let draft = self.draft;
            return Err(Error::input(format!(
                "the draft must be within ±{STEEPEST_DRAFT}°, not {draft}°"
            )));
        }
        for rim in self.rims {
            if let Rim::Round(size) | Rim::Chamfer(size) = rim
                && limits::coordinate(size)? < 0.0
            {
                return Err(Error::input(format!("a rim's size must be 0 or more, not {size}")));
            }
        }
        let taken = self.rim_size(0)[0] + self.rim_size(1)[0];
        if taken > self.height() * (1.0 + 1e-12) {
            let [taken, height] = [taken, self.height()].map(|length| significant(length, 6));
            return Err(Error::input(format!(
                "the rims do not fit: they take {taken} of the wall, which is {height} high"
            )));
        }
        Ok(())
    }
}

impl Field {
    /// The profile between two heights, with the rims, draft and twist of `extrusion`.
    ///
    /// Where the profile is too narrow for a rim or the draft, its walls meet in a ridge short of the
    /// end. The [`notices`](Self::notices) say so.
    ///
    /// ```
    /// use polyfield::{Extrusion, Field, Rim, reference};
    ///
    /// let puck = Field::circle(40.0)?.extrude_with(&Extrusion::new([0.0, 8.0]).top(Rim::Round(1.0)))?;
    /// let on_the_arc = [19.0 + 0.6, 0.0, 7.0 + 0.8];
    /// assert!((reference::eval(&puck, on_the_arc).value - 0.5).abs() < 1e-12);
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the field is a solid, the heights do not rise, the rims together are higher than the wall,
    /// the draft is past ±89°, or a profile that gets a draft or a rim of a size is empty or endless.
    pub fn extrude_with(&self, extrusion: &Extrusion) -> Result<Self> {
        if self.dimension() == 3 {
            return Err(Error::input("this is a solid, and an extrusion needs a 2D shape"));
        }
        extrusion.check()?;
        let Extrusion { z, smoothing, twist, draft, .. } = *extrusion;
        let is_measured = draft != 0.0 || (0..2).any(|end| extrusion.rim_size(end)[0] > 0.0);
        let makeup = self.makeup();
        let smoothing = smoothing.filter(|_| extrusion.is_smooth(0) || extrusion.is_smooth(1));
        let solid = match smoothing {
            Some(own) if !is_measured && extrusion.rims == [Rim::Smooth; 2] => {
                self.extrude(z, own)?
            }
            _ if is_measured => {
                let mut profile = distance::flat(self, Side::Inside)?;
                if draft < 0.0 {
                    // A wall that leans outward is measured outside the profile too.
                    profile = distance::both_sides(&profile)?;
                }
                prism(&profile, extrusion, smoothing)?
                    .with_warnings(narrowness(&profile, extrusion)?)?
            }
            _ if !makeup.is_sharp() => cut_off(self, extrusion, smoothing)?,
            _ if makeup.is_scaled => {
                let true_size = distance::of(self, Side::Inside)?;
                prism(&true_size.unwrap_or_else(|| self.clone()), extrusion, smoothing)?
            }
            _ => prism(self, extrusion, smoothing)?,
        };
        if twist == 0.0 {
            return Ok(solid);
        }
        solid.twisted(z[0], twist.to_radians() / extrusion.height())
    }
}

/// The extrusion of a distance. `smoothing` is that of its smooth ends, if it has any.
fn prism(profile: &Field, extrusion: &Extrusion, smoothing: Option<Smoothing>) -> Result<Field> {
    let (draft, base) = (extrusion.draft.to_radians(), extrusion.z[0]);
    let margin = 2.0 * smoothing.map_or(0.0, Smoothing::radius);
    let heights = extrusion.extended(true, margin);
    let ends = [0, 1].map(|end| {
        let (round, chamfer) = match extrusion.rims[end] {
            Rim::Round(radius) => (radius, 0.0),
            Rim::Chamfer(size) => (0.0, size),
            _ => (0.0, 0.0),
        };
        PrismEnd { z: heights[end], round, chamfer }
    });
    let flare = DVec3::splat((-draft.tan() * extrusion.height()).max(0.0));
    let mut extent = sharp_extent(3, profile.extent().bounds.padded(flare).with_z(extrusion.z));
    let swelling = profile.extent().support.padded(flare).with_z(extrusion.z);
    extent.support = extent.support.hull(swelling);
    let solid = Field::from_kind(Prism { profile: profile.clone(), ends, draft, base }, extent)?;
    let Some(smoothing) = smoothing else { return Ok(solid) };
    let cap = Field::constant(1.0)?.extrude(extrusion.extended(false, margin), smoothing)?;
    Field::combine_values(Operation::Product, &[solid.stepped(smoothing)?, cap], 0.0)
}

/// The extrusion of a profile that is not a distance, with one or both ends cut off flat.
fn cut_off(profile: &Field, extrusion: &Extrusion, smoothing: Option<Smoothing>) -> Result<Field> {
    let radius = smoothing.map_or(0.0, Smoothing::radius);
    let size = profile.finite_part().longest().max(extrusion.height());
    let ramp = Smoothing::new(1, (RAMP * size).min(extrusion.height() / 2.0))?;
    let margin = 2.0 * (radius + ramp.radius());
    let body = match smoothing {
        Some(smoothing) => profile.extrude(extrusion.extended(false, margin), smoothing)?,
        None => profile.clone(),
    };
    // A difference keeps the body's colour on the flat ends, where an intersection would not.
    let everything = Field::constant(1.0)?;
    let slab = everything.extrude(extrusion.extended(true, margin), ramp)?;
    let beyond = Field::combine_values(Operation::Difference, &[everything, slab], 0.0)?;
    let reach = DVec3::Z * radius.max(ramp.radius());
    let extent = Extent {
        dimension: Some(3),
        bounds: body.extent().bounds.with_z(extrusion.z),
        support: body.extent().support.with_z(extrusion.z).padded(reach),
    };
    let parts = vec![body, beyond];
    Field::from_kind(Combine { operation: Operation::Difference, blend: 0.0, parts }, extent)
}

/// A warning for each end that the profile is too narrow to reach, in whole or in part.
fn narrowness(profile: &Field, extrusion: &Extrusion) -> Result<Vec<String>> {
    let outline = distance::outline(profile)?;
    let lean = extrusion.height() * extrusion.draft.to_radians().tan();
    let mut warnings = Vec::new();
    for (end, name) in ["bottom", "top"].into_iter().enumerate() {
        let (rim, lean) = (extrusion.rim_size(end)[1], [0.0, lean][end]);
        let inset = rim + lean;
        if inset <= 0.0 {
            continue;
        }
        // Just under the inset, so that a rim which exactly fits, as on a dome, leaves something.
        let flat = outline.offset(-0.99 * inset, Join::Round, ROUGH_CHORD)?;
        let which = if flat.is_empty() {
            "everywhere"
        } else {
            let reached = flat.offset(1.05 * inset, Join::Mitre, ROUGH_CHORD)?;
            if outline.difference(&reached).area() <= NOTICED_SQUARES * inset * inset {
                continue;
            }
            "in places"
        };
        let cause = match (rim > 0.0, lean > 0.0) {
            (true, true) => "the draft and the rim need",
            (true, false) => "the rim needs",
            _ => "the draft needs",
        };
        warnings.push(format!(
            "{cause} a profile {} wide, and it is narrower {which}, so its walls meet there short \
             of the {name} at z = {}",
            significant(2.0 * inset, 4),
            significant(extrusion.z[end], 6)
        ));
    }
    Ok(warnings)
}
