//! Parametric curves and surfaces.
//!
//! Both are a [`Map`] from (u, v) to space, which for a curve ignores v. A map is a small tree.
//! Its leaves are nets of control points, formulas and 2D fields, which a back end evaluates.

mod curve;
mod evaluate;
mod lattice;
mod net;
mod partition;
mod spot;
mod surface;

use std::sync::Arc;

use glam::DAffine3;

use super::{Bounds, Field, Transform};
use crate::basis::Row;
use crate::{Color, Error, Result, limits};
pub use curve::{Curve, CurvePoint};
pub(crate) use evaluate::Leaves;
pub(crate) use lattice::Lattice;
pub(crate) use net::Net;
pub(crate) use spot::Spot;
pub use surface::{Surface, SurfacePoint};

#[derive(Clone, Debug)]
pub(crate) struct Map {
    kind: Arc<Kind>,
    pub parameters: Arc<[Parameter; 2]>,
    pub is_curve: bool,
    pub dimension: usize,
    pub place: DAffine3,
    pub color: Option<Color>,
    /// The others that a picture of this one shows too.
    pub beside: Vec<Map>,
    /// How many leaves one evaluation visits.
    cost: usize,
}

#[derive(Debug)]
enum Kind {
    Net(Net),
    /// Two or three coordinates, each ½ + f as a field of (u, v).
    Formulas(Vec<Field>),
    /// Curves, each weighted by a basis function.
    Pieces(Row, Vec<Map>),
    Ruled([Map; 2]),
    Revolved(Map),
    /// Σ P B for x, y and z, and then Σ B.
    Cells([Field; 4]),
    Patches(Vec<(Field, Map)>),
    Deformed {
        base: Map,
        region: Field,
        transform: Transform,
        centre: glam::DVec3,
    },
    Raised {
        base: Map,
        region: Field,
        height: f64,
        color: Option<Color>,
    },
    Relief {
        base: Map,
        region: Field,
        outer: Map,
    },
}

/// One of u and v.
#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub domain: [f64; 2],
    pub closed: bool,
    /// Values that sampling should start from, so as to miss nothing. In no order.
    landmarks: Vec<f64>,
}

impl Parameter {
    fn even(domain: [f64; 2], closed: bool, steps: usize) -> Self {
        let at = |i: usize| domain[0] + (domain[1] - domain[0]) * i as f64 / steps as f64;
        Self { domain, closed, landmarks: (0..=steps).map(at).collect() }
    }

    fn of(row: &Row) -> Self {
        Self { domain: row.domain, closed: row.closed, landmarks: row.landmarks() }
    }

    /// Adds landmarks close enough to find the detail of a region over this axis.
    fn noting(mut self, region: &Field, axis: usize) -> Self {
        const MOST: f64 = 700.0;
        let support = region.extent().support;
        let [low, high] =
            [support.min[axis].max(self.domain[0]), support.max[axis].min(self.domain[1])];
        if low < high {
            let steps = region
                .least_radius()
                .map_or(64.0, |radius| ((high - low) / radius).clamp(4.0, MOST));
            self.landmarks.extend(Self::even([low, high], false, steps as usize).landmarks);
        }
        self
    }
}

impl Map {
    fn new(kind: Kind, parameters: [Parameter; 2]) -> Result<Self> {
        let cost = 1 + match &kind {
            Kind::Net(_) | Kind::Formulas(_) | Kind::Cells(_) => 0,
            Kind::Pieces(row, pieces) => row.bands.iter().map(|band| pieces[band.owner].cost).sum(),
            Kind::Ruled([a, b]) | Kind::Relief { base: a, outer: b, .. } => a.cost + b.cost,
            Kind::Revolved(base) | Kind::Deformed { base, .. } => base.cost,
            Kind::Patches(patches) => patches.iter().map(|(_, patch)| patch.cost).sum(),
            Kind::Raised { base, .. } => 5 * base.cost,
        };
        limits::PATCHES.check(cost)?;
        Ok(Self {
            kind: Arc::new(kind),
            parameters: Arc::new(parameters),
            is_curve: false,
            dimension: 3,
            place: DAffine3::IDENTITY,
            color: None,
            beside: Vec::new(),
            cost,
        })
    }

