//! Solids through a stack of sections (2009, eq. 21).

mod along;
mod morph;
mod section;
mod spread;

use glam::DVec3;

use super::kinds::Lofted;
use crate::basis::Basis;
use crate::model::{Axis, Bounds, Extent, Field, Operation};
use crate::{Error, Result, Smoothing, limits};
use section::{Blended, Section, clamped_knots, moving_averages, pinch_warning};

/// Builds Σ C(x, y) B(z) over sections, which may branch, merge and differ in holes.
#[derive(Clone, Debug)]
pub struct Loft {
    sections: Vec<Section>,
    smoothing: Smoothing,
    basis: Basis,
    morph: bool,
}

impl Field {
    /// C(x, y) B\[a,b\](z): the profile between two heights, with its rims rounded by `smoothing`.
    ///
    /// # Errors
    /// If the field is a solid, or the heights do not rise.
    pub fn extrude(&self, z: [f64; 2], smoothing: Smoothing) -> Result<Self> {
        Loft::new(smoothing).section(self, z).build()
    }
}

impl Loft {
    /// An empty loft, with this smoothing along z.
    pub fn new(smoothing: Smoothing) -> Self {
        Self { sections: Vec::new(), smoothing, basis: Basis::Psp, morph: false }
    }

    /// Adds a section that owns the heights `z`.
    pub fn section(mut self, field: &Field, z: [f64; 2]) -> Self {
        self.sections.push(Section { field: field.clone(), z });
        self
    }

    /// Adds a section at one height. It owns the slab halfway to its neighbours.
    pub fn plane(self, field: &Field, z: f64) -> Self {
        self.section(field, [z, z])
    }

    /// Sets the basis along z. Any but PSP blends over the whole distance between sections.
    pub fn basis(self, basis: Basis) -> Self {
        Self { basis, ..self }
    }

    /// Blends the sections' signed distances, not their fields, for a gradual wall and no shelf.
    ///
    /// Each body and each hole moves and stretches towards its counterpart in the next section.
    pub fn morph(self, morph: bool) -> Self {
        Self { morph, ..self }
    }

    /// What [`basis`](Self::basis) set, or PSP.
    pub fn get_basis(&self) -> &Basis {
        &self.basis
    }

    /// What [`morph`](Self::morph) set.
    pub fn get_morph(&self) -> bool {
        self.morph
    }

    /// The solid. Its [`warnings`](Field::warnings) say where it pinches to nothing, and what a
    /// morph could not follow.
    ///
    /// # Errors
    /// If there is no section or no height, a section is a solid, the basis needs heights that
    /// rise and they do not, or a morph has a section that is not one outline.
    pub fn build(mut self) -> Result<Field> {
        let controls = self.sections.iter().map(|own| (own.field.clone(), own.z)).collect();
        let ends = self.prepare()?;
        let Blended { axis, fields, warnings } = self.blended(ends, 0.0, None)?;
        let solid = if axis.is_psp() { stacked } else { capped };
        Ok(solid(axis, fields, ends, controls)?.warning(warnings))
    }

    /// Checks and sorts the sections, and makes them fit to blend. Returns the bottom and the top.
    fn prepare(&mut self) -> Result<[f64; 2]> {
        limits::SECTIONS.check(self.sections.len())?;
        for Section { field, z: [low, high] } in &self.sections {
            field.profile_extent("a loft or an extrusion")?;
            if limits::coordinate(*low)? > limits::coordinate(*high)? {
                return Err(Error::input(format!(
                    "z must run from low to high, not from {low} to {high}"
                )));
            }
        }
        if self.smoothing == Smoothing::NONE {
            return Err(Error::input("a loft blends its sections, so it needs a radius above 0"));
        }
        let is_morph = self.is_morph();
        for Section { field, .. } in &mut self.sections {
            // Sections are weighed against each other, so a sharp one must run from 0 to 1 too.
            *field = match is_morph.then(|| field.sharp_boundary()).flatten() {
                Some(outline) => Field::polygon(&outline, self.smoothing)?.painted_like(field)?,
                None => field.stepped(self.smoothing)?,
            };
        }
        self.sections.sort_by(|a, b| a.z[0].total_cmp(&b.z[0]));
        let bottom =
            self.sections.first().ok_or_else(|| Error::input("a loft needs a section"))?.z[0];
        let ends =
            [bottom, self.sections.iter().map(|section| section.z[1]).fold(bottom, f64::max)];
        if ends[0] == ends[1] {
            return Err(Error::input(format!(
                "the solid has no height: it starts and ends at z = {bottom}"
            )));
        }
        Ok(ends)
    }

