//! Scattered control points, each with the Voronoi cell of its site as its region (2011, eq. 34).
//!
//! As fields, the sums for x, y and z would each integrate every edge again. Here a cell's basis
//! function is found once, and only for the cells within the radius.

use std::fmt;
use std::ops::Range;

use glam::{DVec2, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use spade::{DelaunayTriangulation, Point2, Triangulation};

use super::parameter::Parameter;
use super::spot::{SurfaceJet, Weighted};
use crate::basis::{with_degree, within};
use crate::flatten::{Edge, edge_integral};
use crate::math::Jet;
use crate::model::Bounds;
use crate::util::box_tree::{self, BoxTree, Corners};
use crate::{Error, Result, Smoothing};

/// How far the outer cells reach past the sites and the domain, in radii. Above 1, the basis
/// functions sum to 1 up to the rim.
const MARGIN: f64 = 1.5;
/// Two points at one site are the same if they are within this share of the size, as the two ends
/// of a seam are after rounding.
const COINCIDENT: f64 = 1e-9;

pub(crate) struct Voronoi {
    pub smoothing: Smoothing,
    /// The box outside which no cell has weight.
    pub(super) support: Bounds,
    /// Each control point, with the edges of its cell.
    cells: Vec<(DVec3, Range<usize>)>,
    /// Counter-clockwise round each cell, from `origin` and in units of δ.
    edges: Vec<Edge>,
    origin: DVec2,
    /// The cells' boxes, likewise.
    tree: BoxTree,
}

impl Voronoi {
    /// Along a closed parameter, a cell by the seam hangs over it.
    pub(super) fn new(
        points: &[DVec3],
        sites: &[DVec2],
        parameters: &[Parameter; 2],
        smoothing: Smoothing,
    ) -> Result<Self> {
        let (points, sites) = distinct(points, sites, parameters)?;
        let ends = [0, 1].map(|end| DVec2::from(parameters.each_ref().map(|own| own.domain[end])));
        let periods = DVec2::from(parameters.each_ref().map(Parameter::period));
        let [low, high] = box_tree::around(sites.iter().copied().chain(ends));
        let margin = periods.max(DVec2::splat(MARGIN * smoothing.radius()));
        let (origin, delta) = (low.midpoint(high), smoothing.delta());
        let (mut cells, mut edges, mut boxes) = (Vec::new(), Vec::new(), Vec::new());
        for (point, ring) in
            points.into_iter().zip(rings(&sites, periods, [low - margin, high + margin])?)
        {
            let (first, ring) = (edges.len(), ring.iter().map(|at| (*at - origin) / delta));
            let ends = ring.clone().zip(ring.clone().cycle().skip(1));
            edges.extend(ends.map(|(a, b)| Edge { ends: [a, b], weight: 1.0 }));
            cells.push((point, first..edges.len()));
            boxes.push(box_tree::around(ring));
        }
        let all = box_tree::around(boxes.iter().flatten().map(|at| origin + *at * delta));
        let support = Bounds::flat(box_tree::padded(all, smoothing.radius()));
        Ok(Self { smoothing, support, cells, edges, origin, tree: BoxTree::new(boxes) })
    }

    /// Σ P B and Σ B at each (u, v).
    pub fn sums(&self, at: &[DVec2]) -> Vec<Weighted> {
        fn unrolled<const N: usize>(voronoi: &Voronoi, at: DVec2) -> Weighted {
            let delta = voronoi.smoothing.delta();
            let (here, mut sum) = ((at - voronoi.origin) / delta, Weighted::default());
            voronoi.tree.search(box_tree::padded([here; 2], N as f64), |cell| {
                let (point, edges) = &voronoi.cells[cell];
                let basis =
                    edge_integral::<N>(&voronoi.edges[edges.clone()], here, f64::INFINITY, true);
                sum.add(SurfaceJet::fixed(*point), Jet::new(basis.z, basis.with_z(0.0) / delta));
            });
            sum
        }
        at.par_iter().map(|at| with_degree!(self.smoothing.degree(), unrolled(self, *at))).collect()
    }

    /// Each control point, with the edges of its cell in (u, v).
    pub fn cells(&self) -> impl Iterator<Item = (DVec3, impl Iterator<Item = [DVec2; 2]>)> {
        let placed = |edge: &Edge| edge.ends.map(|end| self.origin + end * self.smoothing.delta());
        self.cells
            .iter()
            .map(move |(point, edges)| (*point, self.edges[edges.clone()].iter().map(placed)))
    }
}

impl fmt::Debug for Voronoi {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Voronoi({} cells, {:?})", self.cells.len(), self.smoothing)
    }
}

