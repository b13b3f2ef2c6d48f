//! The jobs that run on a back end: values, grids, meshes, outlines, pictures and files.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex, PoisonError};

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use polyfield::export::{self, Contours};
use polyfield::{Backend, Bounds, Grid, NoticeKind, Result};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::job;
use crate::messages::{failure, warn_of};
use crate::results::{Image, Mesh, Outline};
use crate::shape::Shape;
use crate::values::keys;

type Listener<'a, 'py> = Option<&'a Bound<'py, PyAny>>;
type Numbers<'py, T> = Bound<'py, PyArray1<T>>;
/// A tolerance, a cell and how far to simplify.
type Fineness = (Option<f64>, Option<f64>, Option<f64>);

/// The process that first opened a device. No driver works in a fork of it.
static DEVICE_PROCESS: AtomicU32 = AtomicU32::new(0);

/// A choice of back end, which is opened by the first job that needs it.
#[pyclass(frozen, module = "polyfield._native")]
pub struct Engine(Arc<Inner>);

struct Inner {
    backend: Backend,
    adapter: Option<String>,
    /// For jobs that run on the CPU whatever the back end.
    cpu: polyfield::Engine,
    opened: Mutex<Option<Arc<polyfield::Engine>>>,
    has_told_of_fallback: AtomicBool,
}

/// Makes an engine's notices warnings. That of the CPU taking over may come from any thread, so
/// [`Engine::run`] asks for it instead.
fn reporting(engine: polyfield::Engine) -> polyfield::Engine {
    engine.on_notice(|notice| {
        if notice.kind() != NoticeKind::Fallback {
            job::notify(notice);
        }
    })
}

impl Inner {
    fn open(&self) -> Result<Arc<polyfield::Engine>> {
        let mut opened = self.opened.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(engine) = &*opened {
            return Ok(engine.clone());
        }
        if self.backend != Backend::Cpu {
            _ = DEVICE_PROCESS.compare_exchange(0, std::process::id(), Relaxed, Relaxed);
        }
        let engine = match &self.adapter {
            Some(name) => polyfield::Engine::with_adapter(self.backend, name),
            None => polyfield::Engine::new(self.backend),
        };
        Ok(opened.insert(Arc::new(reporting(engine?))).clone())
    }
}

impl Drop for Inner {
    fn drop(&mut self) {
        // Closing a device waits for the driver's threads, which a fork does not have.
        if Engine::is_device_inherited() {
            std::mem::forget(std::mem::take(&mut self.opened));
        }
    }
}

impl Engine {
    /// Runs a job, on the chosen back end if it `uses_back_end`, and else with no device opened.
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        mut uses_back_end: bool,
        progress: Listener,
        work: impl FnOnce(&polyfield::Engine) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let inner = self.0.clone();
        if uses_back_end && inner.backend != Backend::Cpu && Self::is_device_inherited() {
            let cause = "a GPU cannot be used in a fork of a process that has opened one";
            if inner.backend == Backend::Gpu {
                return Err(failure(py, "device", cause));
            }
            if !inner.has_told_of_fallback.swap(true, Relaxed) {
                let message = format!("{cause}, so the CPU does the work");
                warn_of(py, &message, NoticeKind::Fallback, None)?;
            }
            uses_back_end = false;
        }
        job::run(py, progress, move |monitor| {
            let opened = uses_back_end.then(|| inner.open()).transpose()?;
            let engine = opened.as_deref().unwrap_or(&inner.cpu);
            let result = work(&engine.monitored(monitor));
            let is_new = |_: &_| !inner.has_told_of_fallback.swap(true, Relaxed);
            engine.notice().filter(is_new).into_iter().for_each(job::notify);
            result
        })
    }

    fn is_device_inherited() -> bool {
        ![0, std::process::id()].contains(&DEVICE_PROCESS.load(Relaxed))
    }
}

#[pymethods]
impl Engine {
    #[new]
    fn new(py: Python<'_>, backend: &str, adapter: Option<String>) -> PyResult<Self> {
        let backend = match backend {
            "auto" => Backend::Auto,
            "gpu" => Backend::Gpu,
            "cpu" => Backend::Cpu,
            _ => {
                let message = format!("the back end is auto, gpu or cpu, not `{backend}`");
                return Err(failure(py, "input", &message));
            }
        };
        let cpu = job::run(py, None, |_| polyfield::Engine::new(Backend::Cpu).map(reporting))?;
        let (opened, has_told_of_fallback) = Default::default();
        Ok(Self(Arc::new(Inner { backend, adapter, cpu, opened, has_told_of_fallback })))
    }

    /// The description of the adapter in use, or nothing on the CPU.
    fn adapter(&self, py: Python<'_>) -> PyResult<Option<String>> {
        self.run(py, true, None, |engine| Ok(engine.adapter().map(ToString::to_string)))
    }

