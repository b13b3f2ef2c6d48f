//! The same shape as a field that is ½ plus the true distance to its boundary.
//!
//! An operation needs that on one side of the boundary only, and many fields have it there already:
//! the outside of a union of sharp shapes, the inside of a difference, a prism or a revolution of a
//! profile that has it. Any other 2D shape becomes the sharp polygon of its boundary.

use crate::geometry::Contours;
use crate::model::kinds::{Combine, Offset, Prism, Revolve};
use crate::model::{Field, Node, Operation};
use crate::{FillRule, Outline, Result, Ring};

/// The parts whose distances are remembered. Copies of a part follow one another, so few are needed,
/// and more make each part slower to look up.
const REMEMBERED: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Inside,
    Outside,
}

/// The finished boundary of a 2D field.
pub(super) fn outline(field: &Field) -> Result<Outline> {
    field.boundary(field.boundary_tolerance()?, &|part, tolerance| {
        let contours = Contours::of(part, Some(tolerance))?;
        let rings: Vec<Ring> = contours.regions().flatten().flatten().cloned().collect();
        Outline::from_rings(&rings, FillRule::NonZero)
    })
}

/// The sharp polygon of an outline that comes from `source`, with the colours that `source` has.
pub(super) fn polygon_like(outline: &Outline, source: &Field) -> Result<Field> {
    let smoothing = source.smoothing().map(|own| own.scaled(source.smoothing_scale()));
    Field::traced_polygon(outline, smoothing.transpose()?)?.painted_like(source)?.warning_as(source)
}

/// A 2D field as the true distance on one side of its boundary.
pub(super) fn flat(field: &Field, side: Side) -> Result<Field> {
    let found = if field.makeup().is_sharp() { of(field, side)? } else { None };
    found.map_or_else(|| polygon_like(&outline(field)?, field), Ok)
}

/// A 2D field that is the true distance inside its boundary, as one that is outside too.
pub(super) fn both_sides(field: &Field) -> Result<Field> {
    match of(field, Side::Outside)? {
        Some(outside) if outside.is(field) => Ok(outside),
        _ => polygon_like(&outline(field)?, field),
    }
}

/// A field as the true distance on one side of its boundary, if its structure allows that.
pub(super) fn of(field: &Field, side: Side) -> Result<Option<Field>> {
    Search::default().find(field, side)?.map(|found| found.warning_as(field)).transpose()
}

#[derive(Default)]
struct Search {
    recent: Vec<(Field, Side, Option<Field>)>,
}

impl Search {
    fn find(&mut self, field: &Field, side: Side) -> Result<Option<Field>> {
        let known = self.recent.iter().position(|(seen, own, _)| seen.is(field) && *own == side);
        let found = match known {
            Some(index) => self.recent.remove(index).2,
            None => self.work_out(field, side)?,
        };
        self.recent.truncate(REMEMBERED);
        self.recent.insert(0, (field.clone(), side, found.clone()));
        Ok(found)
    }

    fn work_out(&mut self, field: &Field, side: Side) -> Result<Option<Field>> {
        match field.node() {
            Node::SharpPolygon(_) | Node::RoundedBox(_) => Ok(Some(field.clone())),
            Node::Painted(_) if matches!(field.bare().node(), Node::SharpPolygon(_)) => {
                Ok(Some(field.clone()))
            }
            Node::Moved(moved) => match moved.even_scale() {
                Some(scale) => self.with_parts(field, scale, |_| side),
                None => Ok(None),
            },
            Node::Colored(_) => self.with_parts(field, 1.0, |_| side),
            Node::Combine(Combine { operation, blend: 0.0, parts }) => match (operation, side) {
                (Operation::Union, _) if parts.len() == 1 => self.with_parts(field, 1.0, |_| side),
                (Operation::Union, Side::Outside) | (Operation::Intersection, Side::Inside) => {
                    self.with_parts(field, 1.0, |_| side)
                }
                (Operation::Difference, Side::Inside) => {
                    self.with_parts(field, 1.0, |i| if i == 0 { side } else { Side::Outside })
                }
                _ => Ok(None),
            },
            Node::Offset(Offset { distance: 0.0, field: inner, .. }) => {
                self.find(inner, side)?.map(|inner| inner.with_extent(field.extent())).transpose()
            }
            // An offset was made from a field that is true on the side to which it moved.
            Node::Offset(Offset { distance, .. }) => {
                Ok(((*distance > 0.0) == (side == Side::Outside)).then(|| field.clone()))
            }
            Node::Prism(prism) if is_true(prism, side) => {
                let prism = Prism { profile: flat(&prism.profile, side)?, ..prism.clone() };
                Field::from_kind(prism, field.extent()).map(Some)
            }
            Node::Revolve(Revolve { profile, .. }) if profile.bounds().is_some() => {
                let is_sharp = profile.makeup().is_sharp();
                let profile = match is_sharp && profile.extent().bounds.min.x > 0.0 {
                    true => flat(profile, side)?,
                    false => polygon_like(&outline(profile)?.mirrored_right_half()?, profile)?,
                };
                profile.revolve([0.0, 0.0, 1.0]).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The field with its parts as true distances times `scale`, each on the side for its index.
    fn with_parts(
        &mut self,
        field: &Field,
        scale: f64,
        side: impl Fn(usize) -> Side,
    ) -> Result<Option<Field>> {
        let mut found = Vec::new();
        for (index, part) in field.children().iter().enumerate() {
            let Some(part) = self.find(part, side(index))? else { return Ok(None) };
            found.push(if scale == 1.0 { part } else { part.level(scale, 0.0)? });
        }
        if found.iter().zip(field.children()).all(|(new, old)| new.is(old)) {
            return Ok(Some(field.clone()));
        }
        let mut found = found.into_iter();
        field.with_parts(|part, _| Ok(found.next().unwrap_or_else(|| part.clone()))).transpose()
    }
}

/// Whether a prism's field is the true distance on a side where its profile's is.
///
/// A wall that leans or a rim follows an inward offset of the profile. That has corners which the
/// profile's distance does not see from outside.
fn is_true(prism: &Prism, side: Side) -> bool {
    match side {
        Side::Inside => prism.draft >= 0.0,
        Side::Outside => {
            prism.draft == 0.0
                && prism.ends.iter().all(|end| end.round == 0.0 && end.chamfer == 0.0)
        }
    }
}