    /// The basis and its sections. The outer PSP slabs run on by `overrun`. With a `period`, the
    /// sections repeat, and only the period that starts at 0 is wanted.
    fn blended(&self, ends: [f64; 2], overrun: f64, period: Option<f64>) -> Result<Blended> {
        let spline = self.spline_axis(ends)?;
        if self.is_morph() {
            return morph::slice(&self.sections, spline.as_ref(), ends, period, self.smoothing);
        }
        let mut slabs = self.slabs();
        let warnings = pinch_warning(&self.pinches(&slabs, spline.is_none())).into_iter().collect();
        if let Some(axis) = spline {
            let fields = self.sections.iter().map(|section| section.field.clone()).collect();
            return Ok(Blended { axis, fields, warnings });
        }
        for [low, high] in slabs.iter_mut().filter(|[low, high]| low < high) {
            *low -= if *low == ends[0] { overrun } else { 0.0 };
            *high += if *high == ends[1] { overrun } else { 0.0 };
        }
        let (slabs, fields): (Vec<_>, _) = self.with_flat_faces(&slabs)?.into_iter().unzip();
        Ok(Blended { axis: Axis::psp(slabs, self.smoothing), fields, warnings })
    }

    fn is_morph(&self) -> bool {
        self.morph && self.sections.len() > 1
    }

    pub(crate) fn degree(&self) -> u32 {
        self.smoothing.degree()
    }

    /// The heights that each section owns.
    fn slabs(&self) -> Vec<[f64; 2]> {
        let all = &self.sections;
        // A plane meets another plane halfway, and a slab at its face.
        let meeting = |z: f64, other: Option<&Section>, face: usize| match other {
            Some(other) if other.z[0] == other.z[1] => z.midpoint(other.z[0]),
            Some(other) if face == 1 => other.z[face].min(z),
            Some(other) => other.z[face],
            None => z,
        };
        let slab = |(i, section): (usize, &Section)| match section.z {
            [low, high] if low == high => {
                [meeting(low, all.get(i.wrapping_sub(1)), 1), meeting(low, all.get(i + 1), 0)]
            }
            slab => slab,
        };
        all.iter().enumerate().map(slab).collect()
    }

    /// Each slab with its section, [saturated](Field::saturated) near a face that meets no other
    /// slab. Where sections meet, their own values blend.
    fn with_flat_faces(&self, slabs: &[[f64; 2]]) -> Result<Vec<([f64; 2], Field)>> {
        let depth = 2.0 * self.smoothing.radius();
        let mut pieces = Vec::new();
        for (&[low, high], Section { field, .. }) in slabs.iter().zip(&self.sections) {
            let saturated = || field.saturated(self.smoothing);
            let is_free = [
                !field.is_unit() && !slabs.iter().any(|other| other[0] < low && low <= other[1]),
                !field.is_unit() && !slabs.iter().any(|other| other[0] <= high && high < other[1]),
            ];
            match is_free {
                [false, false] => pieces.push(([low, high], field.clone())),
                [true, false] if high - low > depth => {
                    pieces.extend([
                        ([low, low + depth], saturated()?),
                        ([low + depth, high], field.clone()),
                    ]);
                }
                [false, true] if high - low > depth => {
                    pieces.extend([
                        ([low, high - depth], field.clone()),
                        ([high - depth, high], saturated()?),
                    ]);
                }
                _ => pieces.push(([low, high], saturated()?)),
            }
        }
        pieces.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
        Ok(pieces)
    }

