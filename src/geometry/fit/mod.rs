//! Fitting a mesh to its solid: few triangles, within a distance and an angle, with sharp edges.
//!
//! Marching cubes gives the right topology, but spends as many triangles on a flat face as on a
//! tight bend, and bevels every edge. Its mesh is therefore only the start:
//!
//! 1. [`flats`] marks the vertices of flat faces, and empties the insides of large ones.
//! 2. [`refine`] adds vertices on the creases and corners that triangles cut across, and wherever
//!    the mesh is too far from the surface. [`surface`] finds those points on the field.
//! 3. [`coarsen`] removes the vertices that the limits do not need, and flips edges so that they
//!    run along the surface's straightest direction. It judges a triangle from the normals at its
//!    corners ([`facet`]), and from the vertices that were removed under it.
//! 4. Step 2 is run again, measuring every triangle against the field itself.
//!
//! Every vertex lies on the surface. Every change is a patch of [`super::edit`], so the mesh stays
//! closed, manifold and free of crossings, and a change that cannot be made safely is left out.

mod coarsen;
mod facet;
mod flats;
mod refine;
mod surface;

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::edit::WorkingMesh;
use super::mesh::Mesh;
use super::mesher::Sampler;
use crate::util::digits::{decade, rounded, significant};
use crate::{Notice, NoticeKind, Result, Setting, limits};
pub(crate) use facet::Target;
use facet::{Facet, Limits, Normals};
use refine::Refiner;
use surface::Surface;

/// What progress calls this work.
const STAGE: &str = "fitting";
/// Coarsening stops once fewer than one vertex in this many is left to try. A larger value spends
/// much longer to remove a few more triangles.
const STOP_RATIO: usize = 400;
/// The most passes of refining at a time. A surface with detail at every scale would take any
/// number, and each halving of the edges takes about ten.
const REFINING_PASSES: usize = 120;

/// How often the mesh is coarsened and then measured. The second mends what the first added.
const ROUNDS: usize = 2;

/// A mesh of marching cubes.
pub(super) struct Start {
    pub mesh: Mesh,
    /// Whether each vertex is off the surface, or an empty list if none is.
    pub is_loose: Vec<bool>,
}

/// Fits a mesh to the surface that `sampler` gives. Also returns how far it strays from that, or 0 if
/// it is within the tolerance.
pub(super) fn fit(mut start: Start, sampler: Sampler, target: Target) -> Result<(Mesh, f64)> {
    let mut fitter = Fitter::new(&mut start, sampler, target)?;
    fitter.refine(false, 0.1)?;
    // While most vertices are still to go, most flips would be wasted.
    fitter.coarsen(false, [0.3, 0.8])?;
    for _ in 0..ROUNDS {
        fitter.coarsen(true, [0.9; 2])?;
        fitter.refine(true, 0.9)?;
    }
    let stray = fitter.farthest_stray();
    start.mesh.notices.extend(stray.map(|(distance, place)| stray_notice(distance, place)));
    finish(fitter.mesh, &mut start.mesh, &fitter.surface.limits);
    Ok((start.mesh, stray.map_or(0.0, |(distance, _)| distance)))
}

/// The volume within the surface that such a mesh follows.
pub(super) fn volume(mut start: Start, sampler: Sampler, target: Target) -> Result<f64> {
    let mut fitter = Fitter::new(&mut start, sampler, target)?;
    fitter.refine(false, 0.5)?;
    let apex = sampler.grid.bounds.centre();
    let under = |triangle: &[u32; 3]| {
        let facet = Facet::of(&fitter.mesh, *triangle);
        let [a, b, c] = facet.points.map(|point| point - apex);
        a.dot(b.cross(c)) / 6.0 + if facet.is_smooth() { facet.bulge() } else { 0.0 }
    };
    Ok(fitter.mesh.triangles.iter().map(under).sum())
}

/// A mesh while it is being fitted.
struct Fitter<'a> {
    mesh: WorkingMesh<Normals>,
    surface: Surface<'a>,
    budget: Option<usize>,
}

impl<'a> Fitter<'a> {
    /// Takes the triangles of the mesh, and removes its loose vertices.
    fn new(
        Start { mesh, is_loose }: &mut Start,
        sampler: Sampler<'a>,
        target: Target,
    ) -> Result<Self> {
        sampler.monitor.report(STAGE, 0.0)?;
        let limits = Limits::new(target, sampler.grid.spacing());
        let surface = Surface { sampler, limits, has_color: mesh.colors.is_some() };
        let flatness = flats::classify(mesh, limits.rounding);
        flats::hollow_out(mesh, &flatness);
        let mut mesh = WorkingMesh::take(mesh, |mesh, vertex| {
            let normals =
                Normals::new(&[mesh.normals[vertex].into()], flatness[vertex].is_on_flat());
            let is_loose = is_loose.get(vertex) == Some(&true);
            (if is_loose { f64::INFINITY } else { flatness[vertex].tolerance(&limits) }, normals)
        });
        if !is_loose.is_empty() {
            mesh.edit(coarsen::removal_if_loose, |_, _| sampler.monitor.check().map(|()| true))?;
        }
        if target.budget.is_none() {
            check_size(&mesh, &limits)?;
        }
        Ok(Self { mesh, surface, budget: target.budget })
    }

