//! The shape type `curve`.

use super::splines::{read_spline, refuse_other_bases_keys};
use crate::model::Map;
use crate::scene::builder::{Builder, ShapeType};
use crate::scene::entry::Entry;
use crate::{Curve, Result, Shape};

pub(super) const TYPES: &[ShapeType] =
    &[ShapeType::new("curve", KEYS, curve).naming_shapes(&["beside"])];

const KEYS: &[&str] = &[
    "points",
    "basis",
    "closed",
    "weights",
    "shape",
    "lambda",
    "mu",
    "interpolate",
    "epsilon",
    "velocities",
    "accelerations",
    "pieces",
    "beside",
];

fn curve(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    refuse_other_bases_keys(shape, &[])?;
    let spline = read_spline(shape, &|key| Ok(shape.get(key)), builder.defaults.degree)?;
    let points = |key: &str| shape.need(key)?.each(Entry::numbers);
    let curve = if let Some(pieces) = shape.get("pieces") {
        shape.refuse(
            &["points", "interpolate", "epsilon", "velocities", "accelerations"],
            "this does not go with `pieces`",
        )?;
        Curve::blend(&pieces.each(|piece| piece.each(|formula| formula.formula(&["t"])))?, &spline)?
    } else if shape.get("velocities").or(shape.get("accelerations")).is_some() {
        shape.refuse(&["interpolate", "epsilon"], "this does not go with `velocities`")?;
        let accelerations = shape.optional("accelerations", |list| list.each(Entry::numbers))?;
        Curve::motion(
            &points("points")?,
            &points("velocities")?,
            accelerations.as_deref(),
            &spline,
        )?
    } else {
        let on_edges = shape
            .optional("interpolate", |what| what.choice(&[("points", false), ("edges", true)]))?;
        if let Some(epsilon) = shape.get("epsilon").filter(|_| on_edges != Some(true)) {
            return epsilon.fail("this needs `interpolate = \"edges\"`");
        }
        match on_edges {
            Some(true) => {
                Curve::along_edges(&points("points")?, shape.need("epsilon")?.number()?, &spline)?
            }
            Some(false) => Curve::through(&points("points")?, &spline)?,
            None => Curve::new(&points("points")?, &spline)?,
        }
    };
    Ok(Curve(with_companions(builder, shape, &curve.0)?).into())
}

/// Adds the curves and surfaces that the key `beside` names, which are shown with this one.
pub(super) fn with_companions(builder: &mut Builder, shape: &Entry, map: &Map) -> Result<Map> {
    let other = |name: &Entry| match builder.shape(name)?.map() {
        Some(map) => Ok(map.clone()),
        None => name.fail(format!(
            "`{}` is an implicit shape, and a curve or a surface belongs here",
            name.text()?
        )),
    };
    let others = shape.optional("beside", |names| names.each(other))?.unwrap_or_default();
    map.accompanied(&others.iter().collect::<Vec<_>>())
}

/// The curve that an entry names.
pub(super) fn named(builder: &mut Builder, name: &Entry) -> Result<Curve> {
    match builder.shape(name)? {
        Shape::Curve(curve) => Ok(curve),
        _ => name.fail(format!("`{}` is not a curve, and one belongs here", name.text()?)),
    }
}
