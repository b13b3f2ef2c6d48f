//! A row of basis functions along one axis, as lofts and tensors use them.
//!
//! Whatever its family, each function is a band: one smooth rise from 0 to 1, minus a later one.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::Interval;
use crate::Smoothing;
use crate::basis::bspline_step;

/// A function's value and slope.
pub(crate) type Profile = Arc<dyn Fn(f64) -> (f64, f64) + Send + Sync>;

/// A function that is 0 before a span and 1 after it.
#[derive(Clone)]
pub(crate) enum Rise {
    /// The axis's smooth step, centred here.
    Step(f64),
    /// The sum of a spline's basis functions from one on. It is asked only inside its span.
    Spline([f64; 2], Profile),
}

#[derive(Clone)]
pub(crate) struct Axis {
    pub smoothing: Smoothing,
    /// In the order in which they start.
    pub bands: Vec<[Rise; 2]>,
    /// The steepest that any rise falls back. Only interpolating splines do.
    pub backslide: f64,
    /// The most bands that are other than 0 at one place.
    pub overlap: usize,
    /// Whether each band ends where the next starts, so that their sum telescopes.
    pub is_seamless: bool,
    /// Whether no two bands' intervals overlap, so that their sum is at most 1.
    pub is_partition: bool,
    /// Where each band starts, and the farthest end of it and those before it.
    extents: Vec<[f64; 2]>,
}

impl Axis {
    /// The PSP basis on intervals that are sorted by their start.
    pub fn psp(intervals: impl IntoIterator<Item = [f64; 2]>, smoothing: Smoothing) -> Self {
        Self::new(
            intervals.into_iter().map(|interval| interval.map(Rise::Step)).collect(),
            smoothing,
        )
    }

    /// The B-splines on a knot vector whose ends repeat degree + 1 times.
    pub fn bspline(knots: &[f64], degree: usize, smoothing: Smoothing) -> Self {
        let rises = knots[1..knots.len() - 1].windows(degree + 1).map(|knots| {
            let knots = knots.to_vec();
            Rise::Spline([knots[0], knots[degree]], Arc::new(move |t| bspline_step(&knots, t)))
        });
        Self::between(rises, [knots[0], knots[knots.len() - 1]], smoothing)
    }

    /// The bands between successive rises. They sum to 1 as far as a radius beyond `ends`.
    pub fn between(
        rises: impl Iterator<Item = Rise>,
        ends: [f64; 2],
        smoothing: Smoothing,
    ) -> Self {
        let margin = 2.0 * smoothing.radius();
        let all: Vec<Rise> = (std::iter::once(Rise::Step(ends[0] - margin)))
            .chain(rises)
            .chain([Rise::Step(ends[1] + margin)])
            .collect();
        Self::new(
            all.windows(2).map(|pair| [pair[0].clone(), pair[1].clone()]).collect(),
            smoothing,
        )
    }

    fn new(bands: Vec<[Rise; 2]>, smoothing: Smoothing) -> Self {
        const PROBES: u32 = 64;
        let mut axis = Self {
            smoothing,
            bands: Vec::new(),
            backslide: 0.0,
            overlap: 0,
            is_seamless: true,
            is_partition: true,
            extents: Vec::new(),
        };
        let mut farthest = f64::NEG_INFINITY;
        for [up, down] in &bands {
            farthest = farthest.max(axis.span(down)[1]);
            axis.extents.push([axis.span(up)[0], farthest]);
            if let Rise::Spline([start, end], profile) = up {
                for i in 1..PROBES {
                    let slope = profile(start + (end - start) * f64::from(i) / f64::from(PROBES)).1;
                    axis.backslide = axis.backslide.max(-1.1 * slope);
                }
            }
        }
        for pair in bands.windows(2) {
            let (fall, next_rise) = (axis.span(&pair[0][1]), axis.span(&pair[1][0]));
            axis.is_seamless &= fall == next_rise;
            axis.is_partition &= fall[0] <= next_rise[0];
        }
        let after = |start: f64| axis.near(Interval::new(start, start.next_up())).len();
        let overlap = axis.extents.iter().map(|[start, _]| after(*start)).max().unwrap_or(0);
        Self { bands, overlap, ..axis }
    }

    /// Where a rise is neither 0 nor 1.
    pub fn span(&self, rise: &Rise) -> [f64; 2] {
        match rise {
            Rise::Step(centre) => {
                [centre - self.smoothing.radius(), centre + self.smoothing.radius()]
            }
            Rise::Spline(span, _) => *span,
        }
    }

    /// Where any band is not 0.
    pub fn extent(&self) -> [f64; 2] {
        [self.extents[0][0], self.extents[self.extents.len() - 1][1]]
    }

    /// A rise's value and slope.
    #[inline]
    pub fn rise(&self, rise: &Rise, t: f64) -> (f64, f64) {
        match rise {
            Rise::Step(centre) => self.smoothing.step_and_slope(t - centre),
            Rise::Spline([start, _], _) if t <= *start => (0.0, 0.0),
            Rise::Spline([_, end], _) if t >= *end => (1.0, 0.0),
            Rise::Spline(_, profile) => profile(t),
        }
    }

    /// A band's value and slope.
    #[inline]
    pub fn weight(&self, band: usize, t: f64) -> (f64, f64) {
        let [up, down] = self.bands[band].each_ref().map(|rise| self.rise(rise, t));
        (up.0 - down.0, up.1 - down.1)
    }

    /// The bands that may be other than 0 somewhere in `t`.
    pub fn near(&self, t: Interval) -> Range<usize> {
        let first = self.extents.partition_point(|[_, end]| *end <= t.low);
        first..self.extents.partition_point(|[start, _]| *start < t.high).max(first)
    }

    pub fn is_psp(&self) -> bool {
        self.bands.iter().all(|[up, _]| matches!(up, Rise::Step(_)))
    }
}

impl fmt::Debug for Axis {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(&self.extents).finish()
    }
}
