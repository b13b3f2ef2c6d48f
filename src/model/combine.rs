//! Fields made of other fields: set operations, sums and the blend of 2009, eq. 20.

use super::{Bounds, Cell, Extent, Field, Jet, Node};
use crate::{Error, Result, limits};

/// A wider seam would push a field that lies in [0, 1] outside it.
const WIDEST_UNIT_SEAM: f64 = 1.5;

/// How fields are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operation {
    /// max(a, b).
    Union,
    /// min(a, b).
    Intersection,
    /// min(a, 1 - b): the first, less all the others.
    Difference,
    /// a + b, which has no seam.
    Sum,
    /// a b, which has no seam. It takes the first part's colour.
    Product,
}

impl Field {
    /// Combines fields from the left.
    ///
    /// The seam is rounded where two fields differ by less than `blend`, which is 0 for a sharp
    /// one. Where a smoothed shape is exactly 0 or 1, it leaves the other exactly unchanged.
    pub fn combine(operation: Operation, parts: &[Self], blend: f64) -> Result<Self> {
        if limits::coordinate(blend)? < 0.0 {
            return Err(Error::input(format!("the blend must be 0 or more, not {blend}")));
        }
        let mut dimensions = parts.iter().filter_map(|part| part.extent().dimension);
        if dimensions.next().is_some_and(|first| dimensions.any(|other| other != first)) {
            return Err(Error::input(
                "2D shapes and solids cannot be combined; extrude or revolve the 2D ones first",
            ));
        }
        Self::combine_any(operation, parts.to_vec(), blend)
    }

    /// Σ F B over pairs of a region B and a field F. Each F is kept exactly where its B is 1.
    pub fn blend(parts: &[(Self, Self)]) -> Result<Self> {
        if let Some(partition) = as_partition(parts) {
            return partition;
        }
        let mut terms: Vec<Self> = Vec::new();
        for (region, field) in parts {
            if region.extent().dimension == Some(3) && field.extent().dimension == Some(2) {
                return Err(Error::input(
                    "a solid region needs a solid or a value, not a 2D shape",
                ));
            }
            // A part is cut by its region, not by its own bounds, unless only it has a height.
            let (own, outer) = (field.extent(), region.extent());
            let confine = |outer: Bounds, own: Bounds| match region.dimension() {
                2 => outer.with_z([own.min.z, own.max.z]),
                _ => outer,
            };
            let extent = Extent {
                dimension: own.dimension.max(outer.dimension),
                bounds: confine(outer.bounds, own.bounds),
                support: confine(outer.support, own.support),
            };
            let field = match region.node() {
                Node::Colored { color, .. } => field.colored(*color)?,
                _ => field.clone(),
            };
            let parts = vec![field, region.clone()];
            terms.push(Self::from_node(
                Node::Combine { operation: Operation::Product, blend: 0.0, parts },
                extent,
            )?);
        }
        Self::combine_any(Operation::Sum, terms, 0.0)
    }

    /// Combines fields of any dimensions. A 2D one is endless in z.
    pub(super) fn combine_any(operation: Operation, parts: Vec<Self>, blend: f64) -> Result<Self> {
        let extents = parts.iter().map(Self::extent);
        let merged = extents.reduce(|a, b| {
            let merge = |a: Bounds, b: Bounds| match operation {
                Operation::Union | Operation::Sum => a.hull(b),
                Operation::Intersection | Operation::Product => a.meet(b),
                Operation::Difference => a,
            };
            Extent {
                dimension: a.dimension.max(b.dimension),
                bounds: merge(a.bounds, b.bounds),
                support: merge(a.support, b.support),
            }
        });
        let extent = merged.ok_or_else(|| Error::input("there are no shapes to combine"))?;
        let widest = if parts.iter().any(Self::is_unit) { WIDEST_UNIT_SEAM } else { f64::INFINITY };
        Self::from_node(Node::Combine { operation, blend: blend.min(widest), parts }, extent)
    }

    /// The same values, drawn and meshed only inside `bounds`.
    pub fn bounded(&self, bounds: Bounds) -> Result<Self> {
        if self.extent().dimension.is_some_and(|dimension| dimension != bounds.dimension()) {
            let numbers = 2 * self.dimension();
            return Err(Error::input(format!("this shape's bounds need {numbers} numbers")));
        }
        let extent = self.extent().map(|own| own.meet(bounds));
        let whole =
            Node::Combine { operation: Operation::Product, blend: 0.0, parts: vec![self.clone()] };
        Self::from_node(whole, Extent { dimension: Some(bounds.dimension()), ..extent })
    }
}

/// Numbers over plain polygons of one smoothing are one set of weighted edges, however many.
fn as_partition(parts: &[(Field, Field)]) -> Option<Result<Field>> {
    let bare = |field: &Field| match field.node() {
        Node::Colored { color, field } => (field.clone(), Some(*color)),
        _ => (field.clone(), None),
    };
    let shared = parts.first()?.0.smoothing()?;
    let mut all: Vec<Cell> = Vec::new();
    for (region, field) in parts {
        let ((region, outer), (field, own)) = (bare(region), bare(field));
        let (Node::Polygons { cells, smoothing }, Node::Constant(value)) =
            (region.node(), field.node())
        else {
            return None;
        };
        if *smoothing != shared {
            return None;
        }
        all.extend(cells.iter().map(|cell| Cell {
            outline: cell.outline.clone(),
            value: cell.value * value,
            color: own.or(cell.color).or(outer),
        }));
    }
    Some(Field::partition(all, shared))
}

/// The larger of two fields with the seam rounded, and the second one's share in it.
///
/// The seam is `blend` wide, and narrows to nothing as a field marked `unit` nears 0 or 1.
#[inline]
pub(crate) fn rounded_max([a, b]: [Jet; 2], blend: f64, unit: [bool; 2]) -> (Jet, f64) {
    let (larger, gap, share) = if a.value >= b.value { (a, a - b, 0.0) } else { (b, b - a, 1.0) };
    let taper = |jet: Jet, unit: bool| match unit {
        true => jet * (Jet::constant(1.0) - jet) * 4.0,
        false => Jet::constant(1.0),
    };
    let width = taper(a, unit[0]) * taper(b, unit[1]) * blend;
    if gap.value >= width.value {
        return (larger, share);
    }
    let depth = 1.0 - gap.value / width.value;
    let lesser = depth * depth / 2.0;
    let gradient = (width.gradient * (1.0 - 2.0 * depth / 3.0) - gap.gradient) * lesser;
    (larger + Jet::new(width.value * depth * lesser / 3.0, gradient), (share - lesser).abs())
}
