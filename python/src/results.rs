//! Meshes, outlines and pictures. Their arrays are read-only views of the library's memory.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::ndarray::ArrayView2;
use numpy::{Element, PyArray2, PyArrayMethods};
use polyfield::export::{self, Contours};
use pyo3::PyClass;
use pyo3::prelude::*;
use pyo3::pyclass::boolean_struct::True;
use serde_json::json;

use crate::job;

type Rows<'py, T> = Bound<'py, PyArray2<T>>;

/// A read-only array of rows that `owner` holds, which keeps `owner` alive.
fn view<'a, 'py, O, T, const N: usize>(
    owner: &'a Bound<'py, O>,
    rows: impl FnOnce(&'a O) -> &'a [[T; N]],
) -> Rows<'py, T>
where
    O: PyClass<Frozen = True> + Sync,
    T: Element + 'a,
{
    let rows = ArrayView2::from(rows(owner.get()));
    // SAFETY: the owner is frozen, so the rows never move or change while it lives.
    let array = unsafe { PyArray2::borrow_from_array(&rows, owner.clone().into_any()) };
    array.readwrite().make_nonwriteable();
    array
}

/// A mesh of the library's.
#[pyclass(frozen, module = "polyfield._native")]
pub struct Mesh(pub Arc<export::Mesh>);

#[pymethods]
impl Mesh {
    fn vertices<'py>(slf: &Bound<'py, Self>) -> Rows<'py, f64> {
        view(slf, |own| own.0.positions())
    }

    fn faces<'py>(slf: &Bound<'py, Self>) -> Rows<'py, u32> {
        view(slf, |own| own.0.triangles())
    }

    fn normals<'py>(slf: &Bound<'py, Self>) -> Rows<'py, f32> {
        view(slf, |own| own.0.normals())
    }

    /// It has no rows if the shape has no colours.
    fn colors<'py>(slf: &Bound<'py, Self>) -> Rows<'py, u8> {
        view(slf, |own| own.0.colors().unwrap_or_default())
    }

    fn volume(&self, py: Python<'_>) -> PyResult<f64> {
        let mesh = self.0.clone();
        job::run(py, None, move |_| Ok(mesh.volume()))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let mesh = self.0.clone();
        job::run(py, None, move |_| mesh.save(path))
    }
}

/// The traced boundary of a 2D shape.
#[pyclass(frozen, module = "polyfield._native")]
pub struct Outline(pub Arc<Contours>);

#[pymethods]
impl Outline {
    /// The rings of each polygon of each region.
    fn regions<'py>(slf: &Bound<'py, Self>) -> Vec<Vec<Vec<Rows<'py, f64>>>> {
        let polygon = |rings: &Vec<_>| {
            rings.iter().map(|ring: &polyfield::Ring| view(slf, |_| &ring[..])).collect()
        };
        slf.get().0.regions().map(|polygons| polygons.iter().map(polygon).collect()).collect()
    }

    /// The id and the properties of each of a map's features, as JSON.
    fn features(&self) -> String {
        let features = self.0.features().iter();
        json!(features.map(|own| json!([own.id(), own.properties()])).collect::<Vec<_>>())
            .to_string()
    }

    fn tolerance(&self) -> f64 {
        self.0.tolerance()
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let contours = self.0.clone();
        job::run(py, None, move |_| contours.save(path))
    }
}

/// A picture of the library's.
#[pyclass(frozen, module = "polyfield._native")]
pub struct Image(pub Arc<polyfield::Image>);

#[pymethods]
impl Image {
    /// The width and the height.
    fn size(&self) -> (u32, u32) {
        (self.0.width(), self.0.height())
    }

    /// A row for each pixel.
    fn pixels<'py>(slf: &Bound<'py, Self>) -> Rows<'py, u8> {
        view(slf, |own| own.0.pixels())
    }

    fn png(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let image = self.0.clone();
        job::run(py, None, move |_| {
            let mut bytes = Vec::new();
            image.write_png(&mut bytes).map(|()| bytes)
        })
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let image = self.0.clone();
        job::run(py, None, move |_| image.save_png(path))
    }
}
