//! The range of a 2D field's values, which scales colour maps, level curves and height surfaces.

use glam::DVec3;

use crate::bounds::Cache;
use crate::cpu::Cpu;
use crate::executor::Executor;
use crate::math::Interval;
use crate::model::Node;
use crate::model::kinds::{Colored, Moved, Polygons};
use crate::program::Program;
use crate::tables::Purpose;
use crate::{Field, Result};

/// The samples along each side of the grid that estimates a range. More find narrower peaks, and
/// delay every picture of the field. An odd number puts one sample at the centre.
const GRID_SIDE: u32 = 129;
/// A field that varies by less than this share of its value is treated as constant.
const CONSTANT_BELOW: f64 = 1e-6;

/// Whether a field gives each polygon a value of its own, as a map of statistics does.
///
/// Its level ½ is then no boundary, and is not drawn as one.
pub(super) fn is_value_map(field: &Field) -> bool {
    match field.node() {
        Node::Polygons(Polygons { cells, .. }) => cells.iter().any(|cell| cell.value != 1.0),
        Node::Moved(Moved { field, .. }) | Node::Colored(Colored { field, .. }) => {
            is_value_map(field)
        }
        _ => false,
    }
}

/// The range of a 2D field. It is estimated from samples where the field's structure does not
/// give it, and it is widened for a constant field, so that its length is never 0.
pub(super) fn value_range(field: &Field, cache: &Cache) -> Result<Interval> {
    let mut range = match field.node() {
        Node::Moved(Moved { field, .. }) | Node::Colored(Colored { field, .. })
            if is_value_map(field) =>
        {
            return value_range(field, cache);
        }
        Node::Polygons(Polygons { cells, .. }) => {
            Interval::spanning(cells.iter().map(|cell| cell.value).chain([0.0]))
        }
        _ if field.is_unit() => Interval::new(0.0, 1.0),
        _ => {
            let support = field.support()?.with_z([0.0; 2]);
            let area = support.size().truncate().element_product();
            let program = Program::new(
                field,
                Purpose::Samples { count: f64::from(GRID_SIDE * GRID_SIDE), area },
                Cpu.edge_cost(),
                &cache.leaves,
            );
            let position = |index: u32| {
                DVec3::new((index % GRID_SIDE).into(), (index / GRID_SIDE).into(), 0.0)
                    / f64::from(GRID_SIDE - 1)
            };
            let points = (0..GRID_SIDE * GRID_SIDE)
                .map(|index| program.inward(support.min + support.size() * position(index)));
            Interval::spanning(points.map(|point| program.jet(point).value))
        }
    };
    if range.high - range.low <= CONSTANT_BELOW * range.high.abs().max(1e-9) {
        range = Interval::around(range.low, 0.5f64.max(range.low.abs() / 2.0));
    }
    Ok(range)
}
