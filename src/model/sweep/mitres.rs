//! A path of straight legs that meet in mitres, as the sides of a picture frame do.
//!
//! Each leg runs on past its corners, and is cut off by the planes that halve them.

use glam::DVec3;

use crate::model::track::Arc;
use crate::util::digits::significant;
use crate::{Error, Result};

/// The sharpest turn, in degrees. Its mitre reaches 11 times the profile's width past the corner.
const SHARPEST_TURN: f64 = 170.0;
/// A profile that turns by less than this at a corner, in radians, leaves no step to speak of.
const UNNOTICED_STEP: f64 = 1e-3;

/// The legs between distinct points, each with the planes at its corners.
pub(super) fn legs(points: &[DVec3], closed: bool) -> Result<Vec<Arc>> {
    let count = points.len() - usize::from(!closed);
    let leg = |index: usize| {
        let (start, end) = (points[index], points[(index + 1) % points.len()]);
        Arc::new(start, (end - start).normalize(), end)
    };
    let mut legs: Vec<Arc> = (0..count).map(leg).collect();
    for before in 0..count - usize::from(!closed) {
        let after = (before + 1) % count;
        let (corner, from, to) =
            (legs[after].start, legs[before].tangent(0.0), legs[after].tangent(0.0));
        if from.angle_between(to) > SHARPEST_TURN.to_radians() {
            return Err(Error::input(format!(
                "the path turns by more than {SHARPEST_TURN}° at {}, which is too sharp for a mitre",
                place(corner)
            )));
        }
        let normal = (from + to).normalize();
        let plane = normal.extend(normal.dot(corner));
        (legs[before].cuts[1], legs[after].cuts[0]) = (Some(plane), Some(-plane));
    }
    Ok(legs)
}

/// Warnings for the mitres that do not come out whole, with a profile that reaches `reach` from the
/// path and keeps its y towards `up`.
pub(super) fn warnings(legs: &[Arc], reach: f64, up: Option<DVec3>) -> Vec<String> {
    let mut warnings = Vec::new();
    let is_end = |leg: &&Arc| leg.cuts.contains(&None);
    let is_short = |leg: &&Arc| leg.overhangs(reach).iter().sum::<f64>() > leg.length;
    if let Some(leg) = legs.iter().filter(is_end).find(is_short) {
        warnings.push(format!(
            "the sweep's leg from {} is shorter than its mitre, so the solid's end may cut into that",
            place(leg.start)
        ));
    }
    let pairs =
        legs.iter().zip(legs.iter().cycle().skip(1)).filter(|(leg, _)| leg.cuts[1].is_some());
    let mut stepped = pairs.filter(|(before, after)| {
        let (from, to) = (before.tangent(0.0), after.tangent(0.0));
        let carried = |up: DVec3| glam::DQuat::from_rotation_arc(from, to) * up.cross(from);
        up.is_some_and(|up| carried(up).angle_between(up.cross(to)) > UNNOTICED_STEP)
    });
    if let Some((_, leg)) = stepped.next() {
        warnings.push(format!(
            "keeping the sweep's profile upright turns it at the corner {}, so the mitre has a step there",
            place(leg.start)
        ));
    }
    warnings
}

fn place(point: DVec3) -> String {
    let [x, y, z] = point.to_array().map(|value| significant(value, 6));
    format!("{x}, {y}, {z}")
}
