//! The library's errors and notices as Python's exceptions and warnings.

use polyfield::{Error, Notice, NoticeKind, Setting};
use pyo3::prelude::*;

const MODULE: &str = "polyfield._messages";

/// A `polyfield.Error` of this kind that the library did not raise.
pub fn failure(py: Python<'_>, kind: &str, message: &str) -> PyErr {
    raised(py.import(MODULE).and_then(|module| module.call_method1("Error", (message, kind))))
}

/// A library's error as a `polyfield.Error`.
pub fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let (kind, setting) = (name(error.kind()), error.setting().map(name));
    let details = (error.to_string(), kind, setting, error.file(), error.line(), error.column());
    raised(py.import(MODULE).and_then(|module| module.call_method1("error", details)))
}

/// Issues a warning. It fails if the warning filters make that an error.
pub fn warn(py: Python<'_>, notice: &Notice) -> PyResult<()> {
    warn_of(py, notice.message(), notice.kind(), notice.setting())
}

/// The same, for what the library does not know of.
pub fn warn_of(
    py: Python<'_>,
    message: &str,
    kind: NoticeKind,
    setting: Option<Setting>,
) -> PyResult<()> {
    py.import(MODULE)?.call_method1("warn", (message, name(kind), setting.map(name))).map(drop)
}

fn raised(exception: PyResult<Bound<'_, PyAny>>) -> PyErr {
    exception.map_or_else(|failure| failure, PyErr::from_value)
}

/// The name of an enum's variant, in lower case.
fn name(variant: impl std::fmt::Debug) -> String {
    format!("{variant:?}").to_lowercase()
}
