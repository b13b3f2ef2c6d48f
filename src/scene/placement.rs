//! The keys that place, colour and label any shape.

use super::entry::Entry;
use crate::{Result, Shape, Transform};

/// Reads `scale`, `rotate` and `translate`.
pub(super) fn read_transform(entry: &Entry) -> Result<Option<Transform>> {
    let mut transform: Option<Transform> = None;
    if let Some(scale) = entry.get("scale") {
        let factors = if scale.is_list() { scale.vector(1.0)? } else { [scale.number()?; 3] };
        transform = Some(transform.unwrap_or_default().scale(factors));
    }
    if let Some(rotate) = entry.get("rotate") {
        let degrees = if rotate.is_list() { rotate.array()? } else { [0.0, 0.0, rotate.number()?] };
        transform = Some(transform.unwrap_or_default().rotate(degrees));
    }
    if let Some(translate) = entry.get("translate") {
        transform = Some(transform.unwrap_or_default().translate(translate.vector(0.0)?));
    }
    Ok(transform)
}

/// The shape with the entry's `scale`, `rotate`, `translate`, `color` and `label` applied.
pub(super) fn placed(mut shape: Shape, entry: &Entry) -> Result<Shape> {
    if let Some(transform) = read_transform(entry)? {
        shape = shape.transformed(&transform)?;
    }
    if let Some(color) = entry.optional("color", Entry::color)? {
        shape = shape.colored(color)?;
    }
    Ok(entry.optional("label", |label| label.check(shape.labeled(label.text()?)))?.unwrap_or(shape))
}
