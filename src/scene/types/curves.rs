//! The shape type `curve`.

use super::splines::{read_spline, refuse_other_bases_keys};
use crate::basis::{Spline, running_sums};
use crate::model::Map;
use crate::scene::builder::{Builder, ShapeType};
use crate::scene::entry::Entry;
use crate::util::digits::significant;
use crate::{Curve, NoticeKind, Piece, Result, Shape};

pub(super) const TYPES: &[ShapeType] =
    &[ShapeType::new("curve", KEYS, curve).naming_shapes(&["beside", "pieces", "curve"])];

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
    "times",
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
            &["points", "interpolate", "epsilon", "times", "velocities", "accelerations"],
            "this does not go with `pieces`",
        )?;
        blend(builder, &pieces, &spline)?
    } else if let Some(times) = shape.get("times") {
        shape.refuse(&["interpolate", "epsilon", "weights"], "this does not go with `times`")?;
        keyframes(builder, shape, &times.numbers()?, &spline)?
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

/// A blend of pieces, each of which is a list of formulas, a curve's name, or `{ curve, fit }`.
fn blend(builder: &mut Builder, list: &Entry, spline: &Spline) -> Result<Curve> {
    let name = |piece: &Entry<'_>| {
        piece.get("curve").unwrap_or(piece.clone()).as_text().map(str::to_owned)
    };
    let pieces = list.each(|piece| {
        if piece.is_list() {
            return Ok(Piece::Formulas(piece.each(|formula| formula.formula(&["t"]))?));
        }
        if !piece.is_table() {
            return Ok(Piece::Curve(named(builder, piece)?));
        }
        let curve = named(builder, &piece.only(&["curve", "fit"])?.need("curve")?)?;
        let is_fitted = piece.optional("fit", Entry::flag)?.unwrap_or(false);
        Ok(if is_fitted { Piece::Fitted(curve) } else { Piece::Curve(curve) })
    })?;
    let blend = Curve::blend_pieces(&pieces, spline)?;
    let starts = running_sums(&spline.checked_weights(pieces.len())?);
    for ((piece, entry), owned) in pieces.iter().zip(list.items()?).zip(starts.windows(2)) {
        let (Piece::Curve(curve), Some(name)) = (piece, name(&entry)) else { continue };
        let ([first, last], rounding) = (curve.domain(), 1e-9 * owned[1]);
        if !curve.is_closed() && (owned[0] < first - rounding || owned[1] > last + rounding) {
            let [first, last, from, to] =
                [first, last, owned[0], owned[1]].map(|t| significant(t, 6));
            let message = format!(
                "the piece `{name}` owns t from {from} to {to}, but the curve runs only from \
                 {first} to {last}; {{ curve = \"{name}\", fit = true }} runs all of it there"
            );
            builder.notice(NoticeKind::Geometry, message);
        }
    }
    Ok(blend)
}

/// A curve that has its points at these times.
fn keyframes(
    builder: &mut Builder,
    shape: &Entry,
    times: &[f64],
    spline: &Spline,
) -> Result<Curve> {
    let points = shape.need("points")?.each(Entry::numbers)?;
    let rates = |key: &str| shape.optional(key, |list| list.each(Entry::numbers));
    let (velocities, accelerations) = (rates("velocities")?, rates("accelerations")?);
    let (velocities, accelerations) = (velocities.as_deref(), accelerations.as_deref());
    let curve = Curve::keyframes(times, &points, velocities, accelerations, spline)?;
    let radii =
        Curve::keyframe_radii(times, [velocities.is_some(), accelerations.is_some()], spline)?;
    let given = spline.radii.iter().flatten().cycle();
    let cut = radii.into_iter().zip(given).filter(|(own, given)| own * (1.0 + 1e-9) < **given);
    if let Some(least) = cut.map(|(own, _)| own).min_by(f64::total_cmp) {
        let least = significant(least, 6);
        let message =
            format!("the curve's radius is cut to as little as {least}, to keep its keyframes");
        builder.notice(NoticeKind::Geometry, message);
    }
    Ok(curve)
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
