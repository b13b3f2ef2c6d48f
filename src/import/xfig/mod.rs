//! Xfig 3.2: splines, polygons, boxes, ellipses and arcs, in millimetres with y up.
//!
//! A closed or filled object is the region within its centre line, and an open line is a stroke.
//! One that is white or unfilled, and lies within a solid one, is a hole in it.

mod parse;

use std::f64::consts::TAU;

use glam::DVec2;
use kurbo::{PathEl, Shape};

use super::content::{Feature, Imported};
use super::options::Options;
use super::reading::Reading;
use super::rings::{FLATNESS, extent, flattened};
use crate::basis::{Basis, Spline};
use crate::reference::polyline;
use crate::{Curve, FillRule, Outline, Result, Ring, files, limits};
use parse::{Geometry, Object, Paint};

/// A metric drawing has 450 units to the centimetre where it states 1200 to the inch.
const METRIC_STRETCH: f64 = 80.0 / 76.2;
/// A loop is a hole if it takes all but this share of its own area out of what is under it, and
/// leaves more than this share. A larger one allows for sloppier drawing, and loses thin frames.
const HOLE_MARGIN: f64 = 0.01;
/// What a boolean operation costs for each edge, counted in comparisons of two boxes.
const EDGE_COST: usize = 50;
/// A stroke is flattened no finer than this share of its width, which bounds a round cap's edges.
const STROKE_FLATNESS: f64 = 1.0 / 400.0;

/// The region that an object's fill or stroke covers.
struct Part<'a> {
    outline: Outline,
    paint: Paint,
    object: &'a Object<'a>,
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let (text, mut reading) = (files::decode(bytes), Reading::new(options));
    let text = files::with_plain_line_ends(&text);
    let figure = parse::parse(&text, &mut reading)?;
    let unit = 25.4 / figure.resolution * if figure.is_metric { METRIC_STRETCH } else { 1.0 };
    reading.file_unit = unit;
    let eightieth = figure.resolution / 80.0;
    let corners = figure.objects.iter().map(|object| match &object.geometry {
        Geometry::Polyline(points) if object.is_closed => points.len(),
        _ => 0,
    });
    limits::EDGES.check(corners.sum::<usize>())?;
    let (mut parts, mut edges) = (Vec::new(), 0);
    for object in &figure.objects {
        let mut add = || -> Result<()> {
            let (line, style) = (centre_line(object, eightieth)?, object.style);
            let mut push = |rings: Vec<Ring>, paint: Paint| -> Result<()> {
                edges += rings.iter().map(Vec::len).sum::<usize>();
                limits::EDGES.check(edges)?;
                let placed =
                    |ring: Ring| ring.into_iter().map(|[x, y]| [x * unit, -y * unit]).collect();
                let outline = Outline::from_rings(
                    &rings.into_iter().map(placed).collect::<Vec<Ring>>(),
                    FillRule::NonZero,
                )?;
                parts.extend((!outline.is_empty()).then_some(Part { outline, paint, object }));
                Ok(())
            };
            if object.is_closed || style.fill != Paint::Nothing {
                push(vec![line.clone()], style.fill)?;
            }
            if !object.is_closed && style.thickness > 0.0 && !options.fill_closed {
                push(stroke(&line, style.thickness * eightieth)?, style.pen)?;
            }
            Ok(())
        };
        add().map_err(|error| error.at_line(object.line))?;
    }
    reading.into_drawing(features(parts)?)
}

