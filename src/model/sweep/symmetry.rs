//! Whether turning a 2D field about its origin maps it to itself.
//!
//! The field is not evaluated. It is symmetric if each outline and each formula in it is, which
//! can miss a symmetry but does not invent one.

use std::f64::consts::TAU;

use glam::{DAffine2, DAffine3, DVec2};

use crate::Outline;
use crate::math::Jet;
use crate::model::kinds::{Colored, Combine, FormulaField, Moved, Polygons};
use crate::model::{Field, Formula, Node, Operation};

/// How far a turned outline may lie from itself, as a share of its radius. This admits rounded
/// coordinates, and leaves a step no higher where a swept loop closes.
const TOLERANCE: f64 = 0.02;
/// What stands for the radius of a sharp shape, as a share of its size. The tolerance that it gives
/// must admit the chords of a circle.
const SHARP_RADIUS: f64 = 0.025;
/// The points at which a formula is compared with its turned self.
const FORMULA_SAMPLES: u32 = 256;

/// The parts of a field that must each be symmetric.
pub(super) struct Symmetry<'a> {
    /// In place, each with how far it may lie from its turned self.
    outlines: Vec<(Outline, f64)>,
    /// Each with the transform from the field's coordinates to its own.
    formulas: Vec<(&'a Formula, DAffine3)>,
    has_other_parts: bool,
    reach: f64,
}

impl<'a> Symmetry<'a> {
    /// For fields that must all be symmetric, and reach `reach` from their origin.
    pub fn of(fields: &'a [Field], reach: f64) -> Self {
        let mut parts =
            Self { outlines: Vec::new(), formulas: Vec::new(), has_other_parts: false, reach };
        fields.iter().for_each(|field| parts.add(field, DAffine3::IDENTITY));
        parts
    }

    /// Whether a turn by this many radians maps the field to itself.
    pub fn holds_for(&self, angle: f64) -> bool {
        let is_whole_turn = (angle - (angle / TAU).round() * TAU).abs() < 1e-9;
        let turn = DAffine2::from_angle(angle);
        is_whole_turn
            || !self.has_other_parts
                && self.formulas.iter().all(|(own, inward)| self.formula_holds(own, inward, turn))
                && self.outlines.iter().all(|(own, tolerance)| own.is_kept_by(turn, *tolerance))
    }

    fn add(&mut self, field: &'a Field, inward: DAffine3) {
        if let Some(outline) = field.sharp_boundary() {
            return self.add_outline(&outline, SHARP_RADIUS * outline.size(), inward);
        }
        match field.node() {
            Node::Constant(_) => {}
            Node::FormulaField(FormulaField(formula)) => self.formulas.push((formula, inward)),
            Node::Polygons(Polygons { cells, smoothing }) => {
                for cell in cells {
                    self.add_outline(&cell.outline, smoothing.radius(), inward);
                }
            }
            Node::Moved(Moved { origin, inward: matrix, field }) => {
                let own = DAffine3::from_mat3_translation(*matrix, -(*matrix * *origin));
                self.add(field, own * inward);
            }
            Node::Colored(Colored { field, .. }) => self.add(field, inward),
            Node::Combine(Combine { operation, parts, .. }) => {
                // A turn may exchange the parts of a union, or those that a difference removes.
                let apart = match operation {
                    Operation::Union => 0,
                    Operation::Difference => 1,
                    _ => parts.len(),
                };
                let merged = merged(&parts[apart..]);
                merged.iter().for_each(|(own, radius)| self.add_outline(own, *radius, inward));
                let unmerged = if merged.is_some() { &parts[..apart] } else { parts };
                unmerged.iter().for_each(|part| self.add(part, inward));
            }
            _ => self.has_other_parts = true,
        }
    }

    fn add_outline(&mut self, outline: &Outline, radius: f64, inward: DAffine3) {
        let outward = inward.inverse();
        let [x, y] = [outward.matrix3.x_axis, outward.matrix3.y_axis].map(|axis| axis.truncate());
        match outline.transformed(DAffine2::from_cols(x, y, outward.translation.truncate())) {
            Ok(placed) => {
                self.outlines.push((placed, TOLERANCE * radius * x.perp_dot(y).abs().sqrt()))
            }
            Err(_) => self.has_other_parts = true,
        }
    }

    /// Compares the formula with its turned self on a spiral that fills the disc of the reach.
    fn formula_holds(&self, formula: &Formula, inward: &DAffine3, turn: DAffine2) -> bool {
        const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
        (1..=FORMULA_SAMPLES).map(f64::from).all(|i| {
            let distance = self.reach * (i / f64::from(FORMULA_SAMPLES)).sqrt();
            let point = DVec2::from_angle(GOLDEN_ANGLE * i) * distance;
            let [a, b] = [point, turn.transform_point2(point)].map(|point| {
                formula
                    .evaluate(&Jet::coordinates(inward.transform_point3(point.extend(0.0))))
                    .value
            });
            (a - b).abs() <= 1e-6 * (a.abs() + b.abs())
        })
    }
}

/// The union of some fields and their radius, if all are polygons of one radius.
fn merged(parts: &[Field]) -> Option<(Outline, f64)> {
    let polygons: Vec<_> = parts.iter().map(Field::as_polygon).collect::<Option<_>>()?;
    let radius = polygons.first()?.1.radius();
    let is_even = polygons.iter().all(|(_, own)| (own.radius() / radius - 1.0).abs() < TOLERANCE);
    let union = Outline::union(polygons.iter().map(|(cell, _)| &cell.outline)).ok()?;
    is_even.then_some((union, radius))
}
