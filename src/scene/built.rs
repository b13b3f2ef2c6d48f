//! The result of building a scene.

use glam::DVec3;

use crate::import::Feature;
use crate::util::digits::significant;
use crate::{Error, Field, Notice, NoticeKind, Result, Shape, View};

/// A scene's shape, with its view and what was learnt in building it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Built {
    /// The shape.
    pub shape: Shape,
    /// Its name in the scene.
    pub name: String,
    /// The scene's camera and look.
    pub view: View,
    /// The messages of [`notices()`](Self::notices()).
    pub notices: Vec<String>,
    /// What [`Options::select`](super::Options::select) accepts for the files that the shape imports.
    pub names: Vec<String>,
    pub(super) typed_notices: Vec<Notice>,
    /// The default degree, which shapes without their own got.
    #[cfg_attr(not(feature = "viewer"), expect(dead_code))]
    pub(crate) degree: u32,
    /// The default radius, unless none was given and no shape needed one.
    #[cfg_attr(not(feature = "viewer"), expect(dead_code))]
    pub(crate) radius: Option<f64>,
    /// The map's features, if the shape is an imported map with no values.
    pub(crate) features: Vec<Feature>,
    /// Whether the shape imports a drawing that states no physical unit.
    pub(super) lacks_unit: bool,
    /// The side of a pixel, if the shape is an imported picture and is not scaled.
    pub(crate) pixel: Option<f64>,
    /// The coordinate reference system of the first imported map that names one.
    pub(crate) crs: Option<serde_json::Value>,
}

impl Built {
    /// What was chosen, skipped, guessed or lost in building the shape, and what may surprise in it.
    pub fn notices(&self) -> &[Notice] {
        &self.typed_notices
    }

    /// A notice of the size of the shape's mesh, given its vertices, if the shape imports a drawing
    /// that [lacks a unit](crate::import::Imported::lacks_unit). Mesh files are in millimetres.
    pub fn size_notice(&self, positions: &[[f64; 3]]) -> Option<Notice> {
        let points = positions.iter().filter(|_| self.lacks_unit).map(|at| DVec3::from(*at));
        let size = points.clone().reduce(DVec3::max)? - points.reduce(DVec3::min)?;
        let [x, y, z] = size.to_array().map(|side| significant(side, 4));
        let message = format!(
            "the drawing has no physical unit, so check the size: \
             the mesh measures {x} × {y} × {z} mm"
        );
        Some(Notice::new(NoticeKind::Unit, message))
    }

    /// The shape as a field.
    ///
    /// # Errors
    ///
    /// If it is a curve or a surface. [`Options::as_field`](super::Options::as_field) builds a
    /// closed curve as a field.
    pub fn field(&self) -> Result<&Field> {
        self.shape.field().ok_or_else(|| {
            Error::input(format!("`{}` is not an implicit shape, so it has no field", self.name))
        })
    }
}
