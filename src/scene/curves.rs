//! The shape type `curve`, and curves in the place of polygons and paths.

use glam::DVec2;

use super::builder::Builder;
use super::entry::Entry;
use super::splines::{read_spline, refuse_foreign};
use crate::model::Map;
use crate::reference::{Reference, polyline};
use crate::{Curve, Error, Outline, Result, Ring, Shape};

pub(super) const KEYS: &[&str] = &[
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

pub(super) fn curve(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    refuse_foreign(shape, &[])?;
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
    Ok(Curve(accompanied(builder, shape, &curve.0)?).into())
}

/// Applies `beside`.
pub(super) fn accompanied(builder: &mut Builder, shape: &Entry, map: &Map) -> Result<Map> {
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

/// What a closed 2D curve encloses.
pub(super) fn outline(curve: &Curve) -> Result<Outline> {
    if curve.dimension() != 2 || !curve.is_closed() {
        return Err(Error::input(
            "only a closed 2D curve has an inside; this one is open or in 3D",
        ));
    }
    let ring: Ring =
        polyline(&curve.0, 2e-5)?.positions().map(|point| point.truncate().into()).collect();
    Outline::filled(&ring)
}

/// Points for a sweep's path, which lie closer where the curve turns.
pub(super) fn path_points(curve: &Curve) -> Result<Vec<[f64; 3]>> {
    const TURN: f64 = 0.2;
    let fine = polyline(&curve.0, 1e-5)?;
    let points: Vec<_> = fine.positions().collect();
    let length: f64 = points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    crate::limits::length("the length of the path", length)?;
    let effort = fine.spots.windows(2).map(|pair| {
        let [from, to] = [0, 1].map(|end| pair[end].along[0].normalize_or_zero());
        let turn = from.distance(to) * from.length() * to.length();
        turn / TURN + 24.0 * pair[0].position.distance(pair[1].position) / length
    });
    let efforts = crate::basis::running_sums(&effort.collect::<Vec<f64>>());
    let total = efforts[efforts.len() - 1];
    let count = (total as usize).min(crate::limits::PATH_POINTS.most as usize - 1);
    let parameter = |step: usize| {
        let wanted = total * step as f64 / count as f64;
        let i = efforts.partition_point(|effort| *effort < wanted).clamp(1, efforts.len() - 1);
        let share = (wanted - efforts[i - 1]) / (efforts[i] - efforts[i - 1]).max(1e-300);
        DVec2::X
            * (fine.lines[0][i - 1] + (fine.lines[0][i] - fine.lines[0][i - 1]) * share.min(1.0))
    };
    let at: Vec<DVec2> = (0..count + usize::from(!curve.is_closed())).map(parameter).collect();
    Ok(curve.0.evaluate(&Reference::Near, &at)?.iter().map(|spot| spot.position.into()).collect())
}
