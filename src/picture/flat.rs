//! Sets up the picture of a 2D field: its framing, sampling, colours, control polygon and scale.

use glam::{DAffine3, DMat3, DVec3, Vec2, Vec3};

use super::color_bar::{COLOR_BAR_WIDTH, color_bar};
use super::composition::Composition;
use super::marks::{Mark, mark_scale};
use super::palette::{PAPER, background};
use super::plane::Plane;
use super::values::{is_value_map, value_range};
use crate::bounds::Cache;
use crate::draw::{Canvas, Paint, Picture};
use crate::math::Interval;
use crate::program::Program;
use crate::tables::Purpose;
use crate::util::digits::tick_spacing;
use crate::{Bounds, Field, Result, Style, View};

/// A colour bar is drawn only in a picture this many times as wide as it, so that the field has room.
const MIN_BAR_WIDTHS: f32 = 2.2;
/// The least height of a picture with a colour bar, in pixels. In a lower one, its labels collide.
const MIN_BAR_HEIGHT: f32 = 120.0;
/// About how many level curves span the field's range.
const LEVEL_CURVES: f64 = 10.0;
/// A level curve's width in pixels, before scaling to the picture's size.
const LINE_WIDTH: f32 = 1.1;
/// A field with detail below this many pixels gets 4 × 4 samples a pixel, and others 2 × 2.
/// Raising it smooths more edges, at four times the work.
const FINE_DETAIL: f64 = 0.6;

pub(super) fn compose<'a>(
    field: &'a Field,
    view: &View,
    style: Style,
    edge_cost: f64,
    cache: &Cache,
) -> Result<Composition<'a>> {
    let [width, height] = view.size.map(|side| side as f32);
    let scale = mark_scale(view.size.map(f64::from).into()) as f32;
    let has_bar = style == Style::Field
        && width >= MIN_BAR_WIDTHS * COLOR_BAR_WIDTH * scale
        && height >= MIN_BAR_HEIGHT;
    let reserved = if has_bar { COLOR_BAR_WIDTH * scale } else { 0.0 };
    // A fill is framed by the shape, and the other styles by all that the smoothing reaches.
    let bounds =
        || field.bounds().filter(|_| style == Style::Fill).map_or_else(|| field.support(), Ok);
    let (plane, camera) = Plane::framing(view, reserved.into(), bounds)?;
    let values =
        if style == Style::Fill { Interval::new(0.0, 1.0) } else { value_range(field, cache)? };

    let pixels = plane.size.element_product();
    let count = if view.draft { pixels } else { 4.0 * pixels };
    let purpose =
        Purpose::Picture { count, area: pixels * plane.pixel.powi(2), pixel: plane.pixel };
    let seen = Bounds::flat([-0.5, 0.5].map(|side| plane.centre + side * plane.pixel * plane.size));
    let program = Program::within(field, seen, purpose, edge_cost, &cache.leaves);
    let pixel = plane.pixel * program.unit;
    let step = DVec3::new(pixel, -pixel, 0.0);
    let corner = program.inward(plane.centre.extend(0.0)) - step * plane.size.extend(0.0) / 2.0;
    let spacing = tick_spacing(values.high - values.low, LEVEL_CURVES);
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
        // Each sample estimates its coverage from the gradient, which is valid only if the field
        // is smooth across the sample.
        samples: if view.draft {
            1
        } else if program.detail() >= FINE_DETAIL * pixel {
            2
        } else {
            4
        },
        line: LINE_WIDTH * scale,
        boundary: f32::from(!is_value_map(field)),
    };
    let mut marks: Vec<Mark> = Vec::new();
    if view.control_polygon {
        let polygons = field.control_polygons();
        let edges = polygons.iter().flat_map(|(outline, transform)| {
            outline.edges().map(|edge| edge.map(|end| transform.transform_point2(end)))
        });
        marks = plane.control_polygon(edges);
    }
    if has_bar {
        marks.extend(color_bar(values, Vec2::new(width, height), scale));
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
        notices: Vec::new(),
    })
}
