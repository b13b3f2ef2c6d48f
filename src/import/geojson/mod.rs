//! GeoJSON: a collection, a feature or a bare geometry, or several of them in a row or an array.

mod census;
mod objects;

use rayon::prelude::*;
use serde_json::{Map, Value};

use super::content::{Feature, Imported};
use super::options::Options;
use super::polygons;
use super::reading::Reading;
use crate::error::offset_of;
use crate::{Error, NoticeKind, Outline, Result, Ring, files, limits};
use objects::{Content, Geometry, Object, Record};

/// The properties that may name a feature, in any letter case, the likeliest first.
const NAME_KEYS: [&str; 6] = ["name", "name_en", "admin", "title", "label", "id"];

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let mut reading = Reading::new(options);
    let (text, guess) = files::decode_declared(bytes, None);
    guess.into_iter().for_each(|guess| reading.notice(NoticeKind::Guessed, guess));
    let positions = census::polygon_positions(&text)?;
    if options.select.is_none() {
        limits::EDGES.check(positions)?;
    }
    // In some code pages a letter ends in a backslash, which breaks the JSON.
    let parsed = parse(&text).map_err(|error| guess.into_iter().fold(error, Error::about))?;
    let mut records = Vec::new();
    parsed.into_iter().for_each(|object| list_features(object, &mut records, &mut reading));
    let mut chosen = Vec::new();
    for (index, Record { id, properties, geometry }) in records.into_iter().enumerate() {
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
        match geometry {
            Some(geometry) => gather(geometry, &mut polygons, &mut reading),
            None => reading.skip("empty feature"),
        }
        if !polygons.is_empty() {
            chosen.push((index, polygons, name, id, properties));
        }
    }
    let rings = chosen.iter().flat_map(|(_, polygons, ..)| polygons).flatten();
    limits::EDGES.check(rings.map(Vec::len).sum::<usize>())?;
    let features: Vec<Result<(Feature, usize)>> = (chosen.into_par_iter())
        .map(|(index, polygons, name, id, properties)| {
            let place = |error: Error| error.about(format_args!("feature {}", index + 1));
            let (outline, strays) = region(&polygons).map_err(place)?;
            Ok((Feature { outline, name, id, properties }, strays))
        })
        .collect();
    let (features, strays): (Vec<Feature>, Vec<usize>) =
        features.into_iter().collect::<Result<_>>()?;
    reading.add_notices(polygons::notice(strays.iter().sum()));
    for _ in features.iter().filter(|feature| feature.outline.is_empty()) {
        reading.skip("collapsed polygon");
    }
    reading.into_drawing(features)
}

fn parse(text: &str) -> Result<Vec<Object>> {
    // A GeoJSON text sequence puts a record separator before each object.
    let text = text.replace('\u{1e}', " ");
    let objects: serde_json::Result<Vec<Object>> = match text.trim_start().starts_with('[') {
        true => serde_json::from_str(&text),
        false => serde_json::Deserializer::from_str(&text).into_iter().collect(),
    };
    objects.map_err(|error| placed(&error, &text))
}

/// Adds the features of an object to `records`. A bare geometry is a feature with no properties.
fn list_features(object: Object, records: &mut Vec<Record>, reading: &mut Reading) {
    object.crs.into_iter().for_each(|crs| reading.set_crs(crs));
    match object.content {
        Content::Collection(members) => {
            members.into_iter().for_each(|member| list_features(member, records, reading));
        }
        Content::Feature(record) => records.push(record),
        Content::Geometry(geometry) => {
            records.push(Record { id: None, properties: Map::new(), geometry: Some(geometry) });
        }
    }
}

/// A parser's error, at its place in the text.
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

fn name_in(properties: &Map<String, Value>) -> Option<String> {
    NAME_KEYS.iter().find_map(|wanted| {
        let named = properties.iter().filter(|(key, _)| key.eq_ignore_ascii_case(wanted));
        named.filter_map(|(_, value)| as_text(value)).next()
    })
}

/// Whether `wanted` has the form `key=value`, and holds.
fn has_property(properties: &Map<String, Value>, wanted: &str) -> bool {
    wanted.split_once('=').is_some_and(|(key, value)| {
        properties.get(key.trim()).and_then(as_text).is_some_and(|own| own == value.trim())
    })
}

/// Adds a geometry's polygons to `polygons`, and counts its other parts as skipped.
fn gather(geometry: Geometry, polygons: &mut Vec<Vec<Ring>>, reading: &mut Reading) {
    match geometry {
        Geometry::Polygons(own) => polygons.extend(own),
        Geometry::Collection(members) => {
            members.into_iter().for_each(|member| gather(member, polygons, reading));
        }
        Geometry::NoArea(kind) => reading.skip(&kind),
    }
}

/// The union of some polygons, and the number of their stray rings.
fn region(polygons: &[Vec<Ring>]) -> Result<(Outline, usize)> {
    let parts = polygons.par_iter().map(|rings| polygons::assemble(rings));
    let parts = parts.collect::<Result<Vec<_>>>()?;
    let strays = parts.iter().map(|(_, strays)| strays).sum();
    Ok((Outline::union(parts.iter().map(|(part, _)| part))?, strays))
}
