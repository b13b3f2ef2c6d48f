//! Tight bounds for a group of long, thin triangles, as CAD programs make of cylinders and caps.
//!
//! Their axis-aligned boxes nearly all overlap, which would make the search for crossings quadratic.

use glam::{DMat3, DVec3};

use super::mesh::{Corners, area_vector, around, boxes_meet, longest_side};

/// How far apart two fans' directions must be, in radians. It need only cover their rounding.
const FAN_MARGIN: f64 = 1e-9;

pub(super) struct Slivers {
    /// The map into a frame along the longest side, and the group's box in that frame.
    pub frame: DMat3,
    pub corners: Corners,
    /// A corner that all the triangles share, and a box round their unit directions from it.
    fan: Option<(DVec3, Corners)>,
}

impl Slivers {
    pub fn new(triangles: impl Iterator<Item = [DVec3; 3]> + Clone) -> Option<Self> {
        let length = |triangle: [DVec3; 3]| longest_side(triangle).length_squared();
        let longest = triangles.clone().max_by(|a, b| length(*a).total_cmp(&length(*b)))?;
        let along = longest_side(longest).try_normalize()?;
        let across = area_vector(&longest).cross(along).try_normalize()?;
        let frame = DMat3::from_cols(along, across, along.cross(across)).transpose();
        let corners = around(triangles.clone().flatten().map(|point| frame * point));
        let apex = longest.into_iter().find(|at| triangles.clone().all(|it| it.contains(at)));
        let fan = apex.map(|apex| (apex, around(triangles.flat_map(|it| directions(it, apex)))));
        Some(Self { frame, corners, fan })
    }

    /// The bounds of any group, from its axis-aligned box.
    pub fn aligned(corners: Corners) -> Self {
        Self { frame: DMat3::IDENTITY, corners, fan: None }
    }

    /// Whether a triangle of each group may meet, other than at a corner that all share.
    pub fn may_meet(&self, other: &Self, margin: f64) -> bool {
        match (self.fan, other.fan) {
            (Some(one), Some(other)) if one.0 == other.0 => {
                boxes_meet(&one.1, &other.1, FAN_MARGIN)
            }
            _ => {
                boxes_meet(&self.corners, &other.seen_from(self), margin)
                    && boxes_meet(&other.corners, &self.seen_from(other), margin)
            }
        }
    }

    /// A box round this one, in the other's frame.
    fn seen_from(&self, other: &Self) -> Corners {
        let (turn, [low, high]) = (other.frame * self.frame.transpose(), self.corners);
        let (centre, reach) = (turn * low.midpoint(high), turn.abs() * (high - low) / 2.0);
        [centre - reach, centre + reach]
    }
}

/// A box round the arc of unit directions that a triangle covers from one of its corners.
fn directions(triangle: [DVec3; 3], apex: DVec3) -> Corners {
    let at = triangle.iter().position(|corner| *corner == apex).unwrap_or(0);
    let [from, to] = [1, 2].map(|step| (triangle[(at + step) % 3] - apex).normalize_or_zero());
    let bulge = 1.0 - from.midpoint(to).length();
    [from.min(to) - bulge, from.max(to) + bulge]
}
