//! A row of basis functions along one axis, as lofts and tensors use them.
//!
//! Whatever its family, each basis function is the difference of two smooth steps from 0 to 1, one
//! after the other. Here such a step is a [`Rise`], and the basis function a *band*. One form for
//! all families lets a sum of neighbouring bands telescope, which keeps ranges tight.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::Smoothing;
use crate::basis::bspline_step;
use crate::math::Interval;

/// A function that is 0 before a span and 1 after it.
#[derive(Clone)]
pub(crate) enum Rise {
    /// The axis's smooth step, centred here.
    Step(f64),
    /// The sum of a spline's basis functions from one on, with its span.
    Spline([f64; 2], Arc<Profile>),
}

/// The shape of a spline's rise.
pub(crate) struct Profile {
    /// The value and slope inside the span.
    exact: Box<dyn Fn(f64) -> (f64, f64) + Send + Sync>,
    /// Equal cubic pieces that stand for it, to about 1e-6, wherever `f32` would do.
    pub pieces: Vec<[f64; 4]>,
}

impl Rise {
    /// The cubic pieces of a rise, as `RISE_PIECES` in `shaders/axis.wgsl`. Half as many would be
    /// up to 16 times less accurate.
    const PIECES: u32 = 256;

    pub fn spline(
        [start, end]: [f64; 2],
        exact: impl Fn(f64) -> (f64, f64) + Send + Sync + 'static,
    ) -> Self {
        let width = (end - start) / f64::from(Self::PIECES);
        // Slopes are read just inside a piece, since at a knot they may jump.
        let piece = |index: u32| {
            let [(a, slope_a), (b, slope_b)] =
                [1e-7, 1.0 - 1e-7].map(|at| exact(start + (f64::from(index) + at) * width));
            let (climb, da, db) = (b - a, slope_a * width, slope_b * width);
            [a, da, 3.0 * climb - 2.0 * da - db, da + db - 2.0 * climb]
        };
        let pieces = (0..Self::PIECES).map(piece).collect();
        Self::Spline([start, end], Arc::new(Profile { exact: Box::new(exact), pieces }))
    }
}

/// The basis functions along one axis.
#[derive(Clone)]
pub(crate) struct Axis {
    pub smoothing: Smoothing,
    /// Each is its first rise less its second. They are in the order in which they start.
    pub bands: Vec<[Rise; 2]>,
    /// The steepest downward slope of any rise. It is above 0 only for interpolating splines,
    /// whose basis functions go negative.
    pub steepest_fall: f64,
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
            Rise::spline([knots[0], knots[degree]], move |t| bspline_step(&knots, t))
        });
        Self::between(rises, [knots[0], knots[knots.len() - 1]], smoothing)
    }

    /// The bands between successive rises. They sum to 1 as far as a radius beyond `ends`.
    pub fn between(
        rises: impl Iterator<Item = Rise>,
        ends: [f64; 2],
        smoothing: Smoothing,
    ) -> Self {
        let step = |centre: f64| {
            Rise::spline([-1.0, 1.0].map(|side| centre + side * smoothing.radius()), move |t| {
                smoothing.step_and_slope(t - centre)
            })
        };
        let [first, last] =
            [step(ends[0] - 2.0 * smoothing.radius()), step(ends[1] + 2.0 * smoothing.radius())];
        let all: Vec<Rise> = std::iter::once(first).chain(rises).chain([last]).collect();
        Self::new(
            all.windows(2).map(|pair| [pair[0].clone(), pair[1].clone()]).collect(),
            smoothing,
        )
    }

    fn new(bands: Vec<[Rise; 2]>, smoothing: Smoothing) -> Self {
        let mut axis = Self {
            smoothing,
            bands: Vec::new(),
            steepest_fall: 0.0,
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
                let steepest = profile.pieces.iter().map(|piece| -piece[1]).fold(0.0, f64::max);
                if steepest > 1e-12 {
                    axis.steepest_fall = axis
                        .steepest_fall
                        .max(1.1 * steepest * f64::from(Rise::PIECES) / (end - start));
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

    /// A rise's value and slope. Unless `exact`, a spline's come from its pieces.
    #[inline]
    fn rise(&self, rise: &Rise, t: f64, exact: bool) -> (f64, f64) {
        match rise {
            Rise::Step(centre) => self.smoothing.step_and_slope(t - centre),
            Rise::Spline([start, _], _) if t <= *start => (0.0, 0.0),
            Rise::Spline([_, end], _) if t >= *end => (1.0, 0.0),
            Rise::Spline(_, profile) if exact => (profile.exact)(t),
            Rise::Spline([start, end], profile) => {
                let scale = f64::from(Rise::PIECES) / (end - start);
                let piece = (((t - start) * scale) as u32).min(Rise::PIECES - 1);
                let ([a, b, c, d], s) =
                    (profile.pieces[piece as usize], (t - start) * scale - f64::from(piece));
                (a + s * (b + s * (c + s * d)), (b + s * (2.0 * c + 3.0 * s * d)) * scale)
            }
        }
    }

    /// A rise's values at the two ends of `t`, which bound it there if it never falls.
    #[inline]
    pub fn rise_range(&self, rise: &Rise, t: Interval) -> Interval {
        match self.span(rise) {
            [start, _] if t.high <= start => Interval::point(0.0),
            [_, end] if t.low >= end => Interval::point(1.0),
            _ => t.rising(|t| self.rise(rise, t, false).0),
        }
    }

    /// A band's value and slope.
    pub fn weight(&self, band: usize, t: f64) -> (f64, f64) {
        self.weight_within(band, t, true)
    }

    /// The same, but much faster for a spline if it need not be `exact`.
    #[inline]
    pub fn weight_within(&self, band: usize, t: f64, exact: bool) -> (f64, f64) {
        let [up, down] = &self.bands[band];
        let (up, down) = (self.rise(up, t, exact), self.rise(down, t, exact));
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
