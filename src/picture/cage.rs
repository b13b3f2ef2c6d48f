//! Draws a solid's control polygons over its picture.
//!
//! Each edge is cut into short pieces, and a ray from each towards the eye says whether the solid
//! hides it. The rays are cast on the CPU, so both back ends show the same lines.

use glam::{DVec2, DVec3};
use rayon::iter::Either;
use rayon::prelude::*;

use super::marks::{Mark, mark_scale};
use super::plane::{MIN_DOTTED_EDGE, control_dot};
use crate::bounds::Occupancy;
use crate::cpu::is_hidden;
use crate::draw::SceneUniforms;
use crate::model::CageEdge;
use crate::program::Program;

/// The length of a piece, in pixels. Shorter ones end nearer an outline, and cost more rays.
const PIECE: f64 = 2.0;
/// The most pieces of all the edges, which a close view would otherwise make without limit.
const MAX_PIECES: f64 = 500_000.0;
/// How far behind the surface a line still shows, in pixels before scaling. Edges often lie in the
/// surface itself, where less would break them up.
const DEPTH_BIAS: f64 = 6.0;
/// A line's width in the same pixels.
const LINE_WIDTH: f32 = 1.5;
/// That of control nets. The orange of 2D polygons would not show on a solid of the default colour.
const LINE_COLOR: [u8; 4] = [0x3a, 0x41, 0x4a, 0xff];
/// That of a line behind the surface. A stronger one is easier to follow, and clutters the solid.
const HIDDEN_COLOR: [u8; 4] = [0x3a, 0x41, 0x4a, 0x38];

/// The marks of a cage, faint where the solid hides it. Its edges are in the program's units.
pub(super) fn cage_marks(
    cage: &[CageEdge],
    program: &Program,
    occupancy: &Occupancy,
    uniforms: &SceneUniforms,
) -> Vec<Mark> {
    let size = 2.0 * uniforms.middle.as_dvec2();
    let scale = mark_scale(size);
    let project = |point: DVec3| Some(uniforms.project(point.as_vec3())?.as_dvec2());
    let bias = (DEPTH_BIAS * scale) as f32 * uniforms.pixel;
    // A ray from outside the picture would be wasted.
    let is_framed = |at: DVec2| at.cmpge(DVec2::ZERO).all() && at.cmple(size).all();
    let is_seen = |point: DVec3| {
        project(point).is_some_and(is_framed)
            && !is_hidden(program, occupancy, uniforms, point.as_vec3(), bias)
    };
    let length = |[a, b]: [DVec3; 2]| Some(project(a)?.distance(project(b)?));

    let pieces = cage.par_iter().flat_map_iter(|CageEdge { ends: [a, b], .. }| {
        let count = length([*a, *b]).map_or(MAX_PIECES, |pixels| (pixels / PIECE).ceil());
        let count = count.min((MAX_PIECES / cage.len() as f64).floor()).max(1.0);
        let at = move |piece: f64| a.lerp(*b, piece / count);
        (0..count as u32).map(f64::from).filter_map(move |piece| {
            let ends = [project(at(piece))?, project(at(piece + 1.0))?];
            Some(if is_seen(at(piece + 0.5)) { Either::Left(ends) } else { Either::Right(ends) })
        })
    });
    let (seen, hidden): (Vec<[DVec2; 2]>, Vec<[DVec2; 2]>) = pieces.collect();
    let lines = [(hidden, HIDDEN_COLOR), (seen, LINE_COLOR)].map(|(pieces, color)| {
        Mark::clipped_lines(&pieces, size, LINE_WIDTH * scale as f32, color)
    });

    let is_dotted = |edge: &&CageEdge| {
        !edge.is_upright && length(edge.ends).is_some_and(|own| own > MIN_DOTTED_EDGE * scale)
    };
    let vertices = cage.iter().filter(is_dotted).flat_map(|edge| edge.ends);
    let dots = vertices.filter(|vertex| is_seen(*vertex)).filter_map(project);
    let dots = dots.flat_map(|centre| control_dot(centre, scale as f32, LINE_COLOR));
    lines.into_iter().chain(dots).collect()
}
