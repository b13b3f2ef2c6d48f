//! `polyfield._native`, the extension module behind the Python package.
//!
//! The package in `polyfield/` has the public names, their signatures and their docstrings. It
//! passes this module a shape's keys as they are in a scene, so every default and every check is the
//! library's. Each call that may take long is a `job`.

// The module links only inside Python, so `cargo test` gets an empty crate.
#![cfg(not(test))]

mod engine;
mod job;
mod messages;
mod results;
mod shape;
mod values;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::engine::Engine;
    #[pymodule_export]
    use crate::job::wait_for_jobs;
    #[pymodule_export]
    use crate::results::{Image, Mesh, Outline};
    #[pymodule_export]
    use crate::shape::{Shape, build, read, shape_types};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        // A panic that the library turns into an error needs no report on stderr.
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !polyfield::is_panic_caught() {
                report(panic);
            }
        }));
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
