//! Framing a 2D field, choosing its colours, and its legend and control polygon.

use glam::{DAffine3, DMat3, DVec2, DVec3, Vec2, Vec3};

use super::marks::{Anchor, INK, Mark, emphasis};
use super::{Composition, PAPER, background};
use crate::back_end::BackEnd;
use crate::cpu::{self, Cpu};
use crate::digits::{label, tick_spacing};
use crate::flatten::{Cache, Canvas, Paint, Picture, Program, Purpose, ramp};
use crate::model::{Interval, Node};
use crate::{Bounds, Camera, Color, Field, Result, Style, View};

/// The picture is this much larger than the shape in it.
const MARGIN: f64 = 1.08;
/// The room that a legend takes at the right, in a picture 720 pixels high.
const LEGEND_WIDTH: f32 = 124.0;
const CONTROL: [u8; 4] = [0xe0, 0x56, 0x2b, 0xff];

/// The part of the plane that a 2D picture shows.
#[derive(Clone, Copy)]
pub(crate) struct Plane {
    centre: DVec2,
    size: DVec2,
    /// A pixel's side.
    pub pixel: f64,
}

impl Plane {
    /// What the view's camera sees. Where that is open, `bounds` fills all but `reserved` pixels at the right.
    pub fn framing(
        view: &View,
        reserved: f64,
        bounds: impl FnOnce() -> Result<Bounds>,
    ) -> Result<(Self, Camera)> {
        let (mut camera, size) = (view.camera, DVec2::from(view.size.map(f64::from)));
        if camera.target.is_none() || camera.span.is_none() {
            let bounds = bounds()?;
            let centre = camera.target.unwrap_or(bounds.centre());
            let reach = (bounds.max - centre).max(centre - bounds.min).truncate();
            let fitting =
                (2.0 * MARGIN * reach / (size - DVec2::X * reserved)).max_element() * size.y;
            let pixel = *camera.span.get_or_insert(fitting) / camera.zoom / size.y;
            camera.target.get_or_insert(centre + DVec3::X * pixel * reserved / 2.0);
        }
        let pixel = camera.span.unwrap_or(1.0) / camera.zoom / size.y;
        Ok((Self { centre: camera.target.unwrap_or_default().truncate(), size, pixel }, camera))
    }

    /// Where a point falls in the picture, in pixels from its top left corner.
    pub fn project(&self, point: DVec2) -> DVec2 {
        (point - self.centre) * DVec2::new(1.0, -1.0) / self.pixel + self.size / 2.0
    }

    /// How much larger than in a picture 720 pixels high its lines and lettering should be.
    pub fn emphasis(&self) -> f32 {
        emphasis(self.size) as f32
    }

    /// Thin lines along these edges, and a dot at each vertex where there is room for one.
    pub fn control_polygon(&self, edges: impl Iterator<Item = [DVec2; 2]>) -> Vec<Mark> {
        let (edges, scale): (Vec<[DVec2; 2]>, f32) =
            (edges.map(|edge| edge.map(|end| self.project(end))).collect(), self.emphasis());
        let roomy = edges.iter().filter(|[a, b]| a.distance(*b) > 9.0 * f64::from(scale)).flatten();
        let seen = roomy.filter(|end| end.cmpge(DVec2::ZERO).all() && end.cmple(self.size).all());
        let dots = seen.flat_map(|end| {
            [(3.8, CONTROL), (2.2, [0xff; 4])].map(|(radius, color)| Mark::Dot {
                centre: end.as_vec2(),
                radius: radius * scale,
                color,
            })
        });
        std::iter::once(Mark::clipped_lines(&edges, self.size, 1.2 * scale, CONTROL))
            .chain(dots)
            .collect()
    }
}

/// Whether a field is a map of values, in which the level ½ means nothing.
fn is_map(field: &Field) -> bool {
    match field.node() {
        Node::Polygons { cells, .. } => cells.iter().any(|cell| cell.value != 1.0),
        Node::Moved { field, .. } | Node::Colored { field, .. } => is_map(field),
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
        Node::Moved { field, .. } | Node::Colored { field, .. } if is_map(field) => {
            return value_range(field, cache);
        }
        Node::Polygons { cells, .. } => {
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
                cache,
            );
            let share = |index: u32| {
                DVec3::new((index % SIDE).into(), (index / SIDE).into(), 0.0) / f64::from(SIDE - 1)
            };
            let points = (0..SIDE * SIDE)
                .map(|index| program.inward(support.min + support.size() * share(index)));
            Interval::spanning(points.map(|point| cpu::jet(&program, point).value))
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
    let program = Program::new(field, purpose, edge_cost, cache);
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

/// A card at the right with the colour map and its values.
fn legend(values: Interval, size: Vec2, scale: f32) -> Vec<Mark> {
    let length = (0.5 * size.y).round();
    let bar = Vec2::new(size.x - (LEGEND_WIDTH - 24.0) * scale, (size.y - length) / 2.0).round();
    let corner = bar + Vec2::new((14.0 * scale).round(), length);
    let [r, g, b] = PAPER.bytes();
    let card = [
        bar - Vec2::new(14.0, 20.0) * scale,
        Vec2::new(size.x - 14.0 * scale, corner.y + 20.0 * scale),
    ];
    let mut marks = vec![Mark::Box { corners: card.map(Vec2::round), color: [r, g, b, 0xff] }];
    for row in 0..length as u32 {
        let [r, g, b] = Color::from_srgb(ramp(1.0 - (row as f32 + 0.5) / length)).bytes();
        let top = bar.y + row as f32;
        marks.push(Mark::Box {
            corners: [bar.with_y(top), corner.with_y(top + 1.0)],
            color: [r, g, b, 0xff],
        });
    }
    let range = values.high - values.low;
    let spacing = tick_spacing(range, f64::from(length / (40.0 * scale)).clamp(2.0, 10.0));
    let (first, last) = (
        (values.low / spacing - 1e-6).ceil() as i64,
        (values.high / spacing + 1e-6).floor() as i64,
    );
    for value in (first..=last).map(|tick| tick as f64 * spacing) {
        let y = (corner.y - (length - 1.0) * ((value - values.low) / range) as f32).round() - 1.0;
        marks.push(Mark::Box {
            corners: [corner.with_y(y), Vec2::new((corner.x + 4.0 * scale).round(), y + 1.0)],
            color: INK,
        });
        let at = Vec2::new(corner.x + 8.0 * scale, y);
        marks.push(Mark::Text {
            at,
            anchor: Anchor::Left,
            size: 14.0 * scale,
            text: label(value, spacing),
            color: INK,
        });
    }
    marks
}
