//! GeoJSON: a collection, a feature or a bare geometry, or several of them in a row or an array.

mod census;

use geojson::{GeoJson, GeometryValue, JsonObject, PolygonType, feature::Id};
use rayon::prelude::*;
use serde_json::Value;

use super::reading::Reading;
use super::rings::polygon;
use super::{Feature, Imported, Options};
use crate::error::offset_of;
use crate::{Error, Outline, Result, Ring, files, limits};

/// The properties that may name a feature, in any letter case, the likeliest first.
const NAME_KEYS: [&str; 6] = ["name", "name_en", "admin", "title", "label", "id"];

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let mut reading = Reading::new(options);
    let (text, guess) = files::decode_declared(bytes, None);
    guess.into_iter().for_each(|guess| reading.notice(guess));
    let positions = census::polygon_positions(&text)?;
    if options.select.is_none() {
        limits::EDGES.check(positions)?;
    }
    // In some code pages a letter ends in a backslash, which breaks the JSON.
    let parsed = parse(&text).map_err(|error| guess.into_iter().fold(error, Error::about))?;
    let mut chosen = Vec::new();
    for (index, feature) in parsed.into_iter().enumerate() {
        let properties = feature.properties.unwrap_or_default();
        let id = feature.id.map(|id| match id {
            Id::String(text) => Value::String(text),
            Id::Number(number) => Value::Number(number),
        });
        let id_text = id.as_ref().and_then(as_text);
        let name = name_in(&properties).or_else(|| id_text.clone());
        reading.offer(name.as_deref().unwrap_or_default());
        if !reading.wants(|wanted| {
            [&name, &id_text].iter().any(|own| own.as_deref() == Some(wanted))
                || has_property(&properties, wanted)
        }) {
            continue;
        }
        let mut polygons = Vec::new();
        match feature.geometry {
            Some(geometry) => gather(geometry.value, &mut polygons, &mut reading),
            None => reading.skip("empty feature"),
        }
        if !polygons.is_empty() {
            chosen.push((index, polygons, name, id, properties));
        }
    }
    let rings = chosen.iter().flat_map(|(_, polygons, ..)| polygons).flatten();
    limits::EDGES.check(rings.map(Vec::len).sum::<usize>())?;
    let features: Vec<Result<Feature>> = (chosen.into_par_iter())
        .map(|(index, polygons, name, id, properties)| {
            let place = |error: Error| error.about(format_args!("feature {}", index + 1));
            Ok(Feature { outline: region(&polygons).map_err(place)?, name, id, properties })
        })
        .collect();
    let features = features.into_iter().collect::<Result<Vec<_>>>()?;
    for _ in features.iter().filter(|feature| feature.outline.is_empty()) {
        reading.skip("collapsed polygon");
    }
    reading.into_drawing(features)
}

fn parse(text: &str) -> Result<Vec<geojson::Feature>> {
    // A GeoJSON text sequence puts a record separator before each object.
    let text = text.replace('\u{1e}', " ");
    let objects: serde_json::Result<Vec<GeoJson>> = match text.trim_start().starts_with('[') {
        true => serde_json::from_str(&text),
        false => serde_json::Deserializer::from_str(&text).into_iter().collect(),
    };
    let features = |object| match object {
        GeoJson::FeatureCollection(collection) => collection.features,
        GeoJson::Feature(feature) => vec![feature],
        GeoJson::Geometry(geometry) => vec![geometry.into()],
    };
    Ok(objects.map_err(|error| placed(&error, &text))?.into_iter().flat_map(features).collect())
}

fn placed(error: &serde_json::Error, text: &str) -> Error {
    let message = error.to_string();
    let Some((cause, _)) = message.rsplit_once(" at line ").filter(|_| error.line() > 0) else {
        return Error::input(format!("not valid GeoJSON: {message}"));
    };
    // serde_json counts columns in bytes.
    let line = offset_of(text, error.line(), 0);
    let cause = if error.is_eof() { "the file ends too soon" } else { cause };
    Error::input(format!("not valid GeoJSON: {cause}"))
        .at_offset(text, line + error.column().saturating_sub(1))
}

fn as_text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.trim().to_owned()).filter(|text| !text.is_empty()),
        Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
        _ => None,
    }
}

fn name_in(properties: &JsonObject) -> Option<String> {
    NAME_KEYS.iter().find_map(|wanted| {
        let named = properties.iter().filter(|(key, _)| key.eq_ignore_ascii_case(wanted));
        named.filter_map(|(_, value)| as_text(value)).next()
    })
}

/// Whether `wanted` has the form `key=value`, and holds.
fn has_property(properties: &JsonObject, wanted: &str) -> bool {
    wanted.split_once('=').is_some_and(|(key, value)| {
        properties.get(key.trim()).and_then(as_text).is_some_and(|own| own == value.trim())
    })
}

fn gather(geometry: GeometryValue, polygons: &mut Vec<PolygonType>, reading: &mut Reading) {
    match geometry {
        GeometryValue::Polygon { coordinates } => polygons.push(coordinates),
        GeometryValue::MultiPolygon { coordinates } => polygons.extend(coordinates),
        GeometryValue::GeometryCollection { geometries } => {
            for geometry in geometries {
                gather(geometry.value, polygons, reading);
            }
        }
        other => reading.skip(other.type_name()),
    }
}

fn region(polygons: &[PolygonType]) -> Result<Outline> {
    let point = |position: &geojson::Position| match position.as_slice() {
        [x, y, ..] => Ok([*x, *y]),
        _ => Err(Error::input("a position needs at least two numbers")),
    };
    let part = |rings: &PolygonType| {
        let rings = rings.iter().map(|ring| ring.iter().map(point).collect());
        polygon(&rings.collect::<Result<Vec<Ring>>>()?)
    };
    Outline::union(&polygons.par_iter().map(part).collect::<Result<Vec<_>>>()?)
}
