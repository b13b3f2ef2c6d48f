//! The ways to make a surface, and to change part of one.

use glam::DVec3;

use super::curve::Curve;
use super::map::{Kind, Map};
use super::net::{Net, checked_points};
use super::pairing::Pairing;
use super::parameter::Parameter;
use super::spot::SurfaceJet;
use super::trim::Trim;
use crate::basis::{Basis, Spline, checked_shape, within};
use crate::{Bounds, Color, Error, Field, Formula, Operation, Outline, Result, Transform, limits};

/// The equal steps at which a parameter with no knots is first sampled. More find narrower detail,
/// and add triangles where none are needed.
const FIRST_STEPS: usize = 24;

/// A parametric surface in (u, v). Cloning one is cheap.
///
/// Its normal is ∂S/∂u × ∂S/∂v. Each parameter wraps round if the surface is closed along it, and
/// otherwise stops at the ends of its [`domain`](Self::domain). A region is a 2D field of (u, v).
///
/// ```
/// use polyfield::basis::{Basis, Spline};
/// use polyfield::{Backend, Curve, Engine, Surface};
///
/// let wall = Curve::new(&[[2.0, 0.0], [2.0, 5.0]], &Spline::new(Basis::BSpline).degree(1))?;
/// let tube = Surface::revolved(&wall)?;
/// let point = Engine::new(Backend::Cpu)?.eval_surface(&tube, &[[0.0, 0.5]])?[0];
/// assert_eq!(point.position, [2.0, 0.0, 2.5]);
/// # Ok::<(), polyfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Surface(pub(crate) Map);

/// Where a surface is at one (u, v).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfacePoint {
    /// The point.
    pub position: [f64; 3],
    /// Its derivative along u.
    pub du: [f64; 3],
    /// Its derivative along v.
    pub dv: [f64; 3],
}

impl From<SurfaceJet> for SurfacePoint {
    fn from(SurfaceJet { position, along: [du, dv], .. }: SurfaceJet) -> Self {
        Self { position: position.into(), du: du.into(), dv: dv.into() }
    }
}

impl Surface {
    /// Σ P B(u) B(v) over rows of points that each run along u (2011, eq. 27), with any two bases.
    ///
    /// # Errors
    ///
    /// If there are not at least 2 rows of at least 2 points, the rows differ in length, a point is
    /// not finite, there are too many, or a spline does not suit its count.
    pub fn tensor(rows: &[impl AsRef<[[f64; 3]]>], splines: [&Spline; 2]) -> Result<Self> {
        Self::of_net(control_net(rows, splines)?)
    }

    /// X-splines both ways, with an s along u and an s along v for each point (1995, section 6).
    ///
    /// # Errors
    ///
    /// As for [`tensor`](Self::tensor), and if there is not one pair of shapes from -1 to 1 for
    /// each point.
    pub fn xspline(
        rows: &[impl AsRef<[[f64; 3]]>],
        shapes: &[impl AsRef<[[f64; 2]]>],
        closed: [bool; 2],
    ) -> Result<Self> {
        let splines = closed.map(|closed| Spline::new(Basis::XSpline(vec![1.0])).closed(closed));
        let mut net = control_net(rows, splines.each_ref())?;
        let [width, height] = net.rows.each_ref().map(|row| row.count);
        if shapes.len() != height || shapes.iter().any(|row| row.as_ref().len() != width) {
            return Err(Error::input(format!(
                "expected {height} rows of {width} shapes, one for each point"
            )));
        }
        for (control, [r, s]) in net.controls.iter_mut().zip(shapes.iter().flat_map(AsRef::as_ref))
        {
            control.shapes = [checked_shape(*r)?, checked_shape(*s)?];
        }
        Self::of_net(net)
    }

    /// x, y and z as formulas in two variables, over a 2D box.
    ///
    /// `closed` says along which parameters the formulas come back to where they start.
    ///
    /// # Errors
    ///
    /// If a formula uses z, or the domain is not a 2D box.
    pub fn formula(coordinates: &[Formula; 3], domain: Bounds, closed: [bool; 2]) -> Result<Self> {
        Map::formulas(coordinates, parameters_over(domain, closed)?).map(Self)
    }

