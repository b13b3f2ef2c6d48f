//! The curves of CAD drawings, and their flattening onto the xy plane.

use std::f64::consts::TAU;

use glam::{DAffine3, DVec2, DVec3, DVec4};

use crate::import::rings::extent;
use crate::{Error, Result, Ring, limits};

/// However large the drawing, a curve strays by no more than this share of its own size.
const COARSEST: f64 = 1e-3;
const HIGHEST_DEGREE: usize = 25;

pub(super) enum Curve {
    Point(DVec3),
    /// `centre + axes[0] cos t + axes[1] sin t`, as t goes from `start` through `sweep`.
    Arc {
        centre: DVec3,
        axes: [DVec3; 2],
        start: f64,
        sweep: f64,
    },
    Spline(Spline),
}

impl Curve {
    /// The arc from angle `start` counter-clockwise to `end`. Equal angles give a whole turn.
    pub fn arc(centre: DVec3, axes: [DVec3; 2], start: f64, end: f64) -> Self {
        let sweep = (end - start).rem_euclid(TAU);
        // Files give 2π to as few as five digits, rounded either way. An end just under a turn
        // before the start is more likely a short arc across angle 0, so it must be much closer.
        let whole =
            sweep == 0.0 || (end - start - TAU).abs() < 1e-4 || (start - end - TAU).abs() < 1e-6;
        Self::Arc { centre, axes, start, sweep: if whole { TAU } else { sweep } }
    }

    /// A polyline's segment. `bulge` is the tangent of a quarter of the angle that it turns.
    pub fn bulged(from: DVec3, to: DVec3, bulge: f64) -> Option<Self> {
        let half = (to - from).truncate() / 2.0;
        (bulge.abs() > 1e-7 && half != DVec2::ZERO).then(|| {
            let radius = -half - half.perp() * (1.0 / bulge - bulge) / 2.0;
            let axes = [radius.extend(0.0), radius.perp().extend(0.0)];
            Self::Arc { centre: from - axes[0], axes, start: 0.0, sweep: 4.0 * bulge.atan() }
        })
    }

    /// How many chords keep within `tolerance` of an arc. It is a multiple of 4, so that a whole
    /// circle keeps its four extreme points, and so its true bounds.
    pub fn arc_steps(radius: f64, sweep: f64, tolerance: f64) -> Result<usize> {
        let share = (tolerance / radius.max(f64::MIN_POSITIVE)).clamp(1e-14, 2.0 * COARSEST);
        let quarters = (sweep.abs() / (8.0 * share).sqrt() / 4.0).ceil();
        limits::EDGES.check((4.0 * quarters) as u64)?;
        Ok(4 * (quarters as usize).max(1))
    }

    /// The fewest points that it can become.
    pub fn least_points(&self) -> usize {
        match self {
            Self::Point(_) => 1,
            Self::Arc { sweep, .. } => 1 + (sweep.abs() * 7.0) as usize,
            Self::Spline(spline) => spline.points.len(),
        }
    }

    /// Appends points along the curve, moved by `place` and seen from above.
    pub fn flatten(&self, place: DAffine3, tolerance: f64, out: &mut Ring) -> Result<()> {
        match self {
            Self::Point(point) => out.push(place.transform_point3(*point).truncate().into()),
            Self::Arc { centre, axes, start, sweep } => {
                let centre = place.transform_point3(*centre).truncate();
                let [u, v] = axes.map(|axis| place.transform_vector3(axis).truncate());
                let steps = Self::arc_steps(u.length().max(v.length()), *sweep, tolerance)?;
                out.extend((0..=steps).map(|step| {
                    let (sin, cos) = (start + sweep * step as f64 / steps as f64).sin_cos();
                    (centre + u * cos + v * sin).to_array()
                }));
            }
            Self::Spline(spline) => spline.flatten(place, tolerance, out)?,
        }
        limits::EDGES.check(out.len())
    }
}

/// A rational B-spline.
pub(super) struct Spline {
    degree: usize,
    knots: Vec<f64>,
    /// Control points times their weights, and the weights.
    points: Vec<DVec4>,
}

