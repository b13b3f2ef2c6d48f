//! Values and colours from the properties of a map's features.

use std::collections::HashMap;

use serde_json::Value;

use crate::color::PALETTE;
use crate::import::Feature;
use crate::util::phrases::suggest;
use crate::{Color, Error, Notice, NoticeKind, Result};

/// Each feature's value of a property, which at least one of them must have.
fn property<'a>(features: &'a [Feature], name: &str) -> Result<Vec<&'a Value>> {
    if !features.iter().any(|feature| feature.properties.contains_key(name)) {
        let hint = suggest(name, features[0].properties.keys().map(String::as_str));
        return Err(Error::input(format!("no feature has the property `{name}`{hint}")));
    }
    Ok(features
        .iter()
        .map(|feature| feature.properties.get(name).unwrap_or(&Value::Null))
        .collect())
}

/// Each feature's number under this property. One that lacks it has none, and gets a notice.
pub(super) fn values(
    features: &[Feature],
    name: &str,
    notices: &mut Vec<Notice>,
) -> Result<Vec<Option<f64>>> {
    let number = |(index, value): (usize, &Value)| match value {
        Value::Null => Ok(None),
        _ => (value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()).map(Some)).ok_or_else(
            || {
                Error::input(format!(
                    "`{name}` of feature {} is {value}, which is no number",
                    index + 1
                ))
            },
        ),
    };
    let values: Vec<Option<f64>> =
        property(features, name)?.into_iter().enumerate().map(number).collect::<Result<_>>()?;
    let missing = values.iter().filter(|value| value.is_none()).count();
    if missing > 0 {
        let total = values.len();
        let message = format!("left out {missing} of {total} features, which have no `{name}`");
        notices.push(Notice::new(NoticeKind::Skipped, message));
    }
    Ok(values)
}

/// Each feature's colour: the property itself if it is a colour in all of them, or else one from the
/// palette for each distinct value.
pub(super) fn colors(features: &[Feature], name: &str) -> Result<Vec<Color>> {
    let values = property(features, name)?;
    if let Some(own) = values.iter().map(|value| value.as_str()?.parse().ok()).collect() {
        return Ok(own);
    }
    let mut categories: HashMap<String, usize> = HashMap::new();
    let color = |value: &Value| {
        let next = categories.len();
        PALETTE[*categories.entry(value.to_string()).or_insert(next) % PALETTE.len()]
    };
    Ok(values.into_iter().map(color).collect())
}
