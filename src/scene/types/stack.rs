//! An imported stack of contours as a solid, and the radius that suits it.

use super::solids::finish_loft;
use crate::import::Slab;
use crate::outline::signed_area;
use crate::scene::builder::Builder;
use crate::scene::entry::Entry;
use crate::{Bounds, Field, Loft, Outline, Result, Ring, Shape};

/// The default radius as a multiple of the planes' spacing. Less shows the steps between them, and
/// more blurs detail.
const RADIUS_IN_SPACINGS: f64 = 1.5;
/// The largest default radius as a share of the solid's thickness. More visibly shrinks it.
const RADIUS_IN_THICKNESSES: f64 = 0.22;

/// Lofts each body of a stack, and records its contours for the check of what the radius loses.
pub(super) fn stack(builder: &mut Builder, shape: &Entry, slabs: &[Slab]) -> Result<Shape> {
    shape.refuse(
        &["value", "color_by"],
        "this applies to a map, and the file is a stack of contours",
    )?;
    let thinnest = Slab::bodies(slabs).map(thickness).fold(f64::INFINITY, f64::min);
    let smoothing = builder.defaults.smoothing(shape, || {
        let spacing = height(slabs) / slabs.len() as f64;
        (RADIUS_IN_SPACINGS * spacing).min(RADIUS_IN_THICKNESSES * thickness(slabs)).min(thinnest)
    })?;
    builder.warn_if_thin(thinnest, smoothing.radius());

    // A contour that repeats on several planes was drawn, not scanned, so all its details count.
    // Of one that changes from plane to plane, only the topology does.
    let runs: Vec<&[Slab]> =
        slabs.chunk_by(|a, b| a.outline.fingerprint() == b.outline.fingerprint()).collect();
    for (index, run) in runs.iter().enumerate() {
        let is_section = run.len() == 1;
        let neighbours = [index.wrapping_sub(1), index + 1].map(|index| runs.get(index));
        let neighbours = neighbours.into_iter().flatten().map(|run| &run[0].outline);
        let outline = match is_section {
            true => without_tips(&run[0].outline, neighbours, smoothing.radius()),
            false => run[0].outline.clone(),
        };
        builder.record_outline(&outline, smoothing, shape.get("radius").is_none(), is_section);
    }

    let solid = Slab::solid(slabs, |body| {
        let mut loft = Loft::new(smoothing);
        for slab in body {
            loft = loft.section(&Field::polygon(&slab.outline, smoothing)?, slab.z);
        }
        builder.as_field(finish_loft(loft, shape)?)
    });
    Ok(solid?.into())
}

fn height(slabs: &[Slab]) -> f64 {
    slabs.iter().map(|slab| slab.z[1] - slab.z[0]).sum()
}

/// The mean width of the contours, or the height if that is less.
fn thickness(slabs: &[Slab]) -> f64 {
    let total =
        |measure: fn(&Outline) -> f64| slabs.iter().map(|slab| measure(&slab.outline)).sum::<f64>();
    (2.0 * total(Outline::area) / total(Outline::perimeter)).min(height(slabs))
}

/// A section without the small islands that are only the tips of larger ones on the next planes.
/// Smoothing rounds such a tip, and loses no body.
fn without_tips<'a>(
    section: &Outline,
    neighbours: impl Iterator<Item = &'a Outline>,
    radius: f64,
) -> Outline {
    let is_small = |polygon: &[Ring]| signed_area(&polygon[0]) < (2.0 * radius).powi(2);
    let larger: Vec<Outline> = (neighbours.flat_map(Outline::polygons))
        .filter(|polygon| !is_small(polygon))
        .map(|polygon| Outline::from_clean(vec![polygon.clone()]))
        .collect();
    let is_tip = |polygon: &Vec<Ring>| {
        let island = Outline::from_clean(vec![polygon.clone()]);
        let is_near = |other: &&Outline| {
            !Bounds::flat(other.corners()).meet(Bounds::flat(island.corners())).is_empty()
        };
        larger.iter().filter(is_near).any(|other| other.overlaps(&island))
    };
    let kept = section.polygons().iter().filter(|polygon| !(is_small(polygon) && is_tip(polygon)));
    Outline::from_clean(kept.cloned().collect())
}
