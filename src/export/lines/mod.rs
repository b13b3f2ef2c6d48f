//! Curves and outlines as lists of points, with one writer for each format.

mod csv;
mod geojson;
mod svg;

use std::path::Path;

use super::format::{Format, LineFormat};
use crate::import::Feature;
use crate::{Error, Result, Ring, files};

/// Points joined by straight lines. A closed one does not repeat its first point.
pub(super) struct Polyline {
    pub points: Vec<[f64; 3]>,
    pub closed: bool,
}

impl Polyline {
    /// The points in the order that a pen visits them, back to the first if it is closed.
    fn drawn(&self) -> impl Iterator<Item = &[f64; 3]> {
        self.points.iter().chain(self.points.first().filter(|_| self.closed))
    }
}

/// Writes lines as SVG, GeoJSON or CSV. z is left out if `dimension` is 2, and always in SVG.
pub(super) fn save_polylines(lines: &[Polyline], dimension: usize, path: &Path) -> Result<()> {
    let format = Format::for_lines(path)?;
    if lines.is_empty() || lines.iter().any(|line| line.points.len() < 2) {
        return Err(Error::input("a line needs at least two points"));
    }
    files::write_whole(path, |out| {
        Ok(match format {
            LineFormat::Svg => svg::strokes(lines, out),
            LineFormat::GeoJson => geojson::lines(lines, dimension, out),
            LineFormat::Csv => csv::write(lines, dimension, out),
        }?)
    })
}

/// Writes the polygons of each region. There is a feature for each region, or none at all.
/// Only GeoJSON keeps the features and the coordinate reference system.
pub(super) fn save_regions(
    regions: &[Vec<Vec<Ring>>],
    features: &[Feature],
    crs: Option<&serde_json::Value>,
    path: &Path,
) -> Result<()> {
    let format = Format::for_lines(path)?;
    let closed = |ring: &Ring| Polyline {
        points: ring.iter().map(|[x, y]| [*x, *y, 0.0]).collect(),
        closed: true,
    };
    let rings = || -> Vec<Polyline> { regions.iter().flatten().flatten().map(closed).collect() };
    files::write_whole(path, |out| {
        Ok(match format {
            LineFormat::Svg => svg::fill(&rings(), out),
            LineFormat::GeoJson => geojson::regions(regions, features, crs, out),
            LineFormat::Csv => csv::write(&rings(), 2, out),
        }?)
    })
}
