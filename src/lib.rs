//! Turns outlines into exactly smooth fields and solids.

mod back_end;
pub mod basis;
mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod color;
mod cpu;
mod engine;
mod error;
pub mod export;
mod files;
mod flatten;
mod gpu;
pub mod import;
mod limits;
mod model;
mod outline;
mod parametric;
mod picture;
pub mod reference;
pub mod scene;
#[cfg(feature = "viewer")]
pub mod viewer;

pub use basis::Smoothing;
pub use check::Deviation;
pub use color::Color;
pub use engine::{Backend, Engine};
pub use error::{Error, ErrorKind, Result};
pub use gpu::Adapter;
pub use model::{
    Bounds, Camera, Cell, Curve, CurvePoint, Field, Formula, Grid, Loft, Operation, Path, Sample,
    Shape, Style, Surface, SurfacePoint, Transform, View,
};
pub use outline::{FillRule, Outline, Ring};
pub use picture::{DepthMap, Image};
/// The version of wgpu that [`Engine::with_device`] takes.
pub use wgpu;
