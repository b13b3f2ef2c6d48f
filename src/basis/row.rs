//! A spline's basis functions for so many points.
//!
//! Whatever the family, they are laid out as a line of bands, each owned by one point. A closed
//! spline is unrolled, and an open uniform one repeats its ends, so a point may own several.

use std::collections::BTreeMap;

use glam::DVec2;
use smallvec::SmallVec;

use super::gubp::{Piece, checked_coefficients, gubp_terms, piece, ubp_coefficients};
use super::{
    Basis, Psp, Smoothing, Spline, checked_degree, checked_shape, cross_weights, polynomial,
};
use crate::{Error, Result, limits};

/// The basis functions of a [`Spline`], one for each point. They sum to 1.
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

impl Spline {
    /// The basis functions for `count` points.
    pub fn row(&self, count: usize) -> Result<Row> {
        limits::CONTROL_POINTS.check(count)?;
        if count == 0 {
            return Err(Error::input("a spline needs points"));
        }
        if self.basis != Basis::Psp && (self.weights.is_some() || self.radii.is_some()) {
            return Err(Error::input("only the PSP basis has weights and a radius"));
        }
        let degree = self.degree.unwrap_or(Smoothing::DEFAULT_DEGREE);
        let uniform = |terms: Vec<(f64, Vec<f64>)>, degree: u32| {
            let pieces = (0..=degree).rev().map(|cell| piece(&terms, cell.into())).collect();
            Form::Uniform { terms, pieces }
        };
        let form = match &self.basis {
            Basis::Psp => {
                let weights = self.checked_weights(count)?;
                let mean = weights.iter().sum::<f64>() / count as f64;
                return self.steps(&weights, |_| f64::from(degree) / 2.0 * mean);
            }
            Basis::BSpline => uniform(
                vec![(1.0, (0..checked_degree(degree)? + 2).map(f64::from).collect())],
                degree,
            ),
            Basis::Ubp(lambda) => uniform(gubp_terms(&ubp_coefficients(degree, *lambda)?), degree),
            Basis::Gubp(mu) => {
                let degree = self.degree.unwrap_or(mu.len().clamp(4, 10) as u32 - 2);
                uniform(gubp_terms(&checked_coefficients(degree, mu)?), degree)
            }
            Basis::XSpline(shapes) => {
                let shapes = one_or_each(shapes, count, "shape", "points")?;
                let own =
                    |s: f64| Ok(checked_shape(s)? + s.min(0.0) * f64::from(self.doubles_tension));
                Form::Cross(shapes.into_iter().map(own).collect::<Result<_>>()?)
            }
        };
        let (order, last) = (form.order() as isize, count as isize - 1);
        // Repeated ends bring an open curve to its end points, this far beyond their centres.
        let beyond = if matches!(form, Form::Cross(_)) { 0.0 } else { order as f64 / 2.0 - 1.0 };
        let domain =
            if self.closed { [0.0, count as f64] } else { [0.0 - beyond, last as f64 + beyond] };
        let owner = |i: isize| if self.closed { i.rem_euclid(last + 1) } else { i.clamp(0, last) };
        let bands = (-order..=last + order).map(|i| Band { owner: owner(i) as usize, shift: 0.0 });
        Ok(Row { count, closed: self.closed, domain, bands: bands.collect(), form })
    }

    pub(crate) fn checked_weights(&self, count: usize) -> Result<Vec<f64>> {
        if self.basis != Basis::Psp {
            return Err(Error::input("this kind of curve needs the PSP basis"));
        }
        let weights =
            one_or_each(self.weights.as_deref().unwrap_or(&[1.0]), count, "weight", "points")?;
        weights.into_iter().map(|weight| limits::length("a weight", weight)).collect()
    }

    /// The PSP basis on intervals of these lengths. `radius` is the default after each interval.
    pub(crate) fn steps(&self, lengths: &[f64], radius: impl Fn(usize) -> f64) -> Result<Row> {
        let (count, degree) = (lengths.len(), self.degree.unwrap_or(Smoothing::DEFAULT_DEGREE));
        let joins = count - usize::from(!self.closed);
        let radii = match &self.radii {
            Some(radii) => one_or_each(radii, joins, "radius", "knots between intervals")?,
            None => (0..joins).map(radius).collect(),
        };
        let ends = running_sums(lengths);
        let period = limits::coordinate(ends[count])?;
        let knot = |(i, radius): (usize, &f64)| {
            Ok(Knot { at: ends[i + 1], smoothing: Smoothing::new(degree, *radius)? })
        };
        let inner: Vec<Knot> = radii.iter().enumerate().map(knot).collect::<Result<_>>()?;
        for i in usize::from(!self.closed)..joins {
            let before = radii[(i + joins - 1) % joins];
            Psp::with_radii([ends[i], ends[i + 1]], degree, [before, radii[i]])?;
        }
        let (domain, knots, bands): ([f64; 2], Vec<Knot>, Vec<Band>) = if self.closed {
            let turns = radii.iter().copied().fold(0.0, f64::max) / period;
            limits::OVERLAP.check((2.0 * turns.floor() * count as f64) as u64)?;
            let shifts = || (-2 - turns as i64..=1 + turns as i64).map(|turn| turn as f64 * period);
            let knots = shifts().flat_map(|shift| {
                inner.iter().map(move |knot| Knot { at: knot.at + shift, ..*knot })
            });
            let bands =
                shifts().flat_map(|shift| (0..count).map(move |owner| Band { owner, shift }));
            ([0.0, period], knots.collect(), bands.skip(1).collect())
        } else {
            let start = inner.first().map_or(0.0, |knot| knot.span()[0].min(0.0));
            let end = inner.last().map_or(period, |knot| knot.span()[1].max(period));
            // Steps well outside the domain stand for end intervals without end.
            let (smoothing, far) = (Smoothing::new(degree, period)?, 4.0 * (end - start));
            let [before, after] = [start - far, end + far].map(|at| vec![Knot { at, smoothing }]);
            let bands = (0..count).map(|owner| Band { owner, shift: 0.0 });
            ([start, end], [before, inner, after].concat(), bands.collect())
        };
        let row = Row { count, closed: self.closed, domain, bands, form: Form::Steps(knots) };
        limits::OVERLAP.check(row.overlap())?;
        Ok(row)
    }
}

/// Zero, and then the sum up to and including each length.
pub(crate) fn running_sums(lengths: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0];
    lengths.iter().for_each(|length| sums.push(sums[sums.len() - 1] + length));
    sums
}

fn one_or_each(values: &[f64], count: usize, name: &str, things: &str) -> Result<Vec<f64>> {
    match values {
        [one] => Ok(vec![*one; count]),
        _ if values.len() == count => Ok(values.to_vec()),
        _ => Err(Error::input(format!(
            "expected one {name} for all or one for each of the {count} {things}, not {}",
            values.len()
        ))),
    }
}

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

    /// The degree, and PSP's radius at its first knot.
    pub(crate) fn degree_and_radius(&self) -> (Option<u32>, Option<f64>) {
        match &self.form {
            Form::Steps(knots) => {
                (Some(knots[1].smoothing.degree()), Some(knots[1].smoothing.radius()))
            }
            Form::Uniform { pieces, .. } => (Some(pieces.len() as u32 - 1), None),
            Form::Cross(_) => (None, None),
        }
    }
}

/// A parameter brought into a domain: round and round if it is closed, and else to its nearer end.
pub(crate) fn within([start, end]: [f64; 2], closed: bool, t: f64) -> f64 {
    if closed { start + (t - start).rem_euclid(end - start) } else { t.clamp(start, end) }
}
