//! Joining the legs of a sweep's path at its corners.
//!
//! On the outside of a corner, an arc of next to no radius turns the profile from one leg to the
//! next, which gives a round joint that never reaches past the profile. On the inside the legs
//! overlap, so each is cut off at the plane that halves the corner. That mitre keeps the wall of a
//! tube out of its bore.

use glam::{DVec3, DVec4};

use crate::model::Bounds;
use crate::model::track::Arc;

/// The radius of a joint's arc, as a share of the path's size. It is far below a track's slack.
const JOINT_RADIUS: f64 = 1e-9;
/// Legs whose directions differ by less than this need no joint: the slack closes the gap.
const STRAIGHT: f64 = 1e-7;
/// The cosine of the most that a leg may bend within a mitre. A leg that bends more would not
/// fill what is cut from the other.
const LEAST_ALIGNMENT: f64 = 0.9;

/// One chain of arcs, and the corners that are too cramped for a mitre, where the legs overlap.
///
/// `reach` is how far the profile's box reaches from the path.
pub(super) fn join(mut legs: Vec<Vec<Arc>>, closed: bool, reach: f64) -> (Vec<Arc>, Vec<DVec3>) {
    let size = Bounds::around(legs.iter().flatten().map(|arc| arc.start)).longest() + reach;
    let mut joints: Vec<Option<Arc>> = vec![None; legs.len()];
    let mut cramped: Vec<DVec3> = Vec::new();
    for before in 0..legs.len() - usize::from(!closed) {
        let after = (before + 1) % legs.len();
        let (last, next) = (legs[before][legs[before].len() - 1], legs[after][0]);
        let (corner, from, to) = (next.start, last.tangent(last.length), next.tangent(0.0));
        if from.distance(to) < STRAIGHT {
            continue;
        }
        let plane = |normal: DVec3| -> Option<DVec4> { Some(normal.extend(normal.dot(corner))) };
        let joint = Arc::turning(corner, [from, to], JOINT_RADIUS * size);
        joints[before] = Some(Arc { cuts: [plane(-from), plane(to)], ..joint });

        // The legs overlap for the reach times the tangent of half the turn.
        let overlap = reach * from.distance(to) / (from + to).length();
        let ending = arcs_within(legs[before].iter().rev(), overlap, from);
        let starting = arcs_within(legs[after].iter(), overlap, to);
        let Some((ending, starting)) = ending.zip(starting) else {
            cramped.push(corner);
            continue;
        };
        let normal = (from + to).normalize();
        legs[before].iter_mut().rev().take(ending).for_each(|arc| arc.cuts[1] = plane(normal));
        legs[after].iter_mut().take(starting).for_each(|arc| arc.cuts[0] = plane(-normal));
    }
    let arcs = legs.into_iter().zip(joints).flat_map(|(leg, joint)| leg.into_iter().chain(joint));
    (arcs.collect(), cramped)
}

/// How many of a leg's arcs lie within `overlap` of its corner, if it keeps its heading that far.
fn arcs_within<'a>(
    arcs: impl Iterator<Item = &'a Arc>,
    overlap: f64,
    heading: DVec3,
) -> Option<usize> {
    let (mut count, mut length) = (0, 0.0);
    for arc in arcs {
        if length >= overlap || arc.tangent(arc.length / 2.0).dot(heading) < LEAST_ALIGNMENT {
            break;
        }
        (count, length) = (count + 1, length + arc.length);
    }
    // The reach is that of the box's corner, which a centred profile falls short of by √2.
    (length * std::f64::consts::SQRT_2 >= overlap).then_some(count)
}
