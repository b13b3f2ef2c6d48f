//! Curves and outlines as lists of points, with one writer for each format.

mod csv;
mod dxf;
mod geojson;
mod polyline;
mod svg;

use std::io::Write;

use super::format::{Format, Geometry};
use crate::import::Feature;
use crate::{Error, Result, Ring};
pub(crate) use polyline::Polyline;

/// Writes a line as SVG, DXF, GeoJSON or CSV. z is left out if `dimension` is 2, and always in SVG.
pub(crate) fn write_line(
    line: &Polyline,
    dimension: usize,
    format: Format,
    out: &mut impl Write,
) -> Result<()> {
    if line.points.len() < 2 {
        return Err(Error::input("a line needs at least two points"));
    }
    let lines = std::slice::from_ref(line);
    match format {
        Format::Svg => Ok(svg::strokes(lines, out)?),
        Format::GeoJson => Ok(geojson::lines(lines, dimension, out)?),
        Format::Dxf => Ok(dxf::write(lines, dimension, out)?),
        Format::Csv => Ok(csv::write(lines, dimension, out)?),
        _ => Err(Geometry::Lines.wrong_format()),
    }
}

/// Writes the polygons of each region. There is a feature for each region, or none at all.
/// Only GeoJSON keeps the features and the coordinate reference system.
pub(crate) fn write_regions(
    regions: &[Vec<Vec<Ring>>],
    features: &[Feature],
    crs: Option<&serde_json::Value>,
    format: Format,
    out: &mut impl Write,
) -> Result<()> {
    let closed = |ring: &Ring| Polyline {
        points: ring.iter().map(|[x, y]| [*x, *y, 0.0]).collect(),
        closed: true,
    };
    let rings = || -> Vec<Polyline> { regions.iter().flatten().flatten().map(closed).collect() };
    match format {
        Format::Svg => Ok(svg::fill(&rings(), out)?),
        Format::GeoJson => Ok(geojson::regions(regions, features, crs, out)?),
        Format::Dxf => Ok(dxf::write(&rings(), 2, out)?),
        Format::Csv => Ok(csv::write(&rings(), 2, out)?),
        _ => Err(Geometry::Lines.wrong_format()),
    }
}