impl Spline {
    /// With no `weights` all are 1, and with no `knots` they are even and clamped.
    pub fn new(degree: f64, points: &[DVec3], weights: &[f64], knots: Vec<f64>) -> Result<Self> {
        let (degree, count) = (degree as usize, points.len());
        let need = |holds: bool, what: &str| match holds {
            true => Ok(()),
            false => Err(Error::input(format!("a spline of degree {degree} needs {what}"))),
        };
        if !(1..=HIGHEST_DEGREE).contains(&degree) {
            let range = format!("from 1 to {HIGHEST_DEGREE}");
            return Err(Error::input(format!("a spline's degree must be {range}, not {degree}")));
        }
        need(count > degree, "more control points than that")?;
        let even = (0..=count + degree).map(|index| index.clamp(degree, count) as f64);
        let knots = if knots.is_empty() { even.collect() } else { knots };
        let wanted = count + degree + 1;
        need(knots.len() == wanted, &format!("{wanted} knots for its {count} control points"))?;
        need(knots.is_sorted() && knots[degree] < knots[count], "knots that rise")?;
        need(weights.is_empty() || weights.len() == count, "a weight for each control point")?;
        // Only the ratios of weights matter, so all may be negative.
        let has_one_sign = weights.iter().all(|weight| weight * weights[0].signum() > 0.0);
        need(has_one_sign, "weights above 0")?;
        let weights = weights.iter().chain(std::iter::repeat(&1.0));
        let points = points.iter().zip(weights).map(|(point, weight)| point.extend(1.0) * weight);
        Ok(Self { degree, knots, points: points.collect() })
    }

    /// The C² cubic through `points`, by chord length. An end whose tangent is zero is left free.
    pub fn through(mut points: Vec<DVec3>, tangents: [DVec3; 2], closed: bool) -> Result<Self> {
        points.extend(points.first().copied().filter(|_| closed));
        points.dedup_by(|one, other| one.distance(*other) < 1e-12);
        if points.len() < 2 {
            return Err(Error::input("a spline needs control points, or two fit points"));
        }
        let last = points.len() - 1;
        let chords: Vec<DVec3> = points.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let mut slopes = vec![DVec3::ZERO; last + 1];
        // The system is diagonally dominant, so each sweep at least halves the error.
        for at in (0..40).flat_map(|_| 0..=last) {
            let before = if at > 0 { Some(at - 1) } else { closed.then_some(last - 1) };
            let after = if at < last { Some(at) } else { closed.then_some(0) };
            let (mut sum, mut total) = (DVec3::ZERO, 0.0);
            for (chord, far) in
                before.map(|at| (at, at)).into_iter().chain(after.map(|at| (at, at + 1)))
            {
                let weight = chords[chord].length_recip();
                sum += (3.0 * weight * chords[chord] - slopes[far]) * weight;
                total += 2.0 * weight;
            }
            let given = (!closed && (at == 0 || at == last)).then(|| tangents[at / last]);
            slopes[at] = given.and_then(DVec3::try_normalize).unwrap_or(sum / total);
        }
        let mut controls = vec![points[0]];
        for (at, chord) in chords.iter().enumerate() {
            let (third, end) = (chord.length() / 3.0, points[at + 1]);
            controls.extend([points[at] + slopes[at] * third, end - slopes[at + 1] * third, end]);
        }
        let knots = (0..3 * last + 5).map(|index: usize| (index.saturating_sub(1) / 3).min(last));
        Self::new(3.0, &controls, &[], knots.map(|knot| knot as f64).collect())
    }

    /// De Boor's algorithm, on the span that starts at knot `span`.
    fn at(&self, span: usize, t: f64) -> DVec3 {
        let first = span - self.degree;
        let mut points = [DVec4::ZERO; HIGHEST_DEGREE + 1];
        points[..=self.degree].copy_from_slice(&self.points[first..=span]);
        for level in 1..=self.degree {
            for at in (level..=self.degree).rev() {
                let (low, high) = (self.knots[first + at], self.knots[span + 1 + at - level]);
                points[at] = points[at - 1].lerp(points[at], (t - low) / (high - low));
            }
        }
        points[self.degree].truncate() / points[self.degree].w
    }

    fn flatten(&self, place: DAffine3, tolerance: f64, out: &mut Ring) -> Result<()> {
        let placed = |point: DVec3| place.transform_point3(point).truncate();
        let hull = self.points.iter().map(|point| placed(point.truncate() / point.w).to_array());
        let size = extent(&hull.collect::<Ring>());
        let tolerance = tolerance.min(size * COARSEST).max(size * 1e-7);
        for span in self.degree..self.points.len() {
            let (low, high) = (self.knots[span], self.knots[span + 1]);
            if low == high {
                continue;
            }
            let sample = |t: f64| (t, placed(self.at(span, t)));
            let mut from = sample(low);
            out.push(from.1.into());
            // Starting from several pieces, an S-bend cannot pass for a straight line.
            let pieces = 2 * self.degree - 1;
            let ends = (1..=pieces).rev().map(|at| low + (high - low) * at as f64 / pieces as f64);
            let mut pending: Vec<_> = ends.map(|t| (sample(t), 0)).collect();
            while let Some((to, depth)) = pending.pop() {
                let middle = sample(from.0.midpoint(to.0));
                if depth < 10 && middle.1.distance(from.1.midpoint(to.1)) > tolerance {
                    pending.extend([(to, depth + 1), (middle, depth + 1)]);
                } else {
                    out.push(to.1.into());
                    from = to;
                }
            }
            limits::EDGES.check(out.len())?;
        }
        Ok(())
    }
}
