//! A spline's basis functions for so many points.
//!
//! Whatever the family, they are laid out as a line of bands, each owned by one point. A closed
//! spline is unrolled, and an open uniform one repeats its ends, so a point may own several.

use std::collections::BTreeMap;

use glam::DVec2;
use smallvec::SmallVec;

use super::gubp::Piece;
use super::{Smoothing, cross_weights, polynomial};

/// The basis functions of a [`Spline`](super::Spline), one for each point. They sum to 1.
#[derive(Clone, Debug)]
pub struct Row {
    pub(crate) count: usize,
    pub(crate) closed: bool,
    pub(crate) domain: [f64; 2],
    pub(crate) bands: Vec<Band>,
    pub(crate) form: Form,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Band {
    pub owner: usize,
    /// The whole periods by which it lies from its owner's own interval.
    pub shift: f64,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// PSP. Each band rises at the knot of its own index, and falls at the next.
    Steps(Vec<Knot>),
    /// Shifts of one function: as B-splines with factors, and as each near band's polynomial.
    Uniform { terms: Vec<(f64, Vec<f64>)>, pieces: Vec<Piece> },
    /// X-splines, with each point's s.
    Cross(Vec<f64>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Knot {
    pub at: f64,
    pub smoothing: Smoothing,
}

/// The bands that matter at one parameter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub first: usize,
    pub count: usize,
    /// For PSP the parameter within the domain, and otherwise how far into its span it is.
    pub t: f64,
}

/// Values and slopes.
pub(crate) type Weights = SmallVec<[DVec2; 10]>;

impl Knot {
    /// Where its step is neither 0 nor 1.
    pub fn span(&self) -> [f64; 2] {
        [self.at - self.smoothing.radius(), self.at + self.smoothing.radius()]
    }
}

impl Form {
    /// The spans that one function of a uniform family covers.
    pub fn order(&self) -> usize {
        if let Self::Uniform { pieces, .. } = self { pieces.len() } else { 4 }
    }
}

impl Row {
    /// The stretch of parameter over which a curve runs once from end to end.
    pub fn domain(&self) -> [f64; 2] {
        self.domain
    }

    /// The function of one point at `t`, which wraps round or else stops at the domain's ends.
    pub fn value(&self, point: usize, t: f64) -> f64 {
        self.share(t, |owner| owner == point).x
    }

    /// Its first derivative.
    pub fn slope(&self, point: usize, t: f64) -> f64 {
        self.share(t, |owner| owner == point).y
    }

    /// The sum of some points' functions, and its slope.
    pub(crate) fn share(&self, t: f64, counts: impl Fn(usize) -> bool) -> DVec2 {
        let (place, mut part, mut whole) = (self.locate(t), DVec2::ZERO, DVec2::ZERO);
        for (band, weight) in self.bands[place.first..].iter().zip(self.weights(place)) {
            whole += weight;
            part += weight * f64::from(counts(band.owner));
        }
        DVec2::new(part.x, part.y - part.x * whole.y / whole.x) / whole.x
    }

    /// The functions that matter at `t`, by their points.
    pub(crate) fn values(&self, t: f64) -> BTreeMap<usize, f64> {
        let (place, mut values) = (self.locate(t), BTreeMap::new());
        let weights = self.weights(place);
        let whole: f64 = weights.iter().map(|weight| weight.x).sum();
        for (band, weight) in self.bands[place.first..].iter().zip(weights) {
            *values.entry(band.owner).or_default() += weight.x / whole;
        }
        values
    }

    /// The same bands for two points, of which the second owns just this band.
    pub(crate) fn isolated(&self, index: usize) -> Self {
        let band = |i: usize| Band { owner: usize::from(i == index), shift: 0.0 };
        Self { count: 2, bands: (0..self.bands.len()).map(band).collect(), ..self.clone() }
    }

    pub(crate) fn locate(&self, t: f64) -> Place {
        let t = within(self.domain, self.closed, t);
        let Form::Steps(knots) = &self.form else {
            let order = self.form.order();
            let half = order as f64 / 2.0;
            let cell = (t + half).floor().min((self.domain[1] + half).ceil() - 1.0);
            return Place { first: cell as usize + 1, count: order, t: t + half - cell };
        };
        let first = knots.partition_point(|knot| knot.span()[1] < t).max(1) - 1;
        let end = knots.partition_point(|knot| knot.span()[0] <= t);
        Place { first, count: end.clamp(first + 1, self.bands.len()) - first, t }
    }

    /// The weight of each band at a place. Those of X-splines do not yet sum to 1.
    pub(crate) fn weights(&self, Place { first, count, t }: Place) -> Weights {
        match &self.form {
            Form::Steps(knots) => {
                let rise = |knot: &Knot| DVec2::from(knot.smoothing.step_and_slope(t - knot.at));
                let rises: Weights = knots[first..=first + count].iter().map(rise).collect();
                rises.windows(2).map(|pair| pair[0] - pair[1]).collect()
            }
            Form::Uniform { pieces, .. } => {
                pieces.iter().map(|piece| polynomial(piece, t)).collect()
            }
            Form::Cross(shapes) => {
                cross_weights([1, 2].map(|k| shapes[self.bands[first + k].owner]), t)
                    .into_iter()
                    .collect()
            }
        }
    }

    /// The most bands that matter at one parameter.
    pub(crate) fn overlap(&self) -> usize {
        match &self.form {
            Form::Steps(knots) => {
                knots.iter().map(|knot| self.locate(knot.span()[0]).count).max().unwrap_or(1)
            }
            other => other.order(),
        }
    }

    /// Parameters close enough together that no function does anything unseen between them.
    pub(crate) fn landmarks(&self) -> Vec<f64> {
        let [start, end] = self.domain;
        let every = |step: f64| {
            (0..=((end - start) / step) as usize).map(|i| start + i as f64 * step).collect()
        };
        match &self.form {
            Form::Steps(knots) => {
                knots.iter().flat_map(|knot| [knot.span()[0], knot.at, knot.span()[1]]).collect()
            }
            Form::Uniform { .. } => every(0.5),
            Form::Cross(_) => every(0.25),
        }
    }
}

/// A parameter brought into a domain: round and round if it is closed, and else to its nearer end.
pub(crate) fn within([start, end]: [f64; 2], closed: bool, t: f64) -> f64 {
    if closed { start + (t - start).rem_euclid(end - start) } else { t.clamp(start, end) }
}