    /// The basis along z, unless it is PSP.
    fn spline_axis(&self, ends: [f64; 2]) -> Result<Option<Axis>> {
        let count = self.sections.len();
        if self.basis == Basis::Psp || count == 1 {
            return Ok(None);
        }
        let mut heights: Vec<f64> =
            self.sections.iter().map(|section| section.z[0].midpoint(section.z[1])).collect();
        (heights[0], heights[count - 1]) = (ends[0], ends[1]);
        if !heights.is_sorted_by(|a, b| a < b) {
            return Err(Error::input(
                "with this basis, each section must lie above the one before",
            ));
        }
        if self.basis != Basis::BSpline {
            return spread::axis(&self.basis, heights, self.smoothing).map(Some);
        }
        // Averaged knots put each basis function's peak near its section.
        let degree = (self.smoothing.degree() as usize).min(count - 1);
        let inner = moving_averages(&heights[1..count - 1], degree);
        Ok(Some(Axis::bspline(&clamped_knots(inner, degree, ends), degree, self.smoothing)))
    }

    /// The stretches where neighbours have nothing in common, or a gap parts them.
    fn pinches(&self, slabs: &[[f64; 2]], has_gaps: bool) -> Vec<[f64; 2]> {
        if slabs.len() == 1 {
            return Vec::new();
        }
        let outlines: Vec<_> =
            self.sections.iter().map(|section| section.field.as_polygon()).collect();
        let pinch = |i: usize| {
            let (below, above) = (slabs[i - 1], slabs[i]);
            let reached = slabs[..i].iter().map(|slab| slab[1]).fold(f64::MIN, f64::max);
            if has_gaps && above[0] - reached > 0.5 * self.smoothing.radius() {
                return Some([reached, above[0]]);
            }
            let (Some((a, _)), Some((b, _))) = (&outlines[i - 1], &outlines[i]) else {
                return None;
            };
            let middle = |i: usize| self.sections[i].z[0].midpoint(self.sections[i].z[1]);
            (below[1] <= above[0] && !a.outline.overlaps(&b.outline))
                .then(|| [middle(i - 1), middle(i)])
        };
        (1..slabs.len()).filter_map(pinch).collect()
    }
}

/// Σ C(x, y) B(z), with a function of the axis for each section.
fn stacked(
    axis: Axis,
    sections: Vec<Field>,
    ends: [f64; 2],
    controls: Vec<(Field, [f64; 2])>,
) -> Result<Field> {
    let around = |pick: fn(Extent) -> Bounds| {
        sections
            .iter()
            .map(|section| pick(section.extent()))
            .fold(Bounds::NOWHERE, Bounds::hull)
            .with_z(ends)
    };
    let support = around(|extent| extent.support).padded(DVec3::Z * axis.smoothing.radius());
    let extent = Extent { dimension: Some(3), bounds: around(|extent| extent.bounds), support };
    Field::from_kind(Lofted { axis, sections, controls }, extent)
}

/// A loft whose basis sums to 1 past its ends, cut off there by a PSP function.
fn capped(
    axis: Axis,
    sections: Vec<Field>,
    ends: [f64; 2],
    controls: Vec<(Field, [f64; 2])>,
) -> Result<Field> {
    let cap =
        stacked(Axis::psp([ends], axis.smoothing), vec![Field::constant(1.0)?], ends, Vec::new())?;
    let (smoothing, is_unit) = (axis.smoothing, sections.iter().all(Field::is_unit));
    let body = stacked(axis, sections, ends, controls)?;
    let body = if is_unit { body } else { body.saturated(smoothing)? };
    Field::combine_any(Operation::Product, vec![body, cap], 0.0)
}