    /// See [`Refiner`] for `measures_all`. `share` is the progress to report.
    fn refine(&mut self, measures_all: bool, share: f64) -> Result<()> {
        let refiner = Refiner { surface: self.surface, measures_all };
        let mut passes = 0..REFINING_PASSES;
        self.mesh.edit(
            |site, vertex| refiner.plan(site, vertex),
            |mesh, _| {
                self.surface.sampler.monitor.report(STAGE, share)?;
                let count = mesh.triangles.len();
                limits::MESH_TRIANGLES.recheck(count)?;
                Ok(passes.next().is_some() && self.budget.is_none_or(|most| count < most))
            },
        )
    }

    /// Removes vertices, and if `flips` is set flips edges. The progress goes from the first share to the second.
    fn coarsen(&mut self, flips: bool, [from, to]: [f64; 2]) -> Result<()> {
        let Surface { sampler, limits, .. } = self.surface;
        // A closed mesh has about half as many vertices as triangles.
        let (vertices, mut done) = (self.mesh.triangles.len() / 2, 0.0);
        self.mesh.edit(
            |site, vertex| coarsen::plan(site, vertex, &limits, flips),
            |mesh, waiting| {
                done = f64::max(done, 1.0 - (waiting as f64 / vertices as f64).sqrt());
                sampler.monitor.report(STAGE, from + (to - from) * done)?;
                Ok(waiting * STOP_RATIO >= mesh.triangles.len() / 2)
            },
        )
    }

    /// The distance and the place of the triangle whose middle is farthest from the surface, if that
    /// is past the tolerance.
    fn farthest_stray(&self) -> Option<(f64, DVec3)> {
        let Self { mesh, surface, .. } = self;
        let strays = mesh.triangles.par_iter().filter_map(|triangle| {
            let facet = Facet::of(mesh, *triangle);
            let middle = facet.points.iter().sum::<DVec3>() / 3.0;
            // No point of a triangle is farther from the surface than from its corners.
            let [a, b, c] = facet.points.map(|point| point.distance(middle));
            let distance = surface.distance(middle, facet.normal, a.min(b).min(c));
            (distance > surface.limits.tolerance)
                .then(|| (distance, middle + surface.sampler.grid.origin))
        });
        strays.max_by(|a, b| a.0.total_cmp(&b.0))
    }
}

/// Refuses a tolerance that would take too many triangles. A triangle's distance from a smooth
/// surface goes as its area, so each will become about as many as it is tolerances away.
fn check_size(mesh: &WorkingMesh<Normals>, limits: &Limits) -> Result<()> {
    let parts = |triangle: &[u32; 3]| {
        let facet = Facet::of(mesh, *triangle);
        if facet.is_smooth() { facet.sag() / limits.distance } else { 0.0 }
    };
    limits::MESH_TRIANGLES.check_estimate(mesh.triangles.par_iter().map(parts).sum()).map_err(
        |error| {
            let cause = format!("a tolerance of {} is too small", limits.tolerance);
            error.about(cause).with_setting(Setting::Tolerance)
        },
    )
}

fn stray_notice(distance: f64, place: DVec3) -> Notice {
    let [x, y, z] = place.to_array().map(|at| rounded(at, decade(distance)));
    let message = format!(
        "the solid has detail that the mesh cannot follow, so it strays by about {} near \
         {x}, {y}, {z}; a smaller cell may help",
        significant(distance, 2)
    );
    Notice::new(NoticeKind::Loss, message).with_setting(Setting::Cell)
}

/// Gives the triangles back to `mesh`, with the surface's own normals.
fn finish(working: WorkingMesh<Normals>, mesh: &mut Mesh, limits: &Limits) {
    let shade = |triangle: &[u32; 3]| {
        let normals = triangle.map(|vertex| &working.vertex(vertex).data);
        Facet::of(&working, *triangle).shading(normals, limits)
    };
    let corners: Vec<[Vec3; 3]> = working.triangles.par_iter().map(shade).collect();
    working.give(mesh);
    mesh.set_corner_normals(corners);
}
