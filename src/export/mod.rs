//! Writing shapes to files: grids of values, outlines and meshes.

mod format;
mod lines;
mod mesh;
mod npy;
mod parametric;
mod rounding;

pub(crate) use format::Format;
pub(crate) use lines::{Polyline, save_polylines};
pub use mesh::Mesh;
pub use npy::save_npy;
pub use parametric::save_curve;
