//! The band that a polyline with width covers.
//!
//! Each segment gives a strip whose width changes evenly from its start to its end. A wedge fills
//! the outside of each corner, up to the mitre point. The band is the union of strips and wedges.

use glam::{DAffine3, DVec2, DVec3};

use super::curves::Curve;
use crate::outline::signed_area;
use crate::{Result, Ring, limits};

/// A mitre that would reach further than this many half widths is cut off straight. A higher limit
/// keeps sharper tips, and gives longer spikes where a line nearly doubles back.
const MITRE_LIMIT: f64 = 10.0;

/// A polyline's vertex, with the shape of the segment that starts there.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub point: DVec3,
    pub bulge: f64,
    /// At the segment's start and at its end.
    pub widths: [f64; 2],
}

/// A cut across the band.
#[derive(Clone, Copy)]
struct Section {
    centre: DVec2,
    /// The unit vector along the line.
    tangent: DVec2,
    /// The band's edges, on the left and on the right.
    sides: [DVec2; 2],
}

/// Counter-clockwise rings whose union is the band, once it is moved by `place`.
pub(super) fn band(
    vertices: &[Vertex],
    closed: bool,
    place: DAffine3,
    tolerance: f64,
) -> Result<Vec<Ring>> {
    let scale = place.x_axis.length().max(place.y_axis.length());
    let nexts = vertices.iter().skip(1).chain(vertices.first().filter(|_| closed));
    let (mut strips, mut count) = (Vec::new(), 0);
    for (from, to) in vertices.iter().zip(nexts) {
        if from.point.truncate() != to.point.truncate() {
            let strip = sections(*from, to.point, tolerance / scale)?;
            count += 2 * strip.len();
            limits::EDGES.check(count)?;
            strips.push(strip);
        }
    }
    let onward = strips.iter().skip(1).chain(strips.first().filter(|_| closed));
    let wedges = strips.iter().zip(onward).flat_map(|(before, after)| wedges(before, after));
    let elevation = vertices.first().map_or(0.0, |vertex| vertex.point.z);
    let placed = |polygon: Vec<DVec2>| {
        let moved = |point: &DVec2| place.transform_point3(point.extend(elevation)).truncate();
        let mut ring: Ring = polygon.iter().map(|point| moved(point).into()).collect();
        if signed_area(&ring) < 0.0 {
            ring.reverse();
        }
        ring
    };
    Ok(strips.iter().map(|strip| rim(strip)).chain(wedges).map(placed).collect())
}

/// The cuts along one segment, close enough for its outer edge to be within `tolerance`.
fn sections(from: Vertex, to: DVec3, tolerance: f64) -> Result<Vec<Section>> {
    let [start, end] = [from.point, to].map(DVec3::truncate);
    let [first, last] = from.widths.map(|width| width / 2.0);
    let (steps, sweep, arm) = match Curve::bulged(from.point, to, from.bulge) {
        Some(Curve::Arc { axes: [arm, _], sweep, .. }) => {
            let steps = Curve::arc_steps(arm.length() + first.max(last), sweep, tolerance)?;
            (steps, sweep, arm.truncate())
        }
        _ => (1, 0.0, DVec2::ZERO),
    };
    let section = |step: usize| {
        let share = step as f64 / steps as f64;
        let turned = DVec2::from_angle(sweep * share).rotate(arm);
        let centre = if step == steps { end } else { start + (turned - arm) };
        let tangent = if sweep == 0.0 { end - start } else { turned.perp() * sweep }.normalize();
        let half = first + (last - first) * share;
        // The inner edge of an arc stops at the arc's centre. A dot's does so but for rounding.
        let sides =
            [1.0, -1.0].map(|side| match side * sweep > 0.0 && half > 0.999_999 * arm.length() {
                true => start - arm,
                false => centre + tangent.perp() * side * half,
            });
        Section { centre, tangent, sides }
    };
    Ok((0..=steps).map(section).collect())
}

/// A strip's boundary. It passes through the centre at each end, where the wedges have a corner.
fn rim(strip: &[Section]) -> Vec<DVec2> {
    let right = strip.iter().map(|section| section.sides[1]);
    let left = strip.iter().rev().map(|section| section.sides[0]);
    right.chain([strip[strip.len() - 1].centre]).chain(left).chain([strip[0].centre]).collect()
}

/// What fills the outside of the corner between two strips. If they are tangent, rounding may open
/// a crack on either side, so both get a wedge.
fn wedges(before: &[Section], after: &[Section]) -> impl Iterator<Item = Vec<DVec2>> {
    let (end, start) = (before[before.len() - 1], after[0]);
    let turn = end.tangent.perp_dot(start.tangent);
    let is_tangent = turn.abs() < 1e-9;
    let wedge = move |side: usize| {
        let (from, to) = (end.sides[side], start.sides[side]);
        // A straight strip's edge slants with its taper. An arc's follows the tangent.
        let edge = |strip: &[Section], tangent: DVec2| match strip {
            [first, last] => last.sides[side] - first.sides[side],
            _ => tangent,
        };
        let (arriving, leaving) = (edge(before, end.tangent), edge(after, start.tangent));
        let mitre = from + arriving * (to - from).perp_dot(leaving) / arriving.perp_dot(leaving);
        let half = from.distance(end.centre).max(to.distance(end.centre));
        let is_mitred = !is_tangent
            && mitre.distance(end.centre) <= MITRE_LIMIT * half
            && (mitre - from).dot(arriving) > 0.0
            && (to - mitre).dot(leaving) > 0.0;
        [end.centre, from].into_iter().chain(is_mitred.then_some(mitre)).chain([to]).collect()
    };
    (0..2).filter(move |side| is_tangent || *side == usize::from(turn > 0.0)).map(wedge)
}
