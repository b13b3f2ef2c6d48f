//! Sharp shapes among the others.
//!
//! A *sharp* shape has no smoothing, and its field is ½ plus the signed distance to its boundary.
//! A smoothed shape's field runs from 0 to 1 instead. Maxima and minima work on any mixture of the
//! two. Sums, products and rounded seams need fields that are alike, so for those a sharp shape
//! is first [stepped](Field::stepped): its distance goes through a smooth step, which keeps its
//! boundary exactly and gives it the values of a smoothed shape.

use glam::DVec3;

use super::bounds::Bounds;
use super::field::{Extent, Field};
use super::kinds::{Cell, Colored, Combine, Moved, Node, Offset, Operation, Painted, Polygons};
use crate::{Error, Outline, Result, Smoothing};

/// The radius of the step, as a share of the size, where no part has a smoothing to go by. Less
/// keeps the borders of a sum or a blend sharper, and makes them harder to draw and mesh.
pub(super) const DEFAULT_STEP: f64 = 1e-3;
/// The same for a rounded seam. It is the share of its size that a plain outline's radius has.
const DEFAULT_SEAM_STEP: f64 = 0.025;

/// The sorts of part that a field's values come from.
#[derive(Clone, Copy, Default)]
pub(crate) struct Makeup {
    pub has_sharp: bool,
    pub has_smoothed: bool,
    pub has_formula: bool,
    /// Whether a transform scales a part, whose distances are then not in the whole's units.
    pub is_scaled: bool,
}

impl Makeup {
    pub fn of(fields: &[Field]) -> Self {
        let mut makeup = Self::default();
        fields.iter().for_each(|field| makeup.add(field));
        makeup
    }

    fn add(&mut self, field: &Field) {
        match field.node() {
            Node::SharpPolygon(_) | Node::RoundedBox(_) | Node::Thickened(_) => {
                self.has_sharp = true
            }
            Node::Polygons(_)
            | Node::SmoothedPolyhedron(_)
            | Node::Voxels(_)
            | Node::Tensor(_)
            | Node::Lofted(_)
            | Node::Threshold(_) => {
                self.has_smoothed = true;
            }
            Node::FormulaField(_) => self.has_formula = true,
            Node::Painted(Painted([shape, _])) => self.add(shape),
            Node::Moved(moved) => {
                self.is_scaled |= moved.even_scale() != Some(1.0);
                self.add(&moved.field);
            }
            _ => field.children().iter().for_each(|part| self.add(part)),
        }
    }

    /// Whether there are sharp parts and no others.
    pub fn is_sharp(self) -> bool {
        self.has_sharp && !self.has_smoothed && !self.has_formula
    }
}

impl Moved {
    /// The factor by which it scales lengths, if that is the same in every direction.
    pub(crate) fn even_scale(&self) -> Option<f64> {
        let (axes, products) = (self.field.dimension(), self.inward * self.inward.transpose());
        let squared = products.x_axis.x;
        let is_even = (0..axes * axes).all(|i| {
            let expected = if i / axes == i % axes { 1.0 } else { 0.0 };
            (products.col(i / axes)[i % axes] / squared - expected).abs() < 1e-12
        });
        is_even.then(|| if (squared - 1.0).abs() < 1e-12 { 1.0 } else { squared.sqrt().recip() })
    }

    /// The mean factor by which it scales lengths.
    fn mean_scale(&self) -> f64 {
        match self.field.dimension() {
            2 => super::inspect::planar_scale(self.inward),
            _ => self.inward.determinant().abs().cbrt().recip(),
        }
    }
}

impl Field {
    pub(crate) fn makeup(&self) -> Makeup {
        Makeup::of(std::slice::from_ref(self))
    }

    /// The field with each of its parts changed, if it is a transform, a colour or a combination.
    /// `change` is told by how much the field scales the part.
    pub(crate) fn with_parts(
        &self,
        mut change: impl FnMut(&Self, f64) -> Result<Self>,
    ) -> Option<Result<Self>> {
        let changed = match self.node() {
            Node::Moved(moved) => change(&moved.field, moved.mean_scale()).and_then(|inner| {
                let outward = moved.outward();
                inner.moved(outward, self.extent().dimension)
            }),
            Node::Colored(Colored { color, field }) => {
                change(field, 1.0).and_then(|inner| inner.colored(*color))
            }
            Node::Combine(Combine { operation, blend, parts }) => {
                let changed =
                    parts.iter().map(|part| change(part, 1.0)).collect::<Result<Vec<_>>>();
                changed.and_then(|changed| {
                    // Its boxes may be closer than those of its parts, so they are kept, and widened.
                    let widening = |(new, old): (&Self, &Self)| {
                        (new.finite_part().longest() - old.finite_part().longest()) / 2.0
                    };
                    let most = changed.iter().zip(parts).map(widening).fold(0.0, f64::max);
                    let support = self.extent().support.padded(DVec3::splat(most));
                    let combine = Combine { operation: *operation, blend: *blend, parts: changed };
                    Self::from_kind(combine, Extent { support, ..self.extent() })
                })
            }
            _ => return None,
        };
        Some(changed.map(|changed| changed.with_label(self.label().cloned())))
    }

