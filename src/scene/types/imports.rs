//! The shape types that come from other files: outlines, maps, stacks of contours and fonts.

use std::path::Path;

use super::fields::read_bounds;
use super::properties::{colors, values};
use super::smoothed_solids;
use super::stack::stack;
use crate::color::PALETTE;
use crate::import::{self, Align, Content, Drawing, Lettering, Text};
use crate::radius::pixel_radius;
use crate::scene::Options;
use crate::scene::builder::{Builder, ShapeType};
use crate::scene::entry::Entry;
use crate::scene::sizing::Sizing;
use crate::{Bounds, Cell, Field, Formula, Notice, NoticeKind, Result, Shape, files, limits};

pub(super) const TYPES: &[ShapeType] = &[
    ShapeType::new("import", IMPORT_KEYS, import).naming_files(&["file"]),
    ShapeType::new("text", TEXT_KEYS, text).naming_files(&["font"]),
];

const TEXT_KEYS: &[&str] =
    &["text", "font", "size", "weight", "align", "width", "height", "center", "unit"];

const IMPORT_KEYS: &[&str] = &[
    "file",
    "select",
    "fill_closed",
    "level",
    "invert",
    "spacing",
    "value",
    "color_by",
    "width",
    "height",
    "center",
    "unit",
    "basis",
    "morph",
    "shape",
    "lambda",
    "mu",
    "bounds",
];

fn import(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let file = shape.need("file")?;
    let options = import_options(shape, builder.context.options)?;
    let sizing = Sizing::read(shape, builder.context.options.sizing)?;
    let path = builder.context.locator.locate(file.text()?);
    let imported = file.check(builder.context.imports.read(&path, options))?;
    builder.findings.has_imports = true;
    // A drawing that is given a size or a scale is as large as its user chose, unit or none.
    builder.findings.lacks_unit |=
        imported.lacks_unit && !sizing.sets_size() && shape.get("scale").is_none();
    let still_holds = |notice: &&Notice| notice.kind() != NoticeKind::Unit || !sizing.sets_size();
    builder.findings.notices.extend(imported.notices().iter().filter(still_holds).cloned());
    builder.findings.names.extend(imported.names.iter().cloned());
    if !matches!(imported.content, Content::Formula(_)) {
        shape.refuse(&["bounds"], "this applies to a formula, and the file holds outlines")?;
    }
    match &imported.content {
        Content::Drawing(drawing) => {
            let sized = sizing.drawing(drawing, imported.file_unit)?;
            flat_shape(builder, shape, sized.as_ref().unwrap_or(drawing))
        }
        Content::Stack(slabs) => {
            let sized = sizing.stack(slabs, imported.file_unit)?;
            stack(builder, shape, sized.as_ref().unwrap_or(slabs))
        }
        Content::Formula(formula) => formula_shape(builder, shape, formula),
        Content::Mesh(mesh) => {
            refuse_keys_of_outlines(builder, shape, "a mesh")?;
            let sized = sizing.mesh(mesh, imported.file_unit);
            smoothed_solids::mesh(builder, shape, sized.as_ref().unwrap_or(mesh))
        }
        Content::Volume(volume) => {
            refuse_keys_of_outlines(builder, shape, "a volume")?;
            smoothed_solids::volume(builder, shape, &sizing.volume(volume, imported.file_unit))
        }
    }
}

/// `content` says what the file is instead.
fn refuse_keys_of_outlines(builder: &Builder, shape: &Entry, content: &str) -> Result<()> {
    let options = builder.context.options;
    if options.value.is_some() || options.color_by.is_some() {
        return shape.fail(format!(
            "the file is {content}, so it has no features to give values or colours"
        ));
    }
    let keys = ["value", "color_by", "basis", "morph", "shape", "lambda", "mu"];
    shape.refuse(&keys, format!("this applies to outlines, and the file is {content}"))
}

/// How to read a shape's file: by its keys, overridden by the caller's options.
fn import_options(shape: &Entry, given: &Options) -> Result<import::Options> {
    let is_on = |key| shape.optional(key, Entry::flag).map(|flag| flag == Some(true));
    let color_by =
        given.color_by.as_deref().or(shape.get("color_by").and_then(|key| key.as_text()));
    let mut options = import::Options::default()
        .fill_closed(given.fill_closed || is_on("fill_closed")?)
        .invert(given.invert || is_on("invert")?)
        .by_fill(color_by == Some(import::FILL));
    // A label may be written as a number.
    let name = |key: &Entry| match key.as_text() {
        Some(name) => Ok(name.to_owned()),
        None => key.whole().map(|label| label.to_string()).or_else(|_| key.text().map(Into::into)),
    };
    if let Some(name) = given.select.clone().or(shape.optional("select", name)?) {
        options = options.select(name);
    }
    if let Some(level) = given.level.or(shape.optional("level", Entry::number)?) {
        options = options.level(level);
    }
    if let Some(spacing) = given.spacing.or(shape.optional("spacing", |key| key.vector(1.0))?) {
        options = options.spacing(spacing);
    }
    Ok(options)
}

