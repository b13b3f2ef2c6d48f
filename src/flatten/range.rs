//! What a program can be over a whole box: interval arithmetic down to the outlines' pyramids.

use glam::{DAffine3, DVec2, DVec3};
use rayon::prelude::*;

use super::{Op, Program};
use crate::basis::step_and_slope;
use crate::model::{Axis, Interval, Jet, Operation, Track, rounded_max};

/// Stands for "anything" where a closer answer would cost more than splitting the box.
const UNKNOWN: Interval = Interval { low: -1e30, high: 1e30 };
const ONE: Interval = Interval { low: 1.0, high: 1.0 };

/// A box, as its centre and half its size.
#[derive(Clone, Copy)]
struct Region {
    centre: DVec3,
    reach: DVec3,
}

impl Region {
    #[inline]
    fn through(self, frame: &DAffine3) -> Self {
        Self {
            centre: frame.transform_point3(self.centre),
            reach: frame.matrix3.abs() * self.reach,
        }
    }

    fn flat([u, v]: [Interval; 2]) -> Self {
        Self {
            centre: DVec3::new(u.centre(), v.centre(), 0.0),
            reach: DVec3::new(u.reach(), v.reach(), 0.0),
        }
    }

    fn sides(self) -> [Interval; 3] {
        [0, 1, 2].map(|axis| Interval::around(self.centre[axis], self.reach[axis]))
    }
}

impl Program<'_> {
    /// A range that holds every value within `reach` of `centre`, in the program's coordinates.
    pub fn range(&self, centre: DVec3, reach: DVec3) -> Interval {
        self.range_of(&self.root, Region { centre, reach })
    }

    /// Builds the pyramids on all threads, rather than one by one as `range` comes to them.
    pub fn prepare_ranges(&self) {
        self.leaves.par_iter().for_each(|leaf| _ = leaf.pyramid());
    }

    fn range_of(&self, op: &Op, region: Region) -> Interval {
        match op {
            Op::Constant { value, .. } => Interval::point(*value),
            Op::Outline { frame, leaf, .. } => {
                let Region { centre, reach } = region.through(frame);
                self.leaves[*leaf]
                    .pyramid()
                    .range((centre - reach).truncate(), (centre + reach).truncate())
            }
            Op::Tinted(parts) => self.range_of(&parts[0], region),
            Op::Formula { frame, formula, .. } => {
                Interval::point(0.5) + formula.evaluate(&region.through(frame).sides())
            }
            Op::Tensor { frame, axes, values, limits, .. } => {
                tensor(axes, values, region.through(frame).sides()).meet(*limits)
            }
            Op::Combine { operation, blend, parts } => {
                let parts = parts.iter().map(|(part, unit)| (self.range_of(part, region), *unit));
                let whole = parts.reduce(|(a, a_unit), (b, b_unit)| {
                    (combine(*operation, [a, b], *blend, [a_unit, b_unit]), a_unit && b_unit)
                });
                whole.map_or(UNKNOWN, |(range, _)| {
                    range.rising(|value| value.clamp(UNKNOWN.low, UNKNOWN.high))
                })
            }
            Op::Loft { frame, axis, sections } => {
                weighted_sum(axis, region.through(frame).sides()[2], |k| {
                    self.range_of(&sections[k], region)
                })
            }
            Op::Step { gain, degree, inner } => (self.range_of(inner, region))
                .rising(|value| step_and_slope(*degree as usize, gain * (value - 0.5)).0),
            Op::Revolve { frame, profile } => {
                let [x, y, z] = region.through(frame).sides();
                let (x, y) = (x.abs(), y.abs());
                let radial = Interval::new(
                    DVec2::new(x.low, y.low).length(),
                    DVec2::new(x.high, y.high).length(),
                );
                self.range_of(profile, Region::flat([radial, z]))
            }
            Op::Warp { frame, map, profile } => {
                let sides = region.through(frame).sides();
                let tame = |value: f64| value.clamp(-1e12, 1e12);
                self.range_of(
                    profile,
                    Region::flat(
                        map.each_ref().map(|formula| formula.evaluate(&sides).rising(tame)),
                    ),
                )
            }
            Op::Sweep { frame, track, profile } => {
                self.sweep(track, profile, region.through(frame))
            }
        }
    }

    fn sweep(&self, track: &Track, profile: &Op, region: Region) -> Interval {
        let reach = region.reach.length();
        let mut most: f64 = 0.0;
        for arc in track.near(region.centre, reach) {
            if reach > track.reach || reach * arc.curvature > 0.25 {
                return Interval::new(0.0, UNKNOWN.high);
            }
            let [along, inward, aside] = arc.locate(region.centre);
            // Nearer the arc's centre, a short way in space is a long way along it.
            let drift = reach / (1.0 - arc.curvature * (inward.value + reach)).max(1e-6);
            let stretch = Interval::around(along.value, drift)
                .meet(Interval::new(-track.slack, arc.length + track.slack));
            if stretch.low > stretch.high {
                continue;
            }
            let [u, v, _] = track.section(arc, [Jet::constant(stretch.centre()), inward, aside]);
            let distance = stretch + Interval::point(arc.offset);
            let scale = track.scale(distance.low).min(track.scale(distance.high));
            let lever = DVec2::new(inward.value, aside.value).length() + reach;
            let blur = (reach
                + lever * stretch.reach() * (track.twist.abs() + track.growth.abs() / scale))
                / scale;
            let section = self
                .range_of(profile, Region::flat([u, v].map(|at| Interval::around(at.value, blur))));
            let step = |t: f64| track.smoothing.step(t);
            most = most.max(
                section.high
                    * (step(distance.high - track.ends[0]) - step(distance.low - track.ends[1])),
            );
        }
        Interval::new(0.0, most)
    }
}

