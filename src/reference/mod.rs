//! The CPU reference: `f64`, every edge, no tiles and no tables.
//!
//! It is slow, and short enough to check against the papers. The back ends are tested against it.
//!
//! ```
//! use polyfield::{Field, Outline, Smoothing, reference};
//!
//! let square = Outline::polygon(&[[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]], &[])?;
//! let field = Field::polygon(&square, Smoothing::new(3, 0.5)?)?;
//! assert!((reference::eval(&field, [0.0, 0.0, 0.0]).value - 0.25).abs() < 1e-14);
//! # Ok::<(), polyfield::Error>(())
//! ```

mod parametric;
mod polygon;
mod polyhedron;
pub mod printed;
mod sharp;

use std::f64::consts::TAU;

use glam::DVec3;

use crate::basis::step_and_slope;
use crate::math::Jet;
use crate::model::kinds::*;
use crate::model::{Axis, Cap};
use crate::{Field, Sample};
pub(crate) use parametric::{Reference, polyline};
pub use parametric::{curve, surface};

/// The field's value and gradient at a point. A 2D field ignores z.
pub fn eval(field: &Field, point: [f64; 3]) -> Sample {
    let z = if field.dimension() == 2 { 0.0 } else { point[2] };
    jet(field, DVec3::new(point[0], point[1], z)).into()
}

