//! Turns outlines into exactly smooth fields and solids.

pub mod basis;
mod color;
mod error;
mod files;
pub mod import;
mod limits;
mod model;
mod outline;
pub mod reference;

pub use basis::Smoothing;
pub use color::Color;
pub use error::{Error, ErrorKind, Result};
pub use model::{
    Bounds, Camera, Cell, Field, Formula, Grid, Loft, Operation, Path, Sample, Shape, Style,
    Transform, View,
};
pub use outline::{FillRule, Outline, Ring};
