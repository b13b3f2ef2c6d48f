//! Which format a file's name asks for.

use std::path::Path;

use crate::util::phrases::suggest;
use crate::{Error, Result, files};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Mesh(MeshFormat),
    Lines(LineFormat),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MeshFormat {
    Stl,
    Obj,
    Ply,
    ThreeMf,
    Glb,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineFormat {
    Svg,
    GeoJson,
    Csv,
}

const FORMATS: [(&str, Format); 9] = [
    ("stl", Format::Mesh(MeshFormat::Stl)),
    ("obj", Format::Mesh(MeshFormat::Obj)),
    ("ply", Format::Mesh(MeshFormat::Ply)),
    ("3mf", Format::Mesh(MeshFormat::ThreeMf)),
    ("glb", Format::Mesh(MeshFormat::Glb)),
    ("svg", Format::Lines(LineFormat::Svg)),
    ("geojson", Format::Lines(LineFormat::GeoJson)),
    ("json", Format::Lines(LineFormat::GeoJson)),
    ("csv", Format::Lines(LineFormat::Csv)),
];

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        let extension = files::extension(path);
        let found = FORMATS.iter().find(|(known, _)| *known == extension);
        found.map(|(_, format)| *format).ok_or_else(|| {
            let hint = suggest(&extension, FORMATS.iter().map(|(known, _)| *known));
            let cause = match extension.as_str() {
                "" => "the name needs an extension to tell its format".to_owned(),
                _ => format!("cannot export to `.{extension}`"),
            };
            Error::input(cause + &hint).in_file(path)
        })
    }

    /// The format of a file that is to hold a mesh.
    pub fn for_mesh(path: &Path) -> Result<MeshFormat> {
        match Self::of(path)? {
            Self::Mesh(format) => Ok(format),
            Self::Lines(_) => Err(Error::input(
                "a solid or a surface is written as .stl, .obj, .ply, .3mf or .glb",
            )
            .in_file(path)),
        }
    }

    /// The format of a file that is to hold outlines or curves.
    pub fn for_lines(path: &Path) -> Result<LineFormat> {
        match Self::of(path)? {
            Self::Lines(format) => Ok(format),
            Self::Mesh(_) => Err(Error::input(
                "a 2D shape or a curve is written as .svg, .geojson or .csv; \
                 for a mesh, make a solid of it with --extrude HEIGHT or --revolve",
            )
            .in_file(path)),
        }
    }
}
