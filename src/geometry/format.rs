//! The formats of meshes and lines, and which one a file's name asks for.

use std::path::Path;
use std::str::FromStr;

use crate::util::phrases::suggest;
use crate::{Error, Result, Setting, files};

/// A format for a mesh or for lines. It parses from an extension, such as `"3mf"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A mesh as binary STL.
    Stl,
    /// A mesh as Wavefront OBJ.
    Obj,
    /// A mesh as binary PLY.
    Ply,
    /// A mesh as 3MF.
    ThreeMf,
    /// A mesh as binary glTF.
    Glb,
    /// Outlines or a curve as SVG.
    Svg,
    /// Outlines or a curve as GeoJSON.
    GeoJson,
    /// Outlines or a curve as CSV.
    Csv,
    /// Outlines or a curve as DXF.
    Dxf,
}

/// What a format can hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Geometry {
    Mesh,
    Lines,
}

const EXTENSIONS: [(&str, Format); 10] = [
    ("stl", Format::Stl),
    ("obj", Format::Obj),
    ("ply", Format::Ply),
    ("3mf", Format::ThreeMf),
    ("glb", Format::Glb),
    ("svg", Format::Svg),
    ("geojson", Format::GeoJson),
    ("json", Format::GeoJson),
    ("csv", Format::Csv),
    ("dxf", Format::Dxf),
];

impl Format {
    /// The format that a file's extension names, in any case.
    ///
    /// # Errors
    ///
    /// If the name has no extension, or one that cannot be exported to.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        files::extension(path).parse().map_err(|error: Error| error.in_file(path))
    }

    fn geometry(self) -> Geometry {
        match self {
            Self::Stl | Self::Obj | Self::Ply | Self::ThreeMf | Self::Glb => Geometry::Mesh,
            Self::Svg | Self::GeoJson | Self::Csv | Self::Dxf => Geometry::Lines,
        }
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(extension: &str) -> Result<Self> {
        let found = EXTENSIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(extension));
        found.map(|(_, format)| *format).ok_or_else(|| {
            let hint = suggest(extension, EXTENSIONS.iter().map(|(known, _)| *known));
            let cause = match extension {
                "" => "the name needs an extension to tell its format".to_owned(),
                _ => format!("cannot export to `.{extension}`"),
            };
            Error::input(cause + &hint)
        })
    }
}

impl Geometry {
    /// The format of a file that is to hold this geometry.
    pub fn format_of(self, path: &Path) -> Result<Format> {
        self.check(Format::of(path)?).map_err(|error| error.in_file(path))
    }

    /// Refuses a format that cannot hold this geometry.
    pub fn check(self, format: Format) -> Result<Format> {
        if format.geometry() == self { Ok(format) } else { Err(self.wrong_format()) }
    }

    pub fn wrong_format(self) -> Error {
        match self {
            Self::Mesh => {
                Error::input("a solid or a surface is written as .stl, .obj, .ply, .3mf or .glb")
            }
            Self::Lines => Error::input(
                "a 2D shape or a curve is written as .svg, .dxf, .geojson or .csv; \
                 for a mesh, make a solid of it",
            )
            .with_setting(Setting::Solid),
        }
    }
}
