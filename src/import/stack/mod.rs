//! From contours on parallel planes to slabs, and from slabs to a solid.
//!
//! 1. `frame` finds the planes' common normal, and coordinates in which it is z.
//! 2. `planes` groups the contours by height, allowing for rounding and jitter (`levels`).
//! 3. `region` turns the contours of each plane into an outline.
//! 4. `gaps` gives each plane its thickness, and decides where one body ends and the next begins.

mod frame;
mod gaps;
pub(super) mod levels;
mod planes;
mod region;

use glam::DVec3;
use rayon::prelude::*;

use super::content::{Content, Feature, Imported, Slab};
use super::reading::Reading;
use crate::{Field, FillRule, NoticeKind, Operation, Outline, Result, Ring, Transform, limits};
pub(super) use frame::area_vector;
pub(super) use planes::{Contour, Planes};
use region::Repairs;

impl Slab {
    /// The solid of a stack, in the file's coordinates.
    ///
    /// `loft` is called once for each body, which is a run of slabs that touch. The bodies are
    /// united and then [placed](Self::placement), so no basis or morph can reach across a gap.
    ///
    /// ```no_run
    /// use polyfield::import::{self, Content, Options, Slab};
    /// use polyfield::{Field, Loft, Smoothing};
    ///
    /// let smoothing = Smoothing::new(3, 2.0)?;
    /// if let Content::Stack(slabs) = import::read("scan.dcm", &Options::default())?.content {
    ///     let solid = Slab::solid(&slabs, |body| {
    ///         let mut loft = Loft::new(smoothing);
    ///         for slab in body {
    ///             loft = loft.section(&Field::polygon(&slab.outline, smoothing)?, slab.z);
    ///         }
    ///         loft.build()
    ///     })?;
    /// }
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are no slabs, if `loft` fails, or if the solid has too many parts.
    pub fn solid(slabs: &[Self], loft: impl FnMut(&[Self]) -> Result<Field>) -> Result<Field> {
        let bodies = Self::bodies(slabs).map(loft).collect::<Result<Vec<Field>>>()?;
        // A sum would fuse two bodies whose gap is narrower than the smoothing.
        let solid = match &bodies[..] {
            [only] => only.clone(),
            _ => Field::combine(Operation::Union, &bodies, 0.0)?,
        };
        match slabs.first().filter(|slab| slab.placement != Transform::default()) {
            Some(slab) => solid.transformed(&slab.placement),
            None => Ok(solid),
        }
    }

    /// The runs of slabs that touch.
    pub(crate) fn bodies(slabs: &[Self]) -> impl Iterator<Item = &[Self]> {
        slabs.chunk_by(|lower, upper| lower.z[1] >= upper.z[0])
    }
}

/// The region of the rings of a flat outline, where one inside another is a hole.
pub(super) fn outline(rings: &[Ring], reading: &mut Reading) -> Result<Outline> {
    let (outline, repairs) = region::nested(rings, FillRule::NonZero)?;
    repairs.report(FillRule::NonZero, reading);
    Ok(outline)
}

/// One slab for each plane that has area, from the lowest up. A lone plane has no thickness.
///
/// `rule` fills a contour that crosses itself. `witnesses` has a list for each other structure of
/// the same scan, with a point on each of its contours: they show where the scan has slices.
pub(super) fn slabs(
    planes: Planes,
    rule: FillRule,
    witnesses: &[Vec<DVec3>],
    reading: &mut Reading,
) -> Result<Vec<Slab>> {
    let Planes { frame, planes, merged } = planes;
    limits::SECTIONS.check(planes.len())?;
    let regions = planes.par_iter().map(|plane| region::united(&plane.structures, rule));
    let (outlines, repairs): (Vec<Outline>, Vec<Repairs>) = regions.collect::<Result<_>>()?;
    repairs.into_iter().fold(Repairs::default(), Repairs::plus).report(rule, reading);
    if let Some(spread) = merged {
        reading.notice(
            NoticeKind::Guessed,
            format!("contours up to {spread} apart are taken to lie on one plane"),
        );
    }
    if planes.len() == 1 && !frame.is_axial() {
        reading.notice(
            NoticeKind::Geometry,
            "the plane is not one of constant z, so the outline is turned to lie flat",
        );
    }

    let sections: Vec<gaps::Section> = (planes.iter().zip(&outlines))
        .map(|(plane, outline)| gaps::Section {
            height: plane.height,
            has_area: !outline.is_empty(),
        })
        .collect();
    let heights = |points: &Vec<DVec3>| points.iter().map(|at| frame.local(*at).z).collect();
    let layout = gaps::Layout::new(&sections, witnesses.iter().map(heights).collect());
    for guess in layout.notices(frame.height_name()) {
        reading.notice(NoticeKind::Guessed, guess);
    }
    let slab = |(outline, z): (Outline, Option<[f64; 2]>)| {
        Some(Slab { outline, z: z?, placement: frame.placement })
    };
    Ok(outlines.into_iter().zip(layout.extents).filter_map(slab).collect())
}

/// Whether the slabs are those of a single plane.
pub(super) fn is_flat(slabs: &[Slab]) -> bool {
    matches!(slabs, [only] if only.z[0] == only.z[1])
}

/// A stack, or a drawing if there is only one plane.
pub(super) fn finish(slabs: Vec<Slab>, reading: Reading) -> Result<Imported> {
    if is_flat(&slabs) {
        return reading.into_drawing(vec![Feature::plain(slabs[0].outline.clone(), None)]);
    }
    reading.finish((!slabs.is_empty()).then_some(Content::Stack(slabs)))
}
