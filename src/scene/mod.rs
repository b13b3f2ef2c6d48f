//! Scenes: named shapes, smoothing, parameters and a view, in a TOML file.
//!
//! ```
//! use polyfield::scene::{Options, Scene};
//!
//! let text = r#"
//!     [shapes.tile]
//!     type = "polygon"
//!     points = [[0, 0], [4, 0], [0, 3]]
//! "#;
//! let built = Scene::parse(text, "tile.toml")?.build(&Options::default().radius(0.2).extrude(1.0))?;
//! assert_eq!(built.field()?.dimension(), 3);
//! # Ok::<(), polyfield::Error>(())
//! ```

mod builder;
mod cache;
mod catalogue;
mod census;
mod curves;
#[cfg(feature = "viewer")]
pub(crate) mod edit;
mod entry;
mod fields;
mod imports;
mod options;
mod parameters;
mod placement;
mod properties;
mod radius;
mod scales;
mod smoothing;
mod solids;
mod splines;
mod stack;
mod surfaces;
mod view;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml_edit::{Document, Key, Value};

use crate::{Error, Field, Result, Shape, View, files};
use cache::Imports;
pub use options::Options;

/// The newest format that this release reads, and the one that it writes.
const VERSION: u32 = 1;

/// A scene that has been parsed, and can be built as often as options change.
#[derive(Clone)]
pub struct Scene {
    /// The file that was opened. Imports are found beside it.
    path: PathBuf,
    /// Whether that file is an outline, for which the document was made up.
    is_import: bool,
    /// What had to be guessed in reading the file.
    notice: Option<&'static str>,
    document: Arc<Document<String>>,
    imports: Arc<Imports>,
    assessments: Arc<radius::Assessments>,
}

/// What a scene shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Built {
    /// The shape.
    pub shape: Shape,
    /// Its name in the scene.
    pub name: String,
    /// The scene's camera and look.
    pub view: View,
    /// What was chosen, skipped or may surprise, a sentence each.
    pub notices: Vec<String>,
    /// What [`Options::select`] accepts for the files that the shape imports.
    pub names: Vec<String>,
    /// The degree and the radius that shapes without their own got. No radius was needed, if none.
    #[cfg_attr(not(feature = "viewer"), expect(dead_code))]
    pub(crate) degree: u32,
    #[cfg_attr(not(feature = "viewer"), expect(dead_code))]
    pub(crate) radius: Option<f64>,
    /// The features of the map that the shape is the smoothed union of, if it is one.
    pub(crate) features: Vec<crate::import::Feature>,
    /// Whether the shape imports a drawing that states no physical unit.
    lacks_unit: bool,
    /// The coordinate reference system of the first imported map that names one.
    pub(crate) crs: Option<serde_json::Value>,
}

/// A named number that formulas can use, with the range of its slider.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Parameter {
    pub name: String,
    pub value: f64,
    pub range: Option<[f64; 2]>,
}

impl Scene {
    /// Opens a `.toml` scene, or any file that can be imported as a scene of that one shape.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if files::extension(path) == "toml" {
            return Self::from_bytes(&files::read(path)?, path);
        }
        Ok(Self { is_import: true, ..Self::parse(&importing(path), path)? })
    }

    /// Parses a scene's text. `path` names it in errors, and imports are found beside it.
    pub fn parse(text: &str, path: impl AsRef<Path>) -> Result<Self> {
        let (path, text) = (path.as_ref(), text.trim_start_matches('\u{feff}'));
        census::check(text).map_err(|error| error.in_file(path))?;
        let document = Document::parse(text.to_owned()).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            Error::input(error.message().trim()).at_offset(text, offset).in_file(path)
        })?;
        Ok(Self {
            path: path.to_owned(),
            is_import: false,
            notice: None,
            document: Arc::new(document),
            imports: Arc::default(),
            assessments: Arc::default(),
        })
    }

    /// Parses a scene's file, however it was saved.
    pub(crate) fn from_bytes(bytes: &[u8], path: &Path) -> Result<Self> {
        let (text, notice) = files::decode_declared(bytes, None);
        Ok(Self { notice, ..Self::parse(&files::with_plain_line_ends(&text), path)? })
    }

    /// The names of the shapes, in the file's order.
    pub fn shape_names(&self) -> Vec<&str> {
        let shapes = self.document.get("shapes").and_then(toml_edit::Item::as_table_like);
        shapes.map_or(Vec::new(), |shapes| shapes.iter().map(|(name, _)| name).collect())
    }

    /// Builds the shape to show. Imported files are read the first time, and kept.
    pub fn build(&self, options: &Options) -> Result<Built> {
        builder::build(self, options).map_err(|error| error.in_file(&self.path))
    }

    /// Checks, before any work is done, that a result of this scene can be written to `path`.
    ///
    /// It returns a notice if the file there has other hard links, which will keep the old content.
    ///
    /// # Errors
    /// If `path` is, under any name, the scene's own file or one that it imports, or if it cannot
    /// be written.
    pub fn check_output(&self, path: impl AsRef<Path>) -> Result<Option<String>> {
        let mut inputs = self.files();
        inputs.push(self.path.clone());
        files::check_output(path.as_ref(), &inputs)
    }

    /// The outlines and fonts that its shapes name, whether or not they exist.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let named = |name: &str, key: &str| self.document["shapes"][name].get(key)?.as_str();
        let files = |name| ["file", "font"].into_iter().filter_map(move |key| named(name, key));
        self.shape_names().into_iter().flat_map(files).map(|file| self.locate(file)).collect()
    }

    /// The file that a scene's `file` key means.
    fn locate(&self, file: &str) -> PathBuf {
        if self.is_import { self.path.clone() } else { self.folder().join(file) }
    }

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }
}

impl std::fmt::Debug for Scene {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Scene").field("path", &self.path).finish_non_exhaustive()
    }
}

impl Built {
    /// A notice of the size of the shape's mesh, given its vertices, if the shape imports a drawing
    /// that [lacks a unit](crate::import::Imported::lacks_unit). Mesh files are in millimetres.
    pub fn size_notice(&self, positions: &[[f64; 3]]) -> Option<String> {
        let points = positions.iter().filter(|_| self.lacks_unit).map(|at| glam::DVec3::from(*at));
        let size = points.clone().reduce(glam::DVec3::max)? - points.reduce(glam::DVec3::min)?;
        let [x, y, z] = size.to_array().map(|side| format!("{side:.3e}").parse().unwrap_or(side));
        Some(format!(
            "the drawing has no physical unit, so check the size: \
             the mesh measures {x} × {y} × {z} mm"
        ))
    }

    /// The shape, if it is an implicit one.
    pub fn field(&self) -> Result<&Field> {
        self.shape.field().ok_or_else(|| {
            Error::input(format!("`{}` is not an implicit shape, so it has no field", self.name))
        })
    }
}

/// The text of a scene whose one shape is this file.
fn importing(path: &Path) -> String {
    let [name, file] =
        [path.file_stem(), path.file_name()].map(|part| part.unwrap_or_default().to_string_lossy());
    let (name, file) = (Key::new(name), Value::from(file.as_ref()));
    format!("version = {VERSION}\n\n[shapes.{name}]\ntype = \"import\"\nfile = {file}\n")
}
