//! Control points under a basis along u and another along v (2011, eqs. 20, 23 to 27).

use glam::{DVec2, DVec3};
use smallvec::SmallVec;

use super::spot::SurfaceJet;
use crate::basis::{Form, Place, Row, Spline, polynomial, xspline_weights};
use crate::math::Jet;
use crate::{Error, Result, limits};

/// The control points of a curve or a tensor-product surface, with their bases.
#[derive(Clone, Debug)]
pub(crate) struct Net {
    /// The bases along u and v. A curve has a single function along v.
    pub rows: [Row; 2],
    /// With u running fastest.
    pub controls: Vec<Control>,
    /// The points that were given, where they are not the controls' own.
    pub polygon: Option<Vec<DVec3>>,
}

/// A control point. It may move, as position + τ velocity + ½ τ² acceleration at u = moment + τ.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Control {
    pub position: DVec3,
    pub velocity: DVec3,
    pub acceleration: DVec3,
    pub moment: f64,
    /// Its s along u and along v, where those have X-splines.
    pub shapes: [f64; 2],
}

impl Net {
    pub(super) fn new(rows: [Row; 2], points: &[DVec3]) -> Result<Self> {
        limits::OVERLAP.check(rows[0].overlap() * rows[1].overlap())?;
        let control = |(index, position): (usize, &DVec3)| {
            let own = [index % rows[0].count, index / rows[0].count];
            let shapes = [0, 1].map(|axis| match &rows[axis].form {
                Form::XSpline(shapes) => shapes[own[axis]],
                _ => 0.0,
            });
            Control { position: *position, shapes, ..Control::default() }
        };
        let controls = points.iter().enumerate().map(control).collect();
        Ok(Self { rows, controls, polygon: None })
    }

    /// A curve's net.
    pub(super) fn along(row: Row, points: &[DVec3]) -> Result<Self> {
        Self::new([row, Spline::default().row(1)?], points)
    }

    /// The control that owns a band along u and a band along v.
    pub fn control(&self, bands: [usize; 2]) -> &Control {
        let [i, j] = [0, 1].map(|axis| self.rows[axis].bands[bands[axis]].owner);
        &self.controls[j * self.rows[0].count + i]
    }

    /// Σ P B / Σ B over the control points whose functions reach (u, v).
    pub fn at(&self, parameters: DVec2) -> SurfaceJet {
        let places = [0, 1].map(|axis| self.rows[axis].locate(parameters[axis]));
        let [across, down] = [0, 1].map(|axis| self.weights(places, axis));
        let (mut sum, mut total) = (SurfaceJet::default(), Jet::default());
        for (j, outer) in (places[1].first..).zip(down) {
            for (i, inner) in (places[0].first..).zip(&across) {
                let (control, weight) = (self.control([i, j]), *inner * outer);
                sum = sum.plus(control.at(places[0].t - self.rows[0].bands[i].shift).times(weight));
                total = total + weight;
            }
        }
        sum.over(total)
    }

    /// The weights of the bands near a place along one axis.
    ///
    /// An X-spline's s differs from one line of the net to the next. Passing from the weights of
    /// one line to those of the next, with a C² step, keeps each point's s in charge at that point.
    fn weights(&self, places: [Place; 2], axis: usize) -> SmallVec<[Jet; 10]> {
        let (own, other) = (places[axis], places[1 - axis]);
        let jet = |weight: DVec2, axis: usize| Jet::new(weight.x, DVec3::AXES[axis] * weight.y);
        if !self.rows.iter().all(|row| matches!(row.form, Form::XSpline(_))) {
            return self.rows[axis].weights(own).iter().map(|weight| jet(*weight, axis)).collect();
        }
        let [near, far] = [1, 2].map(|line| {
            let shapes = [1, 2].map(|k| {
                let mut bands = [other.first + line; 2];
                bands[axis] = own.first + k;
                self.control(bands).shapes[axis]
            });
            xspline_weights(shapes, own.t).map(|weight| jet(weight, axis))
        });
        let share = jet(polynomial(&[0.0, 0.0, 0.0, 10.0, -15.0, 6.0], other.t), 1 - axis);
        near.into_iter().zip(far).map(|(near, far)| near + (far - near) * share).collect()
    }

    /// The lines of the control polygon or net. A closed one repeats its first point.
    pub(super) fn lines(&self) -> Vec<Vec<DVec3>> {
        let own = || self.controls.iter().map(|control| control.position).collect();
        let points: Vec<DVec3> = self.polygon.clone().unwrap_or_else(own);
        let width = points.len() / self.rows[1].count;
        let finish = |mut line: Vec<DVec3>, row: &Row| {
            line.extend(row.closed.then_some(line[0]));
            line
        };
        let across = points.chunks(width).map(|line| finish(line.to_vec(), &self.rows[0]));
        let down = (0..width).filter(|_| self.rows[1].count > 1);
        across
            .chain(down.map(|i| {
                finish(points[i..].iter().step_by(width).copied().collect(), &self.rows[1])
            }))
            .collect()
    }
}

impl Control {
    pub fn at(&self, u: f64) -> SurfaceJet {
        let time = u - self.moment;
        SurfaceJet {
            along: [self.velocity + self.acceleration * time, DVec3::ZERO],
            ..SurfaceJet::fixed(
                self.position + (self.velocity + self.acceleration * (time / 2.0)) * time,
            )
        }
    }
}

/// Points that all have two coordinates or all three, and which it is.
pub(super) fn checked_points(points: &[impl AsRef<[f64]>]) -> Result<(Vec<DVec3>, usize)> {
    limits::CONTROL_POINTS.check(points.len())?;
    finite_points(points)
}

/// The same, however many there are.
pub(super) fn finite_points(points: &[impl AsRef<[f64]>]) -> Result<(Vec<DVec3>, usize)> {
    let dimension = points.first().map_or(2, |point| point.as_ref().len());
    let checked = |(index, point): (usize, &[f64])| {
        if point.len() != dimension || !(2..=3).contains(&dimension) {
            return Err(Error::input(format!(
                "all points need 2 numbers or all need 3, but point {} has {}",
                index + 1,
                point.len()
            )));
        }
        let at = |axis: usize| limits::coordinate(point.get(axis).copied().unwrap_or(0.0));
        Ok(DVec3::new(at(0)?, at(1)?, at(2)?))
    };
    Ok((
        points.iter().map(AsRef::as_ref).enumerate().map(checked).collect::<Result<_>>()?,
        dimension,
    ))
}
