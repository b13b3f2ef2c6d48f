//! The shape types of exact size, and those that offset or repeat another shape.

use super::fields::per_axis;
use crate::scene::builder::{Builder, ShapeType};
use crate::scene::entry::Entry;
use crate::{Field, Join, Result, Shape};

pub(super) const TYPES: &[ShapeType] = &[
    ShapeType::new("circle", &["diameter"], circle).without_smoothing(),
    ShapeType::new("sphere", &["diameter"], sphere).without_smoothing(),
    ShapeType::new("rectangle", &["size", "corner"], rounded_box::<2>).without_smoothing(),
    ShapeType::new("box", &["size", "corner"], rounded_box::<3>).without_smoothing(),
    ShapeType::new("cylinder", &["z", "diameter"], cylinder).without_smoothing(),
    ShapeType::new("offset", &["shape", "distance", "join"], offset)
        .naming_shapes(&["shape"])
        .without_smoothing(),
    ShapeType::new("shell", &["shape", "thickness"], shell)
        .naming_shapes(&["shape"])
        .without_smoothing(),
    ShapeType::new("repeat", &["shape", "count", "step", "around"], repeat)
        .naming_shapes(&["shape"])
        .without_smoothing(),
];

fn circle(_: &mut Builder, shape: &Entry) -> Result<Shape> {
    let diameter = shape.need("diameter")?;
    Ok(diameter.check(Field::circle(diameter.number()?))?.into())
}

fn sphere(_: &mut Builder, shape: &Entry) -> Result<Shape> {
    let diameter = shape.need("diameter")?;
    Ok(diameter.check(Field::sphere(diameter.number()?))?.into())
}

fn rounded_box<const AXES: usize>(_: &mut Builder, shape: &Entry) -> Result<Shape> {
    shape.need("size")?;
    let size = per_axis(shape, "size", AXES, |side| side.number(), f64::default)?;
    let corner = shape.optional("corner", Entry::number)?.unwrap_or(0.0);
    Ok(Field::rounded_box(&size, corner)?.into())
}

fn cylinder(_: &mut Builder, shape: &Entry) -> Result<Shape> {
    let diameter = shape.need("diameter")?;
    let diameters = if diameter.is_list() { diameter.array()? } else { [diameter.number()?; 2] };
    Ok(Field::cylinder(shape.need("z")?.array()?, diameters)?.into())
}

fn offset(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let joins = [
        ("round", Join::Round),
        ("mitre", Join::Mitre),
        ("miter", Join::Mitre),
        ("bevel", Join::Bevel),
    ];
    let join = shape.optional("join", |join| join.choice(&joins))?.unwrap_or_default();
    let distance = shape.need("distance")?.number()?;
    Ok(builder.field(&shape.need("shape")?)?.offset(distance, join)?.into())
}

fn shell(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let thickness = shape.need("thickness")?.number()?;
    Ok(builder.field(&shape.need("shape")?)?.shell(thickness)?.into())
}

fn repeat(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let (field, count) = (builder.field(&shape.need("shape")?)?, shape.need("count")?);
    let copies = match (shape.get("step"), shape.get("around")) {
        (None, Some(around)) => field.repeat_around(count.whole()?, around.number()?),
        (Some(step), None) if !count.is_list() => field.repeat(count.whole()?, step.vector(0.0)?),
        (Some(_), None) => {
            let counts = count.each(Entry::whole)?;
            if !(2..=3).contains(&counts.len()) {
                return count.fail(format!("expected 2 or 3 numbers, not {}", counts.len()));
            }
            let steps = per_axis(shape, "step", counts.len(), |step| step.number(), f64::default)?;
            field.repeat_grid(
                [0, 1, 2].map(|axis| counts.get(axis).copied().unwrap_or(1)),
                [0, 1, 2].map(|axis| steps.get(axis).copied().unwrap_or(0.0)),
            )
        }
        _ => shape.fail("a repeat needs either `step` or `around`"),
    };
    Ok(copies?.into())
}
