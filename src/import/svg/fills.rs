//! The region that each colour shows in, once later paint has covered earlier.

use super::effort::{BOX_TESTS_PER_STEP, Effort, boxes_meet};
use super::paint::Part;
use super::shade::COVERING;
use crate::import::content::Feature;
use crate::import::reading::Reading;
use crate::{Color, NoticeKind, Outline, Result};

/// The property that holds a feature's colour.
pub(crate) const FILL: &str = "fill";
/// What stands for a gradient or a pattern.
const MIXED: Color = Color::rgb(0x80, 0x80, 0x80);

/// A colour as `#rrggbb`.
pub(super) fn name(color: Color) -> String {
    let [red, green, blue] = color.bytes();
    format!("#{red:02x}{green:02x}{blue:02x}")
}

pub(super) fn color_of(part: &Part) -> Color {
    part.color.map_or(MIXED, |color| Color::rgb(color.red, color.green, color.blue))
}

/// The colours of the parts, each once, in the order of painting.
pub(super) fn colors(parts: &[Part]) -> Vec<Color> {
    let mut seen = std::collections::HashSet::new();
    parts.iter().map(color_of).filter(|color| seen.insert(*color)).collect()
}

/// A feature for each of the `wanted` colours. Together, those of all colours tile the parts.
pub(super) fn features(
    parts: &[Part],
    wanted: &[Color],
    reading: &mut Reading,
) -> Result<Vec<Feature>> {
    if parts.iter().any(|part| part.color.is_none()) {
        let message = format!("gradients and patterns count as the one colour {}", name(MIXED));
        reading.notice(NoticeKind::Guessed, message);
    }
    // Faint paint shows only where there is no other.
    let mut parts: Vec<&Part> = parts.iter().collect();
    parts.sort_by_key(|part| part.opacity >= COVERING);
    let mut effort = Effort::default();
    let feature = |color: &Color| {
        let mut shown = Vec::new();
        effort.spend(parts.len())?;
        for (index, part) in parts.iter().enumerate().filter(|(_, part)| color_of(part) == *color) {
            effort.spend((parts.len() - index) / BOX_TESTS_PER_STEP)?;
            let over = parts[index + 1..].iter().filter(|over| {
                color_of(over) != *color && boxes_meet(&over.outline, &part.outline)
            });
            let over: Vec<&Outline> = over.map(|over| &over.outline).collect();
            effort.overlay(over.iter().copied().chain([&part.outline]))?;
            shown.push(part.outline.difference(&Outline::union(over)?));
        }
        let mut feature = Feature::plain(Outline::union(&shown)?, Some(&name(*color)));
        feature.properties.insert(FILL.to_owned(), name(*color).into());
        Ok(feature)
    };
    wanted.iter().map(feature).collect()
}
