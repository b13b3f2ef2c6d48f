//! A surface's unit normal, also where the surface is at rest.
//!
//! A spline rests where a derivative is zero: on the plateau of a heavy control point, at a corner
//! and at its ends. The cross product says nothing there. So the tangent is read where the surface
//! moves again on each side, and turns from one to the other across the rest, which rounds a
//! relief over a crease. At a pole, where a whole line rests, it is read from the lines beside it.

use glam::{DVec2, DVec3};

use super::leaves::Leaves;
use super::map::{Kind, Map};
use super::parameter::Parameter;
use super::spot::SurfaceJet;
use crate::Result;

/// Below this share of its mean speed a surface is at rest. Lower, and the direction of a
/// derivative in `f32` would be noise.
const REST_SPEED: f64 = 1e-4;
/// How far into an interval between seed_parameters to look for movement. The first is nearest to the
/// limit of the tangent, and the others serve high degrees, which start slowly.
const PROBES: [f64; 3] = [0.02, 0.2, 0.5];
/// The steps each way of the grid that measures the mean speed. A prime seldom matches a period.
const SURVEY_STEPS: usize = 7;

/// A parameter to try, and the landmark at which its interval starts.
#[derive(Clone, Copy)]
struct Probe {
    at: f64,
    landmark: f64,
}

/// The landmark at which a rest ends, and the unit tangent just past it.
type RestEnd = Option<(f64, DVec3)>;

/// Finds the tangents of one surface where it rests.
struct RestSearch<'a> {
    map: Map,
    leaves: &'a dyn Leaves,
    /// Along u and v, the speed below which it rests.
    least_speeds: [f64; 2],
}

impl Map {
    /// The unit normals as positions, with their derivatives by central differences.
    pub(super) fn unit_normals(
        &self,
        leaves: &dyn Leaves,
        at: &[DVec2],
    ) -> Result<Vec<SurfaceJet>> {
        if at.is_empty() {
            return Ok(Vec::new());
        }
        let search = RestSearch::new(self.without_relief(), leaves)?;
        let normals = |at: &[DVec2]| search.normals(at, &self.evaluate(leaves, at)?);
        let mut spots: Vec<SurfaceJet> = normals(at)?.into_iter().map(SurfaceJet::fixed).collect();
        for (axis, parameter) in self.parameters.iter().enumerate() {
            let [start, end] = parameter.domain;
            // The cube root balances rounding against the error of the difference.
            let step = 0.1 * leaves.noise().cbrt() * parameter.span();
            let [before, after] = [-step, step].map(|step| {
                let moved = |mut at: DVec2| {
                    at[axis] += step;
                    at[axis] = if parameter.closed { at[axis] } else { at[axis].clamp(start, end) };
                    at
                };
                at.iter().copied().map(moved).collect::<Vec<DVec2>>()
            });
            let (low, high) = (normals(&before)?, normals(&after)?);
            for (i, spot) in spots.iter_mut().enumerate() {
                spot.along[axis] = (high[i] - low[i]) / (after[i] - before[i])[axis];
            }
        }
        Ok(spots)
    }

    /// The surface under any reliefs by height. Where they rest, they are parallel to it.
    fn without_relief(&self) -> Self {
        let Kind::Embossed { base, .. } = &*self.kind else { return self.clone() };
        let mut base = base.without_relief();
        (base.place, base.trim) = (self.place * base.place, self.trim.clone());
        base
    }
}

impl<'a> RestSearch<'a> {
    fn new(map: Map, leaves: &'a dyn Leaves) -> Result<Self> {
        let [us, vs] = (map.parameters.each_ref())
            .map(|own| Parameter::even(own.domain, false, SURVEY_STEPS).seed_parameters);
        let grid: Vec<DVec2> =
            vs.iter().flat_map(|v| us.iter().map(|u| DVec2::new(*u, *v))).collect();
        let held: Vec<DVec2> = grid.iter().copied().filter(|at| map.holds(*at)).collect();
        let mut found = map.evaluate(leaves, &held)?.into_iter().map(|spot| spot.position);
        let positions: Vec<Option<DVec3>> =
            grid.iter().map(|at| map.holds(*at).then(|| found.next()).flatten()).collect();
        let least_speeds = [0, 1].map(|axis| {
            let stride = [1, us.len()][axis];
            let travel: f64 = (0..grid.len())
                .filter(|i| i / stride % us.len() < SURVEY_STEPS)
                .filter_map(|i| Some(positions[i]?.distance(positions[i + stride]?)))
                .sum();
            REST_SPEED * travel / us.len() as f64 / map.parameters[axis].span()
        });
        Ok(Self { map, leaves, least_speeds })
    }

