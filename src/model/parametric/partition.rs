//! Surfaces over a partition of (u, v) into polygons (2011, eq. 34).

use glam::{DAffine3, DVec2, DVec3};
use spade::{DelaunayTriangulation, Point2, Triangulation};

use super::map::{Kind, Map};
use super::net::checked_points;
use super::parameter::Parameter;
use super::surface::{Surface, checked_region, parameters_over};
use crate::model::{Bounds, Cell, Field};
use crate::{Error, Outline, Result, Smoothing, limits};

impl Surface {
    /// Σ S B over pairs of a region B and a patch S, each in the same (u, v).
    ///
    /// The regions should tile a box, which is the domain. The sum is divided by Σ B, which
    /// changes nothing inside and keeps the rim in place, where Σ B falls below 1.
    ///
    /// # Errors
    ///
    /// If there are no parts or too many, or a region is a solid or has no bounds. A gap between
    /// the regions is an error only when a point in it is evaluated.
    pub fn from_patches(parts: &[(Field, Self)]) -> Result<Self> {
        let parameters = parameters_round(parts.iter().map(|(region, _)| region))?;
        let mut parameters = [0, 1].map(|axis| {
            parts
                .iter()
                .fold(parameters[axis].clone(), |own, (region, _)| own.resolving(region, axis))
        });
        for (_, patch) in parts {
            for (own, inner) in parameters.iter_mut().zip(patch.0.parameters.iter()) {
                own.seed_parameters.extend(&inner.seed_parameters);
                own.is_sparse |= inner.is_sparse;
            }
        }
        let patches = parts.iter().map(|(region, patch)| (region.clone(), patch.0.clone()));
        Map::new(Kind::Patches(patches.collect()), parameters).map(Self)
    }

    /// The same with a control point for each region.
    ///
    /// # Errors
    ///
    /// As for [`from_patches`](Self::from_patches), and if a point is not finite or all are the
    /// same.
    pub fn from_cells(parts: &[(Field, [f64; 3])]) -> Result<Self> {
        let parameters = parameters_round(parts.iter().map(|(region, _)| region))?;
        let points = checked_points(&parts.iter().map(|(_, point)| point).collect::<Vec<_>>())?.0;
        weighted_sum(&points, parameters, |values| {
            let terms = parts
                .iter()
                .zip(values)
                .map(|((region, _), value)| Ok((region.clone(), Field::constant(*value)?)));
            Field::blend(&terms.collect::<Result<Vec<_>>>()?)
        })
    }

    /// The same for points at scattered `sites` in (u, v), with their Voronoi cells as regions.
    ///
    /// The domain is the box round the sites.
    ///
    /// # Errors
    ///
    /// If there is not one site for each point, two sites are the same, the sites do not spread
    /// along both u and v, or a number is not finite.
    pub fn scattered(
        points: &[[f64; 3]],
        sites: &[[f64; 2]],
        smoothing: Smoothing,
    ) -> Result<Self> {
        if sites.len() != points.len() {
            let (points, sites) = (points.len(), sites.len());
            return Err(Error::input(format!("there are {points} points, but {sites} sites")));
        }
        let (points, sites) = (checked_points(points)?.0, checked_points(sites)?.0);
        let domain = Bounds::around(sites.iter().copied());
        let corners = [domain.min.truncate(), domain.max.truncate()];
        if Bounds::flat(corners).is_empty() {
            return Err(Error::input("the sites must spread along both u and v"));
        }
        let margin = 1.5 * smoothing.radius();
        let cells = voronoi_cells(&sites, [corners[0] - margin, corners[1] + margin])?;
        weighted_sum(&points, parameters_over(Bounds::flat(corners), [false; 2])?, |values| {
            Field::partition(
                cells.iter().zip(values).map(|(cell, value)| Cell::new(cell, *value)).collect(),
                smoothing,
            )
        })
    }
}

/// The parameters over the box round some regions.
fn parameters_round<'a>(regions: impl Iterator<Item = &'a Field>) -> Result<[Parameter; 2]> {
    let mut domain = Bounds::NOWHERE;
    for region in regions {
        let bounds = checked_region(region)?.bounds();
        domain = domain.hull(bounds.ok_or_else(|| Error::input("each region needs bounds"))?);
    }
    if domain.is_empty() {
        return Err(Error::input("a partition needs a part"));
    }
    parameters_over(domain, [false; 2])
}

/// The surface Σ P B / Σ B over control points and their regions.
///
/// `sum` makes the field Σ value B. The values are centred and scaled, so that `f32` holds them.
fn weighted_sum(
    points: &[DVec3],
    parameters: [Parameter; 2],
    sum: impl Fn(&[f64]) -> Result<Field>,
) -> Result<Surface> {
    let bounds = Bounds::around(points.iter().copied());
    let (centre, size) =
        (bounds.centre(), limits::length("the spread of the points", bounds.longest())?);
    let [x, y, z, total] = [0, 1, 2, 3].map(|axis| {
        sum(&points
            .iter()
            .map(|point| ((*point - centre) / size).extend(1.0)[axis])
            .collect::<Vec<f64>>())
    });
    let sums = [x?, y?, z?, total?];
    let parameters = [0, 1].map(|axis| parameters[axis].clone().resolving(&sums[3], axis));
    let place = DAffine3::from_translation(centre) * DAffine3::from_scale(DVec3::splat(size));
    Ok(Surface(Map { place, ..Map::new(Kind::Cells(sums), parameters)? }))
}

/// Each site's cell: the box, less what lies nearer to one of the site's Delaunay neighbours.
fn voronoi_cells(sites: &[DVec3], [low, high]: [DVec2; 2]) -> Result<Vec<Outline>> {
    let vertices = sites.iter().map(|site| spade::mitigate_underflow(Point2::new(site.x, site.y)));
    let triangulation = DelaunayTriangulation::<Point2<f64>>::bulk_load_stable(vertices.collect())
        .map_err(Error::input)?;
    let place = |vertex: Point2<f64>| DVec2::new(vertex.x, vertex.y);
    if triangulation.num_vertices() < sites.len() {
        // Loading keeps the order and drops repeats, so the first that is out of step is one.
        let kept = triangulation.vertices().map(|vertex| place(vertex.position()));
        let alike = kept.zip(sites).take_while(|(kept, site)| *kept == site.truncate()).count();
        let [u, v, _] = sites[alike].to_array();
        return Err(Error::input(format!("two points share the site {u}, {v}")));
    }
    let cell = |vertex: spade::handles::VertexHandle<Point2<f64>>| {
        let (site, mut ring) =
            (place(vertex.position()), vec![low, low.with_x(high.x), high, low.with_y(high.y)]);
        for other in vertex.out_edges().map(|edge| place(edge.to().position())) {
            let beyond = |point: DVec2| (point - site.midpoint(other)).dot(other - site);
            let mut clipped: Vec<DVec2> = Vec::new();
            for (a, b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                let (from, to) = (beyond(*a), beyond(*b));
                clipped.extend((from <= 0.0).then_some(*a));
                clipped.extend((from * to < 0.0).then(|| a.lerp(*b, from / (from - to))));
            }
            ring = clipped;
        }
        Outline::polygon(&ring.iter().map(DVec2::to_array).collect::<Vec<_>>(), &[])
    };
    triangulation.vertices().map(cell).collect()
}
