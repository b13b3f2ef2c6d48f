//! Fitting circular arcs to a curve, for a sweep to follow.
//!
//! The curve is cut at its corners into legs. Each leg gets points that lie closer where it turns,
//! and biarcs through them. Wherever those stray from the curve, a point is added and the leg is
//! fitted again.

use glam::DVec3;

use super::biarc::biarcs;
use super::corners;
use crate::basis::running_sums;
use crate::limits::{self, Limit};
use crate::model::Curve;
use crate::model::track::Arc;
use crate::{Error, Result};

/// How far the polyline that measures lengths and turns may stray, as a share of the curve's size.
const FLATNESS: f64 = 1e-5;
/// The first points are at most this many radians apart, and this many to the whole length.
/// Closer ones need fewer rounds of fitting, but each arc costs time in every evaluation.
const TURN_PER_POINT: f64 = 0.2;
const POINTS_PER_LENGTH: f64 = 24.0;
/// A curve that would get more first points than this has them thinned, by up to `MOST_THINNING`.
const USUAL_POINTS: f64 = 2047.0;
const MOST_THINNING: f64 = 4.0;
/// The finest tolerance, and the distance at which two points are one, as shares of the size.
const FINEST_TOLERANCE: f64 = 1e-6;
const COINCIDENT: f64 = 1e-7;
const POINTS: Limit = Limit { what: "points to follow a sweep's curve", most: 16_384 };

/// A curve with tables of its length and its turning.
#[derive(Debug)]
pub(super) struct SampledCurve {
    curve: Curve,
    size: f64,
    parameters: Vec<f64>,
    /// Up to each parameter: the length, and the number of first points.
    lengths: Vec<f64>,
    counts: Vec<f64>,
    /// The ends of the domain and the corners between them.
    breaks: Vec<f64>,
    is_smooth_loop: bool,
}

/// A parameter, with the curve's point there.
type Sample = (f64, DVec3);

impl SampledCurve {
    pub fn new(curve: &Curve) -> Result<Self> {
        let polyline = curve.polyline(FLATNESS)?;
        let chords: Vec<f64> = (polyline.spots.windows(2))
            .map(|pair| pair[0].position.distance(pair[1].position))
            .collect();
        let lengths = running_sums(&chords);
        let length = limits::length("the length of the path", lengths[chords.len()])?;
        let (corners, has_corner_at_seam) = corners::find(curve, &polyline)?;
        let is_smooth_loop = curve.is_closed() && corners.is_empty() && !has_corner_at_seam;
        let [start, end] = curve.domain();
        let parameters = &polyline.lines[0];
        let count = |i: usize| {
            let [from, to] = [i, i + 1].map(|end| polyline.spots[end].along[0].normalize_or_zero());
            let next = corners.partition_point(|corner| *corner < parameters[i]);
            let has_corner = corners.get(next).is_some_and(|corner| *corner <= parameters[i + 1])
                || has_corner_at_seam && i + 1 == chords.len();
            let turn =
                if has_corner { 0.0 } else { from.distance(to) * from.length() * to.length() };
            turn / TURN_PER_POINT + POINTS_PER_LENGTH * chords[i] / length
        };
        let counts = running_sums(&(0..chords.len()).map(count).collect::<Vec<f64>>());
        Ok(Self {
            curve: curve.clone(),
            size: polyline.bounds.longest(),
            parameters: parameters.clone(),
            lengths,
            counts,
            breaks: [vec![start], corners, vec![end]].concat(),
            is_smooth_loop,
        })
    }

    pub fn length(&self) -> f64 {
        self.lengths[self.lengths.len() - 1]
    }

    pub fn is_closed(&self) -> bool {
        self.curve.is_closed()
    }

