//! Finding the corners of a curve.
//!
//! A corner is a jump in the tangent's direction. Splines have theirs at seed_parameters, which are
//! vertices of the sampled polyline, so the tangents just either side of each vertex are compared.
//! A formula can have one anywhere, so chords over which the tangent turns are bisected too.

use glam::DVec3;

use crate::Result;
use crate::model::{Curve, ParameterGrid};

/// The least turn that counts as a corner, in radians. A lesser one is fitted as a tight bend.
const LEAST_TURN: f64 = 0.02;
/// How far into a chord its end tangents are read. A smooth curve must turn by less than
/// `LEAST_TURN` over twice this share of a chord.
const INSET: f64 = 0.01;
/// A chord this much shorter than the curve, or a speed this far below a chord's, has no direction.
const NEGLIGIBLE: f64 = 1e-7;
/// A turn that survives this many halvings of its chord is a corner.
const BISECTIONS: usize = 24;

/// A parameter, with the unit tangent there.
type Heading = (f64, DVec3);

/// The parameters of the corners, in rising order, other than one at the seam of a closed curve,
/// and whether there is one at the seam.
pub(super) fn find(curve: &Curve, polyline: &ParameterGrid) -> Result<(Vec<f64>, bool)> {
    let (parameters, spots) = (&polyline.lines[0], &polyline.spots);
    let chord = |i: usize| spots[i + 1].position - spots[i].position;
    let least = NEGLIGIBLE * polyline.bounds.longest();
    let moving: Vec<usize> = (0..spots.len() - 1).filter(|i| chord(*i).length() > least).collect();
    let inset = |i: &usize| {
        let step = INSET * (parameters[i + 1] - parameters[*i]);
        [parameters[*i] + step, parameters[i + 1] - step]
    };
    let probes = curve.spots(moving.iter().flat_map(inset))?;

    let mut corners: Vec<f64> = Vec::new();
    let (mut first, mut last): (Option<DVec3>, Option<DVec3>) = (None, None);
    for (i, probes) in moving.iter().zip(probes.chunks(2)) {
        let least_speed = NEGLIGIBLE * chord(*i).length() / (parameters[i + 1] - parameters[*i]);
        let ends: [Heading; 2] = [0, 1].map(|end| {
            let velocity = probes[end].along[0];
            let direction = if velocity.length() > least_speed { velocity } else { chord(*i) };
            (inset(i)[end], direction.normalize())
        });
        if last.is_some_and(|last| is_corner(last, ends[0].1)) {
            corners.push(parameters[*i]);
        }
        corners.extend(bisect(curve, ends, least_speed)?);
        (first, last) = (first.or(Some(ends[0].1)), Some(ends[1].1));
    }
    let at_seam = first.zip(last).is_some_and(|(first, last)| is_corner(last, first));
    Ok((corners, at_seam && curve.is_closed()))
}

fn is_corner(before: DVec3, after: DVec3) -> bool {
    before.distance(after) > LEAST_TURN
}

/// Follows the half that turns more, until the turn has either faded or narrowed to a corner.
fn bisect(curve: &Curve, mut ends: [Heading; 2], least_speed: f64) -> Result<Option<f64>> {
    for _ in 0..BISECTIONS {
        if !is_corner(ends[0].1, ends[1].1) {
            return Ok(None);
        }
        let middle = ends[0].0.midpoint(ends[1].0);
        let velocity = curve.spots([middle])?[0].along[0];
        if velocity.length() <= least_speed {
            break;
        }
        let tangent = velocity.normalize();
        let nearer = usize::from(tangent.distance(ends[1].1) < tangent.distance(ends[0].1));
        ends[nearer] = (middle, tangent);
    }
    Ok(Some(ends[0].0.midpoint(ends[1].0)))
}
