//! The path of a sweep, as a user gives it.

use std::f64::consts::TAU;

use glam::DVec3;

use super::biarc::biarcs;
use super::curve_fit::SampledCurve;
use super::mitres;
use crate::model::track::{Arc, Course};
use crate::model::transform::direction;
use crate::model::{Bounds, Curve};
use crate::{Error, Result, limits};

/// A path in space, with what happens to a profile along it.
///
/// At the start, the profile's y points as nearly up as it can.
#[derive(Clone, Debug)]
pub struct Path {
    route: Route,
    pub(super) closed: bool,
    pub(super) twist: f64,
    taper: f64,
    has_sharp_corners: bool,
    up: Option<[f64; 3]>,
}

#[derive(Clone, Debug)]
enum Route {
    Points(Vec<[f64; 3]>),
    Curve(std::sync::Arc<SampledCurve>),
    /// The radius, the pitch and the turns.
    Helix([f64; 3]),
}

impl Path {
    /// An open, smooth path through the points.
    ///
    /// Points on a line give that line, and points on a circle that circle.
    pub fn through(points: Vec<[f64; 3]>) -> Self {
        Self::on(Route::Points(points))
    }

    /// A right-handed helix about z from (`diameter` / 2, 0, 0), which rises by `pitch` in each turn.
    ///
    /// The profile's x points away from the axis and its y along it, as a screw's thread is drawn. So
    /// the path takes none of the other settings.
    ///
    /// # Errors
    ///
    /// If one of the three is not above 0.
    pub fn helix(diameter: f64, pitch: f64, turns: f64) -> Result<Self> {
        Ok(Self::on(Route::Helix([
            limits::length("the diameter", diameter)? / 2.0,
            limits::length("the pitch", pitch)?,
            limits::length("the number of turns", turns)?,
        ])))
    }

    fn on(route: Route) -> Self {
        Self { route, closed: false, twist: 0.0, taper: 1.0, has_sharp_corners: false, up: None }
    }

    /// The path that follows a curve, and is closed if the curve is.
    ///
    /// At a corner of the curve, the solid is round on the outside and mitred on the inside.
    ///
    /// ```
    /// use polyfield::basis::{Basis, Spline};
    /// use polyfield::{Curve, Field, Outline, Path, Smoothing};
    ///
    /// let smoothing = Smoothing::new(3, 0.1)?;
    /// let wedge = Outline::polygon(&[[-1.0, 0.0], [1.0, 0.0], [0.0, 1.0]], &[])?;
    /// let legs = [[0.0, 0.0, 0.0], [9.0, 0.0, 0.0], [9.0, 6.0, 0.0]];
    /// let elbow = Curve::new(&legs, &Spline::new(Basis::BSpline).degree(1))?;
    /// let solid = Field::polygon(&wedge, smoothing)?.sweep(&Path::along(&elbow)?, smoothing)?;
    /// assert_eq!(solid.dimension(), 3);
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the curve has no length, or bends too often to be followed.
    pub fn along(curve: &Curve) -> Result<Self> {
        let route = Route::Curve(SampledCurve::new(curve)?.into());
        Ok(Self::on(route).closed(curve.is_closed()))
    }

    /// Joins the last point to the first. A path along a curve must stay as its curve is.
    pub fn closed(self, closed: bool) -> Self {
        Self { closed, ..self }
    }

    /// Turns the profile by this many degrees over the whole length.
    pub fn twist(self, degrees: f64) -> Self {
        Self { twist: degrees, ..self }
    }

    /// Scales the profile evenly from 1 at the start to this at the end.
    pub fn taper(self, scale: f64) -> Self {
        Self { taper: scale, ..self }
    }

    /// Joins the points by straight legs that meet in mitres, and not by a smooth curve.
    pub fn sharp_corners(self, sharp: bool) -> Self {
        Self { has_sharp_corners: sharp, ..self }
    }

    /// Keeps the profile's y as near to this direction as it can be, all along the path.
    pub fn up(self, direction: [f64; 3]) -> Self {
        Self { up: Some(direction), ..self }
    }

    /// What [`sharp_corners`](Self::sharp_corners) set.
    pub fn get_sharp_corners(&self) -> bool {
        self.has_sharp_corners
    }

    /// What [`up`](Self::up) set.
    pub fn get_up(&self) -> Option<[f64; 3]> {
        self.up
    }

    /// Whether it is closed.
    pub fn get_closed(&self) -> bool {
        self.closed
    }

    /// What [`twist`](Self::twist) set, or 0.
    pub fn get_twist(&self) -> f64 {
        self.twist
    }

    /// What [`taper`](Self::taper) set, or 1.
    pub fn get_taper(&self) -> f64 {
        self.taper
    }

    /// The length of the chords between its points, or between those sampled from its curve.
    pub(crate) fn rough_length(&self) -> f64 {
        match &self.route {
            Route::Points(points) => {
                points.windows(2).map(|pair| DVec3::from(pair[0]).distance(pair[1].into())).sum()
            }
            Route::Curve(curve) => curve.length(),
            Route::Helix([radius, pitch, turns]) => turns * pitch.hypot(TAU * radius),
        }
    }

    /// Its radius, pitch and turns, if it is a helix.
    pub(super) fn as_helix(&self) -> Result<Option<[f64; 3]>> {
        let Route::Helix(helix) = self.route else { return Ok(None) };
        let is_plain = self.twist == 0.0 && self.taper == 1.0 && self.up.is_none();
        if !is_plain || self.closed || self.has_sharp_corners {
            return Err(Error::input(
                "a helix cannot be closed, twisted, tapered, mitred or kept upright",
            ));
        }
        Ok(Some(helix))
    }

    pub(super) fn course(&self) -> Result<Course> {
        let up = self.up.map(|up| direction("`up`", up)).transpose()?;
        Ok(Course { closed: self.closed, taper: self.taper, is_mitred: self.has_sharp_corners, up })
    }

    /// Its straight legs, with the planes of their mitres.
    pub(super) fn mitred_legs(&self) -> Result<Vec<Arc>> {
        match &self.route {
            Route::Points(points) => {
                mitres::legs(&distinct_points(points, self.closed)?, self.closed)
            }
            _ => Err(Error::input("sharp corners need a path of points")),
        }
    }

    /// Its legs from corner to corner, each a smooth chain of arcs within `tolerance` of any curve.
    pub(super) fn legs(&self, tolerance: f64) -> Result<Vec<Vec<Arc>>> {
        match &self.route {
            Route::Points(points) => {
                Ok(vec![biarcs(&distinct_points(points, self.closed)?, self.closed)?])
            }
            Route::Curve(curve) if curve.is_closed() == self.closed => curve.legs(tolerance),
            _ => Err(Error::input("a path along a curve is closed exactly when the curve is")),
        }
    }
}

fn distinct_points(points: &[[f64; 3]], closed: bool) -> Result<Vec<DVec3>> {
    limits::PATH_POINTS.check(points.len())?;
    points.iter().flatten().try_for_each(|value| limits::coordinate(*value).map(drop))?;
    let mut points: Vec<DVec3> = points.iter().copied().map(DVec3::from).collect();
    let near = 1e-7 * Bounds::around(points.iter().copied()).longest();
    points.dedup_by(|a, b| a.distance(*b) <= near);
    if closed && points.len() > 1 && points[0].distance(points[points.len() - 1]) <= near {
        points.pop();
    }
    let fewest = if closed { 3 } else { 2 };
    if points.len() < fewest {
        return Err(Error::input(format!("the path needs at least {fewest} different points")));
    }
    Ok(points)
}