/// The points and their sites, brought into the period of a closed parameter, with no repeats.
fn distinct(
    points: &[DVec3],
    sites: &[DVec2],
    parameters: &[Parameter; 2],
) -> Result<(Vec<DVec3>, Vec<DVec2>)> {
    let near = COINCIDENT * Bounds::around(points.iter().copied()).longest();
    let mut firsts: FxHashMap<[u64; 2], usize> = FxHashMap::default();
    let mut kept: (Vec<DVec3>, Vec<DVec2>) = Default::default();
    for (index, (point, site)) in points.iter().zip(sites).enumerate() {
        let [u, v] = [0, 1].map(|axis| match &parameters[axis] {
            Parameter { domain, closed: true, .. } => within(*domain, true, site[axis]),
            _ => site[axis],
        });
        // Adding 0 makes -0 and 0 alike.
        let first = *firsts.entry([u, v].map(|at| (at + 0.0).to_bits())).or_insert(index);
        if first == index {
            kept.extend([(*point, DVec2::new(u, v))]);
        } else if points[first].distance(*point) > near {
            let (first, second) = (first + 1, index + 1);
            return Err(Error::input(format!(
                "points {first} and {second} differ, but share the site {u}, {v}"
            )));
        }
    }
    Ok(kept)
}

/// Each site's cell: the box, less what lies nearer to one of the site's Delaunay neighbours.
///
/// Along an axis whose period is not 0, the sites of the two next periods are neighbours too.
fn rings(sites: &[DVec2], periods: DVec2, [low, high]: Corners) -> Result<Vec<Vec<DVec2>>> {
    let [across, down] = periods
        .to_array()
        .map(|period| if period > 0.0 { vec![0.0, -period, period] } else { vec![0.0] });
    let shifts = down.iter().flat_map(|v| across.iter().map(|u| DVec2::new(*u, *v)));
    let vertices = shifts.flat_map(|shift| sites.iter().map(move |site| *site + shift));
    let vertices: Vec<Point2<f64>> =
        vertices.map(|at| spade::mitigate_underflow(Point2::new(at.x, at.y))).collect();
    let triangulation =
        DelaunayTriangulation::<Point2<f64>>::bulk_load_stable(vertices).map_err(Error::input)?;
    let place = |vertex: Point2<f64>| DVec2::new(vertex.x, vertex.y);
    // Loading keeps the order and drops repeats, which only rounding can have made by now.
    let loaded = triangulation.vertices().map(|vertex| place(vertex.position()));
    let alike = loaded.zip(sites).take_while(|(own, site)| own.abs_diff_eq(**site, 1e-40)).count();
    if let Some(DVec2 { x, y }) = sites.get(alike) {
        return Err(Error::input(format!("two points share the site {x}, {y}")));
    }
    let ring = |index: usize| {
        let vertex = triangulation.vertex(spade::handles::FixedVertexHandle::from_index(index));
        let (site, mut ring) =
            (sites[index], vec![low, low.with_x(high.x), high, low.with_y(high.y)]);
        for other in vertex.out_edges().map(|edge| place(edge.to().position())) {
            let beyond = |point: DVec2| (point - site.midpoint(other)).dot(other - site);
            let mut clipped: Vec<DVec2> = Vec::with_capacity(ring.len() + 1);
            for (a, b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                let (from, to) = (beyond(*a), beyond(*b));
                clipped.extend((from <= 0.0).then_some(*a));
                clipped.extend((from * to < 0.0).then(|| a.lerp(*b, from / (from - to))));
            }
            ring = clipped;
        }
        ring
    };
    Ok((0..sites.len()).into_par_iter().map(ring).collect())
}
