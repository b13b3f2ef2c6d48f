//! Setting up the picture of a 2D field: its style, its colours and its marks.

use glam::{DAffine3, DMat3, DVec3, Vec2, Vec3};

use super::legend::{LEGEND_WIDTH, legend};
use super::marks::{Mark, emphasis};
use super::plane::Plane;
use super::{Composition, PAPER, background};
use crate::bounds::Cache;
use crate::cpu::Cpu;
use crate::draw::{Canvas, Paint, Picture};
use crate::executor::Executor;
use crate::math::Interval;
use crate::model::Node;
use crate::model::kinds::{Colored, Moved, Polygons};
use crate::program::Program;
use crate::tables::Purpose;
use crate::util::digits::tick_spacing;
use crate::{Field, Result, Style, View};

/// Whether a field is a map of values, in which the level ½ means nothing.
fn is_map(field: &Field) -> bool {
    match field.node() {
        Node::Polygons(Polygons { cells, .. }) => cells.iter().any(|cell| cell.value != 1.0),
        Node::Moved(Moved { field, .. }) | Node::Colored(Colored { field, .. }) => is_map(field),
        _ => false,
    }
}

pub(crate) fn default_style(field: &Field) -> Style {
    match field.dimension() {
        3 => Style::Lit,
        _ if is_map(field) => Style::Field,
        _ => Style::Fill,
    }
}

/// The values that a 2D field takes, or near enough to scale a colour map by.
pub(super) fn value_range(field: &Field, cache: &Cache) -> Result<Interval> {
    const SIDE: u32 = 129;
    let mut range = match field.node() {
        Node::Moved(Moved { field, .. }) | Node::Colored(Colored { field, .. })
            if is_map(field) =>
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
                Purpose::Samples { count: f64::from(SIDE * SIDE), area },
                Cpu.edge_cost(),
                &cache.leaves,
            );
            let share = |index: u32| {
                DVec3::new((index % SIDE).into(), (index / SIDE).into(), 0.0) / f64::from(SIDE - 1)
            };
            let points = (0..SIDE * SIDE)
                .map(|index| program.inward(support.min + support.size() * share(index)));
            Interval::spanning(points.map(|point| program.jet(point).value))
        }
    };
    if range.high - range.low <= 1e-6 * range.high.abs().max(1e-9) {
        range = Interval::around(range.low, 0.5f64.max(range.low.abs() / 2.0));
    }
    Ok(range)
}

pub(super) fn compose<'a>(
    field: &'a Field,
    view: &View,
    style: Style,
    edge_cost: f64,
    cache: &Cache,
) -> Result<Composition<'a>> {
    let [width, height] = view.size.map(|side| side as f32);
    let emphasis = emphasis(view.size.map(f64::from).into()) as f32;
    let has_legend =
        style == Style::Field && width >= 2.2 * LEGEND_WIDTH * emphasis && height >= 120.0;
    let reserved = if has_legend { LEGEND_WIDTH * emphasis } else { 0.0 };
    let bounds =
        || field.bounds().filter(|_| style == Style::Fill).map_or_else(|| field.support(), Ok);
    let (plane, camera) = Plane::framing(view, reserved.into(), bounds)?;
    let values =
        if style == Style::Fill { Interval::new(0.0, 1.0) } else { value_range(field, cache)? };

    let pixels = plane.size.element_product();
    let count = if view.draft { pixels } else { 4.0 * pixels };
    let purpose =
        Purpose::Picture { count, area: pixels * plane.pixel.powi(2), pixel: plane.pixel };
    let program = Program::new(field, purpose, edge_cost, &cache.leaves);
    let pixel = plane.pixel * program.unit;
    let step = DVec3::new(pixel, -pixel, 0.0);
    let corner = program.inward(plane.centre.extend(0.0)) - step * plane.size.extend(0.0) / 2.0;
    let spacing = tick_spacing(values.high - values.low, 10.0);
    let paint = Paint {
        background: background(view, PAPER, |color| {
            Vec3::from(color.bytes().map(f32::from)) / 255.0
        }),
        low: values.low as f32,
        high: values.high as f32,
        spacing: spacing as f32,
        pixel: pixel as f32,
        style: match style {
            Style::Field => Paint::FIELD,
            Style::Levels => Paint::LEVELS,
            _ => Paint::FILL,
        },
        // The gradient anti-aliases an edge only while the field is smooth across a sample.
        samples: if view.draft {
            1
        } else if program.detail() >= 0.6 * pixel {
            2
        } else {
            4
        },
        line: 1.1 * emphasis,
        boundary: f32::from(!is_map(field)),
    };
    let mut marks: Vec<Mark> = Vec::new();
    if view.control_polygon {
        let polygons = field.control_polygons();
        let edges = polygons.iter().flat_map(|(outline, place)| {
            outline.edges().map(|edge| edge.map(|end| place.transform_point2(end)))
        });
        marks = plane.control_polygon(edges);
    }
    if has_legend {
        marks.extend(legend(values, Vec2::new(width, height), emphasis));
    }
    let canvas = Canvas {
        frame: DAffine3::from_mat3_translation(DMat3::from_diagonal(step), corner),
        paint,
    };
    Ok(Composition {
        picture: Picture::Flat { program, canvas },
        size: view.size.map(|side| side as usize),
        camera,
        marks,
    })
}
