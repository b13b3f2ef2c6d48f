//! The ways to make a curve.

use glam::{DVec2, DVec3};

use super::lattice::ParameterGrid;
use super::leaves::CurveLeaves;
use super::map::{Kind, Map};
use super::net::{Net, checked_points};
use super::parameter::Parameter;
use super::spot::SurfaceJet;
use crate::basis::{Form, Spline, running_sums};
use crate::{Error, Field, Outline, Result, Ring, Smoothing};

/// How far an outline's edges stray from its curve, as a share of the curve's size. Halving it
/// costs 40% more edges.
const OUTLINE_FLATNESS: f64 = 2e-5;

/// A parametric curve in 2D or 3D. Cloning one is cheap.
///
/// Points are `[x, y]` or `[x, y, z]`. A closed curve is periodic in t, and an open one stops at
/// the ends of its [`domain`](Self::domain). [`Shape`](crate::Shape) moves and colours it.
///
/// ```
/// use polyfield::basis::{Basis, Spline};
/// use polyfield::{Backend, Curve, Engine};
///
/// let spline = Spline::new(Basis::XSpline(vec![0.0, -1.0, 0.0]));
/// let arch = Curve::new(&[[0.0, 0.0], [1.0, 2.0], [2.0, 0.0]], &spline)?;
/// let top = Engine::new(Backend::Cpu)?.eval_curve(&arch, &[1.0])?[0];
/// assert_eq!(top.position, [1.0, 2.0, 0.0]);
/// # Ok::<(), polyfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Curve(pub(crate) Map);

/// Where a curve is at one parameter. In 2D, z is 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The point.
    pub position: [f64; 3],
    /// Its derivative along t.
    pub velocity: [f64; 3],
}

impl From<SurfaceJet> for CurvePoint {
    fn from(spot: SurfaceJet) -> Self {
        Self { position: spot.position.into(), velocity: spot.along[0].into() }
    }
}

impl Curve {
    /// Σ P B(t) over control points, with any basis.
    ///
    /// # Errors
    ///
    /// If there are fewer than 2 points or more than 100,000, they are not all finite and of one
    /// dimension, or the spline does not suit their number.
    pub fn new(points: &[impl AsRef<[f64]>], spline: &Spline) -> Result<Self> {
        let (points, dimension) = two_or_more(points)?;
        let row = spline.row(points.len())?;
        let (mut values, mut ends): (Vec<f64>, _) =
            ((0..points.len()).map(|i| i as f64).collect(), row.domain);
        if let Form::Psp(knots) = &row.form {
            let starts = running_sums(&spline.checked_weights(points.len())?);
            values = starts.windows(2).map(|ends| ends[0].midpoint(ends[1])).collect();
            // An open curve rests at its end points outside the first and last inner step.
            ends = [knots[1].span()[0], knots[knots.len() - 2].span()[1]];
        }
        Self::of_net(Net::along(row, &points)?, dimension, values, ends)
    }

    /// A PSP blend of the polygon's edges, which passes through every point (2011, eq. 24).
    ///
    /// A point's weight is the time from it to the next. The curve misses a point if the radius
    /// is larger than the weights beside it.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), and if the spline's radii do not suit its weights.
    pub fn through(points: &[impl AsRef<[f64]>], spline: &Spline) -> Result<Self> {
        Self::along_edges(points, 0.0, spline)
    }

    /// The same blend with each edge run from `epsilon` before its interval to `epsilon` after it,
    /// so that the curve keeps the edges' middles and cuts the corners (2011, eq. 25).
    ///
    /// # Errors
    ///
    /// As for [`through`](Self::through), and if `epsilon` is not from 0 to the sum of the weights.
    pub fn along_edges(
        points: &[impl AsRef<[f64]>],
        epsilon: f64,
        spline: &Spline,
    ) -> Result<Self> {
        let (points, dimension) = two_or_more(points)?;
        let edges = points.len() - usize::from(!spline.closed);
        let lengths = &spline.checked_weights(points.len())?[..edges];
        let shortest = lengths.iter().copied().fold(f64::MAX, f64::min);
        let radius = if epsilon > 0.0 { (2.0 * epsilon).min(shortest) } else { shortest };
        let (row, starts) = (spline.steps(lengths, |_| radius)?, running_sums(lengths));
        if !(0.0..=starts[edges]).contains(&epsilon) {
            let most = starts[edges];
            return Err(Error::input(format!(
                "epsilon must be from 0 to the sum of the weights, {most}, not {epsilon}"
            )));
        }
        let mut net = Net::along(row, &points[..edges])?;
        for (i, control) in net.controls.iter_mut().enumerate() {
            control.velocity =
                (points[(i + 1) % points.len()] - points[i]) / (lengths[i] + 2.0 * epsilon);
            control.moment = starts[i] - epsilon;
        }
        if !spline.closed {
            net.rows[0].domain = [0.0 - epsilon, starts[edges] + epsilon];
        }
        let (values, ends) = (starts[..points.len()].to_vec(), net.rows[0].domain);
        Self::of_net(Net { polygon: Some(points), ..net }, dimension, values, ends)
    }

