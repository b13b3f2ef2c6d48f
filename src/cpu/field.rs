//! Running a program at one point.

use glam::{DAffine3, DVec3, Vec3, Vec4};

use super::outline;
use crate::basis::step_and_slope;
use crate::flatten::{FORMULA_PRESENCE, Op, Program};
use crate::model::{Axis, Interval, Jet, Operation, rounded_max};

#[derive(Clone, Copy, Default)]
struct Value {
    jet: Jet,
    /// Linear colour times presence, then presence.
    tint: Vec4,
}

/// The value and gradient at a point, both in the program's coordinates.
#[inline]
pub(crate) fn jet(program: &Program, point: DVec3) -> Jet {
    value::<false>(program, &program.root, point).jet
}

/// The same, with the colour there in linear light.
pub(crate) fn colored_jet(program: &Program, point: DVec3) -> (Jet, Vec3) {
    let Value { jet, tint } = value::<true>(program, &program.root, point);
    (jet, super::unpremultiplied(tint / tint.w.max(1e-12)))
}

impl Value {
    fn tinted_by_value(jet: Jet, color: Vec3) -> Self {
        Self { jet, tint: color.extend(1.0) * jet.value.abs() as f32 }
    }

    fn times(self, factor: Jet) -> Self {
        Self { jet: self.jet * factor, tint: self.tint * factor.value.abs() as f32 }
    }

    fn plus(self, other: Self) -> Self {
        Self { jet: self.jet + other.jet, tint: self.tint + other.tint }
    }

    fn complement(self) -> Self {
        Self { jet: Jet::constant(1.0) - self.jet, ..self }
    }
}

/// A frame's three coordinates at a point.
#[inline]
fn coordinates(frame: &DAffine3, point: DVec3) -> [Jet; 3] {
    let placed = frame.transform_point3(point);
    [0, 1, 2].map(|axis| Jet::new(placed[axis], frame.matrix3.row(axis)))
}

fn value<const PAINT: bool>(program: &Program, op: &Op, point: DVec3) -> Value {
    let inner = |op: &Op| value::<PAINT>(program, op, point);
    let profile_at = |profile: &Op, [u, v]: [Jet; 2]| {
        let flat = value::<PAINT>(program, profile, DVec3::new(u.value, v.value, 0.0));
        Value { jet: flat.jet.through(&[u, v]), ..flat }
    };
    match op {
        Op::Constant { value, color } => {
            Value { jet: Jet::constant(*value), tint: color.extend(1.0) }
        }
        Op::Outline { frame, leaf, color } => {
            let [x, y, _] = coordinates(frame, point);
            let local =
                outline::evaluate(&program.leaves[*leaf], glam::DVec2::new(x.value, y.value));
            Value::tinted_by_value(
                Jet::new(local.z, x.gradient * local.x + y.gradient * local.y),
                *color,
            )
        }
        Op::Tinted(parts) if PAINT => {
            let tint =
                Vec4::from([1, 2, 3, 4].map(|channel| inner(&parts[channel]).jet.value as f32));
            Value { tint, ..inner(&parts[0]) }
        }
        Op::Tinted(parts) => inner(&parts[0]),
        Op::Formula { frame, formula, color } => Value {
            jet: Jet::constant(0.5) + formula.evaluate(&coordinates(frame, point)),
            tint: color.extend(1.0) * FORMULA_PRESENCE,
        },
        Op::Tensor { frame, axes, values, color, .. } => {
            Value::tinted_by_value(tensor(axes, values, &coordinates(frame, point)), *color)
        }
        Op::Combine { operation, blend, parts } => {
            let parts = parts.iter().map(|(part, unit)| (inner(part), *unit));
            let whole = parts.reduce(|(a, a_unit), (b, b_unit)| {
                (combine(*operation, [a, b], *blend, [a_unit, b_unit]), a_unit && b_unit)
            });
            whole.unwrap_or_default().0
        }
        Op::Loft { frame, axis, sections } => {
            weights(axis, coordinates(frame, point)[2], program.is_exact)
                .fold(Value::default(), |sum, (band, weight)| {
                    sum.plus(inner(&sections[band]).times(weight))
                })
        }
        Op::Step { gain, degree, inner: op } => {
            let Value { jet, tint } = inner(op);
            let argument = (jet - Jet::constant(0.5)) * *gain;
            let jet = argument.chain(step_and_slope(*degree as usize, argument.value));
            Value { jet, tint: tint / tint.w.max(1e-12) * jet.value as f32 }
        }
        Op::Revolve { frame, profile } => {
            let [x, y, z] = coordinates(frame, point);
            let across = DVec3::new(x.value, y.value, 0.0);
            profile_at(
                profile,
                [Jet::new(across.length(), across.normalize_or_zero()).through(&[x, y]), z],
            )
        }
        Op::Warp { frame, map, profile } => {
            let variables = coordinates(frame, point);
            profile_at(profile, map.each_ref().map(|formula| formula.evaluate(&variables)))
        }
        Op::Sweep { frame, track, profile } => {
            let placed = frame.transform_point3(point);
            let located = track.near(placed, 0.0).map(|arc| (arc, arc.locate(placed)));
            let sections =
                located.filter(|(arc, place)| track.owns(arc, place)).map(|(arc, place)| {
                    let [u, v, cap] = track.section(arc, place);
                    profile_at(profile, [u, v]).times(cap)
                });
            let best = sections
                .fold(Value::default(), |a, b| if b.jet.value > a.jet.value { b } else { a });
            Value { jet: best.jet.through(&coordinates(frame, point)), ..best }
        }
    }
}

#[inline]
fn weights(axis: &Axis, t: Jet, exact: bool) -> impl Iterator<Item = (usize, Jet)> {
    axis.near(Interval::point(t.value))
        .map(move |band| (band, t.chain(axis.weight_within(band, t.value, exact))))
}

fn tensor(axes: &[Axis], values: &[f64], point: &[Jet; 3]) -> Jet {
    let Some((outer, inner)) = axes.split_last() else {
        return Jet::constant(values[0]);
    };
    let layer = values.len() / outer.bands.len();
    weights(outer, point[inner.len()], true).fold(Jet::default(), |sum, (band, weight)| {
        sum + tensor(inner, &values[band * layer..][..layer], point) * weight
    })
}

fn combine(operation: Operation, [a, b]: [Value; 2], blend: f64, unit: [bool; 2]) -> Value {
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
