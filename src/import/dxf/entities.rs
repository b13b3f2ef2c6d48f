//! From records to entities.

use std::f64::consts::TAU;

use glam::{DAffine3, DMat3, DVec3};

use super::curves::{Curve, Spline};
use super::groups::Record;
use crate::Result;

/// Curves that follow one another.
pub(super) struct Piece {
    pub curves: Vec<Curve>,
    pub closed: bool,
}

pub(super) enum Shape {
    Line(Piece),
    /// A hatch or a solid, by the pieces of its boundary.
    Fill(Vec<Piece>),
    Insert(Insert),
    /// Something with no area, by its kind.
    Other(String),
}

/// A block, once or in columns and rows.
pub(super) struct Insert {
    /// In upper case, since case does not tell names apart.
    pub block: String,
    pub scale: DVec3,
    pub counts: [u64; 2],
    pub spacing: [f64; 2],
}

pub(super) struct Entity {
    pub layer: String,
    /// From the shape's coordinates to those of its block, or of the drawing.
    pub place: DAffine3,
    pub shape: Shape,
}

/// The entity of `record`, unless it is hidden. `vertices` are the records that belong to it.
pub(super) fn entity(record: Record, vertices: &[Record]) -> Result<Option<Entity>> {
    if record.has_flag(60, 1)? {
        return Ok(None);
    }
    let (place, shape) = shape(record, vertices).map_err(|error| record.0[0].place(error))?;
    Ok(Some(Entity { layer: record.name(8).unwrap_or_else(|| "0".into()), place, shape }))
}

fn shape(record: Record, vertices: &[Record]) -> Result<(DAffine3, Shape)> {
    let world = |piece| (DAffine3::IDENTITY, Shape::Line(piece));
    let planar = |shape| Ok((plane(record)?, shape));
    let kind = record.kind();
    match kind.as_str() {
        "LINE" => Ok(world(line(record)?)),
        "CIRCLE" => planar(Shape::Line(single(circular(record, 0.0, TAU)?))),
        "ARC" => {
            let [start, end] = [record.number(50)?, record.number(51)?].map(f64::to_radians);
            planar(Shape::Line(single(circular(record, start, end)?)))
        }
        "ELLIPSE" => {
            let (start, end) = (record.number(41)?, record.number_or(42, TAU)?);
            let axes = ellipse_axes(record, normal(record)?)?;
            Ok(world(single(Curve::arc(record.point(10)?, axes, start, end))))
        }
        "SPLINE" => {
            let closed = record.has_flag(70, 1)?;
            Ok(world(Piece { curves: vec![spline(record, 71, 41, closed)?], closed }))
        }
        "LWPOLYLINE" => planar(Shape::Line(polyline(record.split(10), record.has_flag(70, 1)?)?)),
        "POLYLINE" if record.has_flag(70, 16 | 64)? => planar(Shape::Other("3D surface".into())),
        "POLYLINE" => {
            // A smoothed polyline lists its spline's control points among those on the curve.
            let on_curve = vertices.iter().filter(|one| !one.has_flag(70, 16).unwrap_or(false));
            let piece = polyline(on_curve.copied(), record.has_flag(70, 1)?)?;
            if record.has_flag(70, 8)? { Ok(world(piece)) } else { planar(Shape::Line(piece)) }
        }
        "SOLID" | "TRACE" => {
            let codes = [10, 11, 13, 12].into_iter().filter(|code| record.all(*code).count() > 0);
            let curves = codes.map(|code| record.point(code).map(Curve::Point));
            planar(Shape::Fill(vec![Piece {
                curves: curves.collect::<Result<_>>()?,
                closed: true,
            }]))
        }
        "HATCH" => planar(Shape::Fill(hatch(record)?)),
        "INSERT" => insert(record),
        _ => Ok((DAffine3::IDENTITY, Shape::Other(kind.chars().take(40).collect()))),
    }
}

fn normal(record: Record) -> Result<DVec3> {
    let normal = DVec3::new(record.number(210)?, record.number(220)?, record.number_or(230, 1.0)?);
    Ok(normal.normalize_or(DVec3::Z))
}

/// The entity's own axes, by the "arbitrary axis" rule. A mirrored entity's normal points down.
fn plane(record: Record) -> Result<DAffine3> {
    let z = normal(record)?;
    let near_pole = z.truncate().abs().max_element() < 1.0 / 64.0;
    let x = if near_pole { DVec3::Y } else { DVec3::Z }.cross(z).normalize();
    Ok(DAffine3::from_mat3(DMat3::from_cols(x, z.cross(x), z)))
}

