//! The path of a sweep, and the circular arcs that are fitted through its points.

use glam::DVec3;

use super::Bounds;
use super::arc::Arc;
use crate::{Error, Result, limits};

/// A smooth path through points in space, with what happens to a profile along it.
///
/// Points on a line give that line and points on a circle that circle. At the start, the profile's
/// y points as nearly up as it can.
#[derive(Clone, Debug)]
pub struct Path {
    points: Vec<[f64; 3]>,
    pub(super) closed: bool,
    pub(super) twist: f64,
    pub(super) taper: f64,
}

impl Path {
    /// An open path through the points.
    pub fn through(points: Vec<[f64; 3]>) -> Self {
        Self { points, closed: false, twist: 0.0, taper: 1.0 }
    }

    /// Joins the last point to the first.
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

    /// The chain of arcs through its points.
    pub(super) fn arcs(&self) -> Result<Vec<Arc>> {
        biarcs(&distinct_points(self)?, self.closed)
    }
}

fn distinct_points(path: &Path) -> Result<Vec<DVec3>> {
    limits::PATH_POINTS.check(path.points.len())?;
    path.points.iter().flatten().try_for_each(|value| limits::coordinate(*value).map(drop))?;
    let mut points: Vec<DVec3> = path.points.iter().copied().map(DVec3::from).collect();
    let near = 1e-7 * Bounds::around(points.iter().copied()).longest();
    points.dedup_by(|a, b| a.distance(*b) <= near);
    if path.closed && points.len() > 1 && points[0].distance(points[points.len() - 1]) <= near {
        points.pop();
    }
    let fewest = if path.closed { 3 } else { 2 };
    if points.len() < fewest {
        return Err(Error::input(format!("the path needs at least {fewest} different points")));
    }
    Ok(points)
}

/// Two arcs between each pair of points, tangent to the circle through a point and its neighbours.
fn biarcs(points: &[DVec3], closed: bool) -> Result<Vec<Arc>> {
    let count = points.len();
    let chord = |i: usize| points[(i + 1) % count] - points[i % count];
    let mut tangents: Vec<DVec3> = (0..count)
        .map(|i| (chord(i + count - 1), chord(i)))
        .map(|(a, b)| (a * b.length_squared() + b * a.length_squared()).normalize_or_zero())
        .collect();
    if !closed {
        for (end, next, chord) in [(0, 1, chord(0)), (count - 1, count - 2, chord(count - 2))] {
            let chord = chord.normalize();
            tangents[end] = if count == 2 { chord } else { -tangents[next].reflect(chord) };
        }
    }
    let mut arcs: Vec<Arc> = Vec::new();
    for i in 0..if closed { count } else { count - 1 } {
        let (start, end) = (points[i], points[(i + 1) % count]);
        let (out, into, chord) = (tangents[i], tangents[(i + 1) % count], chord(i));
        if out.dot(chord).min(into.dot(chord)) <= -0.9 * chord.length()
            || out.length() * into.length() < 0.5
        {
            return Err(Error::input(format!(
                "the path doubles back on itself after point {}",
                i + 1
            )));
        }
        let (lean, bend) = (chord.dot(out + into), 2.0 * (1.0 - out.dot(into)).max(0.0));
        let handle =
            chord.length_squared() / (lean + (lean * lean + bend * chord.length_squared()).sqrt());
        let (near, far) = (start + out * handle, end - into * handle);
        let joint = near.midpoint(far);
        arcs.extend([Arc::new(start, out, joint), Arc::new(joint, (far - near).normalize(), end)]);
    }
    if arcs.iter().any(|arc| !(arc.length.is_finite() && arc.frame.is_finite())) {
        return Err(Error::input("the path doubles back on itself"));
    }
    Ok(arcs)
}