    /// The path with these positions, velocities and accelerations (2011, eqs. 23 and 26).
    ///
    /// Each holds in the middle of its point's interval, if the radius is at most half of that
    /// point's weight, as it is by default. With no accelerations, they are zero.
    ///
    /// # Errors
    ///
    /// As for [`through`](Self::through), and if there is not one velocity and one acceleration for
    /// each point, of the points' dimension.
    pub fn motion<P: AsRef<[f64]>>(
        points: &[P],
        velocities: &[P],
        accelerations: Option<&[P]>,
        spline: &Spline,
    ) -> Result<Self> {
        let (points, dimension) = two_or_more(points)?;
        let count = points.len();
        let rates = |name: &str, rates: &[P]| match checked_points(rates)
            .map_err(|error| error.about(name))?
        {
            (rates, own) if rates.len() == count && own == dimension => Ok(rates),
            _ => Err(Error::input(format!(
                "expected {count} {name} of {dimension} numbers, one for each point"
            ))),
        };
        let velocities = rates("velocities", velocities)?;
        let accelerations = accelerations
            .map_or(Ok(vec![DVec3::ZERO; count]), |given| rates("accelerations", given))?;
        let weights = spline.checked_weights(count)?;
        let starts = running_sums(&weights);
        let row = spline.steps(&weights, |i| weights[i].min(weights[(i + 1) % count]) / 2.0)?;
        let mut net = Net::along(row, &points)?;
        for (i, control) in net.controls.iter_mut().enumerate() {
            (control.velocity, control.acceleration) = (velocities[i], accelerations[i]);
            control.moment = starts[i].midpoint(starts[i + 1]);
        }
        if !spline.closed {
            net.rows[0].domain = [0, count - 1].map(|i| net.controls[i].moment);
        }
        let values = net.controls.iter().map(|control| control.moment).collect();
        let ends = net.rows[0].domain;
        Self::of_net(net, dimension, values, ends)
    }

    /// 2 or 3.
    pub fn dimension(&self) -> usize {
        self.0.dimension
    }

    /// The stretch of t over which it runs once from end to end.
    pub fn domain(&self) -> [f64; 2] {
        self.0.parameters[0].domain
    }

    /// Whether its end joins its start.
    pub fn is_closed(&self) -> bool {
        self.0.parameters[0].closed
    }

    /// What a closed 2D curve encloses, by the nonzero rule, within 2e-5 of its size.
    ///
    /// # Errors
    ///
    /// If the curve is open or in 3D, or needs more than 2,097,152 edges.
    pub fn outline(&self) -> Result<Outline> {
        if self.dimension() != 2 || !self.is_closed() {
            return Err(Error::input(
                "only a closed 2D curve has an inside; this one is open or in 3D",
            ));
        }
        let polyline = self.polyline(OUTLINE_FLATNESS)?;
        Outline::filled(&polyline.positions().map(|at| at.truncate().into()).collect::<Ring>())
    }

    /// The smoothed polygon of its [`outline`](Self::outline), with the curve's colour and label.
    ///
    /// ```
    /// use polyfield::basis::{Basis, Spline};
    /// use polyfield::{Curve, Smoothing, reference};
    ///
    /// let corners = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]];
    /// let pebble = Curve::new(&corners, &Spline::new(Basis::BSpline).closed(true))?;
    /// let field = pebble.field(Smoothing::new(3, 0.1)?)?;
    /// assert!(reference::eval(&field, [0.5, 0.0, 0.0]).value > 0.99);
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`outline`](Self::outline), and if the curve encloses nothing.
    pub fn field(&self, smoothing: Smoothing) -> Result<Field> {
        let field = Field::polygon(&self.outline()?, smoothing)?.with_label(self.0.label.clone());
        self.0.color.map_or(Ok(field.clone()), |color| field.colored(color))
    }

    /// Its points and velocities, with no back end.
    pub(crate) fn spots(
        &self,
        parameters: impl IntoIterator<Item = f64>,
    ) -> Result<Vec<SurfaceJet>> {
        let at: Vec<DVec2> = parameters.into_iter().map(|t| DVec2::X * t).collect();
        self.0.evaluate(&CurveLeaves, &at)
    }

    /// Points whose chords stray from the curve by at most this share of its size.
    pub(crate) fn polyline(&self, flatness: f64) -> Result<ParameterGrid> {
        let lattice = ParameterGrid::new(&self.0, &CurveLeaves, |size| flatness * size)?;
        if lattice.is_capped {
            let most = ParameterGrid::most_points(&self.0);
            return Err(Error::limit(format!(
                "the curve bends too often: following it needs more points than the limit of {most}"
            )));
        }
        Ok(lattice)
    }

    /// Whether the two lay their control points along t by the same rule.
    pub(super) fn is_parametrised_like(&self, other: &Self) -> bool {
        let rule = |curve: &Self| {
            let form =
                curve.0.row().map(|row| (std::mem::discriminant(&row.form), row.form.order()));
            let blends_pieces_or_edges = curve.0.net().is_none_or(|net| net.polygon.is_some());
            (form, blends_pieces_or_edges)
        };
        rule(self) == rule(other)
    }

    /// `values` holds each control point's t. An open curve has its end points at `ends` instead.
    pub(super) fn of_net(
        net: Net,
        dimension: usize,
        mut values: Vec<f64>,
        ends: [f64; 2],
    ) -> Result<Self> {
        if !net.rows[0].closed {
            let last = values.len() - 1;
            [values[0], values[last]] = ends;
        }
        let parameter = Parameter { control_values: values, ..Parameter::of(&net.rows[0]) };
        Self::of(Kind::Net(net), parameter, dimension)
    }

    pub(super) fn of(kind: Kind, parameter: Parameter, dimension: usize) -> Result<Self> {
        let map = Map::new(kind, [parameter, Parameter::even([0.0; 2], false, 1)])?;
        Ok(Self(Map { is_curve: true, dimension, ..map }))
    }
}

fn two_or_more(points: &[impl AsRef<[f64]>]) -> Result<(Vec<DVec3>, usize)> {
    if points.len() < 2 {
        return Err(Error::input(format!("a curve needs at least 2 points, not {}", points.len())));
    }
    checked_points(points)
}
