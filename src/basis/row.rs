//! The basis functions of a spline with a given number of control points.
//!
//! Every family is stored the same way: as a sequence of *bands*. A band is one bump-shaped
//! function, and its *owner* is the control point that it weights. A point can own several bands,
//! because a closed spline is unrolled over several periods and an open uniform one repeats its end
//! points. A point's basis function is the sum of its bands.
//!
//! To evaluate, `locate` finds the run of bands that can be non-zero at a parameter, and `weights`
//! gives their values. The result is divided by their sum, which only X-splines need.

use std::collections::BTreeMap;

use glam::DVec2;
use smallvec::SmallVec;

use super::gubp::Piece;
use super::polynomial::polynomial;
use super::step::Smoothing;
use super::xspline::xspline_weights;

/// The basis functions of a [`Spline`](super::Spline), one for each point. They sum to 1.
#[derive(Clone, Debug)]
pub struct Row {
    /// The number of control points.
    pub(crate) count: usize,
    pub(crate) closed: bool,
    pub(crate) domain: [f64; 2],
    pub(crate) bands: Vec<Band>,
    pub(crate) form: Form,
}

/// One bump-shaped function of a row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Band {
    /// The index of the control point that it weights.
    pub owner: usize,
    /// Its offset in t from its owner's interval: a multiple of the period of a closed PSP spline.
    pub shift: f64,
}

/// What each family needs to evaluate its bands.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// PSP. Band i rises at knot i and falls at knot i + 1.
    Psp(Vec<Knot>),
    /// B-splines, UBP and GUBP, whose bands are shifted copies of one function.
    ///
    /// `terms` defines it as a sum of B-splines, each a factor and its knots. `pieces` has the
    /// polynomial of each band that is non-zero on a knot span.
    Uniform { terms: Vec<(f64, Vec<f64>)>, pieces: Vec<Piece> },
    /// X-splines, with each point's shape s.
    XSpline(Vec<f64>),
}

/// The smooth step between two PSP intervals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Knot {
    pub at: f64,
    pub smoothing: Smoothing,
}

/// The run of bands that can be non-zero at one parameter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub first: usize,
    pub count: usize,
    /// For PSP, the parameter within the domain. Otherwise its position in its knot span, from 0 to
    /// 1.
    pub t: f64,
}

/// For each band of a [`Place`], its value in x and its derivative in y.
pub(crate) type Weights = SmallVec<[DVec2; 10]>;

impl Knot {
    /// The interval over which the step rises.
    pub fn span(&self) -> [f64; 2] {
        [self.at - self.smoothing.radius(), self.at + self.smoothing.radius()]
    }
}

impl Form {
    /// How many knot spans one function covers. It has no meaning for PSP.
    pub fn order(&self) -> usize {
        if let Self::Uniform { pieces, .. } = self { pieces.len() } else { 4 }
    }
}

impl Row {
    /// The interval of the parameter over which a curve runs once from end to end.
    pub fn domain(&self) -> [f64; 2] {
        self.domain
    }

    /// The basis function of control point `point` at `t`.
    ///
    /// Outside the domain, `t` wraps around if the spline is closed, and is clamped if it is open.
    pub fn value(&self, point: usize, t: f64) -> f64 {
        self.share(t, |owner| owner == point).x
    }

    /// The derivative of [`Row::value`] with respect to `t`.
    pub fn slope(&self, point: usize, t: f64) -> f64 {
        self.share(t, |owner| owner == point).y
    }

    /// The sum of the functions of the points that `includes` accepts, and its derivative.
    pub(crate) fn share(&self, t: f64, includes: impl Fn(usize) -> bool) -> DVec2 {
        let (place, mut part, mut total) = (self.locate(t), DVec2::ZERO, DVec2::ZERO);
        for (band, weight) in self.bands[place.first..].iter().zip(self.weights(place)) {
            total += weight;
            part += weight * f64::from(includes(band.owner));
        }
        DVec2::new(part.x, part.y - part.x * total.y / total.x) / total.x
    }

    /// The value of each function that can be non-zero at `t`, by control point.
    pub(crate) fn values(&self, t: f64) -> BTreeMap<usize, f64> {
        let (place, mut values) = (self.locate(t), BTreeMap::new());
        let weights = self.weights(place);
        let total: f64 = weights.iter().map(|weight| weight.x).sum();
        for (band, weight) in self.bands[place.first..].iter().zip(weights) {
            *values.entry(band.owner).or_default() += weight.x / total;
        }
        values
    }

    /// A row of two points in which point 1 owns only band `index`, so that it can be evaluated
    /// alone.
    pub(crate) fn isolated(&self, index: usize) -> Self {
        let band = |i: usize| Band { owner: usize::from(i == index), shift: 0.0 };
        Self { count: 2, bands: (0..self.bands.len()).map(band).collect(), ..self.clone() }
    }

    /// Finds the bands that can be non-zero at `t`.
    pub(crate) fn locate(&self, t: f64) -> Place {
        let t = within(self.domain, self.closed, t);
        let Form::Psp(knots) = &self.form else {
            let order = self.form.order();
            let half = order as f64 / 2.0;
            let cell = (t + half).floor().min((self.domain[1] + half).ceil() - 1.0);
            return Place { first: cell as usize + 1, count: order, t: t + half - cell };
        };
        let first = knots.partition_point(|knot| knot.span()[1] < t).max(1) - 1;
        let end = knots.partition_point(|knot| knot.span()[0] <= t);
        Place { first, count: end.clamp(first + 1, self.bands.len()) - first, t }
    }

    /// The value and derivative of each band of a place. Those of X-splines are not yet normalised.
    pub(crate) fn weights(&self, Place { first, count, t }: Place) -> Weights {
        match &self.form {
            Form::Psp(knots) => {
                let rise = |knot: &Knot| DVec2::from(knot.smoothing.step_and_slope(t - knot.at));
                let rises: Weights = knots[first..=first + count].iter().map(rise).collect();
                rises.windows(2).map(|pair| pair[0] - pair[1]).collect()
            }
            Form::Uniform { pieces, .. } => {
                pieces.iter().map(|piece| polynomial(piece, t)).collect()
            }
            Form::XSpline(shapes) => {
                xspline_weights([1, 2].map(|k| shapes[self.bands[first + k].owner]), t)
                    .into_iter()
                    .collect()
            }
        }
    }

    /// The largest number of bands that are non-zero at one parameter.
    pub(crate) fn overlap(&self) -> usize {
        match &self.form {
            Form::Psp(knots) => {
                knots.iter().map(|knot| self.locate(knot.span()[0]).count).max().unwrap_or(1)
            }
            other => other.order(),
        }
    }

    /// Parameters from which to start a tessellation: dense enough that no bump lies between two.
    pub(crate) fn seed_parameters(&self) -> Vec<f64> {
        let [start, end] = self.domain;
        let every = |step: f64| {
            (0..=((end - start) / step) as usize).map(|i| start + i as f64 * step).collect()
        };
        match &self.form {
            Form::Psp(knots) => {
                knots.iter().flat_map(|knot| [knot.span()[0], knot.at, knot.span()[1]]).collect()
            }
            Form::Uniform { .. } => every(0.5),
            Form::XSpline(_) => every(0.25),
        }
    }
}

/// Wraps `t` into a closed domain, or clamps it to an open one.
pub(crate) fn within([start, end]: [f64; 2], closed: bool, t: f64) -> f64 {
    if closed { start + (t - start).rem_euclid(end - start) } else { t.clamp(start, end) }
}
