//! The tree behind a curve or a surface, and what can be read off it without evaluating it.

use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3};

use super::net::Net;
use super::pairing::Pairing;
use super::parameter::Parameter;
use super::trim::Trim;
use super::voronoi::Voronoi;
use crate::basis::{Row, within};
use crate::model::{Bounds, Field, Formula, Transform};
use crate::{Color, Error, Result, limits};

/// A function from (u, v) to space.
#[derive(Clone, Debug)]
pub(crate) struct Map {
    pub(super) kind: Arc<Kind>,
    pub parameters: Arc<[Parameter; 2]>,
    /// The part of the parameters' box that it covers, if that is not all.
    pub(super) trim: Option<Arc<Trim>>,
    pub is_curve: bool,
    pub dimension: usize,
    /// The transform that is applied to what `kind` gives.
    pub place: DAffine3,
    pub color: Option<Color>,
    /// Its name in a legend.
    pub label: Option<Arc<str>>,
    /// Other curves and surfaces that a picture of this one shows too.
    pub beside: Vec<Map>,
    /// How many leaves one evaluation visits.
    pub(super) cost: usize,
}

/// How a map makes its points.
#[derive(Debug)]
pub(super) enum Kind {
    /// Control points under two bases.
    Net(Net),
    /// Two or three coordinates, each ½ + f as a field of (u, v).
    Formulas(Vec<Field>),
    /// Curves, each weighted by a basis function.
    Pieces(Row, Vec<Map>),
    /// A curve at `start` + `rate` t. Past an end of its domain, it runs straight on.
    Retimed { curve: Map, start: f64, rate: f64 },
    /// Straight lines between two curves.
    Ruled([Map; 2], Pairing),
    /// A 2D curve turned about its y axis.
    Revolved(Map),
    /// The mean of some parts, each weighted by its region. The regions are 0 outside `support`.
    Partition { parts: Parts, support: Bounds },
    /// `base` transformed about `centre` where `region` is 1.
    Deformed { base: Map, region: Field, transform: Transform, centre: DVec3 },
    /// `base` moved along its normal where `region` is 1.
    Embossed { base: Map, region: Field, height: f64, color: Option<Color> },
    /// `base` replaced by `outer` where `region` is 1.
    Relief { base: Map, region: Field, outer: Map },
}

/// The parts of a partition, with their regions.
#[derive(Debug)]
pub(super) enum Parts {
    /// A control point P for each region B, as the fields Σ P B for x, y and z, and then Σ B.
    Cells([Field; 4]),
    Patches(Vec<(Field, Map)>),
    Scattered(Voronoi),
}

impl Map {
    pub(super) fn new(kind: Kind, parameters: [Parameter; 2]) -> Result<Self> {
        let cost = 1 + match &kind {
            Kind::Partition { parts: Parts::Patches(patches), .. } => {
                patches.iter().map(|(_, patch)| patch.cost).sum()
            }
            Kind::Net(_) | Kind::Formulas(_) | Kind::Partition { .. } => 0,
            Kind::Retimed { curve, .. } => curve.cost,
            Kind::Pieces(row, pieces) => row.bands.iter().map(|band| pieces[band.owner].cost).sum(),
            Kind::Ruled([a, b], _) | Kind::Relief { base: a, outer: b, .. } => a.cost + b.cost,
            Kind::Revolved(base) | Kind::Deformed { base, .. } => base.cost,
            // The point itself, and two neighbours each way for the change of the normal.
            Kind::Embossed { base, .. } => 5 * base.cost,
        };
        limits::PATCHES.check(cost)?;
        Ok(Self {
            kind: Arc::new(kind),
            parameters: Arc::new(parameters),
            trim: None,
            is_curve: false,
            dimension: 3,
            place: DAffine3::IDENTITY,
            color: None,
            label: None,
            beside: Vec::new(),
            cost,
        })
    }