    fn formulas(coordinates: &[super::Formula], parameters: [Parameter; 2]) -> Result<Self> {
        if coordinates.iter().any(|formula| formula.uses(2)) {
            return Err(Error::input("a curve's formulas have one variable, and a surface's two"));
        }
        let fields = coordinates.iter().map(|formula| Field::formula(formula, None));
        Self::new(Kind::Formulas(fields.collect::<Result<_>>()?), parameters)
    }

    /// The control points, if the shape is made straight from them.
    pub fn net(&self) -> Option<&Net> {
        if let Kind::Net(net) = &*self.kind { Some(net) } else { None }
    }

    /// The basis functions along u, if it has any.
    pub fn row(&self) -> Option<&Row> {
        match &*self.kind {
            Kind::Net(net) => Some(&net.rows[0]),
            Kind::Pieces(row, _) => Some(row),
            _ => None,
        }
    }

    /// The control points in place, as the lines that join them along u and along v.
    pub fn control_lines(&self) -> Vec<Vec<glam::DVec3>> {
        let mut lines = self.net().map_or(Vec::new(), Net::lines);
        lines.iter_mut().flatten().for_each(|point| *point = self.place.transform_point3(*point));
        lines
    }

    /// The box round the control points.
    pub fn bounds(&self) -> Option<Bounds> {
        self.net().map(|_| self.boxed(self.control_lines().into_iter().flatten()))
    }

    /// The box round some points, in this shape's dimension.
    pub fn boxed(&self, points: impl IntoIterator<Item = glam::DVec3>) -> Bounds {
        let bounds = Bounds::around(points);
        if self.dimension == 2 {
            Bounds::flat([bounds.min.truncate(), bounds.max.truncate()])
        } else {
            bounds
        }
    }

    pub fn transformed(&self, transform: &Transform) -> Result<Self> {
        let dimension = if transform.is_planar() { self.dimension } else { 3 };
        Ok(Self { place: transform.affine()? * self.place, dimension, ..self.clone() })
    }

    pub fn colored(&self, color: Color) -> Self {
        Self { color: Some(color), ..self.clone() }
    }

    /// The same shape, with others that its pictures show too.
    pub fn accompanied(&self, others: &[&Self]) -> Result<Self> {
        limits::PATCHES.check(others.iter().map(|other| other.cost).sum::<usize>())?;
        let alone = |other: &&Self| Self { beside: Vec::new(), ..(*other).clone() };
        Ok(Self { beside: others.iter().map(alone).collect(), ..self.clone() })
    }

    /// This shape and those beside it.
    pub fn company(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.beside)
    }

    /// Whether a picture of it lies in the plane.
    pub fn is_flat(&self) -> bool {
        self.company().all(|map| map.dimension == 2)
    }

    /// Whether two maps are sure to give the same picture.
    pub fn is(&self, other: &Self) -> bool {
        self.beside.len() == other.beside.len()
            && (self.company().zip(other.company())).all(|(a, b)| {
                Arc::ptr_eq(&a.kind, &b.kind) && a.place == b.place && a.color == b.color
            })
    }
}

/// Points that all have two coordinates or all three, and which it is.
fn checked_points(points: &[impl AsRef<[f64]>]) -> Result<(Vec<glam::DVec3>, usize)> {
    limits::CONTROL_POINTS.check(points.len())?;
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
        Ok(glam::DVec3::new(at(0)?, at(1)?, at(2)?))
    };
    Ok((
        points.iter().map(AsRef::as_ref).enumerate().map(checked).collect::<Result<_>>()?,
        dimension,
    ))
}
