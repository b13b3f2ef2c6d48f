//! Finished shapes, and the calls that build them.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use polyfield::scene::{self, Built, Options, Scene, Value};
use polyfield::{Field, Grid, Notice};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;

use crate::job;
use crate::values::keys;

/// A shape of the library's.
#[pyclass(frozen, module = "polyfield._native")]
pub struct Shape(pub Arc<Built>);

#[pymethods]
impl Shape {
    /// 2 or 3.
    #[getter]
    fn dimension(&self) -> usize {
        match &self.0.shape {
            polyfield::Shape::Field(field) => field.dimension(),
            polyfield::Shape::Curve(curve) => curve.dimension(),
            _ => 3,
        }
    }

    /// "field" for any implicit shape, or "curve" or "surface".
    #[getter]
    fn family(&self) -> &'static str {
        match &self.0.shape {
            polyfield::Shape::Field(_) => "field",
            polyfield::Shape::Curve(_) => "curve",
            _ => "surface",
        }
    }

    /// The shape with keys that every shape takes.
    fn placed(&self, table: &Bound<'_, PyDict>) -> PyResult<Self> {
        let (built, keys) = (self.0.clone(), keys(table)?);
        job::run(table.py(), None, move |_| Ok(Self(Arc::new(built.with_keys(&keys)?))))
    }

    /// The box that a grid covers by default.
    fn support(&self, py: Python<'_>) -> PyResult<Vec<f64>> {
        let (built, size) = (self.0.clone(), vec![1; self.dimension()]);
        job::run(py, None, move |_| Ok(Grid::covering(built.field()?, &size)?.bounds().to_vec()))
    }

    /// The facts of `Shape::summary`, and the names that can be selected.
    fn summary<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let built = self.0.clone();
        let summary = job::run(py, None, move |_| built.shape.summary())?;
        let parameters = summary.parameters.iter();
        let parameters = parameters.map(|own| (own.domain, own.closed, own.degree, own.radius));
        let facts = PyDict::new(py);
        facts.set_item("kind", summary.kind)?;
        facts.set_item("bounds", summary.bounds.map(|bounds| bounds.to_vec()))?;
        facts.set_item("degree", summary.smoothing.map(|smoothing| smoothing.degree()))?;
        facts.set_item("radius", summary.smoothing.map(|smoothing| smoothing.radius()))?;
        facts.set_item("edges", summary.edges)?;
        facts.set_item("area", summary.area)?;
        facts.set_item("source_volume", summary.source_volume)?;
        facts.set_item("parameters", parameters.collect::<Vec<_>>())?;
        facts.set_item("names", &self.0.names)?;
        Ok(facts)
    }
}

/// Builds a shape from the keys of its table in a scene, and the options of that scene.
#[pyfunction]
pub fn build(
    name: String,
    table: &Bound<'_, PyDict>,
    options: &Bound<'_, PyDict>,
) -> PyResult<Shape> {
    let (keys, options) = (keys(table)?, keys(options)?);
    job::run(table.py(), None, move |_| {
        // A field has the notices of its parts too, and those were issued when the parts were made.
        let mut issued = HashSet::new();
        keys.iter().for_each(|(_, value)| add_notices(value, &mut issued));
        let options = Options::default().with_keys(&options)?;
        Ok(announced(Scene::from_keys(&name, keys)?.build(&options)?, &issued))
    })
}

/// Builds the shape of a file, or of `content` if that is given. `table` has keys of an `import`.
#[pyfunction]
pub fn read(
    path: PathBuf,
    content: Option<PyBackedBytes>,
    table: &Bound<'_, PyDict>,
    options: &Bound<'_, PyDict>,
) -> PyResult<Shape> {
    let (keys, options) = (keys(table)?, keys(options)?);
    job::run(table.py(), None, move |_| {
        let scene = match content {
            Some(content) => Scene::from_bytes(&content, path),
            None => Scene::open(path),
        };
        let built = scene?.with_keys(keys)?.build(&Options::default().with_keys(&options)?)?;
        Ok(announced(built, &HashSet::new()))
    })
}

/// Each type of shape that a scene can have, with its keys.
#[pyfunction]
pub fn shape_types() -> Vec<(&'static str, Vec<&'static str>)> {
    scene::shape_types()
}

/// The shape, after issuing those of its notices that are new.
fn announced(built: Built, issued: &HashSet<Notice>) -> Shape {
    built.notices().iter().filter(|notice| !issued.contains(notice)).for_each(job::notify);
    Shape(Arc::new(built))
}

/// Adds the notices of the fields within a value.
fn add_notices(value: &Value, notices: &mut HashSet<Notice>) {
    match value {
        Value::Shape(built) => {
            notices.extend(built.shape.field().into_iter().flat_map(Field::notices).cloned());
        }
        Value::List(items) => items.iter().for_each(|item| add_notices(item, notices)),
        Value::Table(keys) => keys.iter().for_each(|(_, item)| add_notices(item, notices)),
        _ => {}
    }
}
