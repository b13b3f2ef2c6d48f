//! The shape types that are polygons, formulas, tensors, and combinations of others.

use crate::scene::builder::{Builder, ShapeType};
use crate::scene::entry::Entry;
use crate::scene::smoothing::{read_degree, read_radius};
use crate::{Bounds, Field, FillRule, Operation, Outline, Result, Ring, Shape, Smoothing};

pub(super) const TYPES: &[ShapeType] = &[
    ShapeType::new("polygon", &["points", "holes", "fill_rule"], polygon),
    ShapeType::new("formula", &["formula", "bounds"], formula).without_smoothing(),
    ShapeType::new("blend", &["parts"], blend)
        .naming_shapes(&["region", "shape"])
        .without_smoothing(),
    ShapeType::new("tensor", &["knots", "values"], tensor),
    combination_type("union"),
    combination_type("intersection"),
    combination_type("difference"),
    combination_type("sum"),
];

const fn combination_type(name: &'static str) -> ShapeType {
    ShapeType::new(name, &["of", "blend"], combination).naming_shapes(&["of"]).without_smoothing()
}

fn polygon(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let rules = [("nonzero", FillRule::NonZero), ("evenodd", FillRule::EvenOdd)];
    let rule = shape.optional("fill_rule", |rule| rule.choice(&rules))?.unwrap_or_default();
    let filled = |points: &Entry| {
        let ring: Ring = points.each(Entry::array)?;
        if ring.len() < 3 {
            return points.fail(format!("a ring needs at least 3 points, not {}", ring.len()));
        }
        points.check(Outline::from_rings(&[ring], rule))
    };
    let holes = shape.optional("holes", |holes| holes.each(filled))?.unwrap_or_default();
    let outline = filled(&shape.need("points")?)?.difference(&Outline::union(&holes)?);
    Ok(Field::polygon(&outline, builder.smoothing_for(shape, &outline)?)?.into())
}

pub(super) fn read_bounds(entry: &Entry) -> Result<Bounds> {
    entry.check(Bounds::new(&entry.numbers()?))
}

fn formula(_: &mut Builder, shape: &Entry) -> Result<Shape> {
    let formula = shape.need("formula")?.formula(&["x", "y", "z"])?;
    Ok(Field::formula(&formula, shape.optional("bounds", read_bounds)?)?.into())
}

fn blend(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let parts = shape.need("parts")?.each(|part| {
        part.only(&["region", "shape", "value", "color"])?;
        let region = builder.field(&part.need("region")?)?;
        let field = match (part.get("shape"), part.get("value")) {
            (Some(name), None) if name.as_text().is_some() => builder.field(&name)?,
            (Some(value), None) | (None, Some(value)) => Field::constant(value.number()?)?,
            _ => return part.fail("a part needs either `shape` or `value`"),
        };
        let colored = part.optional("color", |color| field.colored(color.color()?))?;
        Ok((region, colored.unwrap_or(field)))
    })?;
    Ok(Field::blend(&parts)?.into())
}

fn tensor(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let knots = shape.need("knots")?;
    let lists: Vec<Vec<f64>> = knots.each(Entry::numbers)?;
    if !(2..=3).contains(&lists.len())
        || lists.iter().any(|list| list.len() < 2 || !list.is_sorted_by(|a, b| a < b))
    {
        return knots.fail("expected a list for x, one for y and perhaps one for z, each of two or more rising numbers");
    }
    let degrees = per_axis(shape, "degree", lists.len(), read_degree, || builder.defaults.degree)?;
    let spacings = lists.iter().flat_map(|list| list.windows(2)).map(|pair| pair[1] - pair[0]);
    let narrowest = spacings.fold(f64::MAX, f64::min);
    let radii = per_axis(shape, "radius", lists.len(), read_radius, || {
        builder.defaults.radius(|| narrowest / 2.0)
    })?;
    let mut values: Vec<f64> = Vec::new();
    read_values(&shape.need("values")?, &lists, &mut values)?;
    let axes = (lists.into_iter().zip(degrees).zip(radii))
        .map(|((knots, degree), radius)| Ok((knots, Smoothing::new(degree, radius)?)));
    Ok(Field::tensor(&axes.collect::<Result<Vec<_>>>()?, values)?.into())
}

/// Reads a key that has one value for all axes, or a list with one for each.
pub(in crate::scene) fn per_axis<T: Clone>(
    shape: &Entry,
    key: &str,
    axes: usize,
    read: fn(&Entry) -> Result<T>,
    default: impl FnOnce() -> T,
) -> Result<Vec<T>> {
    match shape.get(key) {
        None => Ok(vec![default(); axes]),
        Some(one) if !one.is_list() => Ok(vec![read(&one)?; axes]),
        Some(list) => match list.each(read)? {
            values if values.len() == axes => Ok(values),
            values => {
                list.fail(format!("expected one for each of the {axes} axes, not {}", values.len()))
            }
        },
    }
}

/// Appends a tensor's values, from nested lists with the last axis outermost.
fn read_values(entry: &Entry, knots: &[Vec<f64>], values: &mut Vec<f64>) -> Result<()> {
    let Some((outer, inner)) = knots.split_last() else {
        values.push(entry.number()?);
        return Ok(());
    };
    let (given, wanted) =
        (entry.each(|item| read_values(item, inner, values))?.len(), outer.len() - 1);
    if given != wanted {
        let name = ["x", "y", "z"][inner.len()];
        return entry.fail(format!(
            "the {} knots along {name} make {wanted} cells, but this list has {given}",
            wanted + 1
        ));
    }
    Ok(())
}

fn combination(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let operation = shape.need("type")?.choice(&[
        ("union", Operation::Union),
        ("intersection", Operation::Intersection),
        ("difference", Operation::Difference),
        ("sum", Operation::Sum),
    ])?;
    let names = shape.need("of")?;
    let parts = names.each(|name| Ok((builder.field(name)?, name.text()?.to_owned())))?;
    let named = |dimension: usize| {
        parts.iter().find(|(part, _)| part.extent().dimension == Some(dimension))
    };
    if let (Some((_, flat)), Some((_, solid))) = (named(2), named(3)) {
        return names.fail(format!(
            "`{flat}` is a 2D shape and `{solid}` is a solid; extrude or revolve `{flat}` first"
        ));
    }
    let parts: Vec<Field> = parts.into_iter().map(|(part, _)| part).collect();
    Ok(Field::combine(operation, &parts, shape.optional("blend", Entry::number)?.unwrap_or(0.0))?
        .into())
}
