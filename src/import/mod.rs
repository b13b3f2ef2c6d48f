//! Outlines and stacks of contours from users' files, with one module for each format.

mod csv;
mod dicom;
mod dxf;
mod fonts;
mod geojson;
mod loops;
mod polygons;
mod reading;
mod rings;
mod stack;
mod svg;
mod text;
mod wkt;
mod xfig;

use std::io::Read;
use std::path::Path;

use crate::util::phrases::suggest;
use crate::{Error, Outline, Result, Transform, files, limits};
pub use csv::rows::points;
pub use text::{Align, Lettering, Text, text};

/// How far a flattened curve may stray from the true one, as a share of the drawing's size.
const FLATNESS: f64 = 2e-5;

/// The name of the thread whose panics become errors.
pub(crate) const GUARDED_THREAD: &str = "polyfield-svg";

type Reader = fn(&[u8], &Options) -> Result<Imported>;

/// The reader for each extension.
const READERS: &[(&str, Reader)] = &[
    ("svg", svg::read),
    ("svgz", svg::read),
    ("dxf", dxf::read),
    ("fig", xfig::read),
    ("wkt", wkt::read),
    ("csv", csv::read),
    ("tsv", csv::read),
    ("txt", csv::read),
    ("dcm", dicom::read),
    ("dicom", dicom::read),
    ("geojson", geojson::read),
    ("json", geojson::read),
    ("geojsonl", geojson::read),
    ("geojsons", geojson::read),
    ("jsonl", geojson::read),
    ("ndjson", geojson::read),
];

/// How to read a file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Options {
    pub(crate) select: Option<String>,
    pub(crate) fill_closed: bool,
}

impl Options {
    /// Reads only the feature, layer, element id or structure of this name.
    pub fn select(mut self, name: impl Into<String>) -> Self {
        self.select = Some(name.into());
        self
    }

    /// Fills every closed path of an SVG and ignores strokes, as a laser cutter's file needs.
    pub fn fill_closed(mut self, fill: bool) -> Self {
        self.fill_closed = fill;
        self
    }
}

/// What a file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    /// The geometry, which has some area.
    pub content: Content,
    /// The names that [`Options::select`] accepts for this file.
    pub names: Vec<String>,
    /// What was skipped or guessed, a sentence each.
    pub notices: Vec<String>,
    /// Whether the format can state a physical unit and the file does not, as with an SVG in px.
    /// Its lengths are then as written, and may not be the millimetres that were meant.
    pub lacks_unit: bool,
}

/// The geometry of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content {
    /// A flat drawing or map.
    Drawing(Drawing),
    /// Parallel contours, from the lowest up. [`Slab::solid`] makes them a solid.
    Stack(Vec<Slab>),
}

/// A flat drawing or map.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drawing {
    /// All the features, united.
    pub outline: Outline,
    /// The features one by one. None is empty.
    pub features: Vec<Feature>,
    pub(crate) crs: Option<serde_json::Value>,
}

/// One feature of a map, or one painted part of a drawing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Feature {
    /// Its region.
    pub outline: Outline,
    /// Its name, id or layer.
    pub name: Option<String>,
    pub(crate) id: Option<serde_json::Value>,
    pub(crate) properties: serde_json::Map<String, serde_json::Value>,
}

/// One plane of a stack.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Slab {
    /// The plane's contours, with nested ones as holes.
    pub outline: Outline,
    /// The heights that the plane owns. Slabs of one body touch, and a gap parts two bodies.
    pub z: [f64; 2],
    /// The rotation from the coordinates of `outline` and `z` to the file's. All slabs of a stack
    /// have the same, which is the identity for planes of constant z.
    pub placement: Transform,
}

/// Reads a file. Its extension picks the format: SVG, DXF, Xfig, GeoJSON, WKT, CSV or RTSTRUCT.
///
/// It is an error if the file, or the selected part of it, has no area.
///
/// ```no_run
/// use polyfield::import::{self, Content, Options};
///
/// let map = import::read("countries.geojson", &Options::default().select("Peru"))?;
/// if let Content::Drawing(drawing) = map.content {
///     println!("{}", drawing.outline.area());
/// }
/// # Ok::<(), polyfield::Error>(())
/// ```
pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Imported> {
    let path = path.as_ref();
    let read = || {
        let extension = files::extension(path);
        let bytes = files::read(path)?;
        let reader = match READERS.iter().find(|(known, _)| *known == extension) {
            Some((_, reader)) => *reader,
            // Scanners and planning systems often name a file by its identifier alone.
            None if dicom::has_preamble(&bytes) => dicom::read,
            None => return Err(unknown_format(&extension)),
        };
        if bytes.is_empty() {
            return Err(Error::input("the file has no area: it is empty"));
        }
        reader(&bytes, options)
    };
    read().map_err(|error| error.in_file(path))
}

fn unknown_format(extension: &str) -> Error {
    let known = || READERS.iter().map(|(known, _)| *known);
    if extension.is_empty() {
        let known = known().collect::<Vec<_>>().join(", .");
        return Error::input(format!("the name needs an extension to tell its format: .{known}"));
    }
    Error::input(format!("unknown format `.{extension}`{}", suggest(extension, known())))
}

/// All that a decompressor gives, within the limit.
fn unpack(stream: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    (stream.take(limits::EXPANSION.most + 1).read_to_end(&mut bytes))
        .map_err(|error| Error::input(format!("cannot unpack the file: {error}")))?;
    limits::EXPANSION.check(bytes.len())?;
    Ok(bytes)
}
