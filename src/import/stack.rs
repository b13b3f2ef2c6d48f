//! From contours on parallel planes to slabs.

use rayon::prelude::*;

use super::reading::Reading;
use super::{Content, Feature, Imported, Slab};
use crate::digits::rounded;
use crate::{FillRule, Outline, Result, Ring, limits};

/// A step between planes this many times the usual one is worth a notice.
const WIDE_STEP: f64 = 2.5;

/// A closed contour at one height.
pub(super) struct Contour {
    pub ring: Ring,
    pub z: f64,
    /// Contours nest within their own structure, and structures are united.
    pub structure: usize,
}

/// How far apart two of these heights may be, and still mean the same plane.
pub(super) fn height_tolerance(heights: impl Iterator<Item = f64>) -> f64 {
    let (low, high) =
        heights.fold((f64::MAX, f64::MIN), |(low, high), z| (low.min(z), high.max(z)));
    ((high - low) * 1e-4).max(low.abs().max(high.abs()) * 1e-7).max(1e-9)
}

/// The region of `rings`, where one inside another is a hole. A ring that crosses itself is filled.
pub(super) fn nested<'a>(rings: impl IntoIterator<Item = &'a Ring>) -> Result<Outline> {
    let mut regions =
        rings.into_iter().map(|ring| Outline::filled(ring)).collect::<Result<Vec<_>>>()?;
    if regions.len() == 1 {
        return Ok(regions.remove(0));
    }
    let rings: Vec<Ring> = regions.iter().flat_map(Outline::rings).cloned().collect();
    Outline::from_rings(&rings, FillRule::EvenOdd)
}

/// One slab for each plane, from the lowest up. The end planes reach as far outward as inward.
pub(super) fn slabs(mut contours: Vec<Contour>) -> Result<Vec<Slab>> {
    limits::EDGES.check(contours.iter().map(|contour| contour.ring.len()).sum::<usize>())?;
    contours.sort_by(|one, other| one.z.total_cmp(&other.z));
    let tolerance = height_tolerance(contours.iter().map(|contour| contour.z));
    let mut planes: Vec<&mut [Contour]> =
        contours.chunk_by_mut(|one, next| next.z - one.z <= tolerance).collect();
    limits::SECTIONS.check(planes.len())?;
    let heights: Vec<f64> = planes.iter().map(|plane| plane[plane.len() / 2].z).collect();
    let slab = |(index, plane): (usize, &mut &mut [Contour])| {
        plane.sort_by_key(|contour| contour.structure);
        let structures = plane.chunk_by(|one, next| one.structure == next.structure);
        let regions = structures.map(|own| nested(own.iter().map(|contour| &contour.ring)));
        let z = heights[index];
        let below = index.checked_sub(1).map(|index| heights[index].midpoint(z));
        let above = heights.get(index + 1).map(|next| z.midpoint(*next));
        let mirrored = |side: Option<f64>| side.map_or(z, |side| 2.0 * z - side);
        let z = [below.unwrap_or(mirrored(above)), above.unwrap_or(mirrored(below))];
        Ok(Slab { outline: Outline::union(&regions.collect::<Result<Vec<_>>>()?)?, z })
    };
    planes.par_iter_mut().enumerate().map(slab).collect()
}

/// A stack, or a drawing if there is only one plane.
pub(super) fn finish(mut slabs: Vec<Slab>, mut reading: Reading) -> Result<Imported> {
    if slabs.len() <= 1 {
        let features = slabs.into_iter().map(|slab| Feature::plain(slab.outline, None));
        return reading.into_drawing(features.collect());
    }
    let thickness = |slab: &Slab| slab.z[1] - slab.z[0];
    let mut sorted: Vec<&Slab> = slabs.iter().collect();
    sorted.sort_by(|one, other| thickness(one).total_cmp(&thickness(other)));
    let (usual, thickest) = (thickness(sorted[sorted.len() / 2]), sorted[sorted.len() - 1]);
    if thickness(thickest) > usual * (1.0 + WIDE_STEP) / 2.0 {
        let [low, high] = thickest.z.map(|z| rounded(z, 1e-4));
        reading.notice(format!(
            "the planes are unevenly spaced, and one contour is stretched from z = {low} to {high}"
        ));
    }
    slabs.retain(|slab| !slab.outline.is_empty());
    reading.finish((!slabs.is_empty()).then_some(Content::Stack(slabs)))
}
