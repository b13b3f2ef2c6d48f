//! A profile swept along a path, and the twist that closes a loop.

mod biarc;
mod corners;
mod curve_fit;
mod joints;
mod mitres;
mod path;
mod symmetry;
#[cfg(test)]
mod tests;

use std::f64::consts::TAU;

use glam::DVec3;

use super::kinds::{Lofted, Sweep};
use super::sharp::Makeup;
use crate::math::Interval;
use crate::model::track::{Cap, Track};
use crate::model::{Bounds, Extent, Field, Loft};
use crate::util::digits::{decade, rounded};
use crate::{Result, Smoothing, limits};
pub use path::Path;
use symmetry::Symmetry;

/// How far the arcs may stray from a curve: the lesser of these shares of the profile's reach and
/// of its radius. An eighth of the tolerance takes twice the arcs.
const REACH_TOLERANCE: f64 = 0.005;
const RADIUS_TOLERANCE: f64 = 0.1;
/// The first of those for a sharp profile, which is meant to be true to size.
const SHARP_TOLERANCE: f64 = 0.001;
/// How far from a sharp wall or end the field is linear, as a share of the profile's size. More makes
/// each point look at more of the path.
const RAMP: f64 = 0.25;
/// The highest order of rotational symmetry that is looked for. A rounder profile than that gets
/// under 3° of twist.
const MOST_SYMMETRY: u32 = 64;
/// A loop that takes less twist than this to close, in degrees, gets no warning.
const UNNOTICED_TWIST: f64 = 1.0;
/// The places along its path at which a changing profile's box is measured. With fewer, the solid's
/// box is looser.
const BOX_PLACES: f64 = 1024.0;

impl Field {
    /// The profile carried along a path without turning, but for the path's twist.
    ///
    /// `smoothing` rounds the rims at the ends of an open path. A closed path that leaves a plane
    /// brings the profile back turned, so the least twist that maps it to itself is added. The
    /// [`warnings`](Self::warnings) say how much, and whether the path's own twist leaves a step.
    ///
    /// # Errors
    /// If the field is a solid or has no end, or the path has no length, has too many points, or
    /// is closed and tapers; if it runs along its own [`up`](Path::up), or doubles back at a mitre;
    /// or if it has a setting that its sort of path does not take.
    pub fn sweep(&self, path: &Path, smoothing: Smoothing) -> Result<Self> {
        let (flat, length) = (self.profile_extent("sweep")?, path.rough_length());
        let size = self.support().map(|_| flat.bounds.longest())?;
        let is_sharp = smoothing == Smoothing::NONE;
        let ramp = Smoothing::new(1, (RAMP * size).min(length / 2.0).max(1e-15))?;
        let smoothing = if is_sharp { ramp } else { smoothing };
        let profile = match path.closed {
            true => self.stepped(ramp)?,
            false => self.saturated(smoothing)?,
        };
        let cap = Cap { smoothing, is_sharp: is_sharp && !path.closed };
        carry(std::slice::from_ref(self), profile.support()?, |_| Ok(profile), path, cap)
    }

    /// The same with no smoothing, so that the ends of an open path have sharp rims.
    ///
    /// ```
    /// use polyfield::{Field, Path};
    ///
    /// let spring = Field::circle(2.0)?.sweep_sharp(&Path::helix(20.0, 5.0, 4.0)?)?;
    /// assert_eq!(spring.bounds().unwrap().to_vec(), [-11.0, -11.0, -1.0, 11.0, 11.0, 21.0]);
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`sweep`](Self::sweep).
    pub fn sweep_sharp(&self, path: &Path) -> Result<Self> {
        self.sweep(path, Smoothing::NONE)
    }
}

impl Loft {
    /// The sections carried along a path, and blended along it as they would be along z (2009,
    /// fig. 18c and d). A section's height is its share t of the path's length, from 0 to 1.
    ///
    /// The first and the last section hold to the ends of an open path. On a closed one, the last
    /// blends into the first. The rest is as for [`Field::sweep`].
    ///
    /// ```
    /// use polyfield::{Field, Loft, Path, Smoothing, reference};
    ///
    /// let (round, square) = (Field::circle(2.0)?, Field::rectangle([4.0, 4.0], 0.0)?);
    /// let sections = Loft::new(Smoothing::new(3, 0.2)?).plane(&round, 0.0).plane(&square, 1.0);
    /// let bend = Path::through(vec![[0.0, 0.0, 0.0], [8.0, 3.0, 0.0], [16.0, 0.0, 0.0]]);
    /// let duct = sections.morph(true).sweep(&bend)?;
    /// assert!(reference::eval(&duct, [8.0, 3.0, 1.3]).value > 0.5);
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`build`](Self::build) and [`Field::sweep`], if a height is not from 0 to 1, and if a
    /// closed path has different sections at 0 and at 1.
    pub fn sweep(self, path: &Path) -> Result<Field> {
        let (drawn, smoothing) = self.profiles()?;
        let mut support = Bounds::NOWHERE;
        for section in &drawn {
            support = support.hull(section.stepped(smoothing)?.support()?);
        }
        let cap = Cap { smoothing, is_sharp: false };
        carry(&drawn, support, |length| self.along(length, path.closed), path, cap)
    }
}

