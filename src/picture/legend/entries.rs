//! What a legend lists: each label of a shape, with the colours that its picture gives it.

use std::collections::HashMap;

use crate::picture::field::default_style;
use crate::picture::palette::{curve_color, spatial_color};
use crate::picture::plot::plotted;
use crate::program::default_color;
use crate::{Color, Shape, Style, View};

/// The most colours in one swatch. More would be stripes too thin to tell apart.
const MAX_STRIPES: usize = 5;

/// One label of a legend.
pub(super) struct Entry<'a> {
    pub label: &'a str,
    /// The colours of what it names. There are none if the style has colours of its own.
    pub colors: Vec<Color>,
    /// Whether it names a curve, whose swatch is a line.
    pub is_line: bool,
}

/// The entries in the order of the shape's parts. Parts with the same label share one.
pub(super) fn entries<'a>(shape: &'a Shape, view: &View) -> Vec<Entry<'a>> {
    let (mut entries, mut places) = (Vec::new(), HashMap::new());
    for (label, color, is_line) in labeled_parts(shape, view) {
        let place = *places.entry(label).or_insert(entries.len());
        if place == entries.len() {
            entries.push(Entry { label, colors: Vec::new(), is_line });
        }
        let colors = &mut entries[place].colors;
        colors.extend(color.filter(|color| colors.len() < MAX_STRIPES && !colors.contains(color)));
    }
    entries
}

/// The label and the colour of each part that the picture shows, and whether it is a curve.
fn labeled_parts<'a>(shape: &'a Shape, view: &View) -> Vec<(&'a str, Option<Color>, bool)> {
    let shown = match (shape, view.style) {
        // These pictures are data for other programs.
        (_, Some(Style::Normals | Style::Depth)) => return Vec::new(),
        (Shape::Field(field), style) => {
            let style = style.unwrap_or_else(|| default_style(field));
            let default = default_color(if style == Style::Height { 3 } else { field.dimension() });
            let shown =
                |own: Option<Color>| (style != Style::Field).then(|| own.unwrap_or(default));
            let parts = field.labeled_parts().into_iter();
            return parts.map(|(label, color)| (label, shown(color), false)).collect();
        }
        (Shape::Curve(curve), _) => &curve.0,
        (Shape::Surface(surface), _) => &surface.0,
    };
    let is_plot = view.style == Some(Style::Basis);
    let maps: Vec<_> = match is_plot {
        true => plotted(shown).map(|(map, _)| map).collect(),
        false => shown.company().collect(),
    };
    let is_flat = is_plot || shown.is_flat();
    let mut parts = Vec::new();
    for (index, map) in maps.iter().enumerate() {
        let Some(label) = map.label.as_deref() else { continue };
        let colors = match is_flat {
            // The plot of a single curve gives each of its functions another colour.
            true if is_plot && maps.len() == 1 => vec![map.color],
            true => vec![Some(curve_color(map, index))],
            false if map.is_curve => vec![Some(spatial_color(map))],
            false => map.part_colors(spatial_color(map)).into_iter().map(Some).collect(),
        };
        parts.extend(colors.into_iter().map(|color| (label, color, map.is_curve || is_plot)));
    }
    parts
}
