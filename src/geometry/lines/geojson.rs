//! GeoJSON: a collection with one feature on each line of the file.

use std::io::{Result, Write};

use serde_json::{Value, json};

use super::polyline::Polyline;
use crate::Ring;
use crate::import::Feature;

pub(super) fn lines(lines: &[Polyline], dimension: usize, out: &mut impl Write) -> Result<()> {
    let feature = |line: &Polyline| {
        let points: Vec<&[f64]> = line.drawn().map(|point| &point[..dimension]).collect();
        let geometry = json!({"type": "LineString", "coordinates": points});
        json!({"type": "Feature", "properties": {}, "geometry": geometry})
    };
    collection(lines.iter().map(feature), None, out)
}

/// A feature for each region, with the id and the properties that it came with.
pub(super) fn regions(
    regions: &[Vec<Vec<Ring>>],
    features: &[Feature],
    crs: Option<&Value>,
    out: &mut impl Write,
) -> Result<()> {
    let polygon = |rings: &Vec<Ring>| -> Vec<Ring> {
        rings.iter().map(|ring| [ring, &ring[..1]].concat()).collect()
    };
    let feature = |(index, polygons): (usize, &Vec<Vec<Ring>>)| {
        let (mut feature, source) = (json!({"type": "Feature"}), features.get(index));
        if let Some(id) = source.and_then(|source| source.id.clone()) {
            feature["id"] = id;
        }
        feature["properties"] =
            source.map(|source| source.properties.clone()).unwrap_or_default().into();
        feature["geometry"] = match &polygons.iter().map(polygon).collect::<Vec<_>>()[..] {
            [] => Value::Null,
            [only] => json!({"type": "Polygon", "coordinates": only}),
            several => json!({"type": "MultiPolygon", "coordinates": several}),
        };
        feature
    };
    collection(regions.iter().enumerate().map(feature), crs, out)
}

fn collection(
    features: impl Iterator<Item = Value>,
    crs: Option<&Value>,
    out: &mut impl Write,
) -> Result<()> {
    write!(out, r#"{{"type":"FeatureCollection","#)?;
    crs.map_or(Ok(()), |crs| write!(out, r#""crs":{crs},"#))?;
    write!(out, r#""features":["#)?;
    for (index, feature) in features.enumerate() {
        writeln!(out, "{}", if index == 0 { "" } else { "," })?;
        serde_json::to_writer(&mut *out, &feature)?;
    }
    writeln!(out, "\n]}}")
}
