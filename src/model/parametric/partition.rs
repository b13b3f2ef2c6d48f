//! Surfaces over a partition of (u, v) into polygons (2011, eq. 34).

use glam::{DAffine3, DVec2, DVec3};

use super::map::{Kind, Map, Parts};
use super::net::{checked_points, finite_points};
use super::parameter::Parameter;
use super::surface::{Surface, checked_region, parameters_over};
use super::trim::Trim;
use super::voronoi::Voronoi;
use crate::model::sharp::DEFAULT_STEP;
use crate::model::{Bounds, Field};
use crate::{Error, Outline, Result, Smoothing, limits};

impl Surface {
    /// Σ S B over pairs of a region B and a patch S, each in the same (u, v).
    ///
    /// The surface covers what the regions do, as they are drawn, and the gaps between them that
    /// are narrower than the radius. The sum is divided by Σ B, which changes nothing inside and
    /// keeps the rim in place, where Σ B falls below 1.
    ///
    /// # Errors
    ///
    /// If there are no parts or too many, or a region is a solid or has no bounds. Regions that are
    /// not outlines must fill the box round them, or the surface must be [`trimmed`](Self::trimmed):
    /// a gap is an error when a point in it is evaluated.
    pub fn from_patches(parts: &[(Field, Self)]) -> Result<Self> {
        Self::from_patches_over(parts, None, [false; 2])
    }

    /// The same within a box, which is by default that round the regions.
    ///
    /// Along a `closed` parameter the box is one period: the parts on both sides of the seam blend,
    /// and a region that hangs over it comes round on the other side.
    ///
    /// # Errors
    ///
    /// As for [`from_patches`](Self::from_patches), and if the domain is not a 2D box, no region is
    /// in it, or the regions reach over too many periods.
    pub fn from_patches_over(
        parts: &[(Field, Self)],
        domain: Option<Bounds>,
        closed: [bool; 2],
    ) -> Result<Self> {
        let mut regions = Regions::new(parts.iter().map(|(region, _)| region), domain, closed)?;
        for (region, (_, patch)) in regions.bases.iter().zip(parts) {
            for (axis, inner) in patch.0.parameters.iter().enumerate() {
                let own = &mut regions.parameters[axis];
                own.resolve(region, axis);
                own.seed_parameters.extend(&inner.seed_parameters);
                own.is_sparse |= inner.is_sparse;
            }
        }
        let patches = regions.bases.iter().cloned().zip(parts.iter().map(|(_, own)| own.0.clone()));
        let patches = Parts::Patches(patches.collect());
        regions.blending(patches).map(Self)
    }

    /// [`from_patches`](Self::from_patches) with a control point for each region.
    ///
    /// # Errors
    ///
    /// As for that, and if a point is not finite or all are the same.
    pub fn from_cells(parts: &[(Field, [f64; 3])]) -> Result<Self> {
        Self::from_cells_over(parts, None, [false; 2])
    }

    /// [`from_patches_over`](Self::from_patches_over) with a control point for each region.
    ///
    /// # Errors
    ///
    /// As for that, and if a point is not finite or all are the same.
    pub fn from_cells_over(
        parts: &[(Field, [f64; 3])],
        domain: Option<Bounds>,
        closed: [bool; 2],
    ) -> Result<Self> {
        let mut regions = Regions::new(parts.iter().map(|(region, _)| region), domain, closed)?;
        let points = checked_points(&parts.iter().map(|(_, point)| point).collect::<Vec<_>>())?.0;
        // The points are centred and scaled, so that `f32` holds the sums.
        let (centre, size) = (Bounds::around(points.iter().copied()).centre(), spread(&points)?);
        let [x, y, z, total] = [0, 1, 2, 3].map(|axis| {
            let terms = regions.bases.iter().zip(&points).map(|(region, point)| {
                Ok((region.clone(), Field::constant(((*point - centre) / size).extend(1.0)[axis])?))
            });
            Field::blend(&terms.collect::<Result<Vec<_>>>()?)
        });
        let sums = [x?, y?, z?, total?];
        (0..2).for_each(|axis| regions.parameters[axis].resolve(&sums[3], axis));
        let place = DAffine3::from_translation(centre) * DAffine3::from_scale(DVec3::splat(size));
        Ok(Self(Map { place, ..regions.blending(Parts::Cells(sums))? }))
    }