/// Paints from the back, and then takes the unfilled loops from the largest down.
fn features(mut parts: Vec<Part>) -> Result<Vec<Feature>> {
    let order = |part: &Part| match part.paint {
        Paint::Nothing => (true, 0.0, -part.outline.area()),
        _ => (false, -part.object.style.depth, 0.0),
    };
    parts.sort_by(|a, b| order(a).partial_cmp(&order(b)).unwrap_or(std::cmp::Ordering::Equal));
    let possible_holes = parts.iter().filter(|part| part.paint != Paint::Ink).count();
    let mut effort = possible_holes.saturating_mul(parts.len()) / 4;
    limits::COMPARISONS.check(effort)?;
    let mut features: Vec<([DVec2; 2], Feature)> = Vec::new();
    for Part { outline, paint, object } in parts {
        let (corners @ [low, high], mut is_hole) = (outline.corners(), false);
        let candidates = if paint == Paint::Ink { &mut [] } else { &mut features[..] };
        for (_, under) in candidates
            .iter_mut()
            .filter(|([from, to], _)| from.cmple(low).all() && to.cmpge(high).all())
        {
            effort += EDGE_COST * (under.outline.edge_count() + outline.edge_count());
            limits::COMPARISONS.check(effort)?;
            let (rest, area) = (under.outline.difference(&outline), outline.area());
            // A loop that only traces what is under it is its border, not a hole.
            if under.outline.area() - rest.area() > (1.0 - HOLE_MARGIN) * area
                && rest.area() > HOLE_MARGIN * area
            {
                (under.outline, is_hole) = (rest, true);
            }
        }
        features.extend((!is_hole).then(|| (corners, Feature::plain(outline, object.name))));
    }
    Ok(features.into_iter().map(|(_, feature)| feature).collect())
}

/// An object's path as points, in the file's units. `eightieth` is 1/80 inch in those units.
fn centre_line(object: &Object, eightieth: f64) -> Result<Ring> {
    let plain = |points: &[DVec2]| points.iter().map(DVec2::to_array).collect::<Ring>();
    // Unit vectors from angle 0 to `sweep`, close enough together for `FLATNESS`.
    let arc_steps = |sweep: f64| {
        let steps = (sweep.abs() / (8.0 * FLATNESS).sqrt()).ceil().max(1.0);
        (0..=steps as usize).map(move |step| DVec2::from_angle(sweep * step as f64 / steps))
    };
    Ok(match &object.geometry {
        Geometry::Spline(points, shapes) if points.len() > 2 => {
            let spline = Spline::new(Basis::XSpline(shapes.clone())).closed(object.is_closed);
            let curve = Curve::new(&plain(points), &Spline { doubles_tension: true, ..spline })?;
            polyline(&curve.0, FLATNESS)?.positions().map(|point| [point.x, point.y]).collect()
        }
        Geometry::Polyline(points) | Geometry::Spline(points, _) => plain(points),
        Geometry::RoundBox(points, radius) => {
            let (low, high) =
                points.iter().fold((DVec2::splat(1e15), DVec2::splat(-1e15)), |(low, high), at| {
                    (low.min(*at), high.max(*at))
                });
            let radius = (radius * eightieth).min((high - low).min_element() / 2.0).max(0.0);
            let corner = |axis: DVec2| {
                let centre =
                    low.midpoint(high) + ((high - low) / 2.0 - radius) * (axis + axis.perp());
                arc_steps(TAU / 4.0).map(move |turn| (centre + axis.rotate(turn) * radius).into())
            };
            [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y]
                .into_iter()
                .filter(|_| points.len() > 1)
                .flat_map(corner)
                .collect()
        }
        // The angle is counter-clockwise on the page, whose y runs down.
        Geometry::Ellipse { centre, radii, angle } => arc_steps(TAU)
            .map(|turn| (centre + DVec2::from_angle(-angle).rotate(turn * radii)).into())
            .collect(),
        Geometry::Arc { centre, points: [start, middle, end] } => {
            let side = (middle - start).perp_dot(end - middle).signum();
            let [from, to] = [start - centre, end - centre];
            let sweep = side * (side * from.perp_dot(to).atan2(from.dot(to))).rem_euclid(TAU);
            let rim = arc_steps(sweep).map(|turn| centre + from.rotate(turn));
            rim.chain(object.is_closed.then_some(*centre)).map(Into::into).collect()
        }
    })
}

/// The rings that a round pen covers under the nonzero rule.
fn stroke(line: &[[f64; 2]], width: f64) -> Result<Vec<Ring>> {
    let tolerance = (FLATNESS * extent(line)).max(width * STROKE_FLATNESS);
    let Some(&[x, y]) = line.first() else { return Ok(Vec::new()) };
    let border = if extent(line) == 0.0 {
        kurbo::Circle::new((x, y), width / 2.0).to_path(tolerance)
    } else {
        let path = std::iter::once(PathEl::MoveTo((x, y).into()))
            .chain(line[1..].iter().map(|[x, y]| PathEl::LineTo((*x, *y).into())));
        kurbo::stroke(path, &kurbo::Stroke::new(width), &Default::default(), tolerance)
    };
    flattened(border, tolerance)
}
