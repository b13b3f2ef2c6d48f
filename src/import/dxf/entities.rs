//! From records to entities. The numbers here are the group codes of the DXF reference.

use std::f64::consts::TAU;

use glam::{DAffine3, DMat3, DVec3};

use super::clips::Objects;
use super::curves::{Curve, Spline};
use super::groups::Record;
use super::widths::Vertex;
use crate::{Error, Result};

/// Curves that follow one another.
pub(super) struct Piece {
    pub curves: Vec<Curve>,
    pub closed: bool,
}

/// What a fill does with the islands inside its boundary.
#[derive(Clone, Copy)]
pub(super) enum FillStyle {
    /// Islands are holes, islands in those are filled, and so on.
    Nested,
    /// Only the area outside all islands is filled.
    Outermost,
    /// Islands are filled over.
    Entire,
}

pub(super) enum Shape {
    Line(Piece),
    /// A polyline with width: its centre line, and its vertices.
    Band(Piece, Vec<Vertex>),
    /// A HATCH or a SOLID, by the pieces of its boundary.
    Hatch(Vec<Piece>, FillStyle),
    /// An MPOLYGON, in the same way.
    Polygon(Vec<Piece>, FillStyle),
    Insert(Insert),
    /// Something with no area, by its kind.
    Other(String),
    /// Something malformed, which is an error only if it is to be drawn.
    Invalid(Error),
}

/// A block, once or in columns and rows.
pub(super) struct Insert {
    /// In upper case, since case does not tell names apart.
    pub block: String,
    pub scale: DVec3,
    pub counts: [u64; 2],
    pub spacing: [f64; 2],
    /// The polygon outside which it is hidden, in the block's coordinates.
    pub clip: Option<Vec<DVec3>>,
}

pub(super) struct Entity {
    pub layer: String,
    /// In upper case. It is empty if the entity names none, which means BYLAYER.
    pub linetype: String,
    /// From the shape's coordinates to those of its block, or of the drawing.
    pub place: DAffine3,
    pub shape: Shape,
}

/// The entity of `record`, unless it is hidden. `vertices` are the records that belong to it.
pub(super) fn entity(
    record: Record,
    vertices: &[Record],
    objects: &Objects,
) -> Result<Option<Entity>> {
    if record.has_flag(60, 1)? {
        return Ok(None);
    }
    let invalid = |error| (DAffine3::IDENTITY, Shape::Invalid(record.0[0].place(error)));
    let (place, shape) = shape(record, vertices, objects).unwrap_or_else(invalid);
    let layer = record.name(8).unwrap_or_else(|| "0".into());
    Ok(Some(Entity { layer, linetype: record.key(6), place, shape }))
}

fn shape(record: Record, vertices: &[Record], objects: &Objects) -> Result<(DAffine3, Shape)> {
    let world = |piece| (DAffine3::IDENTITY, Shape::Line(piece));
    let planar = |shape| Ok((plane(record)?, shape));
    // Fills give their boundaries in two dimensions, and the height of their plane apart.
    let raised = |offset: DVec3, shape| {
        let elevation = record.until(91).number(30)?;
        Ok((plane(record)? * DAffine3::from_translation(offset.with_z(elevation)), shape))
    };
    let kind = record.kind();
    match kind.as_str() {
        "LINE" => Ok(world(line(record)?)),
        "CIRCLE" => planar(Shape::Line(single(circular(record, 0.0, TAU)?))),
        "ARC" if record.number(50)? == record.number(51)? => {
            planar(Shape::Other("zero-length arc".into()))
        }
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
        "LWPOLYLINE" => {
            let vertices =
                read_vertices(record.split(10), [record.number(43)?; 2], record.number(38)?)?;
            planar(line_or_band(vertices, record.has_flag(70, 1)?))
        }
        "POLYLINE" if record.has_flag(70, 16 | 64)? => planar(Shape::Other("3D surface".into())),
        "POLYLINE" => {
            // A smoothed polyline lists its spline's control points among those on the curve.
            let on_curve = vertices.iter().filter(|one| !one.has_flag(70, 16).unwrap_or(false));
            let (widths, closed) =
                ([record.number(40)?, record.number(41)?], record.has_flag(70, 1)?);
            if record.has_flag(70, 8)? {
                return Ok(world(polyline(
                    &read_vertices(on_curve.copied(), widths, 0.0)?,
                    closed,
                )));
            }
            planar(line_or_band(
                read_vertices(on_curve.copied(), widths, record.number(30)?)?,
                closed,
            ))
        }
        "SOLID" | "TRACE" => {
            let codes = [10, 11, 13, 12].into_iter().filter(|code| record.all(*code).count() > 0);
            let curves = codes.map(|code| record.point(code).map(Curve::Point));
            let piece = Piece { curves: curves.collect::<Result<_>>()?, closed: true };
            planar(Shape::Hatch(vec![piece], FillStyle::Nested))
        }
        "HATCH" => {
            let style = match record.number(75)? as i64 {
                1 => FillStyle::Outermost,
                2 => FillStyle::Entire,
                _ => FillStyle::Nested,
            };
            raised(DVec3::ZERO, Shape::Hatch(boundaries(record)?, style))
        }
        "MPOLYGON" => {
            raised(polygon_offset(record)?, Shape::Polygon(boundaries(record)?, FillStyle::Nested))
        }
        "INSERT" => insert(record, objects),
        _ => Ok((DAffine3::IDENTITY, Shape::Other(kind.chars().take(40).collect()))),
    }
}