pub(crate) fn jet(field: &Field, point: DVec3) -> Jet {
    let [x, y, z] = Jet::coordinates(point);
    let profile_at = |profile: &Field, [u, v]: [Jet; 2]| {
        jet(profile, DVec3::new(u.value, v.value, 0.0)).through(&[u, v])
    };
    // A profile that changes is a solid, whose z is the distance along the path.
    let carried = |profile: &Field, at @ [u, v, along]: [Jet; 3], cap: &Cap, ends: [f64; 2]| {
        let own = match profile.dimension() {
            3 => jet(profile, at.map(|t| t.value).into()).through(&at),
            _ => profile_at(profile, [u, v]),
        };
        let [up, down] = ends.map(|at| along.chain(cap.smoothing.step_and_slope(along.value - at)));
        if cap.is_sharp { sharp::least([own, up - down]) } else { own * (up - down) }
    };
    let half = Jet::constant(0.5);
    let weight = |axis: &Axis, band: usize, t: Jet| t.chain(axis.weight(band, t.value));
    match field.node() {
        Node::Constant(Constant(value)) => Jet::constant(*value),
        Node::Polygons(Polygons { cells, smoothing }) => sum(cells.iter().map(|cell| {
            polygon::smoothed(cell.outline.edges(), *smoothing, point.truncate()) * cell.value
        })),
        Node::FormulaField(FormulaField(formula)) => {
            Jet::constant(0.5) + formula.evaluate(&[x, y, z])
        }
        Node::Tensor(Tensor { axes, values }) => {
            sum(values.iter().enumerate().map(|(mut index, value)| {
                axes.iter().zip([x, y, z]).fold(Jet::constant(*value), |term, (axis, t)| {
                    let band = index % axis.bands.len();
                    index /= axis.bands.len();
                    term * weight(axis, band, t)
                })
            }))
        }
        Node::SmoothedPolyhedron(SmoothedPolyhedron { polyhedron, smoothing, .. }) => {
            polyhedron::smoothed(polyhedron, *smoothing, point)
        }
        Node::Voxels(Voxels { volume, smoothings, .. }) => {
            let (inward, spacing) = (volume.to_world.matrix3.inverse(), volume.spacing());
            let at = inward * (point - volume.to_world.translation);
            let band = |axis: usize, [start, end]: [f64; 2]| {
                let t = Jet::new(at[axis], inward.row(axis)) * spacing[axis];
                let step =
                    |side: f64| smoothings[axis].step_and_slope(t.value - side * spacing[axis]);
                t.chain(step(start)) - t.chain(step(end))
            };
            sum(volume.rows().iter().flat_map(|(y, z, runs)| {
                let [y, z] = [y, z].map(|index| [index as f64, index as f64 + 1.0]);
                runs.iter().map(move |run| {
                    band(0, [run.start.into(), run.end.into()]) * band(1, y) * band(2, z)
                })
            }))
        }
        Node::Combine(Combine { operation, blend, parts }) => {
            let parts = parts.iter().map(|part| {
                let own = jet(part, point);
                // The back ends trust `is_unit` too. Where it is wrong, no result may agree with this.
                let is_wrong = part.is_unit() && (own.value - 0.5).abs() > 0.5 + 1e-5;
                (if is_wrong { Jet::constant(f64::NAN) } else { own }, part.is_unit())
            });
            let whole = parts.reduce(|(a, a_unit), (b, b_unit)| {
                (combine(*operation, [a, b], *blend, [a_unit, b_unit]), a_unit && b_unit)
            });
            whole.unwrap_or_default().0
        }
        Node::Lofted(Lofted { axis, sections, .. }) => sum(sections
            .iter()
            .enumerate()
            .map(|(k, section)| profile_at(section, [x, y]) * weight(axis, k, z))),
        Node::Threshold(Threshold { gain, degree, field }) => {
            let argument = (jet(field, point) - Jet::constant(0.5)) * *gain;
            argument.chain(step_and_slope(*degree as usize, argument.value))
        }
        Node::Revolve(Revolve { profile, .. }) => {
            let radial = point.with_z(0.0);
            profile_at(profile, [Jet::new(radial.length(), radial.normalize_or_zero()), z])
        }
        Node::Warp(Warp { map, profile }) => {
            profile_at(profile, map.each_ref().map(|formula| formula.evaluate(&[x, y, z])))
        }
        Node::Sweep(Sweep { track, profile, cap }) => {
            let located = track.arcs.iter().map(|arc| (arc, arc.locate(point)));
            let owned = located.filter(|(arc, place)| track.owns(arc, place));
            largest(
                owned.map(|(arc, at)| carried(profile, track.section(arc, at), cap, track.ends)),
            )
        }
        Node::Helix(helix @ Helix { profile, radius, pitch, turns, cap, heights }) => {
            let radial = point.with_z(0.0);
            let u = Jet::new(radial.length() - radius, radial.normalize_or_zero());
            let round_axis = DVec3::Z.cross(radial) / radial.length_squared().max(1e-300);
            let fraction = Jet::new(y.value.atan2(x.value), round_axis) * TAU.recip();
            let spare = (cap.smoothing.radius() / helix.turn_length()) as i64 + 2;
            largest((-spare..=*turns as i64 + spare).filter_map(|whole| {
                let turned = fraction + Jet::constant(whole as f64);
                let (v, along) = (z - turned * *pitch, turned * helix.turn_length());
                let ends = [0.0, turns * helix.turn_length()];
                heights.holds(v.value).then(|| carried(profile, [u, v, along], cap, ends))
            }))
        }
        Node::Moved(Moved { origin, inward, field }) => {
            let inner = jet(field, *inward * (point - *origin));
            Jet::new(inner.value, inward.transpose() * inner.gradient)
        }
        Node::Colored(Colored { field, .. }) | Node::Painted(Painted([field, _])) => {
            jet(field, point)
        }
        Node::SharpPolygon(SharpPolygon { outline, .. }) => {
            half + sharp::polygon(outline, point.truncate())
        }
        Node::RoundedBox(rounded) => half + sharp::rounded_box(rounded, point),
        Node::Thickened(surface) => half + sharp::thickened(surface, point),
        Node::Prism(prism) => {
            half + sharp::prism(prism, profile_at(&prism.profile, [x, y]) - half, z)
        }
        Node::Offset(Offset { gain, distance, field }) => {
            (jet(field, point) - half) * *gain + half + Jet::constant(*distance)
        }
        Node::Twisted(Twisted { base, rate, field }) => {
            let angle = (z - Jet::constant(*base)) * *rate;
            let (sin, cos) = angle.value.sin_cos();
            let (sin, cos) = (angle.chain((sin, cos)), angle.chain((cos, -sin)));
            let back = [x * cos + y * sin, y * cos - x * sin, z];
            jet(field, back.map(|t| t.value).into()).through(&back)
        }
    }
}

/// The largest of some jets, or 0 if none is above that.
fn largest(jets: impl Iterator<Item = Jet>) -> Jet {
    jets.fold(Jet::default(), |a, b| if b.value > a.value { b } else { a })
}

fn sum(terms: impl Iterator<Item = Jet>) -> Jet {
    terms.fold(Jet::default(), |total, term| total + term)
}

fn combine(operation: Operation, [a, b]: [Jet; 2], blend: f64, unit: [bool; 2]) -> Jet {
    let not = |jet: Jet| Jet::constant(1.0) - jet;
    let max = |a: Jet, b: Jet| rounded_max([a, b], blend, unit).0;
    match operation {
        Operation::Union => max(a, b),
        Operation::Intersection => not(max(not(a), not(b))),
        Operation::Difference => not(max(not(a), b)),
        Operation::Sum => a + b,
        Operation::Product => a * b,
    }
}
