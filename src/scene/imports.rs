//! The shape types that come from other files: outlines, maps, stacks of contours and fonts.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::Value;

use super::builder::Builder;
use super::entry::Entry;
use super::solids::finish_loft;
use crate::import::{self, Content, Drawing, Feature, Imported, Slab};
use crate::phrases::suggest;
use crate::{Cell, Color, Error, Field, Loft, Result, Shape};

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

/// Colours for categories, which stay apart from one another when they blend.
const PALETTE: [Color; 10] = [
    Color::rgb(0xe3, 0x8b, 0x5d),
    Color::rgb(0x4f, 0x93, 0xa8),
    Color::rgb(0xeb, 0xc4, 0x6a),
    Color::rgb(0x7f, 0xb0, 0x7e),
    Color::rgb(0xb5, 0x7f, 0xae),
    Color::rgb(0xcf, 0x62, 0x62),
    Color::rgb(0x6f, 0x82, 0xc2),
    Color::rgb(0x9c, 0xcf, 0xc4),
    Color::rgb(0xa9, 0x8a, 0x6a),
    Color::rgb(0xe6, 0xa9, 0xb4),
];

type Known = HashMap<(PathBuf, import::Options), Arc<Imported>>;

/// The files that a scene has read so far.
#[derive(Default)]
pub(super) struct Imports(Mutex<Known>);

impl Imports {
    fn known(&self) -> MutexGuard<'_, Known> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn read(&self, path: &Path, options: import::Options) -> Result<Arc<Imported>> {
        let key = (path.to_owned(), options);
        if let Some(known) = self.known().get(&key) {
            return Ok(known.clone());
        }
        let imported = Arc::new(import::read(path, &key.1)?);
        self.known().insert(key, imported.clone());
        Ok(imported)
    }
}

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
    Drawing { outline, features }: &Drawing,
) -> Result<Shape> {
    if let Some(key) =
        ["basis", "morph", "shape", "lambda", "mu"].iter().find_map(|key| shape.get(key))
    {
        return key.fail("this applies to a stack of contours, and the file is flat");
    }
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

fn values(features: &[Feature], name: &str, notices: &mut Vec<String>) -> Result<Vec<Option<f64>>> {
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
        notices.push(format!(
            "left out {missing} of {} features, which have no `{name}`",
            values.len()
        ));
    }
    Ok(values)
}

/// The property itself where every feature's is a colour, or else a colour for each value of it.
fn colors(features: &[Feature], name: &str) -> Result<Vec<Color>> {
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

fn stack(builder: &mut Builder, shape: &Entry, slabs: &[Slab]) -> Result<Shape> {
    if let Some(key) = shape.get("value").or(shape.get("color_by")) {
        return key.fail("this applies to a map, and the file is a stack of contours");
    }
    let slabs: Vec<&Slab> = slabs.iter().filter(|slab| !slab.outline.is_empty()).collect();
    let total = |measure: fn(&Slab) -> f64| slabs.iter().map(|slab| measure(slab)).sum::<f64>();
    let spacing = total(|slab| slab.z[1] - slab.z[0]) / slabs.len() as f64;
    let thickness = (2.0 * total(|slab| slab.outline.area())
        / total(|slab| slab.outline.perimeter()))
    .min(spacing * slabs.len() as f64);
    // One and a half slabs hide the steps between planes, if the shape is thick enough to bear it.
    let smoothing = builder.smoothing(shape, || (1.5 * spacing).min(0.22 * thickness))?;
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
