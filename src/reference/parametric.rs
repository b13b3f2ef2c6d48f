//! Curves and surfaces as plain sums over every control point.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::polygon;
use crate::basis::{Form, Row, bspline, within, xspline_weights};
use crate::math::Jet;
use crate::model::{Leaves, Map, Net, ParameterGrid, SurfaceJet, Voronoi, Weighted};
use crate::{Curve, CurvePoint, Field, Result, Surface, SurfacePoint};

/// A curve's point and velocity at `t`.
///
/// # Errors
/// If a part of the curve cannot be evaluated.
pub fn curve(curve: &Curve, t: f64) -> Result<CurvePoint> {
    Ok(curve.0.evaluate(&Reference::Plain, &[DVec2::X * t])?[0].into())
}

/// A surface's point and derivatives at (u, v).
///
/// # Errors
/// If a part of the surface cannot be evaluated.
pub fn surface(surface: &Surface, parameters: [f64; 2]) -> Result<SurfacePoint> {
    Ok(surface.0.evaluate(&Reference::Plain, &[parameters.into()])?[0].into())
}

/// Points along a curve, joined by chords that stray from it by at most this share of its size.
pub(crate) fn polyline(curve: &Map, flatness: f64) -> Result<ParameterGrid> {
    ParameterGrid::new(curve, &Reference::Near, |size| flatness * size)
}

#[derive(PartialEq)]
pub(crate) enum Reference {
    Plain,
    /// Visits only the control points that matter, for work that has no engine at hand.
    Near,
}

impl Leaves for Reference {
    fn net(&self, net: &Net, at: &[DVec2]) -> Result<Vec<SurfaceJet>> {
        Ok(at
            .iter()
            .map(|at| if *self == Self::Plain { sum(net, *at) } else { net.at(*at) })
            .collect())
    }

    fn field(&self, field: &Field, at: &[DVec2]) -> Result<Vec<Jet>> {
        Ok(at.iter().map(|at| super::jet(field, at.extend(0.0))).collect())
    }

    fn scattered(&self, voronoi: &Voronoi, at: &[DVec2]) -> Result<Vec<Weighted>> {
        let over_every_cell = |at: &DVec2| {
            let mut sum = Weighted::default();
            for (point, edges) in voronoi.cells() {
                sum.add(SurfaceJet::fixed(point), polygon::smoothed(edges, voronoi.smoothing, *at));
            }
            sum
        };
        Ok(if *self == Self::Plain {
            at.par_iter().map(over_every_cell).collect()
        } else {
            voronoi.sums(at)
        })
    }
}

fn sum(net: &Net, at: DVec2) -> SurfaceJet {
    let at = [0, 1].map(|axis| within(net.rows[axis].domain, net.rows[axis].closed, at[axis]));
    let [across, down] = [0, 1].map(|axis| {
        (0..net.rows[axis].bands.len())
            .map(|band| weight(net, axis, band, at))
            .collect::<Vec<Jet>>()
    });
    let (mut sum, mut total) = (SurfaceJet::default(), Jet::default());
    for (j, outer) in down.into_iter().enumerate() {
        for (i, inner) in across.iter().enumerate() {
            let point = net.control([i, j]).at(at[0] - net.rows[0].bands[i].shift);
            (sum, total) = (sum.plus(point.times(*inner * outer)), total + *inner * outer);
        }
    }
    sum.over(total)
}

fn weight(net: &Net, axis: usize, band: usize, at: [f64; 2]) -> Jet {
    let (row, t) = (&net.rows[axis], Jet::new(at[axis], DVec3::AXES[axis]));
    // A uniform family's bands start this many points before the first.
    let order = row.form.order();
    match &row.form {
        Form::Psp(knots) => {
            let rise = |k: usize| t.chain(knots[k].smoothing.step_and_slope(t.value - knots[k].at));
            rise(band) - rise(band + 1)
        }
        Form::Uniform { terms, .. } => {
            // The end of the domain belongs to the span before it.
            let x = t.value.min(row.domain[1] - 1e-13 * row.count as f64) - band as f64
                + 1.5 * order as f64;
            let term = |(factor, knots): &(f64, Vec<f64>)| {
                let last = knots.len() - 1;
                let lower = |knots: &[f64]| {
                    bspline(knots, x) * (last - 1) as f64 / (knots[last - 1] - knots[0]).max(1.0)
                };
                t.chain((bspline(knots, x), lower(&knots[..last]) - lower(&knots[1..]))) * *factor
            };
            super::sum(terms.iter().map(term))
        }
        Form::XSpline(_) => {
            let segment = |row: &Row, t: f64| t.floor().min(row.domain[1] - 1.0);
            let start = segment(row, t.value);
            let first = start as usize + order - 1;
            if !(first..first + 4).contains(&band) {
                return Jet::default();
            }
            let on_line = |line: usize| {
                let bands = |own: usize| if axis == 0 { [own, line] } else { [line, own] };
                let shapes = [1, 2].map(|k| net.control(bands(first + k)).shapes[axis]);
                t.chain(xspline_weights(shapes, t.value - start)[band - first].into())
            };
            let other = &net.rows[1 - axis];
            let Form::XSpline(_) = other.form else { return on_line(0) };
            let line = segment(other, at[1 - axis]);
            let w = Jet::new(at[1 - axis] - line, DVec3::AXES[1 - axis]);
            let share = w * w * w * (Jet::constant(10.0) - w * 15.0 + w * w * 6.0);
            let [near, far] = [0, 1].map(|next| on_line(line as usize + order + next));
            near + (far - near) * share
        }
    }
}
