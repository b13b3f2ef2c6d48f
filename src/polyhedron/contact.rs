//! Where two triangles cross, touch or overlap.

use glam::DVec3;

use super::mesh::{area_vector, longest_side, sides};

/// Below this sine of their angle, triangles may be in one plane but for rounding, and are cut along
/// each other's sides. More is safe for thinner slivers, and makes needless cuts.
const PARALLEL: f64 = 1e-5;

pub(super) type Segment = [DVec3; 2];

/// A triangle with its unit normal.
#[derive(Clone, Copy)]
pub(super) struct Facet {
    pub corners: [DVec3; 3],
    pub normal: DVec3,
}

/// How another triangle meets one.
pub(super) enum Contact {
    /// Each passes through the other, along this segment.
    Crosses(Segment),
    /// A side of one lies on the other.
    Touches(Segment),
    /// They are parallel, or nearly, and partly cover each other. The other's plane may cut across.
    Overlaps(Option<Segment>),
}

/// A triangle's unit normal, or zero if it is no wider than `margin`.
pub(super) fn normal(corners: [DVec3; 3], margin: f64) -> DVec3 {
    let (area, side) = (area_vector(&corners), longest_side(corners));
    if area.length() <= margin * side.length() {
        return DVec3::ZERO;
    }
    // Rounding tilts a sliver's normal. This keeps the whole sliver in its plane all the same.
    area.reject_from(side).normalize_or_zero()
}

impl Facet {
    /// How `other` meets this along more than a point. Distances within `margin` count as zero.
    pub fn contact(&self, other: &Self, margin: f64) -> Option<Contact> {
        let theirs = self.heights(other, margin)?;
        let ours = other.heights(self, margin)?;
        let line = self.normal.cross(other.normal);
        if line.length_squared() < PARALLEL * PARALLEL || ours == [0.0; 3] || theirs == [0.0; 3] {
            let is_apart =
                self.has_side_against(other, margin) || other.has_side_against(self, margin);
            return (!is_apart).then(|| Contact::Overlaps(self.section(ours)));
        }
        // Neighbours meet along their common side and nowhere else.
        if self.corners.iter().filter(|corner| other.corners.contains(corner)).count() == 2 {
            return None;
        }
        let line = line.normalize();
        let position = |point: DVec3| (point - self.corners[0]).dot(line);
        let ordered = |[a, b]: Segment| if position(a) <= position(b) { [a, b] } else { [b, a] };
        let (own, cut) = (ordered(self.section(ours)?), ordered(other.section(theirs)?));
        let [start, end] = own.map(position);
        let [from, to] = [start.max(position(cut[0])), end.min(position(cut[1]))];
        if to - from <= margin {
            return None;
        }
        let segment = [from, to].map(|at| own[0].lerp(own[1], (at - start) / (end - start)));
        Some(match straddles(ours) && straddles(theirs) {
            true => Contact::Crosses(segment),
            false => Contact::Touches(segment),
        })
    }

    /// The unit direction, in the plane, to the left of a segment.
    pub fn left_of(&self, [from, to]: Segment) -> DVec3 {
        self.normal.cross(to - from).normalize_or_zero()
    }

    /// The heights of the other's corners above this plane, unless it meets it at a point at most.
    fn heights(&self, other: &Self, margin: f64) -> Option<[f64; 3]> {
        let heights = other.corners.map(|at| snap((at - self.corners[0]).dot(self.normal), margin));
        (straddles(heights) || heights.iter().filter(|height| **height == 0.0).count() > 1)
            .then_some(heights)
    }

    /// Where a plane cuts the triangle, whose corners have these heights above it.
    fn section(&self, heights: [f64; 3]) -> Option<Segment> {
        let mut points = sides([0, 1, 2]).into_iter().filter_map(|[from, to]| {
            let (start, a, b) = (self.corners[from], heights[from], heights[to]);
            let crossing = (a * b < 0.0).then(|| start.lerp(self.corners[to], a / (a - b)));
            if a == 0.0 { Some(start) } else { crossing }
        });
        Some([points.next()?, points.next()?])
    }

    /// Whether the other triangle lies wholly outside one of the sides.
    fn has_side_against(&self, other: &Self, margin: f64) -> bool {
        sides(self.corners).into_iter().any(|side| {
            let inward = self.left_of(side);
            other.corners.iter().all(|corner| (*corner - side[0]).dot(inward) <= margin)
        })
    }
}

/// A distance, or zero if it is within `margin` of that.
pub(super) fn snap(distance: f64, margin: f64) -> f64 {
    if distance.abs() <= margin { 0.0 } else { distance }
}

fn straddles(heights: [f64; 3]) -> bool {
    heights.iter().any(|height| *height > 0.0) && heights.iter().any(|height| *height < 0.0)
}
