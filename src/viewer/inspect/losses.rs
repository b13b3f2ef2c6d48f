//! Which stretches of a shape's drawn outlines smoothing loses, for marking them on its picture.
//!
//! [`assess`] decides whether an outline loses anything, as it does for the notice. If so, the
//! outline is cut into short segments. One is lost if the smoothed boundary is nowhere near it, as
//! round a closed hole, along a cut bridge or at a shortened tip. A whole ring is marked if all of it
//! has moved to one side, as a round hole's does when it shrinks.

use glam::{DAffine3, DMat3, DVec2, DVec3};
use rayon::prelude::*;

use crate::cpu::Cpu;
use crate::executor::Executor;
use crate::model::Node;
use crate::model::kinds::{Polygons, Revolve};
use crate::program::Program;
use crate::radius::assess;
use crate::tables::{LeafCache, Purpose};
use crate::{Field, Outline, Ring, Smoothing};

/// A segment is lost if the boundary is not within this many radii of it. A right angle retreats by
/// about a quarter of the radius, so less would mark corners that are only rounded.
const NEAR: f64 = 0.4;
/// The directions in which the boundary is looked for. More mistakes fewer thin parts for lost.
const DIRECTIONS: usize = 8;
/// A segment's length in radii. Less finds the ends of a lost stretch more closely.
const SEGMENT_RADII: f64 = 0.25;
/// A ring has changed size if it has moved by this share of its diameter, which changes that by 1%.
const RESIZED: f64 = 0.005;
/// The most segments that are tested of one outline, and the most that are marked in all. More
/// follows a map more closely, and slows each frame.
const MAX_TESTED: f64 = 1e5;
const MAX_MARKED: usize = 20_000;

/// The lost segments of a 2D field, and of the profiles of extrusions and revolutions.
pub(super) fn lost_segments(field: &Field) -> Vec<[DVec3; 2]> {
    let mut segments = Vec::new();
    add_losses(field, DAffine3::IDENTITY, &mut segments);
    crate::util::sequence::thin(&mut segments, MAX_MARKED);
    segments
}

/// Adds what a field loses, with each point moved by `outward`.
fn add_losses(field: &Field, outward: DAffine3, segments: &mut Vec<[DVec3; 2]>) {
    let inner = match field.node() {
        Node::Polygons(Polygons { cells, smoothing }) => {
            let lost = cells.iter().flat_map(|cell| lost_of(&cell.outline, *smoothing));
            let placed = |end: DVec2| outward.transform_point3(end.extend(0.0));
            return segments.extend(lost.map(|ends| ends.map(placed)));
        }
        Node::Moved(moved) => moved.outward(),
        Node::Revolve(Revolve { .. }) => {
            DAffine3::from_mat3(DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y))
        }
        Node::Lofted(loft) if loft.sections.len() == 1 => {
            DAffine3::from_translation(DVec3::Z * field.extent().bounds.max.z)
        }
        Node::Colored(_) | Node::Combine(_) | Node::Threshold(_) => DAffine3::IDENTITY,
        // The rest bend or blend their outlines, which then lie in no one plane.
        _ => return,
    };
    field.children().iter().for_each(|child| add_losses(child, outward * inner, segments));
}

fn lost_of(outline: &Outline, smoothing: Smoothing) -> Vec<[DVec2; 2]> {
    let has_loss = assess(outline, smoothing, 0.0).is_some_and(|found| !found.loss.is_empty());
    let Some(field) = Field::polygon(outline, smoothing).ok().filter(|_| has_loss) else {
        return Vec::new();
    };
    let program = Program::new(&field, Purpose::Points, Cpu.edge_cost(), &LeafCache::default());
    let jet = |point: DVec2| program.jet(program.inward(point.extend(0.0)));
    let radius = smoothing.radius();
    let step = (SEGMENT_RADII * radius).max(outline.perimeter() / MAX_TESTED);
    let is_lost = |[a, b]: &[DVec2; 2]| {
        let is_inside = |offset: DVec2| jet(a.midpoint(*b) + offset).value >= 0.5;
        let (own, turn) = (is_inside(DVec2::ZERO), std::f64::consts::TAU / DIRECTIONS as f64);
        (0..DIRECTIONS)
            .all(|at| is_inside(DVec2::from_angle(turn * at as f64) * NEAR * radius) == own)
    };
    let lost_of_ring = |ring: &&Ring| {
        let mut segments = segments(ring, step);
        let diameter =
            segments.iter().map(|[a, b]| a.distance(*b)).sum::<f64>() / std::f64::consts::PI;
        let moves = segments.iter().map(|[a, b]| {
            let jet = jet(a.midpoint(*b));
            (jet.value - 0.5) / (jet.gradient.length() * program.unit * diameter)
        });
        if !(moves.clone().all(|by| by > RESIZED) || moves.clone().all(|by| by < -RESIZED)) {
            segments.retain(is_lost);
        }
        segments
    };
    outline.rings().collect::<Vec<_>>().par_iter().flat_map_iter(lost_of_ring).collect()
}

/// A ring's edges, cut into segments no longer than `step`.
fn segments(ring: &Ring, step: f64) -> Vec<[DVec2; 2]> {
    let edges = ring.iter().zip(ring.iter().cycle().skip(1));
    let cut = edges.flat_map(|(a, b)| {
        let (a, b) = (DVec2::from(*a), DVec2::from(*b));
        let count = (a.distance(b) / step).ceil();
        (0..count as usize).map(move |at| [at, at + 1].map(|end| a.lerp(b, end as f64 / count)))
    });
    cut.collect()
}
