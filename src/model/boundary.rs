//! The finished boundary of a 2D field as an outline.
//!
//! Sharp parts give theirs directly, and unions, intersections and differences of them are worked out
//! on the outlines, so corners stay exact and parts that touch merge. Anything else has to be traced.

use std::f64::consts::FRAC_PI_2;

use glam::DVec2;

use super::field::Field;
use super::inspect::planar;
use super::kinds::{Combine, Node, Operation, Polygons, RoundedBox, SharpPolygon};
use crate::{Error, Outline, Result};

/// How far an outline may lie from the boundary, as a share of the shape's size. Half as much gives
/// 1.4 times the edges on a curve.
const TOLERANCE: f64 = 2e-5;
/// The fewest edges in a quarter of a circle. With fewer, a small hole's facets show.
const FEWEST_EDGES_IN_A_QUARTER: f64 = 16.0;

/// Finds where a field is ½, to a tolerance.
pub(crate) type Tracer<'a> = &'a dyn Fn(&Field, f64) -> Result<Outline>;

impl Field {
    /// How far the outline of this field may lie from its boundary.
    pub(crate) fn boundary_tolerance(&self) -> Result<f64> {
        Ok(TOLERANCE * self.support()?.longest())
    }

    /// The boundary, if all of it comes from sharp parts with sharp seams.
    pub(crate) fn sharp_boundary(&self) -> Option<Outline> {
        if !self.makeup().is_sharp() {
            return None;
        }
        let refuse = |_: &Self, _| Err(Error::input("the shape is not sharp"));
        self.boundary(self.boundary_tolerance().ok()?, &refuse).ok()
    }

    /// The outline before smoothing, if the field is made of outlines and sharp parts, with sharp seams.
    pub(crate) fn drawn_outline(&self) -> Option<Outline> {
        fn unsmoothed(field: &Field) -> Result<Field> {
            if let Node::Polygons(Polygons { cells, .. }) = field.node() {
                return Field::sharp_polygon(&Outline::union(
                    cells.iter().map(|cell| &cell.outline),
                )?);
            }
            field.with_parts(|part, _| unsmoothed(part)).unwrap_or_else(|| Ok(field.clone()))
        }
        unsmoothed(self).ok()?.sharp_boundary()
    }

    /// The boundary to within `tolerance`, with `trace` for the parts that are not sharp.
    pub(crate) fn boundary(&self, tolerance: f64, trace: Tracer) -> Result<Outline> {
        let field = self.bare();
        let makeup = field.makeup();
        if !makeup.has_sharp || makeup.has_formula {
            return trace(field, tolerance);
        }
        match field.node() {
            Node::SharpPolygon(SharpPolygon { outline, .. }) => Ok(outline.clone()),
            Node::RoundedBox(rounded) => rounded_rectangle(rounded, tolerance),
            Node::Moved(moved) => {
                let outward = planar(moved.origin, moved.inward);
                let stretch =
                    outward.matrix2.x_axis.length().hypot(outward.matrix2.y_axis.length());
                moved.field.boundary(tolerance / stretch, trace)?.transformed(outward)
            }
            Node::Combine(Combine {
                operation:
                    operation @ (Operation::Union | Operation::Intersection | Operation::Difference),
                blend: 0.0,
                parts,
            }) => {
                let outlines = parts.iter().map(|part| part.boundary(tolerance, trace));
                let outlines = outlines.collect::<Result<Vec<_>>>()?;
                let (first, others) = (outlines[0].clone(), &outlines[1..]);
                Ok(match operation {
                    Operation::Union => Outline::union(&outlines)?,
                    Operation::Difference => first.difference(&Outline::union(others)?),
                    _ => others.iter().fold(first, |whole, other| whole.intersection(other)),
                })
            }
            _ => trace(field, tolerance),
        }
    }
}

/// The angle of the chords that follow an arc of this radius to within `tolerance`.
pub(crate) fn chord_angle(radius: f64, tolerance: f64) -> f64 {
    (8.0 * tolerance / radius).sqrt().min(FRAC_PI_2 / FEWEST_EDGES_IN_A_QUARTER)
}

fn rounded_rectangle(&RoundedBox { core, corner }: &RoundedBox, tolerance: f64) -> Result<Outline> {
    let edges = (FRAC_PI_2 / chord_angle(corner, tolerance)).ceil() as u32;
    let quarters = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].into_iter().flat_map(|start| {
        let centre = core.truncate() * (start + start.perp());
        (0..=edges).map(move |i| {
            // The ends are set exactly, so that the sides stay parallel to the axes.
            let turn = DVec2::from_angle(FRAC_PI_2 * f64::from(i) / f64::from(edges));
            (centre + corner * if i == edges { start.perp() } else { turn.rotate(start) })
                .to_array()
        })
    });
    Outline::filled(&quarters.collect::<Vec<_>>())
}
