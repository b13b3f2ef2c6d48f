//! Fields made of other fields: set operations, sums and the blend of 2009, eq. 20.

use std::fmt::Write;

use glam::DVec3;

use super::colored::Colored;
use super::constant::Constant;
use super::polygons::{Cell, Polygons};
use crate::compile::{
    Compiler, Context, Env, Op, Region, ShaderCost, ShaderPart, ShaderWriter, Value,
};
use crate::flatten::vec4_bits;
use crate::math::{Interval, Jet};
use crate::model::bounds::Bounds;
use crate::model::field::{Extent, Field, Kind};
use crate::{Error, Result, limits};

/// A wider seam would push a field that lies in [0, 1] outside it.
const WIDEST_UNIT_SEAM: f64 = 1.5;

/// Fewer parts of one structure than this are called one by one, and more in a loop. A loop keeps
/// the shader short, but reads its numbers from a texture, which is slower.
const SHORTEST_LOOP: usize = 4;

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

/// The parts, combined from the left.
#[derive(Debug)]
pub(crate) struct Combine {
    pub operation: Operation,
    /// The width of the seam.
    pub blend: f64,
    pub parts: Vec<Field>,
}

impl Field {
    /// Combines fields from the left.
    ///
    /// The seam is rounded where two fields differ by less than `blend`, which is 0 for a sharp
    /// one. Where a smoothed shape is exactly 0 or 1, it leaves the other exactly unchanged.
    ///
    /// # Errors
    /// If there are no parts, they mix 2D shapes and solids, `blend` is negative, or the result is
    /// past the limits on a shape's size or depth.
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
    ///
    /// # Errors
    /// If there are no parts, a solid region has a 2D field, or the result is past the limits on a
    /// shape's size or depth.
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
            let field = match region.as_kind() {
                Some(Colored { color, .. }) => field.colored(*color)?,
                None => field.clone(),
            };
            let parts = vec![field, region.clone()];
            terms.push(Self::from_kind(
                Combine { operation: Operation::Product, blend: 0.0, parts },
                extent,
            )?);
        }
        Self::combine_any(Operation::Sum, terms, 0.0)
    }

    /// Combines fields of any dimensions. A 2D one is endless in z.
    pub(crate) fn combine_any(operation: Operation, parts: Vec<Self>, blend: f64) -> Result<Self> {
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
        Self::from_kind(Combine { operation, blend: blend.min(widest), parts }, extent)
    }

    /// The same values, drawn and meshed only inside `bounds`.
    ///
    /// # Errors
    /// If the bounds and the field differ in dimension.
    pub fn bounded(&self, bounds: Bounds) -> Result<Self> {
        if self.extent().dimension.is_some_and(|dimension| dimension != bounds.dimension()) {
            let numbers = 2 * self.dimension();
            return Err(Error::input(format!("this shape's bounds need {numbers} numbers")));
        }
        let extent = self.extent().map(|own| own.meet(bounds));
        let whole =
            Combine { operation: Operation::Product, blend: 0.0, parts: vec![self.clone()] };
        Self::from_kind(whole, Extent { dimension: Some(bounds.dimension()), ..extent })
    }
}

