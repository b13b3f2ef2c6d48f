//! Borders gathered into each region's polygons.

use std::collections::BTreeMap;

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{IntOverlayOptions, Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;
use rayon::prelude::*;

use super::borders::Border;
use super::grid::{IntegerGrid, Point, vector};
use crate::Ring;

/// The polygons of each of `count` features: an exterior, counter-clockwise, and then its holes.
pub(super) fn gather(borders: &[Border], count: usize, grid: &IntegerGrid) -> Vec<Vec<Vec<Ring>>> {
    let mut sides: Vec<Vec<Vec<Point>>> = vec![Vec::new(); count + 1];
    for Border { points, labels: [left, right] } in borders {
        sides[*left as usize].push(points.clone());
        sides[*right as usize].push(points.iter().rev().copied().collect());
    }
    sides.into_par_iter().skip(1).map(|lines| polygons(lines, grid)).collect()
}

/// `lines` have the region on their left.
fn polygons(lines: Vec<Vec<Point>>, grid: &IntegerGrid) -> Vec<Vec<Ring>> {
    let mut by_start: BTreeMap<(Point, usize), Vec<Point>> =
        lines.into_iter().enumerate().map(|(index, line)| ((line[0], index), line)).collect();
    // Nothing crosses, so this only nests the rings and parts them where they touch. A junction in
    // the middle of a straight side must stay, since the neighbours have it.
    let options = IntOverlayOptions { ogc: true, ..IntOverlayOptions::keep_all_points() };
    let mut overlay = Overlay::<i64>::new_custom(0, options, Default::default());
    while let Some((_, mut ring)) = by_start.pop_first() {
        while let Some(end) = ring.pop().filter(|end| *end != ring[0]) {
            let onward = by_start.extract_if((end, 0)..=(end, usize::MAX), |_, _| true).next();
            let Some((_, line)) = onward else { break };
            ring.extend(line);
        }
        overlay.add_path_iter(ring.iter().map(|[x, y]| IntPoint::new(*x, *y)), ShapeType::Subject);
    }
    let placed = |ring: &Vec<IntPoint<i64>>| -> Ring {
        ring.iter().map(|point| grid.outward(vector([point.x, point.y])).into()).collect()
    };
    let shapes = overlay.overlay(OverlayRule::Subject, FillRule::NonZero);
    shapes.iter().map(|rings| rings.iter().map(placed).collect()).collect()
}