    /// The same for points at scattered `sites` in (u, v), with their Voronoi cells as regions.
    ///
    /// The domain is the box round the sites. A point that is given twice counts once.
    ///
    /// # Errors
    ///
    /// If there is not one site for each point, there are more than 1,000,000, two points differ and
    /// share a site, the sites do not spread along both u and v, or a number is not finite.
    pub fn scattered(
        points: &[[f64; 3]],
        sites: &[[f64; 2]],
        smoothing: Smoothing,
    ) -> Result<Self> {
        Self::scattered_over(points, sites, smoothing, None, [false; 2])
    }

    /// The same within a box, which along a `closed` parameter is one period.
    ///
    /// # Errors
    ///
    /// As for [`scattered`](Self::scattered), and if the domain is not a 2D box, a closed surface
    /// has none, or the radius reaches over too many periods.
    pub fn scattered_over(
        points: &[[f64; 3]],
        sites: &[[f64; 2]],
        smoothing: Smoothing,
        domain: Option<Bounds>,
        closed: [bool; 2],
    ) -> Result<Self> {
        if sites.len() != points.len() {
            let (points, sites) = (points.len(), sites.len());
            return Err(Error::input(format!("there are {points} points, but {sites} sites")));
        }
        limits::SCATTERED_POINTS.check(points.len())?;
        let (points, sites) = (finite_points(points)?.0, finite_points(sites)?.0);
        let round_sites =
            Bounds::around(sites.iter().copied()).with_z([f64::NEG_INFINITY, f64::INFINITY]);
        if round_sites.is_empty() {
            return Err(Error::input("the sites must spread along both u and v"));
        }
        if closed.contains(&true) && domain.is_none() {
            return Err(Error::input(
                "scattered points need a domain to close: it gives the period",
            ));
        }
        spread(&points)?;
        let mut parameters = parameters_over(domain.unwrap_or(round_sites), closed)?;
        for own in &mut parameters {
            own.resolve_within(own.domain, Some(smoothing.radius()));
        }
        let sites: Vec<DVec2> = sites.into_iter().map(DVec3::truncate).collect();
        let voronoi = Voronoi::new(&points, &sites, &parameters, smoothing)?;
        let support = voronoi.support;
        partition(Parts::Scattered(voronoi), support, parameters).map(Self)
    }
}

/// The regions of a partition, with the parameters over them.
struct Regions {
    drawn: Vec<Field>,
    /// The same with values from 0 to 1, which sharp shapes lack.
    bases: Vec<Field>,
    parameters: [Parameter; 2],
}

impl Regions {
    fn new<'a>(
        regions: impl Iterator<Item = &'a Field>,
        domain: Option<Bounds>,
        closed: [bool; 2],
    ) -> Result<Self> {
        let (drawn, mut round) = (regions.cloned().collect::<Vec<Field>>(), Bounds::NOWHERE);
        for region in &drawn {
            let bounds = checked_region(region)?.bounds();
            round = round.hull(bounds.ok_or_else(|| Error::input("each region needs bounds"))?);
        }
        if round.is_empty() {
            return Err(Error::input("a partition needs a part"));
        }
        let parameters = parameters_over(domain.unwrap_or(round), closed)?;
        Ok(Self { bases: Field::stepped_alike(&drawn, DEFAULT_STEP)?, drawn, parameters })
    }

    /// The surface that blends some parts over the regions, and covers what those do.
    fn blending(self, parts: Parts) -> Result<Map> {
        let supports = self.bases.iter().map(|region| region.extent().support);
        let map = partition(parts, supports.fold(Bounds::NOWHERE, Bounds::hull), self.parameters)?;
        let outlines: Option<Vec<Outline>> = self.drawn.iter().map(Field::drawn_outline).collect();
        let Some(outlines) = outlines else { return Ok(map) };
        let covered = Outline::union(&outlines)?;
        // Half a radius outside a region, its basis function is still well above rounding.
        let radius = self.drawn.iter().filter_map(Field::least_radius).reduce(f64::min);
        let bridge = radius.unwrap_or(DEFAULT_STEP * covered.size()) / 2.0;
        Ok(Map { trim: Trim::new(&covered, &map.parameters, bridge)?, ..map })
    }
}

/// The surface Σ S B / Σ B over parts whose regions are 0 outside `support`.
fn partition(parts: Parts, support: Bounds, parameters: [Parameter; 2]) -> Result<Map> {
    for (axis, own) in parameters.iter().enumerate().filter(|(_, own)| own.closed) {
        limits::PERIODS.check((support.size()[axis] / own.period()).ceil() as u64)?;
    }
    Map::new(Kind::Partition { parts, support }, parameters)
}

fn spread(points: &[DVec3]) -> Result<f64> {
    limits::length("the spread of the points", Bounds::around(points.iter().copied()).longest())
}
