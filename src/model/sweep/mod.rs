//! A profile swept along a path, and the twist that closes a loop.

mod biarc;
mod corners;
mod curve_fit;
mod joints;
mod mitres;
mod path;
mod symmetry;

use std::f64::consts::TAU;

use glam::DVec3;

use super::kinds::{Guided, Sweep};
use crate::model::track::{Cap, Track};
use crate::model::{Extent, Field};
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
        let cap = Cap { smoothing: if is_sharp { ramp } else { smoothing }, is_sharp };
        let profile = match path.closed {
            true => self.stepped(ramp)?,
            false => self.saturated(cap.smoothing)?,
        };
        if let Some(helix) = path.as_helix()? {
            return profile.along_helix(helix, cap);
        }
        let (course, smoothing) = (path.course()?, cap.smoothing);
        let reach = profile.support()?.reach_from_axis();
        let radius = self.least_radius().unwrap_or(smoothing.radius());
        let (arcs, mut warnings) = if course.is_mitred {
            let legs = path.mitred_legs()?;
            let warnings = mitres::warnings(&legs, flat.bounds.reach_from_axis(), course.up);
            (legs, warnings)
        } else {
            let share = if self.makeup().is_sharp() { SHARP_TOLERANCE } else { REACH_TOLERANCE };
            let legs = path.legs((share * reach).min(RADIUS_TOLERANCE * radius))?;
            let (arcs, cramped) = joints::join(legs, path.closed, reach);
            (arcs, self.blocked_bore(&cramped, radius).into_iter().collect())
        };
        let asked = limits::coordinate(path.twist)?.to_radians();
        let twist = |mismatch: Option<f64>| match mismatch {
            Some(mismatch) => {
                closing_twist(&Symmetry::of(self, reach), asked, mismatch, &mut warnings)
            }
            None => asked,
        };
        let track = Track::new(arcs, course, twist, reach, smoothing)?;
        let support =
            track.swept(profile.extent().support).padded(DVec3::splat(smoothing.radius()));
        let extent = Extent { bounds: track.swept(flat.bounds), support, ..flat };
        let solid = match (is_sharp && !path.closed, course.up) {
            (false, None) => Self::from_kind(Sweep { track, profile }, extent)?,
            (is_sharp, _) => {
                Self::from_kind(Guided { track, profile, cap: Cap { is_sharp, ..cap } }, extent)?
            }
        };
        Ok(solid.warning(warnings))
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

    /// A warning if the profile is hollow, and the legs of the path overlap at some corners.
    fn blocked_bore(&self, corners: &[DVec3], radius: f64) -> Option<String> {
        let [x, y, z] = corners.first()?.to_array().map(|value| rounded(value, decade(radius)));
        let rings: usize =
            self.control_polygons().iter().map(|(outline, _)| outline.rings().count()).sum();
        (rings > 1).then(|| {
            format!(
                "the sweep's profile is too wide for the corner at {x}, {y}, {z}, so its walls run \
                 into each other there; lengthen the legs or widen the corner"
            )
        })
    }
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
