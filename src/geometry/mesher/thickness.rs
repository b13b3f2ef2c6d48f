//! The cell that keeps a solid's thinnest walls and gaps, where no smoothing sets a least size.
//!
//! Small parts, such as a pin or a drill, show in the tree of shapes. A wall that is left between
//! two large parts does not. It is found by looking along the normal, from points scattered over the
//! surface, for a face that looks the other way.

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::sampler::Sampler;
use super::search::Scatter;
use crate::model::Node;
use crate::util::digits::round_down;
use crate::{Bounds, Field};

/// The cells across the thinnest wall, and across the smallest part. A slanting wall gets holes
/// below √3, and more take longer, by their square.
const CELLS_ACROSS_A_WALL: f64 = 1.8;
const CELLS_ACROSS_A_PART: f64 = 2.5;
/// The points that are looked from. More find smaller walls, and delay every job.
const PROBES: usize = 4000;
/// So many of the thinnest are passed over, since the gap between two parts that touch has no least
/// width. More miss small walls.
const OUTLIERS: usize = 4;
/// The Newton steps that bring a point to the surface, the steps in which the normal is searched, and
/// the halvings that then measure the thickness.
const NEWTON_STEPS: usize = 5;
const SEARCH_STEPS: usize = 4;
const HALVINGS: usize = 8;
/// The two faces of a wall have normals with at most this cosine. More takes blades for walls, which
/// asks for needlessly small cells, and less takes tapered walls for [wedges](super::wedges).
pub(super) const OPPOSITE: f64 = -0.9945;

/// The cell that the solid's thin parts ask for, or infinity if the sampler's grid keeps them all.
/// Those thinner than `negligible` do not count.
pub(super) fn cell_for(sampler: Sampler, scatter: &Scatter, negligible: f64) -> f64 {
    let Sampler { program, grid, .. } = sampler;
    let mut cell = f64::INFINITY;
    visit_parts(program.field, DMat3::IDENTITY, &mut |side| {
        let length = side.length();
        if length > negligible
            && length < CELLS_ACROSS_A_PART * (grid.pitch * side / length).length()
        {
            cell = cell.min(length / CELLS_ACROSS_A_PART);
        }
    });
    let probe = |index: usize| wall(sampler, scatter.point(grid, index, PROBES)?.0, negligible);
    let mut walls: Vec<f64> = (0..PROBES).into_par_iter().filter_map(probe).collect();
    walls.sort_by(f64::total_cmp);
    cell = walls.get(OUTLIERS).map_or(cell, |wall| cell.min(wall / CELLS_ACROSS_A_WALL));
    if cell.is_finite() { round_down(cell) } else { cell }
}

/// Calls `visit` with the sides of the box of each sharp part, and of each ring of its outline.
/// `outward` takes the field's vectors to the solid's.
fn visit_parts(field: &Field, outward: DMat3, visit: &mut impl FnMut(DVec3)) {
    let mut visit_box = |bounds: Bounds, axes: usize| {
        (0..axes).for_each(|axis| visit(outward.col(axis) * bounds.size()[axis]));
    };
    match field.node() {
        Node::Moved(moved) => {
            return visit_parts(&moved.field, outward * moved.outward().matrix3, visit);
        }
        Node::SharpPolygon(polygon) => {
            for ring in polygon.outline.rings() {
                visit_box(Bounds::around(ring.iter().map(|[x, y]| DVec3::new(*x, *y, 0.0))), 2);
            }
        }
        Node::RoundedBox(_) | Node::Prism(_) => visit_box(field.extent().bounds, field.dimension()),
        _ => {}
    }
    field.children().iter().for_each(|part| visit_parts(part, outward, visit));
}

/// The thickness of the wall or the gap nearest to `start`, if the grid could lose it.
fn wall(sampler: Sampler, start: DVec3, negligible: f64) -> Option<f64> {
    let grid = sampler.grid;
    let (mut point, mut steps) = (start, 0..NEWTON_STEPS);
    let normal = loop {
        steps.next()?;
        let jet = sampler.jet(point);
        let step = jet.gradient * (0.5 - jet.value) / jet.gradient.length_squared();
        point = Some(point + step)
            .filter(|next| next.clamp(grid.bounds.min, grid.bounds.max) == *next)?;
        if step.length() < negligible / 8.0 {
            break -jet.gradient.try_normalize()?;
        }
    };
    let reach = CELLS_ACROSS_A_WALL * (grid.pitch * normal).length();
    [(-normal, true), (normal, false)].into_iter().find_map(|(way, is_solid)| {
        let is_past = |length: f64| sampler.holds(point + way * length) != is_solid;
        let lengths = (1..=SEARCH_STEPS).map(|step| reach * step as f64 / SEARCH_STEPS as f64);
        let (mut near, mut far) = (0.0, lengths.into_iter().find(|length| is_past(*length))?);
        for _ in 0..HALVINGS {
            let middle = f64::midpoint(near, far);
            *(if is_past(middle) { &mut far } else { &mut near }) = middle;
        }
        let opposite = -sampler.jet(point + way * far).gradient.normalize_or_zero();
        (far > negligible && opposite.dot(normal) < OPPOSITE).then_some(far)
    })
}