    /// The values at rows of points or parameters, and their derivatives if `gradient`, both flat.
    fn eval<'py>(
        &self,
        py: Python<'py>,
        shape: &Shape,
        points: PyReadonlyArray2<'py, f64>,
        gradient: bool,
    ) -> PyResult<(Numbers<'py, f64>, Numbers<'py, f64>)> {
        let (built, points) = (shape.0.clone(), SharedRows::new(&points)?);
        let (values, slopes) = self.run(py, true, None, move |engine| {
            let count = if gradient { usize::MAX } else { 0 };
            Ok(match &built.shape {
                polyfield::Shape::Curve(curve) => {
                    let found = engine.eval_curve(curve, points.numbers())?;
                    let slopes = found.iter().take(count).flat_map(|at| at.velocity).collect();
                    (found.iter().flat_map(|at| at.position).collect(), slopes)
                }
                polyfield::Shape::Surface(surface) => {
                    let found = engine.eval_surface(surface, &points.padded())?;
                    let slopes = found.iter().take(count).flat_map(|at| [at.du, at.dv]).flatten();
                    (found.iter().flat_map(|at| at.position).collect(), slopes.collect())
                }
                _ => {
                    let found = engine.eval(built.field()?, &points.padded())?;
                    let slopes: Vec<_> = found.iter().take(count).map(|at| at.gradient).collect();
                    // This reuses the samples' memory, and then frees what is left of it.
                    let mut values: Vec<f64> = found.into_iter().map(|at| at.value).collect();
                    values.shrink_to_fit();
                    (values, slopes.into_flattened())
                }
            })
        })?;
        Ok((values.into_pyarray(py), slopes.into_pyarray(py)))
    }

    /// The values on a grid, flat.
    fn sample<'py>(
        &self,
        py: Python<'py>,
        shape: &Shape,
        size: Vec<usize>,
        bounds: Option<Vec<f64>>,
        progress: Listener,
    ) -> PyResult<Numbers<'py, f32>> {
        let built = shape.0.clone();
        let values = self.run(py, true, progress, move |engine| {
            let grid = match bounds {
                Some(numbers) => Grid::new(Bounds::new(&numbers)?, &size)?,
                None => Grid::covering(built.field()?, &size)?,
            };
            engine.sample(built.field()?, &grid)
        })?;
        Ok(values.into_pyarray(py))
    }

    fn mesh(
        &self,
        py: Python<'_>,
        shape: &Shape,
        fineness: Fineness,
        progress: Listener,
    ) -> PyResult<Mesh> {
        let (built, options) = (shape.0.clone(), export_options(fineness));
        self.run(py, options.uses_back_end(&built.shape), progress, move |engine| {
            Ok(Mesh(Arc::new(export::to_mesh(engine, &built, &options)?)))
        })
    }

    fn outline(
        &self,
        py: Python<'_>,
        shape: &Shape,
        tolerance: Option<f64>,
        progress: Listener,
    ) -> PyResult<Outline> {
        let built = shape.0.clone();
        self.run(py, false, progress, move |engine| {
            let contours = Contours::of_scene(engine, &built, tolerance)?;
            contours.notices().iter().for_each(job::notify);
            Ok(Outline(Arc::new(contours)))
        })
    }

    /// The volume of a solid, after smoothing.
    fn volume(&self, py: Python<'_>, shape: &Shape, progress: Listener) -> PyResult<f64> {
        let built = shape.0.clone();
        self.run(py, false, progress, move |engine| export::volume(engine, built.field()?))
    }

    /// `tables` holds the tables `view` and `camera` of a scene.
    fn render(
        &self,
        shape: &Shape,
        tables: &Bound<'_, PyDict>,
        progress: Listener,
    ) -> PyResult<Image> {
        let (built, keys) = (shape.0.clone(), keys(tables)?);
        self.run(tables.py(), true, progress, move |engine| {
            Ok(Image(Arc::new(engine.render(&built.shape, &built.view_with(&keys)?)?)))
        })
    }

    fn save(
        &self,
        py: Python<'_>,
        shape: &Shape,
        path: PathBuf,
        fineness: Fineness,
        progress: Listener,
    ) -> PyResult<()> {
        let (built, options) = (shape.0.clone(), export_options(fineness));
        // The engine's listener has issued the notices that this returns.
        self.run(py, options.uses_back_end(&built.shape), progress, move |engine| {
            export::save(engine, &built, &options, path).map(drop)
        })
    }
}

fn export_options((tolerance, cell, simplify): Fineness) -> export::Options {
    let options =
        tolerance.into_iter().fold(export::Options::default(), export::Options::tolerance);
    let options = cell.into_iter().fold(options, export::Options::cell);
    simplify.into_iter().fold(options, export::Options::simplify)
}

/// The rows of a C-ordered array, which a job reads where they are. A copy would add a fifth to the
/// time of a cheap shape.
struct SharedRows {
    numbers: *const [f64],
    width: usize,
    /// Keeps the memory, even if the caller has returned.
    _array: Py<PyAny>,
}

// SAFETY: the numbers are only read, and are not tied to a thread.
unsafe impl Send for SharedRows {}

impl SharedRows {
    fn new(array: &PyReadonlyArray2<'_, f64>) -> PyResult<Self> {
        let (numbers, width) = (std::ptr::from_ref(array.as_slice()?), array.shape()[1]);
        Ok(Self { numbers, width, _array: array.as_any().clone().unbind() })
    }

    fn numbers(&self) -> &[f64] {
        // SAFETY: NumPy neither frees nor resizes an array that is referred to. As with NumPy's own
        // functions that release the GIL, the caller must not write to it meanwhile.
        unsafe { &*self.numbers }
    }

    /// The rows, with zeros after those that are shorter than `N`.
    fn padded<const N: usize>(&self) -> Cow<'_, [[f64; N]]> {
        if self.width == N {
            return Cow::Borrowed(self.numbers().as_chunks().0);
        }
        let pad = |row: &[f64]| std::array::from_fn(|axis| row.get(axis).copied().unwrap_or(0.0));
        self.numbers().chunks_exact(self.width).map(pad).collect()
    }
}