    fn rests(&self, spot: &SurfaceJet, axis: usize) -> bool {
        spot.along[axis].length() <= self.least_speeds[axis]
    }

    /// The unit normals of `spots`, which lie at `at`.
    fn normals(&self, at: &[DVec2], spots: &[SurfaceJet]) -> Result<Vec<DVec3>> {
        let mut spots = spots.to_vec();
        for axis in 0..2 {
            let mut resting: Vec<usize> =
                (0..at.len()).filter(|i| self.rests(&spots[*i], axis)).collect();
            for direction in [axis, 1 - axis] {
                let starts: Vec<DVec2> = resting.iter().map(|i| at[*i]).collect();
                let before = self.rest_ends(&starts, axis, direction, -1.0)?;
                let after = self.rest_ends(&starts, axis, direction, 1.0)?;
                let mut ends = before.into_iter().zip(after);
                resting.retain(|i| {
                    let tangent = ends.next().and_then(|ends| across(ends, at[*i][direction]));
                    tangent.inspect(|tangent| spots[*i].along[axis] = *tangent).is_none()
                });
            }
        }
        Ok(spots.iter().map(SurfaceJet::normal).collect())
    }

    /// Walks from each start along the axis `direction`, forward if `sign` is 1 and backward if
    /// it is -1, until the surface moves along `axis`.
    fn rest_ends(
        &self,
        starts: &[DVec2],
        axis: usize,
        direction: usize,
        sign: f64,
    ) -> Result<Vec<RestEnd>> {
        let mut ends: Vec<RestEnd> = vec![None; starts.len()];
        if starts.is_empty() {
            return Ok(ends);
        }
        let probes = probes(&self.map.parameters[direction], sign);
        let first = |at: &DVec2| probes.partition_point(|p| sign * p.at <= sign * at[direction]);
        // Each walk is the number of its start and of its next probe.
        let mut walks: Vec<(usize, usize)> = starts.iter().map(first).enumerate().collect();
        for round in 0.. {
            let place = |(start, probe): &(usize, usize)| {
                let mut at = starts[*start];
                at[direction] = probes[*probe].at;
                at
            };
            walks.retain(|walk @ (start, probe)| {
                ends[*start].is_none() && *probe < probes.len() && self.map.holds(place(walk))
            });
            if walks.is_empty() {
                break;
            }
            let spots =
                self.map.evaluate(self.leaves, &walks.iter().map(place).collect::<Vec<_>>())?;
            for ((start, probe), spot) in walks.iter_mut().zip(spots) {
                if !self.rests(&spot, axis) {
                    ends[*start] = Some((probes[*probe].landmark, spot.along[axis].normalize()));
                }
                // Long rests are crossed in growing strides, so that a pole costs few rounds.
                *probe += 1 << (round / (4 * PROBES.len()));
            }
        }
        Ok(ends)
    }
}

/// The probes of a parameter in the order of a walk. A closed one goes on round its seam.
fn probes(parameter: &Parameter, sign: f64) -> Vec<Probe> {
    let mut lines = parameter.lines();
    if sign < 0.0 {
        lines.reverse();
    }
    if parameter.closed {
        let again: Vec<f64> = lines[1..].iter().map(|at| at + sign * parameter.span()).collect();
        lines.extend(again);
    }
    let within = |ends: &[f64]| {
        PROBES.map(|share| Probe { at: ends[0] + share * (ends[1] - ends[0]), landmark: ends[0] })
    };
    lines.windows(2).flat_map(within).collect()
}

/// The tangent at `t`, between those at the two ends of a rest.
fn across(ends: (RestEnd, RestEnd), t: f64) -> Option<DVec3> {
    let (Some((start, before)), Some((end, after))) = ends else {
        return ends.0.or(ends.1).map(|(_, tangent)| tangent);
    };
    // A rest of no length is a corner, at which the two count alike.
    let share = 0.5 + (t - start.midpoint(end)) / (end - start).max(f64::MIN_POSITIVE);
    Some(before.lerp(after, share.clamp(0.0, 1.0)).normalize_or(after))
}