    /// The same shape with the distances of its sharp parts put through the step of `smoothing`.
    pub(crate) fn stepped(&self, smoothing: Smoothing) -> Result<Self> {
        let makeup = self.makeup();
        if !makeup.has_sharp {
            return Ok(self.clone());
        }
        let (degree, radius) = (smoothing.degree(), smoothing.radius());
        // A seam's width is a length only while its parts are distances.
        let has_seam = self.as_kind::<Combine>().is_some_and(|combine| combine.blend > 0.0);
        let is_whole = has_seam || makeup.is_sharp() && !makeup.is_scaled;
        let part = |part: &Self, scale: f64| part.stepped(smoothing.scaled(scale.recip())?);
        if !is_whole && let Some(stepped) = self.with_parts(part) {
            return stepped;
        }
        // A smoothed part lies within ½ of ½, and the step must reach 0 and 1 there too.
        let width = if makeup.has_smoothed { radius.min(0.5) } else { radius };
        let extent = self.extent();
        let support = extent.support.hull(extent.bounds.padded(DVec3::splat(radius)));
        self.thresholded(f64::from(degree) / width, degree)?
            .with_extent(Extent { support, ..extent })
    }

    /// The fields, with their sharp parts stepped as the first smoothed one is, or else over a share
    /// of their size.
    pub(super) fn stepped_alike(fields: &[Self], default_share: f64) -> Result<Vec<Self>> {
        let own =
            fields.iter().find_map(|field| Some((field.smoothing()?, field.smoothing_scale())));
        let size = fields.iter().map(Self::finite_part).fold(Bounds::NOWHERE, Bounds::hull);
        let smoothing = match own {
            Some((own, scale)) => own.scaled(scale)?,
            None => Smoothing::new(Smoothing::DEFAULT_DEGREE, default_share * size.longest())?,
        };
        fields.iter().map(|field| field.stepped(smoothing)).collect()
    }

    /// Combines fields from the left.
    ///
    /// The seam is rounded where two fields differ by less than `blend`, which is 0 for a sharp
    /// one. Where a smoothed shape is exactly 0 or 1, it leaves the other exactly unchanged.
    ///
    /// For a sum, a product, or a seam with a smoothed part, a sharp part first gets the values of a
    /// smoothed one. That keeps its boundary.
    ///
    /// # Errors
    /// If there are no parts, they mix 2D shapes and solids, `blend` is negative, or the result is
    /// past the limits on a shape's size or depth.
    pub fn combine(operation: Operation, parts: &[Self], blend: f64) -> Result<Self> {
        let makeup = Makeup::of(parts);
        let is_arithmetic = matches!(operation, Operation::Sum | Operation::Product);
        if makeup.has_sharp && (is_arithmetic || blend > 0.0 && makeup.has_smoothed) {
            let share = if is_arithmetic { DEFAULT_STEP } else { DEFAULT_SEAM_STEP };
            return Self::combine_values(operation, &Self::stepped_alike(parts, share)?, blend);
        }
        let whole = Self::combine_values(operation, parts, blend)?;
        if !(makeup.is_sharp() && operation == Operation::Union && blend > 0.0) {
            return Ok(whole);
        }
        // Each seam swells a face that two parts share by a sixth of its width, and by less each time.
        let support = whole.extent().support.padded(DVec3::splat(blend));
        whole.with_extent(Extent { support, ..whole.extent() })
    }

    /// Σ F B over pairs of a region B and a field F. Each F is kept exactly where its B is 1.
    /// A sharp region weighs from 0 to 1 across a narrow step at its boundary.
    ///
    /// # Errors
    /// If there are no parts, a solid region has a 2D field, or the result is past the limits on a
    /// shape's size or depth.
    pub fn blend(parts: &[(Self, Self)]) -> Result<Self> {
        let (regions, fields): (Vec<Self>, Vec<Self>) = parts.iter().cloned().unzip();
        if !Makeup::of(&regions).has_sharp {
            return Self::blend_values(parts);
        }
        Self::blend_values(
            &Self::stepped_alike(&regions, DEFAULT_STEP)?
                .into_iter()
                .zip(fields)
                .collect::<Vec<_>>(),
        )
    }

    /// The field with sharp polygons in the place of those whose smoothing is [`Smoothing::NONE`].
    pub(crate) fn sharpened(&self) -> Result<Self> {
        if self.smoothing() != Some(Smoothing::NONE) {
            return Ok(self.clone());
        }
        match self.node() {
            Node::Polygons(Polygons { cells, .. }) => Self::sharp_cells(cells),
            _ => self.with_parts(|part, _| part.sharpened()).unwrap_or_else(|| Ok(self.clone())),
        }
    }

    /// The union of the cells, with no seam where they touch, and each in its colour.
    fn sharp_cells(cells: &[Cell]) -> Result<Self> {
        if cells.iter().any(|cell| cell.value != 1.0) {
            return Err(Error::input(
                "values are blended by smoothing, so they need a radius above 0",
            ));
        }
        let merged = |cells: &[&Cell]| {
            Self::sharp_polygon(&Outline::union(cells.iter().map(|cell| &cell.outline))?)
        };
        let mut cells: Vec<&Cell> = cells.iter().collect();
        cells.sort_by_key(|cell| cell.color.map(|color| color.bytes()));
        let parts = cells.chunk_by(|a, b| a.color == b.color).map(|alike| {
            let part = merged(alike)?;
            alike[0].color.map_or(Ok(part.clone()), |color| part.colored(color))
        });
        match &parts.collect::<Result<Vec<_>>>()?[..] {
            [only] => Ok(only.clone()),
            parts => {
                merged(&cells)?.painted_like(&Self::combine_values(Operation::Union, parts, 0.0)?)
            }
        }
    }

    /// The field within any nodes that change no boundary and move nothing.
    pub(crate) fn bare(&self) -> &Self {
        match self.node() {
            Node::Colored(Colored { field, .. })
            | Node::Painted(Painted([field, _]))
            | Node::Offset(Offset { distance: 0.0, field, .. }) => field.bare(),
            _ => self,
        }
    }
}