fn single(curve: Curve) -> Piece {
    let closed = matches!(curve, Curve::Arc { sweep, .. } if sweep == TAU);
    Piece { curves: vec![curve], closed }
}

fn line(record: Record) -> Result<Piece> {
    let ends = [record.point(10)?, record.point(11)?];
    Ok(Piece { curves: ends.map(Curve::Point).into(), closed: false })
}

fn circular(record: Record, start: f64, end: f64) -> Result<Curve> {
    let radius = record.number(40)?.abs();
    Ok(Curve::arc(record.point(10)?, [DVec3::X * radius, DVec3::Y * radius], start, end))
}

fn ellipse_axes(record: Record, normal: DVec3) -> Result<[DVec3; 2]> {
    let major = record.point(11)?;
    Ok([major, normal.cross(major) * record.number_or(40, 1.0)?])
}

/// A hatch's splines have other codes for their degree and weights than an entity has.
fn spline(record: Record, degree: i16, weights: i16, closed: bool) -> Result<Curve> {
    let controls = record.points(10)?;
    let spline = if controls.is_empty() {
        Spline::through(record.points(11)?, [record.point(12)?, record.point(13)?], closed)
    } else {
        let degree = record.number_or(degree, 3.0)?;
        Spline::new(degree, &controls, &record.numbers(weights)?, record.numbers(40)?)
    };
    spline.map(Curve::Spline)
}

fn polyline<'a>(vertices: impl Iterator<Item = Record<'a>>, closed: bool) -> Result<Piece> {
    let vertex = |record: Record| Ok((record.point(10)?, record.number(42)?));
    let vertices = vertices.map(vertex).collect::<Result<Vec<_>>>()?;
    let curve = |(index, (point, bulge)): (usize, &(DVec3, f64))| {
        let next = vertices.get(index + 1).or(vertices.first().filter(|_| closed));
        let arc = next.and_then(|(next, _)| Curve::bulged(*point, *next, *bulge));
        arc.unwrap_or(Curve::Point(*point))
    };
    Ok(Piece { curves: vertices.iter().enumerate().map(curve).collect(), closed })
}

fn hatch(record: Record) -> Result<Vec<Piece>> {
    let mut pieces = Vec::new();
    // The pattern and the seed points come after the boundaries, and use the same codes.
    for boundary in record.until(75).until(98).split(92) {
        if boundary.has_flag(92, 2)? {
            pieces.push(polyline(boundary.split(10), true)?);
            continue;
        }
        for edge in boundary.split(72) {
            pieces.push(match edge.number(72)? as i64 {
                1 => line(edge)?,
                4 => single(spline(edge, 94, 42, false)?),
                kind => single(hatch_arc(edge, kind == 3)?),
            });
        }
    }
    Ok(pieces)
}

fn hatch_arc(edge: Record, is_elliptic: bool) -> Result<Curve> {
    let mut angles = [edge.number(50)?, edge.number_or(51, 360.0)?].map(f64::to_radians);
    // A clockwise edge measures its angles clockwise too.
    if edge.number_or(73, 1.0)? == 0.0 {
        angles = [-angles[1], -angles[0]];
    }
    if !is_elliptic {
        return circular(edge, angles[0], angles[1]);
    }
    // Here the angles are true ones, not the ellipse's parameters.
    let ratio = edge.number_or(40, 1.0)?;
    let [start, end] = angles.map(|angle| {
        let parameter = angle.sin().atan2(ratio * angle.cos());
        parameter + TAU * ((angle - parameter) / TAU).round()
    });
    Ok(Curve::arc(edge.point(10)?, ellipse_axes(edge, DVec3::Z)?, start, end))
}

fn insert(record: Record) -> Result<(DAffine3, Shape)> {
    let factor = |code| record.number_or(code, 1.0);
    let insert = Insert {
        block: record.name(2).unwrap_or_default().to_uppercase(),
        scale: DVec3::new(factor(41)?, factor(42)?, factor(43)?),
        counts: [factor(70)?, factor(71)?].map(|count| (count as u64).max(1)),
        spacing: [record.number(44)?, record.number(45)?],
    };
    let place = plane(record)?
        * DAffine3::from_translation(record.point(10)?)
        * DAffine3::from_rotation_z(record.number(50)?.to_radians());
    Ok((place, Shape::Insert(insert)))
}