    pub(super) fn formulas(coordinates: &[Formula], parameters: [Parameter; 2]) -> Result<Self> {
        if coordinates.iter().any(|formula| formula.uses(2)) {
            return Err(Error::input("a curve's formulas have one variable, and a surface's two"));
        }
        let fields = coordinates.iter().map(|formula| Field::formula(formula, None));
        Self::new(Kind::Formulas(fields.collect::<Result<_>>()?), parameters)
    }

    /// Parameters as they wrap round, or stop at the domain's ends.
    pub(super) fn inside(&self, at: DVec2) -> DVec2 {
        let [u, v] = &*self.parameters;
        DVec2::new(within(u.domain, u.closed, at.x), within(v.domain, v.closed, at.y))
    }

    /// Whether it is not trimmed away at these parameters.
    pub fn holds(&self, at: DVec2) -> bool {
        self.trim.as_ref().is_none_or(|trim| trim.holds(self.inside(at)))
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
    pub fn control_lines(&self) -> Vec<Vec<DVec3>> {
        let mut lines = self.net().map_or(Vec::new(), Net::lines);
        lines.iter_mut().flatten().for_each(|point| *point = self.place.transform_point3(*point));
        lines
    }

    /// The control points of a net or of a scattered surface, in place and each once.
    pub fn control_points(&self) -> Vec<DVec3> {
        match &*self.kind {
            // The lines along u pass through them all, and a closed one ends where it began.
            Kind::Net(Net { rows: [along, across], .. }) => {
                let lines = self.control_lines().into_iter().take(across.count);
                lines.flat_map(|line| line.into_iter().skip(along.closed.into())).collect()
            }
            Kind::Partition { parts: Parts::Scattered(voronoi), .. } => {
                voronoi.cells().map(|(point, _)| self.place.transform_point3(point)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The box round the control points.
    pub fn bounds(&self) -> Option<Bounds> {
        self.net().map(|_| self.boxed(self.control_lines().into_iter().flatten()))
    }

    /// The box round some points, in this shape's dimension.
    pub fn boxed(&self, points: impl IntoIterator<Item = DVec3>) -> Bounds {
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

    /// The colours of a surface's parts, with repeats. `outer` is the one that it inherits.
    pub fn part_colors(&self, outer: Color) -> Vec<Color> {
        let own = self.color.unwrap_or(outer);
        let of = |parts: &mut dyn Iterator<Item = &Self>| -> Vec<Color> {
            parts.flat_map(|part| part.part_colors(own)).collect()
        };
        match &*self.kind {
            Kind::Pieces(_, pieces) => of(&mut pieces.iter()),
            Kind::Ruled(curves, _) => of(&mut curves.iter()),
            Kind::Partition { parts: Parts::Patches(patches), .. } => {
                of(&mut patches.iter().map(|(_, patch)| patch))
            }
            Kind::Relief { base, outer, .. } => of(&mut [base, outer].into_iter()),
            Kind::Deformed { base, .. } | Kind::Retimed { curve: base, .. } => {
                base.part_colors(own)
            }
            Kind::Embossed { base, color, .. } => {
                base.part_colors(own).into_iter().chain(*color).collect()
            }
            _ => vec![own],
        }
    }

    /// The same shape, with others that its pictures show too.
    pub fn accompanied(&self, others: &[&Self]) -> Result<Self> {
        limits::PATCHES.check(others.iter().map(|other| other.cost).sum::<usize>())?;
        let alone = |other: &&Self| Self { beside: Vec::new(), ..(*other).clone() };
        Ok(Self { beside: others.iter().map(alone).collect(), ..self.clone() })
    }

    /// This shape, and then the others that its pictures show.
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
                let [own, other] = [a, b].map(|map| map.trim.as_ref().map(Arc::as_ptr));
                Arc::ptr_eq(&a.kind, &b.kind)
                    && own == other
                    && a.place == b.place
                    && a.color == b.color
            })
    }
}
