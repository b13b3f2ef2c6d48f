//! GeoJSON: a collection with one feature on each line of the file.

use std::io::{Result, Write};

use serde_json::{Value, json};

use super::Polyline;

pub(super) fn lines(lines: &[Polyline], dimension: usize, out: &mut impl Write) -> Result<()> {
    let feature = |line: &Polyline| {
        let points: Vec<&[f64]> = line.drawn().map(|point| &point[..dimension]).collect();
        let geometry = json!({"type": "LineString", "coordinates": points});
        json!({"type": "Feature", "properties": {}, "geometry": geometry})
    };
    collection(lines.iter().map(feature), out)
}

fn collection(features: impl Iterator<Item = Value>, out: &mut impl Write) -> Result<()> {
    write!(out, r#"{{"type":"FeatureCollection","features":["#)?;
    for (index, feature) in features.enumerate() {
        writeln!(out, "{}", if index == 0 { "" } else { "," })?;
        serde_json::to_writer(&mut *out, &feature)?;
    }
    writeln!(out, "\n]}}")
}