    /// Straight lines from one curve, at v = 0, to another, at v = 1. u runs along both from 0 to
    /// 1.
    ///
    /// Curves of different bases are paired by their control points, and u follows the first.
    ///
    /// # Errors
    ///
    /// If the curves together have too many pieces.
    pub fn ruled(curves: [&Curve; 2]) -> Result<Self> {
        let parameters = curves.map(|curve| &curve.0.parameters[0]);
        let pairing = match curves[0].is_parametrised_like(curves[1]) {
            true => Pairing::default(),
            false => Pairing::of_control_points(parameters),
        };
        let closed = curves.iter().all(|curve| curve.is_closed());
        let [near, far] = parameters
            .map(|own| own.lines().into_iter().map(move |t| (t - own.domain[0]) / own.span()));
        let far = far.map(|share| within([0.0, 1.0], closed, pairing.first(share)));
        let along = Parameter::new([0.0, 1.0], closed, near.chain(far).collect());
        let kind = Kind::Ruled(curves.map(|curve| curve.0.clone()), pairing);
        Map::new(kind, [along, Parameter::even([0.0, 1.0], false, 4)]).map(Self)
    }

    /// A 2D curve turned about its y axis, which becomes z. u is in degrees, and v is its t.
    ///
    /// # Errors
    ///
    /// If the curve is in 3D.
    pub fn revolved(profile: &Curve) -> Result<Self> {
        if profile.dimension() != 2 {
            return Err(Error::input("only a 2D curve can be revolved"));
        }
        let parameters =
            [Parameter::even([0.0, 360.0], true, FIRST_STEPS), profile.0.parameters[0].clone()];
        Map::new(Kind::Revolved(profile.0.clone()), parameters).map(Self)
    }

    /// The surface with a transform about `centre` applied where `region` is 1 (2011, section
    /// 8.2.2).
    ///
    /// Each factor, angle and offset fades to that of no change as the region fades to 0.
    ///
    /// # Errors
    ///
    /// As for [`relief`](Self::relief), and if a factor of the transform is 0 or a number is not
    /// finite.
    pub fn deformed(
        &self,
        region: &Field,
        transform: &Transform,
        centre: [f64; 3],
    ) -> Result<Self> {
        transform.affine()?;
        let centre = checked_points(&[centre])?.0[0];
        self.edited(region, |base, region| Kind::Deformed {
            base,
            region,
            transform: *transform,
            centre,
        })
    }

    /// (1 - B) S₁ + B S₂, where B is `region`, S₁ this surface and S₂ `outer` (2011, eq. 35).
    ///
    /// # Errors
    ///
    /// If the region is a solid or lies outside the surface's domain, or the result has too many
    /// pieces.
    pub fn relief(&self, region: &Field, outer: &Self) -> Result<Self> {
        self.edited(region, |base, region| Kind::Relief { base, region, outer: outer.0.clone() })
    }

    /// The relief whose outer surface lies `height` along the normal, in a colour if one is given.
    ///
    /// # Errors
    ///
    /// As for [`relief`](Self::relief), and if the height is not finite.
    pub fn embossed(&self, region: &Field, height: f64, color: Option<Color>) -> Result<Self> {
        let height = limits::coordinate(height)?;
        self.edited(region, |base, region| Kind::Embossed { base, region, height, color })
    }

    /// The part of the surface whose (u, v) is within an outline.
    ///
    /// Pictures and meshes end at the outline, and evaluation takes no notice of it. What hangs
    /// over a closed surface's seam comes round on the other side.
    ///
    /// # Errors
    ///
    /// If nothing is left.
    pub fn trimmed(&self, outline: &Outline) -> Result<Self> {
        let trims = [self.0.trim.clone(), Trim::new(outline, &self.0.parameters, 0.0)?];
        Ok(Self(Map { trim: Trim::meet(trims)?, ..self.0.clone() }))
    }

