//! The shape types that come from other files: outlines, maps, stacks of contours and fonts.

use std::path::Path;

use super::builder::Builder;
use super::entry::Entry;
use super::properties::{PALETTE, colors, values};
use super::solids::finish_loft;
use crate::import::{self, Content, Drawing, Slab};
use crate::{Cell, Field, Loft, Result, Shape};

pub(super) const KEYS: &[&str] = &[
    "file",
    "select",
    "fill_closed",
    "value",
    "color_by",
    "basis",
    "morph",
    "shape",
    "lambda",
    "mu",
];

pub(super) fn import(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let file = shape.need("file")?;
    let fill_closed =
        builder.options.fill_closed || shape.optional("fill_closed", Entry::flag)?.unwrap_or(false);
    let mut options = import::Options::default().fill_closed(fill_closed);
    if let Some(name) = builder.options.select.as_deref().or(shape.optional("select", Entry::text)?)
    {
        options = options.select(name);
    }
    let imported =
        file.check(builder.scene.imports.read(&builder.scene.locate(file.text()?), options))?;
    builder.has_imports = true;
    builder.notices.extend(imported.notices.iter().cloned());
    builder.names.extend(imported.names.iter().cloned());
    match &imported.content {
        Content::Drawing(drawing) => flat(builder, shape, drawing),
        Content::Stack(slabs) => stack(builder, shape, slabs),
    }
}

fn flat(
    builder: &mut Builder,
    shape: &Entry,
    Drawing { outline, features, crs }: &Drawing,
) -> Result<Shape> {
    shape.refuse(
        &["basis", "morph", "shape", "lambda", "mu"],
        "this applies to a stack of contours, and the file is flat",
    )?;
    let values = match (&builder.options.value, shape.get("value")) {
        (Some(property), _) => Some(values(features, property, &mut builder.notices)?),
        (None, Some(entry)) => Some(match entry.as_text() {
            Some(property) => entry.check(values(features, property, &mut builder.notices))?,
            None => vec![Some(entry.number()?); features.len()],
        }),
        (None, None) => None,
    };
    let colors = match (&builder.options.color_by, shape.get("color_by")) {
        (Some(property), _) => Some(colors(features, property)?),
        (None, Some(entry)) => match entry.as_text() {
            Some(property) => Some(entry.check(colors(features, property))?),
            None => {
                entry.flag()?.then(|| PALETTE.into_iter().cycle().take(features.len()).collect())
            }
        },
        (None, None) => None,
    };
    let smoothing = builder.smoothing_for(shape, outline)?;
    let is_map = crate::files::extension(Path::new(shape.need("file")?.text()?)).contains("json");
    builder.crs = builder.crs.take().or_else(|| crs.clone());
    if is_map && values.is_none() && builder.is_at_top() {
        builder.features.clone_from(features);
    }
    if values.is_none() && colors.is_none() {
        return Ok(Field::polygon(outline, smoothing)?.into());
    }
    let cells = features.iter().enumerate().filter_map(|(index, feature)| {
        let cell =
            Cell::new(&feature.outline, values.as_ref().map_or(Some(1.0), |values| values[index])?);
        Some(colors.as_ref().map_or(cell.clone(), |colors| cell.color(colors[index])))
    });
    Ok(Field::partition(cells.collect(), smoothing)?.into())
}

fn stack(builder: &mut Builder, shape: &Entry, slabs: &[Slab]) -> Result<Shape> {
    shape.refuse(
        &["value", "color_by"],
        "this applies to a map, and the file is a stack of contours",
    )?;
    let total = |measure: fn(&Slab) -> f64| slabs.iter().map(measure).sum::<f64>();
    let spacing = total(|slab| slab.z[1] - slab.z[0]) / slabs.len() as f64;
    let thickness = (2.0 * total(|slab| slab.outline.area())
        / total(|slab| slab.outline.perimeter()))
    .min(spacing * slabs.len() as f64);
    // One and a half slabs hide the steps between planes, if the shape is thick enough to bear it.
    let smoothing = builder.defaults.smoothing(shape, || (1.5 * spacing).min(0.22 * thickness))?;
    builder.warn_if_thin(thickness, smoothing.radius());
    let mut loft = Loft::new(smoothing);
    for slab in slabs {
        loft = loft.section(&Field::polygon(&slab.outline, smoothing)?, slab.z);
    }
    finish_loft(loft, shape)
}

pub(super) fn text(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let size = shape
        .optional("size", |size| size.check(crate::limits::length("the size", size.number()?)))?;
    let (text, font) = (shape.need("text")?.text()?, shape.optional("font", Entry::text)?);
    let outline = import::text(text, font, size.unwrap_or(10.0), builder.scene.folder())?;
    Ok(Field::polygon(&outline, builder.smoothing_for(shape, &outline)?)?.into())
}