/// Carries a profile along a path.
///
/// `profile` makes it of the shapes that were `drawn`, given the path's length. It lies within about
/// `support`.
fn carry(
    drawn: &[Field],
    support: Bounds,
    profile: impl FnOnce(f64) -> Result<Field>,
    path: &Path,
    cap: Cap,
) -> Result<Field> {
    if let Some(helix) = path.as_helix()? {
        return profile(path.rough_length())?.along_helix(helix, cap);
    }
    let (course, reach, rim) = (path.course()?, support.reach_from_axis(), cap.smoothing.radius());
    let radius = drawn.iter().filter_map(Field::least_radius).reduce(f64::min).unwrap_or(rim);
    let (arcs, mut warnings) = if course.is_mitred {
        let legs = path.mitred_legs()?;
        let flat = drawn.iter().map(|own| own.extent().bounds).fold(Bounds::NOWHERE, Bounds::hull);
        let warnings = mitres::warnings(&legs, flat.reach_from_axis(), course.up);
        (legs, warnings)
    } else {
        let share = if Makeup::of(drawn).is_sharp() { SHARP_TOLERANCE } else { REACH_TOLERANCE };
        let legs = path.legs((share * reach).min(RADIUS_TOLERANCE * radius))?;
        let (arcs, cramped) = joints::join(legs, path.closed, reach);
        (arcs, blocked_bore(drawn, &cramped, radius).into_iter().collect())
    };
    let profile = profile(arcs.iter().map(|arc| arc.length).sum())?;
    let asked = limits::coordinate(path.twist)?.to_radians();
    let twist = |mismatch: Option<f64>| match mismatch {
        Some(mismatch) => {
            closing_twist(&Symmetry::of(drawn, reach), asked, mismatch, &mut warnings)
        }
        None => asked,
    };
    let track = Track::new(arcs, course, twist, profile.support()?.reach_from_axis(), rim)?;
    let extent = Extent {
        dimension: Some(3),
        bounds: swept_box(&track, &profile, |own| own.bounds),
        support: swept_box(&track, &profile, |own| own.support).padded(DVec3::splat(rim)),
    };
    Ok(Field::from_kind(Sweep { track, profile, cap }, extent)?.warning(warnings))
}

/// The box round one of a profile's boxes, as it is carried along.
fn swept_box(track: &Track, profile: &Field, pick: fn(Extent) -> Bounds) -> Bounds {
    let Some(Lofted { axis, sections, .. }) = profile.as_kind() else {
        return track.swept(|_| pick(profile.extent()), f64::INFINITY);
    };
    let near = |distance: Interval| {
        let boxes = sections[axis.near(distance)].iter().map(|section| pick(section.extent()));
        boxes.fold(Bounds::NOWHERE, Bounds::hull)
    };
    track.swept(near, track.length / BOX_PLACES)
}

/// A warning if a profile is hollow, and the legs of the path overlap at some corners.
fn blocked_bore(profiles: &[Field], corners: &[DVec3], radius: f64) -> Option<String> {
    let [x, y, z] = corners.first()?.to_array().map(|value| rounded(value, decade(radius)));
    let rings = |profile: &Field| -> usize {
        profile.control_polygons().iter().map(|(outline, _)| outline.rings().count()).sum()
    };
    profiles.iter().any(|profile| rings(profile) > 1).then(|| {
        format!(
            "the sweep's profile is too wide for the corner at {x}, {y}, {z}, so its walls run \
             into each other there; lengthen the legs or widen the corner"
        )
    })
}

/// The whole twist of a loop whose frame needs `mismatch` to return to its start, in radians.
fn closing_twist(profile: &Symmetry, asked: f64, mismatch: f64, warnings: &mut Vec<String>) -> f64 {
    let degrees = |angle: f64| rounded(angle.to_degrees(), 0.1);
    let closing = mismatch - profile_turn_nearest(profile, mismatch);
    if closing.abs() > UNNOTICED_TWIST.to_radians() {
        warnings.push(format!(
            "the sweep's closed path brings its profile back turned, so a twist of {}° was added \
             to close it",
            degrees(closing)
        ));
    }
    if !profile.holds_for(asked) {
        warnings.push(format!(
            "a twist of {}° does not map the sweep's profile to itself, so the loop has a step \
             where its ends meet; a twist of {}° closes it",
            degrees(asked),
            rounded(profile_turn_nearest(profile, asked).to_degrees(), 0.001)
        ));
    }
    asked + closing
}

/// The turn that maps the profile to itself and is nearest to `angle`.
fn profile_turn_nearest(profile: &Symmetry, angle: f64) -> f64 {
    let nearest = |order: u32| (angle / TAU * f64::from(order)).round() * TAU / f64::from(order);
    let mut turns: Vec<f64> = (1..=MOST_SYMMETRY).map(nearest).collect();
    turns.sort_by(|a, b| (a - angle).abs().total_cmp(&(b - angle).abs()));
    turns.into_iter().find(|turn| profile.holds_for(*turn)).unwrap_or(nearest(1))
}