    /// The stretches of u and of v that it covers.
    pub fn domain(&self) -> [[f64; 2]; 2] {
        self.0.parameters.each_ref().map(|parameter| parameter.domain)
    }

    /// The surface changed within a region, in the way that `kind` says.
    fn edited(&self, region: &Field, kind: impl FnOnce(Map, Field) -> Kind) -> Result<Self> {
        let [[u0, u1], [v0, v1]] = self.domain();
        let domain = Bounds::flat([[u0, v0].into(), [u1, v1].into()]);
        let region = &self.wrapped(checked_region(region)?)?;
        if region.extent().support.meet(domain).is_empty() {
            return Err(Error::input(format!(
                "the region lies outside the surface, whose u runs from {u0} to {u1} and v from {v0} to {v1}"
            )));
        }
        let mut parameters = (*self.0.parameters).clone();
        (0..2).for_each(|axis| parameters[axis].resolve(region, axis));
        let edited = Map::new(kind(self.0.clone(), region.clone()), parameters)?;
        Ok(Self(Map { trim: self.0.trim.clone(), ..edited }))
    }

    /// A region that hangs over a seam, with the overhang brought round to the other side.
    fn wrapped(&self, region: &Field) -> Result<Field> {
        let mut region = region.clone();
        for (axis, Parameter { domain: [start, end], closed, .. }) in
            self.0.parameters.iter().enumerate()
        {
            let (extent, period) = (region.extent(), end - start);
            let overhangs = [
                (extent.support.min[axis] < *start, period),
                (extent.support.max[axis] > *end, -period),
            ];
            if *closed && extent.bounds.size()[axis] <= period * (1.0 + 1e-6) {
                let mut copies = vec![region.clone()];
                for (_, shift) in overhangs.into_iter().filter(|(overhangs, _)| *overhangs) {
                    copies.push(region.transformed(
                        &Transform::default().translate((DVec3::AXES[axis] * shift).into()),
                    )?);
                }
                if copies.len() > 1 {
                    region = Field::combine(Operation::Sum, &copies, 0.0)?;
                }
            }
        }
        Ok(region)
    }

    fn of_net(net: Net) -> Result<Self> {
        let parameters = net.rows.each_ref().map(Parameter::of);
        Map::new(Kind::Net(net), parameters).map(Self)
    }
}

pub(super) fn checked_region(region: &Field) -> Result<&Field> {
    match region.dimension() {
        2 => Ok(region),
        _ => Err(Error::input("a region is a 2D shape in (u, v), not a solid")),
    }
}

pub(super) fn parameters_over(domain: Bounds, closed: [bool; 2]) -> Result<[Parameter; 2]> {
    if domain.dimension() != 2 || !domain.is_finite(2) || domain.is_empty() {
        return Err(Error::input("a surface's domain is u0, v0, u1, v1"));
    }
    Ok([0, 1].map(|axis| {
        Parameter::even([domain.min[axis], domain.max[axis]], closed[axis], FIRST_STEPS)
    }))
}

fn control_net(rows: &[impl AsRef<[[f64; 3]]>], splines: [&Spline; 2]) -> Result<Net> {
    let (width, height) = (rows.first().map_or(0, |row| row.as_ref().len()), rows.len());
    if width < 2 || height < 2 {
        return Err(Error::input("a surface needs at least 2 rows of at least 2 points"));
    }
    if let Some(index) = rows.iter().position(|row| row.as_ref().len() != width) {
        let (number, own) = (index + 1, rows[index].as_ref().len());
        return Err(Error::input(format!(
            "the first row has {width} points, but row {number} has {own}"
        )));
    }
    let points: Vec<DVec3> =
        checked_points(&rows.iter().flat_map(AsRef::as_ref).collect::<Vec<_>>())?.0;
    let row = |axis: usize| {
        splines[axis]
            .row([width, height][axis])
            .map_err(|error| error.about(["along u", "along v"][axis]))
    };
    Net::new([row(0)?, row(1)?], &points)
}
