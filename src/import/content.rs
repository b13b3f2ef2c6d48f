//! What a reader returns: a flat drawing, a stack of contours or a formula, with names and notices.

use serde_json::{Map, Value};

use crate::{Bounds, Formula, Notice, Outline, Polyhedron, Transform, Volume};

/// What a file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    /// The geometry, which has some area or volume.
    pub content: Content,
    /// The names that [`Options::select`](super::Options::select) accepts for this file.
    pub names: Vec<String>,
    /// The messages of [`notices()`](Self::notices()).
    pub notices: Vec<String>,
    /// Whether the format can state a physical unit and the file does not, as with an SVG in px.
    /// Its lengths are then as written, and may not be the millimetres that were meant.
    pub lacks_unit: bool,
    /// How long one of the file's own units is in `content`.
    pub(crate) file_unit: f64,
    pub(super) typed_notices: Vec<Notice>,
}

/// The geometry of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content {
    /// A flat drawing or map.
    Drawing(Drawing),
    /// Parallel contours, from the lowest up. [`Slab::solid`] makes them a solid.
    Stack(Vec<Slab>),
    /// A formula that is positive inside the shape. [`Field::formula`](crate::Field::formula) makes
    /// it a field.
    Formula(Formula),
    /// A closed mesh.
    Mesh(Polyhedron),
    /// The inside voxels of a mask, a label map or a scan.
    Volume(Volume),
}

/// A flat drawing or map.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drawing {
    /// All the features, united.
    pub outline: Outline,
    /// The features one by one. None is empty.
    pub features: Vec<Feature>,
    pub(crate) crs: Option<Value>,
    /// The box of the whole drawing, if this is one of its colours. All are then sized alike.
    pub(crate) whole: Option<Bounds>,
    /// The longer side of a pixel, if the outline is the boundary of pixels.
    pub(crate) pixel: Option<f64>,
}

/// One feature of a map, or one painted part of a drawing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Feature {
    /// Its region.
    pub outline: Outline,
    /// Its name, id or layer.
    pub name: Option<String>,
    pub(crate) id: Option<Value>,
    pub(crate) properties: Map<String, Value>,
}

/// One plane of a stack.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Slab {
    /// The plane's contours, with nested ones as holes.
    pub outline: Outline,
    /// The range of heights that the plane stands for. Slabs of one body touch, and a gap
    /// separates two bodies.
    pub z: [f64; 2],
    /// The rotation from the coordinates of `outline` and `z` to the file's. All slabs of a stack
    /// have the same, which is the identity for planes of constant z.
    pub placement: Transform,
}

impl Imported {
    /// What was skipped, guessed or converted in reading the file.
    pub fn notices(&self) -> &[Notice] {
        &self.typed_notices
    }
}

impl Drawing {
    /// The coordinate reference system that the file names, in the form of GeoJSON's `crs` member.
    pub fn crs(&self) -> Option<&Value> {
        self.crs.as_ref()
    }
}

impl Feature {
    /// The `id` of a GeoJSON feature: a string or a number.
    pub fn id(&self) -> Option<&Value> {
        self.id.as_ref()
    }

    /// The properties of a GeoJSON feature, in the file's order. An SVG that is read
    /// [by its fills](super::Options::by_fill) has `fill`, and other formats have none.
    pub fn properties(&self) -> &Map<String, Value> {
        &self.properties
    }

    /// A feature with no properties.
    pub(super) fn plain(outline: Outline, name: Option<&str>) -> Self {
        Self { outline, name: name.map(str::to_owned), id: None, properties: Default::default() }
    }
}
