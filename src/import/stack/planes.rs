//! Sorts contours onto parallel planes.

use std::collections::BTreeMap;

use glam::DVec3;

use super::frame::{Frame, area_vector};
use super::levels::{Jitter, Levels, median, rounding, size, sorted, span};
use crate::Ring;
use crate::util::digits::{decade, rounded};

/// A closed contour, in the file's coordinates.
pub(in crate::import) struct Contour {
    pub points: Vec<DVec3>,
    /// Contours nest within their own structure, and structures are united.
    pub structure: usize,
}

/// The contours at one height, in the frame's coordinates.
pub(super) struct Plane {
    pub height: f64,
    /// The rings of each structure.
    pub structures: BTreeMap<usize, Vec<Ring>>,
}

/// Parallel planes, from the lowest up.
pub(in crate::import) struct Planes {
    pub frame: Frame,
    pub(super) planes: Vec<Plane>,
    /// The greatest distance between flat contours that were guessed to share a plane.
    pub(super) merged: Option<f64>,
}

/// A contour in the frame's coordinates, projected onto its median height.
struct Projected {
    /// Its place in the file's order.
    index: usize,
    ring: Ring,
    height: f64,
    /// How far its points spread along the normal. It is 0 if it has no area.
    thickness: f64,
}

impl Planes {
    /// Groups the contours, or gives the index of one that is not flat or not parallel to the rest.
    ///
    /// A contour may always be `slack` thick, which is for formats whose unit is known.
    pub fn group(contours: &[Contour], slack: f64) -> Result<Self, usize> {
        let all: Vec<&[DVec3]> = contours.iter().map(|contour| &contour.points[..]).collect();
        let frame = Frame::fit(&all, slack);
        let size = all.iter().map(|points| size(points)).max_by(f64::total_cmp).unwrap_or(0.0);
        let project = |(index, points): (usize, &&[DVec3])| {
            let heights = || points.iter().map(|point| frame.local(*point).z);
            Projected {
                index,
                ring: points.iter().map(|point| frame.local(*point).truncate().into()).collect(),
                height: median(heights()),
                thickness: if area_vector(points) == DVec3::ZERO { 0.0 } else { span(heights()) },
            }
        };
        let mut projected: Vec<Projected> = all.iter().enumerate().map(project).collect();
        projected.sort_by(|one, other| one.height.total_cmp(&other.height));

        // Contours that are nearer to each other than a typical one is thick share a plane.
        let heights = sorted(projected.iter().map(|contour| contour.height));
        let noise = median(projected.iter().map(|contour| contour.thickness));
        let tolerance = rounding(&heights).max(noise);
        let certain = Levels::new(&heights, tolerance);
        let jitter = Jitter::BETWEEN_CONTOURS;
        let guessed =
            Levels::coarser(&heights, tolerance, slack.max(jitter.of_size * size), jitter)
                .filter(|levels| (2..certain.len()).contains(&levels.len()))
                .last()
                .filter(|levels| !has_shoulders(&projected, levels));
        let merged = guessed.as_ref().map(Levels::thickness);
        let levels = guessed.unwrap_or(certain);

        let Jitter { of_spacing, of_size } = Jitter::WITHIN_CONTOUR;
        let allowed = (of_spacing * levels.spacing()).min(of_size * size).max(slack);
        let thickest = projected.iter().max_by(|a, b| a.thickness.total_cmp(&b.thickness));
        if let Some(warped) = thickest.filter(|contour| contour.thickness > allowed) {
            return Err(warped.index);
        }

        let empty = |index| Plane { height: levels.height(index), structures: BTreeMap::new() };
        let mut planes: Vec<Plane> = (0..levels.len()).map(empty).collect();
        for Projected { index, ring, height, .. } in projected {
            let structures = &mut planes[levels.index(height)].structures;
            structures.entry(contours[index].structure).or_default().push(ring);
        }
        let merged = merged.map(|spread| rounded(spread, decade(spread) / 10.0));
        Ok(Self { frame, planes, merged })
    }

    pub fn len(&self) -> usize {
        self.planes.len()
    }
}

/// Whether near heights are meant, as on a stepped shaft: every level but the ends has two
/// contours, of which the lower repeats the contour below it and the upper the one above.
fn has_shoulders(contours: &[Projected], levels: &Levels) -> bool {
    let is_prism = |(index, [bottom, top]): (usize, &[Projected; 2])| {
        bottom.ring == top.ring
            && [bottom, top].map(|end| levels.index(end.height)) == [index, index + 1]
    };
    let (pairs, rest) = contours.as_chunks::<2>();
    rest.is_empty() && pairs.iter().enumerate().all(is_prism)
}