/// Numbers over plain polygons of one smoothing are one set of weighted edges, however many.
fn as_partition(parts: &[(Field, Field)]) -> Option<Result<Field>> {
    let bare = |field: &Field| match field.as_kind() {
        Some(Colored { color, field }) => (field.clone(), Some(*color)),
        None => (field.clone(), None),
    };
    let shared = parts.first()?.0.smoothing()?;
    let mut all: Vec<Cell> = Vec::new();
    for (region, field) in parts {
        let ((region, outer), (field, own)) = (bare(region), bare(field));
        let (Polygons { cells, smoothing }, Constant(value)) =
            (region.as_kind()?, field.as_kind()?);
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

impl Kind for Combine {
    fn children(&self) -> &[Field] {
        &self.parts
    }

    fn is_unit(&self) -> bool {
        self.operation != Operation::Sum && self.parts.iter().all(Field::is_unit)
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        let Self { operation, blend, ref parts } = *self;
        compiler.has_cuts |= matches!(operation, Operation::Intersection | Operation::Difference);
        // Only here can a constant's colour show. A loft's cap is a constant too.
        let constants = parts.iter().filter(|part| part.extent().dimension.is_none());
        compiler.colors.extend(
            constants.map(|part| {
                part.as_kind::<Colored>().map_or(context.color, |own| own.color.linear())
            }),
        );
        let parts = parts.iter().map(|part| (part.compile(compiler, context), part.is_unit()));
        Box::new(Compiled { operation, blend, parts: parts.collect() })
    }

    fn finite_part(&self) -> Bounds {
        self.parts.iter().map(Field::finite_part).fold(Bounds::NOWHERE, Bounds::hull)
    }
}

struct Compiled<'a> {
    operation: Operation,
    blend: f64,
    /// Each with whether it stays within [0, 1].
    parts: Vec<(Box<dyn Op + 'a>, bool)>,
}

impl Compiled<'_> {
    /// Evaluates each part, and joins the results from the left.
    #[inline]
    fn fold<T>(
        &self,
        evaluate: impl Fn(&dyn Op) -> T,
        join: impl Fn(Operation, [T; 2], f64, [bool; 2]) -> T,
    ) -> Option<T> {
        let parts = self.parts.iter().map(|(part, unit)| (evaluate(&**part), *unit));
        let whole = parts.reduce(|(a, a_unit), (b, b_unit)| {
            (join(self.operation, [a, b], self.blend, [a_unit, b_unit]), a_unit && b_unit)
        });
        whole.map(|(result, _)| result)
    }
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        self.fold(|part| part.value(point, env), join_values).unwrap_or_default()
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        let Interval { low, high } = Interval::UNKNOWN;
        let range = self.fold(|part| part.range(region, env), join_ranges);
        range.map_or(Interval::UNKNOWN, |range| range.rising(|value| value.clamp(low, high)))
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include("#import combine");
        let (operation, blend, ops) = (self.operation, self.blend, &self.parts);
        let parts: Vec<(ShaderPart, bool)> =
            ops.iter().map(|(op, unit)| (op.shader(writer), *unit)).collect();
        let mut slot = vec![vec4_bits([blend, 0.0, 0.0, 0.0])];
        let (first, mut all_unit) = (&parts[0].0, parts[0].1);
        let (mut body, mut cost) =
            (format!("var whole = {};\n", first.call(&mut slot, "point")), first.cost);
        // A run is of neighbouring parts that share a function, and so can share a loop.
        for run in parts[1..].chunk_by(|a, b| a.0.function == b.0.function && a.1 == b.1) {
            let (ShaderPart { function, slot: one, .. }, unit) = &run[0];
            let join = |call: &str, all_unit: &str| match operation {
                Operation::Sum | Operation::Product => {
                    format!("whole = {operation:?}_of(whole, ").to_lowercase() + call + ");"
                }
                _ => {
                    format!("whole = combine_{operation:?}(whole, ").to_lowercase()
                        + &format!("{call}, numbers(slot, 0u).x, vec2({all_unit}, {unit}));")
                }
            };
            if run.len() < SHORTEST_LOOP {
                for (part, _) in run {
                    _ = writeln!(
                        body,
                        "{}",
                        join(&part.call(&mut slot, "point"), &all_unit.to_string())
                    );
                    (cost, all_unit) = (cost.and(part.cost), all_unit && *unit);
                }
                continue;
            }
            let start =
                writer.buffers.add(run.iter().flat_map(|(part, _)| part.slot.iter().copied()));
            let call =
                format!("part_{function}(Slot(run.x + i * {}u, true), point, paint)", one.len());
            let step = join(&call, &format!("{all_unit} && (i == 0u || {unit})"));
            _ = writeln!(body, "{{\nlet run = integers(slot, {}u);", slot.len());
            _ = writeln!(body, "for (var i = 0u; i < run.y; i++) {{ {step} iterations++; }}\n}}");
            slot.push([start, run.len() as u32, 0, 0]);
            let heaviest = run
                .iter()
                .fold(ShaderCost::default(), |most, (part, _)| most.merge(part.cost, f64::max));
            (cost, all_unit) = (cost.and(heaviest.looped(run.len())), all_unit && *unit);
        }
        writer.part(body + "return whole;", slot, cost)
    }
}

fn join_values(operation: Operation, [a, b]: [Value; 2], blend: f64, unit: [bool; 2]) -> Value {
    let max = |a: Value, b: Value| {
        let (jet, share) = rounded_max([a.jet, b.jet], blend, unit);
        Value { jet, tint: a.tint.lerp(b.tint, share as f32) }
    };
    match operation {
        Operation::Union => max(a, b),
        Operation::Intersection => max(a.complement(), b.complement()).complement(),
        Operation::Difference => Value { tint: a.tint, ..max(a.complement(), b).complement() },
        Operation::Sum => a.plus(b),
        Operation::Product => a.times(b.jet),
    }
}

fn join_ranges(
    operation: Operation,
    [a, b]: [Interval; 2],
    blend: f64,
    unit: [bool; 2],
) -> Interval {
    const ONE: Interval = Interval { low: 1.0, high: 1.0 };
    let max = |a: Interval, b: Interval| {
        // The rounded maximum rises with both fields and with the seam's width.
        let taper = |x: Interval, unit: bool| {
            let off_middle = (x - Interval::point(0.5)).abs();
            if unit { (ONE - off_middle.rising(|off| 4.0 * off * off)).abs() } else { ONE }
        };
        let width = taper(a, unit[0]) * taper(b, unit[1]) * Interval::point(blend);
        let at = |a: f64, b: f64, width: f64| {
            rounded_max([a, b].map(Jet::constant), width, [false; 2]).0.value
        };
        Interval::new(at(a.low, b.low, 0.0), at(a.high, b.high, width.high))
    };
    match operation {
        Operation::Union => max(a, b),
        Operation::Intersection => ONE - max(ONE - a, ONE - b),
        Operation::Difference => ONE - max(ONE - a, b),
        Operation::Sum => a + b,
        Operation::Product => a * b,
    }
}
