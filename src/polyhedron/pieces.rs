//! Cuts a triangle into convex pieces that no other triangle passes through or ends on.

use glam::DVec3;

use super::budget::Budget;
use super::contact::{Contact, Facet, Segment, snap};
use super::mesh::sides;
use crate::Result;

/// The pieces, wound as the triangle is. They are the cells of a binary space partition.
pub(super) fn pieces(
    facet: &Facet,
    others: impl Iterator<Item = Facet>,
    margin: f64,
    budget: &Budget,
) -> Result<Vec<Vec<DVec3>>> {
    let mut cuts = Vec::new();
    for other in others {
        match facet.contact(&other, margin) {
            Some(Contact::Crosses(cut) | Contact::Touches(cut)) => cuts.push(cut),
            Some(Contact::Overlaps(cut)) => {
                cuts.extend(sides(other.corners).into_iter().chain(cut))
            }
            None => {}
        }
    }
    for side in sides(facet.corners) {
        [cuts, _] = Line::along(side, facet, margin).split_segments(&cuts);
    }
    let (mut pieces, mut pending) = (Vec::new(), vec![(facet.corners.to_vec(), cuts)]);
    while let Some((polygon, mut cuts)) = pending.pop() {
        if cuts.is_empty() {
            budget.add_triangles(polygon.len() - 2)?;
            pieces.push(polygon);
            continue;
        }
        budget.spend(cuts.len())?;
        // Cuts come in order along their curves, so the middle one tends to halve the rest.
        let line = Line::along(cuts.remove(cuts.len() / 2), facet, margin);
        if line.left == DVec3::ZERO {
            pending.push((polygon, cuts));
            continue;
        }
        let halves = line.split_polygon(&polygon).into_iter().zip(line.split_segments(&cuts));
        pending.extend(halves.filter(|(half, _)| half.len() >= 3));
    }
    Ok(pieces)
}

/// A line in a triangle's plane. Each split gives what is on its left, and then on its right.
struct Line {
    start: DVec3,
    left: DVec3,
    margin: f64,
}

impl Line {
    fn along(segment: Segment, facet: &Facet, margin: f64) -> Self {
        Self { start: segment[0], left: facet.left_of(segment), margin }
    }

    fn offset(&self, point: DVec3) -> f64 {
        snap((point - self.start).dot(self.left), self.margin)
    }

    /// Segments that lie along the line are on neither side.
    fn split_segments(&self, segments: &[Segment]) -> [Vec<Segment>; 2] {
        let mut halves = [Vec::new(), Vec::new()];
        for &[from, to] in segments {
            let (a, b) = (self.offset(from), self.offset(to));
            if a * b < 0.0 {
                let middle = from.lerp(to, a / (a - b));
                halves[usize::from(a < 0.0)].push([from, middle]);
                halves[usize::from(b < 0.0)].push([middle, to]);
            } else if a + b != 0.0 {
                halves[usize::from(a + b < 0.0)].push([from, to]);
            }
        }
        halves
    }

    fn split_polygon(&self, polygon: &[DVec3]) -> [Vec<DVec3>; 2] {
        [1.0, -1.0].map(|side| {
            let mut half = Vec::new();
            if polygon.iter().any(|corner| side * self.offset(*corner) > 0.0) {
                for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
                    let (a, b) = (self.offset(*from), self.offset(*to));
                    half.extend((side * a >= 0.0).then_some(*from));
                    half.extend((a * b < 0.0).then(|| from.lerp(*to, a / (a - b))));
                }
            }
            half
        })
    }
}