    /// The legs from corner to corner, each within `tolerance` of the curve.
    pub fn legs(&self, tolerance: f64) -> Result<Vec<Vec<Arc>>> {
        let tolerance = tolerance.max(FINEST_TOLERANCE * self.size);
        let total = self.counts[self.counts.len() - 1];
        let thinning = (total / USUAL_POINTS).clamp(1.0, MOST_THINNING);
        POINTS.check_estimate((total / thinning).max(self.breaks.len() as f64))?;
        let (mut legs, mut used) = (Vec::new(), 0);
        for ends in self.breaks.windows(2) {
            let mut samples = self.first_samples([ends[0], ends[1]], thinning)?;
            while samples.len() > 1 {
                POINTS.check(used + samples.len())?;
                let points = samples[..samples.len() - usize::from(self.is_smooth_loop)].iter();
                let points: Vec<DVec3> = points.map(|(_, point)| *point).collect();
                let arcs = biarcs(&points, self.is_smooth_loop)?;
                let more = self.where_astray(&samples, &arcs, tolerance)?;
                if more.is_empty() {
                    used += samples.len() - 1;
                    legs.push(arcs);
                    break;
                }
                samples.extend(more);
                samples.sort_by(|a, b| a.0.total_cmp(&b.0));
            }
        }
        if legs.is_empty() {
            return Err(Error::input("the path needs at least 2 different points"));
        }
        Ok(legs)
    }

    /// Distinct points of one leg, from end to end.
    fn first_samples(&self, ends: [f64; 2], thinning: f64) -> Result<Vec<Sample>> {
        let [from, to] = ends.map(|t| look_up(&self.parameters, &self.counts, t));
        let steps = (((to - from) / thinning + 1e-9) as usize).max(1);
        let inner = (1..steps).map(|step| {
            look_up(&self.counts, &self.parameters, from + (to - from) * step as f64 / steps as f64)
        });
        let mut samples = self.samples([ends[0]].into_iter().chain(inner).chain([ends[1]]))?;
        samples.dedup_by(|a, b| a.1.distance(b.1) <= COINCIDENT * self.size);
        Ok(samples)
    }

    /// The middle of each stretch between two samples over which its two arcs stray too far.
    fn where_astray(
        &self,
        samples: &[Sample],
        arcs: &[Arc],
        tolerance: f64,
    ) -> Result<Vec<Sample>> {
        let quarters = samples.windows(2).flat_map(|ends| {
            let [from, to] =
                [0, 1].map(|end| look_up(&self.parameters, &self.lengths, ends[end].0));
            [0.25, 0.5, 0.75]
                .map(|share| look_up(&self.lengths, &self.parameters, from + (to - from) * share))
        });
        let quarters = self.samples(quarters)?;
        let stretches = samples.windows(2).zip(arcs.chunks(2)).zip(quarters.chunks(3));
        let middle_if_astray = |((ends, arcs), quarters): ((&[Sample], &[Arc]), &[Sample])| {
            let strays =
                |(_, point): &Sample| arcs.iter().all(|arc| arc.distance(*point) > tolerance);
            let is_new =
                ends.iter().all(|end| end.1.distance(quarters[1].1) > COINCIDENT * self.size);
            (is_new && quarters.iter().any(strays)).then_some(quarters[1])
        };
        Ok(stretches.filter_map(middle_if_astray).collect())
    }

    fn samples(&self, parameters: impl Iterator<Item = f64>) -> Result<Vec<Sample>> {
        let parameters: Vec<f64> = parameters.collect();
        let spots = self.curve.spots(parameters.iter().copied())?;
        Ok(parameters.into_iter().zip(spots.iter().map(|spot| spot.position)).collect())
    }
}

/// Linear interpolation in a table whose `keys` never fall.
fn look_up(keys: &[f64], values: &[f64], key: f64) -> f64 {
    let i = keys.partition_point(|own| *own < key).clamp(1, keys.len() - 1);
    let share = (key - keys[i - 1]) / (keys[i] - keys[i - 1]).max(f64::MIN_POSITIVE);
    values[i - 1] + (values[i] - values[i - 1]) * share.min(1.0)
}
