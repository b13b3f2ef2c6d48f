//! Outlines and stacks of contours from SVG, DXF, Xfig, GeoJSON, WKT, CSV and DICOM, and from text;
//! and formulas from `.vm` tapes.
//!
//! [`read`] takes a path, and [`from_bytes`] a file that is already in memory. Both give an
//! [`Imported`]: the geometry, the names that can be [selected](Options::select), and notices about
//! what was skipped or guessed. [`Text`] makes an outline of text, and [`points`] reads a table of
//! coordinates.

// Each format is a module with a function `read`, which is listed in `READERS`.
mod csv;
mod dicom;
mod dxf;
mod geojson;
mod mesh;
mod svg;
mod text;
mod vm;
mod wkt;
mod xfig;

// What the formats share.
mod content;
mod fonts;
mod loops;
mod options;
mod polygons;
mod reading;
mod rings;
mod stack;
mod unit;
mod unpack;

use std::path::Path;

use crate::util::phrases::suggest;
use crate::{Error, Result, files, limits};
pub use content::{Content, Drawing, Feature, Imported, Slab};
pub use csv::rows::points;
pub use options::Options;
pub(crate) use svg::{FILL, GUARDED_THREAD};
pub use text::{Align, Lettering, Text, text};
pub use unit::Unit;

type Reader = fn(&[u8], &Options) -> Result<Imported>;

/// The reader for each extension.
const READERS: &[(&str, Reader)] = &[
    ("svg", svg::read),
    ("svgz", svg::read),
    ("dxf", dxf::read),
    ("fig", xfig::read),
    ("wkt", wkt::read),
    ("vm", vm::read),
    ("stl", mesh::stl::read),
    ("obj", mesh::obj::read),
    ("ply", mesh::ply::read),
    ("3mf", mesh::three_mf::read),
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

/// Reads a file. Its extension picks the format: SVG, DXF, Xfig, GeoJSON, WKT, CSV, RTSTRUCT or
/// a `.vm` tape.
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
///
/// # Errors
///
/// If the file cannot be read, and as for [`from_bytes`]. The error names the file.
pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Imported> {
    let path = path.as_ref();
    from_bytes(&files::read(path)?, &files::extension(path), options)
        .map_err(|error| error.in_file(path))
}

/// Reads a file's content from memory.
///
/// `extension` names the format, such as `"svg"`, in either letter case and with or without its
/// dot. DICOM data that has its `DICM` mark is also read under an unknown or empty extension.
///
/// ```
/// use polyfield::NoticeKind;
/// use polyfield::import::{self, Content, Options};
///
/// let wkt = b"POLYGON ((0 0, 4 0, 0 3, 0 0)); POINT (1 1)";
/// let imported = import::from_bytes(wkt, "wkt", &Options::default())?;
/// assert!(matches!(&imported.content, Content::Drawing(flat) if flat.outline.area() == 6.0));
/// assert_eq!(imported.notices()[0].kind(), NoticeKind::Skipped);
/// # Ok::<(), polyfield::Error>(())
/// ```
///
/// # Errors
///
/// If the format is unknown, the content is malformed or past a limit, nothing has the selected
/// name, or what was read has no area.
pub fn from_bytes(bytes: &[u8], extension: &str, options: &Options) -> Result<Imported> {
    limits::FILE_BYTES.check(bytes.len())?;
    let extension = extension.strip_prefix('.').unwrap_or(extension).to_lowercase();
    let reader = match READERS.iter().find(|(known, _)| *known == extension) {
        Some((_, reader)) => *reader,
        // Scanners and planning systems often name a file by its identifier alone.
        None if dicom::has_preamble(bytes) => dicom::read,
        None => return Err(unknown_format(&extension)),
    };
    if bytes.is_empty() {
        return Err(Error::input("the file has no area: it is empty"));
    }
    reader(bytes, options)
}

fn unknown_format(extension: &str) -> Error {
    let known = || READERS.iter().map(|(known, _)| *known);
    if extension.is_empty() {
        let known = known().collect::<Vec<_>>().join(", .");
        return Error::input(format!("the name needs an extension to tell its format: .{known}"));
    }
    Error::input(format!("unknown format `.{extension}`{}", suggest(extension, known())))
}
