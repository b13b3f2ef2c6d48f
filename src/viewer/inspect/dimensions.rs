//! The box round a shape as it comes out, which smoothing and cuts make smaller than the one drawn.
//!
//! Each side of a field's box is found by branch and bound. Boxes that may hold a point beyond the
//! farthest one known are halved, level by level, and each is probed for such a point. Only a beam
//! of the most promising is kept, so the time is bounded. The result is always a point of the shape.

use glam::DVec3;

use crate::bounds::octant;
use crate::cpu::Cpu;
use crate::executor::Executor;
use crate::model::{Map, ParameterGrid};
use crate::program::Program;
use crate::tables::{LeafCache, Purpose};
use crate::{Backend, Bounds, Engine, Field};

/// The times that boxes are halved. Each more doubles the precision at a sharp tip.
const LEVELS: usize = 16;
/// The boxes that are kept for reaching farthest, and as many for having the highest value. More is
/// surer to find the farthest of many tips that are nearly as far, and takes longer.
const BEAM: usize = 48;
const BISECTIONS: usize = 24;
/// A curve or a surface is tessellated to this share of its size. Less gives truer digits, slowly.
const TOLERANCE: f64 = 2e-4;

pub(super) fn of_map(shown: &Map) -> Option<Bounds> {
    let engine = Engine::new(Backend::Cpu).ok()?;
    let own = |map: &Map| {
        let lattice = ParameterGrid::new(map, &engine.evaluator(), |size| TOLERANCE * size).ok()?;
        Some(map.boxed(lattice.positions()))
    };
    shown.company().filter_map(own).reduce(Bounds::hull)
}

/// The box round where a field is ½ or more, if that is anywhere.
pub(super) fn of_field(field: &Field) -> Option<Bounds> {
    let mut bounds = field.support().ok()?;
    let program = Program::new(field, Purpose::Points, Cpu.edge_cost(), &LeafCache::default());
    let searched = if field.dimension() == 2 { bounds.with_z([0.0; 2]) } else { bounds };
    let [min, max] = [searched.min, searched.max].map(|corner| program.inward(corner));
    for axis in 0..field.dimension() {
        let side = |sign: f64| {
            let reach = farthest(&program, Bounds { min, max }, sign * DVec3::AXES[axis])?;
            Some(program.origin[axis] + sign * reach / program.unit)
        };
        (bounds.min[axis], bounds.max[axis]) = (side(-1.0)?, side(1.0)?);
    }
    Some(bounds)
}

/// How far the shape reaches in `direction`, which is along an axis.
fn farthest(program: &Program, support: Bounds, direction: DVec3) -> Option<f64> {
    let far_side = |centre: DVec3, reach: DVec3| centre.dot(direction) + reach.dot(direction.abs());
    let at = |centre: DVec3, along: f64| centre + direction * (along - centre.dot(direction));
    let value = |point: DVec3| program.jet(point).value;
    let (mut centres, mut reach) = (vec![support.centre()], support.size() / 2.0);
    let (end, mut best) = (far_side(centres[0], reach), f64::NEG_INFINITY);
    for _ in 0..LEVELS {
        reach /= 2.0;
        let offsets = (0..if reach.z > 0.0 { 8 } else { 4 })
            .map(|index| (2.0 * octant(index).as_dvec3() - 1.0) * reach);
        // Each box that is left, with the value where it first passes the best so far.
        let mut boxes: Vec<(DVec3, f64)> = Vec::new();
        for centre in centres.iter().flat_map(|centre| offsets.clone().map(move |by| centre + by)) {
            if far_side(centre, reach) <= best || program.range(centre, reach).high < 0.5 {
                continue;
            }
            let start = best.max(centre.dot(direction) - reach.dot(direction.abs()) / 2.0);
            let own = value(at(centre, start));
            if own >= 0.5 {
                let (mut inside, mut outside) = (start, end);
                for _ in 0..BISECTIONS {
                    let middle = (inside + outside) / 2.0;
                    *(if value(at(centre, middle)) >= 0.5 { &mut inside } else { &mut outside }) =
                        middle;
                }
                best = inside;
            }
            boxes.push((centre, own));
        }
        boxes.retain(|(centre, _)| far_side(*centre, reach) > best);
        boxes.sort_by(|a, b| b.1.total_cmp(&a.1));
        let others = BEAM.min(boxes.len());
        boxes[others..].sort_by(|a, b| b.0.dot(direction).total_cmp(&a.0.dot(direction)));
        centres = boxes.into_iter().take(2 * BEAM).map(|(centre, _)| centre).collect();
    }
    best.is_finite().then_some(best)
}
