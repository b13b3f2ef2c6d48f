//! Checks a [`Spline`]'s settings, and builds its [`Row`] of basis functions.
//!
//! The uniform families and X-splines get one band for each integer, with spare bands past both
//! ends. Those wrap around on a closed spline, and repeat the end points on an open one.
//!
//! PSP gets a smooth step at each knot between two intervals. A closed spline repeats its knots for
//! as many periods as the radius reaches. An open one adds a step far outside each end, so that its
//! functions sum to 1 over the whole domain.

use super::family::{Basis, Spline};
use super::gubp::{checked_coefficients, gubp_terms, implied_degree, piece, ubp_coefficients};
use super::row::{Band, Form, Knot, Row};
use super::step::{Psp, Smoothing, checked_degree};
use super::xspline::checked_shape;
use crate::{Error, Result, limits};

impl Spline {
    /// The basis functions for `count` control points.
    ///
    /// # Errors
    ///
    /// Fails if `count` is 0, if a setting is out of range or does not belong to the basis, or if a
    /// list of settings has the wrong length. It also fails past the limits on control points, and
    /// on how many of them lie within one radius.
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
                let degree = self.degree.unwrap_or(implied_degree(mu));
                uniform(gubp_terms(&checked_coefficients(degree, mu)?), degree)
            }
            Basis::XSpline(shapes) => {
                let shapes = one_or_each(shapes, count, "shape", "points")?;
                // Doubling a negative s doubles the tension q = -s / 2.
                let effective =
                    |s: f64| Ok(checked_shape(s)? + s.min(0.0) * f64::from(self.doubles_tension));
                Form::XSpline(shapes.into_iter().map(effective).collect::<Result<_>>()?)
            }
        };
        let (order, last) = (form.order() as isize, count as isize - 1);
        // An open curve reaches its repeated end point this far past the centre of that point's
        // function.
        let overhang =
            if matches!(form, Form::XSpline(_)) { 0.0 } else { order as f64 / 2.0 - 1.0 };
        let domain = if self.closed {
            [0.0, count as f64]
        } else {
            [0.0 - overhang, last as f64 + overhang]
        };
        let owner = |i: isize| if self.closed { i.rem_euclid(last + 1) } else { i.clamp(0, last) };
        let bands = (-order..=last + order).map(|i| Band { owner: owner(i) as usize, shift: 0.0 });
        Ok(Row { count, closed: self.closed, domain, bands: bands.collect(), form })
    }

    /// The length of each point's interval. Fails unless the basis is PSP.
    pub(crate) fn checked_weights(&self, count: usize) -> Result<Vec<f64>> {
        if self.basis != Basis::Psp {
            return Err(Error::input("this kind of curve needs the PSP basis"));
        }
        let weights =
            one_or_each(self.weights.as_deref().unwrap_or(&[1.0]), count, "weight", "points")?;
        weights.into_iter().map(|weight| limits::length("a weight", weight)).collect()
    }

    /// The radius at each of so many knots: the spline's own, or else `default` of the knot's index.
    pub(crate) fn checked_radii(
        &self,
        count: usize,
        default: impl Fn(usize) -> f64,
    ) -> Result<Vec<f64>> {
        match &self.radii {
            Some(radii) => one_or_each(radii, count, "radius", "knots between intervals"),
            None => Ok((0..count).map(default).collect()),
        }
    }

    /// The PSP basis on intervals of these lengths.
    ///
    /// `radius(i)` is used at the knot after interval i, unless the spline sets its own radii.
    pub(crate) fn steps(&self, lengths: &[f64], radius: impl Fn(usize) -> f64) -> Result<Row> {
        let (count, degree) = (lengths.len(), self.degree.unwrap_or(Smoothing::DEFAULT_DEGREE));
        let knot_count = count - usize::from(!self.closed);
        let radii = self.checked_radii(knot_count, radius)?;
        let ends = running_sums(lengths);
        let period = limits::coordinate(ends[count])?;
        let knot = |(i, radius): (usize, &f64)| {
            Ok(Knot { at: ends[i + 1], smoothing: Smoothing::new(degree, *radius)? })
        };
        let inner: Vec<Knot> = radii.iter().enumerate().map(knot).collect::<Result<_>>()?;
        // Refuse neighbouring radii that would make a function negative.
        for i in usize::from(!self.closed)..knot_count {
            let before = radii[(i + knot_count - 1) % knot_count];
            Psp::with_radii([ends[i], ends[i + 1]], degree, [before, radii[i]])?;
        }
        let (domain, knots, bands): ([f64; 2], Vec<Knot>, Vec<Band>) = if self.closed {
            let periods = radii.iter().copied().fold(0.0, f64::max) / period;
            limits::OVERLAP.check((2.0 * periods.floor() * count as f64) as u64)?;
            let shifts =
                || (-2 - periods as i64..=1 + periods as i64).map(|index| index as f64 * period);
            let knots = shifts().flat_map(|shift| {
                inner.iter().map(move |knot| Knot { at: knot.at + shift, ..*knot })
            });
            let bands =
                shifts().flat_map(|shift| (0..count).map(move |owner| Band { owner, shift }));
            ([0.0, period], knots.collect(), bands.skip(1).collect())
        } else {
            let start = inner.first().map_or(0.0, |knot| knot.span()[0].min(0.0));
            let end = inner.last().map_or(period, |knot| knot.span()[1].max(period));
            // Steps far outside the domain make the two end intervals act as unbounded.
            let (smoothing, far) = (Smoothing::new(degree, period)?, 4.0 * (end - start));
            let [before, after] = [start - far, end + far].map(|at| vec![Knot { at, smoothing }]);
            let bands = (0..count).map(|owner| Band { owner, shift: 0.0 });
            ([start, end], [before, inner, after].concat(), bands.collect())
        };
        let row = Row { count, closed: self.closed, domain, bands, form: Form::Psp(knots) };
        limits::OVERLAP.check(row.overlap())?;
        Ok(row)
    }
}

/// Prefix sums: 0, and then the total after each length.
pub(crate) fn running_sums(lengths: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0];
    lengths.iter().for_each(|length| sums.push(sums[sums.len() - 1] + length));
    sums
}

/// Expands a setting that is given once for all `count` items, or once for each.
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