fn normal(record: Record) -> Result<DVec3> {
    let normal = DVec3::new(record.number(210)?, record.number(220)?, record.number_or(230, 1.0)?);
    Ok(normal.normalize_or(DVec3::Z))
}

/// The object coordinate system (OCS), by the reference's arbitrary axis algorithm. A mirrored
/// entity's normal points down.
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

/// A polyline's vertices. `widths` and `elevation` are the polyline's own, if it has any.
fn read_vertices<'a>(
    records: impl Iterator<Item = Record<'a>>,
    widths: [f64; 2],
    elevation: f64,
) -> Result<Vec<Vertex>> {
    let vertex = |record: Record| {
        let point = record.point(10)?;
        let own = [record.number_or(40, widths[0])?, record.number_or(41, widths[1])?];
        // Beside a constant width, some programs write zeros for each vertex of an LWPOLYLINE.
        let is_unset = own == [0.0; 2] && record.0[0].code == 10;
        Ok(Vertex {
            point: if elevation == 0.0 { point } else { point.with_z(elevation) },
            bulge: record.number(42)?,
            widths: if is_unset { widths } else { own }.map(f64::abs),
        })
    };
    records.map(vertex).collect()
}

fn polyline(vertices: &[Vertex], closed: bool) -> Piece {
    let curve = |(index, vertex): (usize, &Vertex)| {
        let next = vertices.get(index + 1).or(vertices.first().filter(|_| closed));
        let arc = next.and_then(|next| Curve::bulged(vertex.point, next.point, vertex.bulge));
        arc.unwrap_or(Curve::Point(vertex.point))
    };
    Piece { curves: vertices.iter().enumerate().map(curve).collect(), closed }
}

fn line_or_band(mut vertices: Vec<Vertex>, mut closed: bool) -> Shape {
    let piece = polyline(&vertices, closed);
    // An open polyline's last vertex starts no segment.
    let segments = vertices.len().saturating_sub(usize::from(!closed));
    if vertices[..segments].iter().all(|vertex| vertex.widths == [0.0; 2]) {
        return Shape::Line(piece);
    }
    // One that ends where it began gets a mitre there too.
    if !closed && segments > 1 && vertices[0].point == vertices[segments].point {
        vertices.pop();
        closed = true;
    }
    Shape::Band(Piece { closed, ..piece }, vertices)
}

/// What an MPOLYGON adds to its boundaries. It follows them, after the pattern's type.
fn polygon_offset(record: Record) -> Result<DVec3> {
    record.split(76).next().map_or(Ok(DVec3::ZERO), |rest| rest.until(99).point(11))
}

/// The pieces of the boundaries of a HATCH or an MPOLYGON.
fn boundaries(record: Record) -> Result<Vec<Piece>> {
    let mut pieces = Vec::new();
    // What comes before and after the boundaries uses the same codes.
    let paths = [75, 76, 98, 99].into_iter().fold(record.since(91), Record::until);
    for boundary in paths.split(92) {
        if boundary.has_flag(92, 2)? {
            pieces.push(polyline(&read_vertices(boundary.split(10), [0.0; 2], 0.0)?, true));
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

fn insert(record: Record, objects: &Objects) -> Result<(DAffine3, Shape)> {
    let factor = |code| record.number_or(code, 1.0);
    let insert = Insert {
        block: record.key(2),
        scale: DVec3::new(factor(41)?, factor(42)?, factor(43)?),
        counts: [factor(70)?, factor(71)?].map(|count| (count as u64).max(1)),
        spacing: [record.number(44)?, record.number(45)?],
        clip: objects.boundary(record)?,
    };
    let place = plane(record)?
        * DAffine3::from_translation(record.point(10)?)
        * DAffine3::from_rotation_z(record.number(50)?.to_radians());
    Ok((place, Shape::Insert(insert)))
}