/// A tape's formula, within ±1 unless it is given bounds.
fn formula_shape(builder: &Builder, shape: &Entry, formula: &Formula) -> Result<Shape> {
    const NO_OUTLINES: &str = "this applies to outlines, and the file is a formula";
    let own = ["file", "bounds"];
    let mut keys: Vec<&str> =
        IMPORT_KEYS.iter().copied().filter(|key| !own.contains(key)).collect();
    keys.extend(["radius", "degree"]);
    shape.refuse(&keys, NO_OUTLINES)?;
    refuse_keys_of_outlines(builder, shape, "a formula")?;
    if builder.context.options.sizing != Sizing::default() {
        return shape.fail("the file is a formula, so it has no outline to size or centre");
    }
    let axes = if formula.uses(2) { 3 } else { 2 };
    let bounds = match shape.optional("bounds", read_bounds)? {
        Some(given) => given,
        None => Bounds::new(&[vec![-1.0; axes], vec![1.0; axes]].concat())?,
    };
    Ok(Field::formula(formula, Some(bounds))?.into())
}

/// A drawing as one smoothed polygon, or as a partition if its features get values or colours.
fn flat_shape(
    builder: &mut Builder,
    shape: &Entry,
    Drawing { outline, features, crs, pixel, .. }: &Drawing,
) -> Result<Shape> {
    shape.refuse(
        &["basis", "morph", "shape", "lambda", "mu"],
        "this applies to a stack of contours, and the file is flat",
    )?;
    let values = match (&builder.context.options.value, shape.get("value")) {
        (Some(property), _) => Some(values(features, property, &mut builder.findings.notices)?),
        (None, Some(entry)) => Some(match entry.as_text() {
            Some(property) => {
                entry.check(values(features, property, &mut builder.findings.notices))?
            }
            None => vec![Some(entry.number()?); features.len()],
        }),
        (None, None) => None,
    };
    let colors = match (&builder.context.options.color_by, shape.get("color_by")) {
        (Some(property), _) => Some(colors(features, property)?),
        (None, Some(entry)) => match entry.as_text() {
            Some(property) => Some(entry.check(colors(features, property))?),
            None => {
                entry.flag()?.then(|| PALETTE.into_iter().cycle().take(features.len()).collect())
            }
        },
        (None, None) => None,
    };
    let smoothing = match *pixel {
        None => builder.smoothing_for(shape, outline)?,
        Some(pixel) => {
            let smoothing = builder.defaults.smoothing(shape, || pixel_radius(outline, pixel))?;
            // Stair steps are meant to go, so they lower no radius, and only topology gets a notice.
            builder.record_outline(outline, smoothing, false, true);
            if builder.is_at_top() && shape.get("scale").is_none() {
                builder.findings.pixel = Some(pixel);
            }
            smoothing
        }
    };
    let is_map = files::extension(Path::new(shape.need("file")?.text()?)).contains("json");
    builder.findings.crs = builder.findings.crs.take().or_else(|| crs.clone());
    if is_map && values.is_none() && builder.is_at_top() {
        builder.findings.features.clone_from(features);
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

fn text(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let size =
        shape.optional("size", |size| size.check(limits::length("the size", size.number()?)))?;
    let aligns = [("left", Align::Left), ("center", Align::Center), ("right", Align::Right)];
    let align = shape.optional("align", |align| align.choice(&aligns))?;
    let mut text = Text::new(shape.need("text")?.text()?, size.unwrap_or(10.0))
        .folder(builder.context.locator.folder())
        .align(align.unwrap_or_default());
    if let Some(font) = shape.optional("font", Entry::text)? {
        text = text.font(font);
    }
    if let Some(weight) = shape.get("weight") {
        text = text.weight(weight.check(Text::checked_weight(weight.number()?))?);
    }
    let Lettering { outline, notices } = text.set()?;
    builder.findings.notices.extend(notices);
    let outline = Sizing::read(shape, builder.context.options.sizing)?.outline(outline)?;
    Ok(Field::polygon(&outline, builder.smoothing_for(shape, &outline)?)?.into())
}
