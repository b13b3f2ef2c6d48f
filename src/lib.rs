//! Turns outlines into exactly smooth fields and solids.

pub mod basis;
mod color;
mod error;
mod files;
mod limits;
mod outline;

pub use basis::Smoothing;
pub use color::Color;
pub use error::{Error, ErrorKind, Result};
pub use outline::{FillRule, Outline, Ring};
