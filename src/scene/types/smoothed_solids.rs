//! Meshes and volumes as smoothed solids, and the radii that suit them.

use super::fields::per_axis;
use crate::model::kinds::least_polyhedron_radius;
use crate::radius::SolidLoss;
use crate::scene::builder::{Builder, ShapeType};
use crate::scene::entry::Entry;
use crate::scene::smoothing::{read_degree, read_radius};
use crate::util::digits::round_down;
use crate::{Bounds, Field, NoticeKind, Polyhedron, Result, Shape, Smoothing, Volume};

pub(super) const TYPES: &[ShapeType] =
    &[ShapeType::new("polyhedron", &["points", "faces"], polyhedron)];

/// A mesh's default radius is at most its size over the first of these, and its mean thickness over
/// the second. Less rounds its edges more visibly, and loses more of its details.
const RADII_ACROSS: f64 = 100.0;
const RADII_THROUGH: f64 = 2.0;
/// It is halved up to so many times while it loses something, and stays large enough to take no more
/// than about so many bricks. More of either keeps finer details, and takes longer.
const HALVINGS: usize = 2;
const DEFAULT_BRICKS: f64 = 4e5;

fn polyhedron(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let points: Vec<[f64; 3]> = shape.need("points")?.each(Entry::array)?;
    let corner = |entry: &Entry| match entry.whole()? {
        index if (index as usize) < points.len() => Ok(index),
        _ => entry.fail(format!("there are {} points, numbered from 0", points.len())),
    };
    let faces = shape.need("faces")?;
    let polyhedron =
        faces.check(Polyhedron::new(&points, &faces.each(|face| face.each(corner))?))?;
    builder.findings.notices.extend(polyhedron.notices().iter().cloned());
    mesh(builder, shape, &polyhedron)
}

/// A mesh with the shape's smoothing, or the scene's, and a notice of what that loses.
pub(super) fn mesh(builder: &mut Builder, shape: &Entry, polyhedron: &Polyhedron) -> Result<Shape> {
    let degree = shape.optional("degree", read_degree)?.unwrap_or(builder.defaults.degree);
    let mut suggested = None;
    let smoothing = builder.defaults.smoothing(shape, || {
        suggested = with_default_radius(polyhedron, degree).ok();
        suggested.as_ref().and_then(Field::smoothing).map_or(f64::MAX, Smoothing::radius)
    })?;
    // The field that was tried has its bricks already.
    let tried = suggested.filter(|field| field.smoothing() == Some(smoothing));
    Ok(assessed(builder, tried.map_or_else(|| Field::polyhedron(polyhedron, smoothing), Ok)?))
}

/// The mesh smoothed by the largest default radius that loses nothing. Acute edges and creases lose
/// a little at every radius, so failing that it is the largest that loses little, or else the least.
fn with_default_radius(polyhedron: &Polyhedron, degree: u32) -> Result<Field> {
    let [min, max] = polyhedron.corners();
    let thickness = 2.0 * polyhedron.volume() / polyhedron.area();
    let first = (Bounds { min, max }.longest() / RADII_ACROSS).min(thickness / RADII_THROUGH);
    let affordable = |radius: f64| {
        let smoothing = Smoothing::new(degree, round_down(radius))?;
        least_polyhedron_radius(polyhedron, smoothing, DEFAULT_BRICKS)
    };
    let (mut radius, mut tried) = (affordable(first)?, Vec::new());
    loop {
        let field = Field::polyhedron(polyhedron, Smoothing::new(degree, radius)?)?;
        let Some(loss) = SolidLoss::of(&field) else { return Ok(field) };
        let next = affordable(radius / 2.0)?;
        if next >= radius || tried.len() == HALVINGS {
            return Ok(tried.into_iter().flatten().next().unwrap_or(field));
        }
        tried.push(loss.is_slight().then_some(field));
        radius = next;
    }
}

/// A volume with the shape's radii, or the scene's radius if one was given, or else its own.
pub(super) fn volume(builder: &mut Builder, shape: &Entry, volume: &Volume) -> Result<Shape> {
    let degrees = per_axis(shape, "degree", 3, read_degree, || builder.defaults.degree)?;
    let radii = if shape.get("radius").is_some() || builder.defaults.given.is_some() {
        // With a radius given, the scene asks for no suggestion.
        per_axis(shape, "radius", 3, read_radius, || builder.defaults.radius(|| f64::MAX))?
    } else {
        let radii @ [x, y, z] = volume.default_radii();
        let message = match radii == [x; 3] {
            true => format!("no radius was given, so the volume's is {x}"),
            false => {
                format!("no radius was given, so the volume's is {x}, {y} and {z} along its axes")
            }
        };
        builder.notice(NoticeKind::Default, message);
        radii.into()
    };
    let [x, y, z] = [0, 1, 2].map(|axis| Smoothing::or_none(degrees[axis], radii[axis]));
    // A colour that is given replaces those of the labels.
    let plain = shape.get("color").map(|_| volume.without_labels());
    Ok(assessed(builder, Field::volume(plain.as_ref().unwrap_or(volume), [x?, y?, z?])?))
}

fn assessed(builder: &mut Builder, field: Field) -> Shape {
    builder.findings.notices.extend(SolidLoss::of(&field).map(|loss| loss.notice()));
    field.into()
}