/// Σ term B over an axis's bands.
fn weighted_sum(axis: &Axis, t: Interval, term: impl Fn(usize) -> Interval) -> Interval {
    let slack = Interval::around(0.0, 2.0 * axis.backslide * (t.high - t.low));
    let near = axis.near(t);
    let (mut sum, mut hull) = (Interval::point(0.0), Interval::EMPTY);
    for band in near.clone() {
        let term = term(band);
        hull = hull.hull(term);
        if term != Interval::point(0.0) {
            let [up, down] =
                [axis.climb(&axis.bands[band][0], t), axis.climb(&axis.bands[band][1], t)];
            let weight = up - down + slack;
            sum = sum
                + term
                    * if axis.backslide > 0.0 {
                        weight
                    } else {
                        weight.meet(Interval::new(0.0, 1.0))
                    };
        }
    }
    if near.is_empty() || axis.backslide > 0.0 || !axis.is_partition {
        return sum;
    }
    // The weights make an average, short of 1 only where the bands run out.
    let covered = axis.is_seamless
        && axis.span(&axis.bands[near.start][0])[1] <= t.low
        && axis.span(&axis.bands[near.end - 1][1])[0] >= t.high;
    let average = if covered { hull } else { hull.hull(Interval::point(0.0)) };
    Interval::new(
        sum.low.max(average.low).min(average.high),
        sum.high.min(average.high).max(average.low),
    )
}

fn tensor(axes: &[Axis], values: &[f64], sides: [Interval; 3]) -> Interval {
    let Some((outer, inner)) = axes.split_last() else {
        return Interval::point(values[0]);
    };
    let touched = |(axis, side): (&Axis, Interval)| axis.near(side).len();
    let most = |axis: &Axis| axis.overlap + 4;
    if axes.iter().zip(sides).map(touched).product::<usize>() > axes.iter().map(most).product() {
        return UNKNOWN;
    }
    let layer = values.len() / outer.bands.len();
    weighted_sum(outer, sides[inner.len()], |band| {
        tensor(inner, &values[band * layer..][..layer], sides)
    })
}

fn combine(operation: Operation, [a, b]: [Interval; 2], blend: f64, unit: [bool; 2]) -> Interval {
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
