//! Writing shapes to files: grids of values, outlines and meshes.

mod contours;
mod format;
mod lines;
mod mesh;
mod mesher;
mod npy;
mod parametric;
mod rounding;
mod simplify;

pub use contours::Contours;
pub(crate) use format::{Format, LineFormat};
pub(crate) use lines::{Polyline, save_polylines};
pub use mesh::Mesh;
pub(crate) use mesher::Mesher;
pub use mesher::{MeshOptions, mesh};
pub use npy::save_npy;
pub use parametric::save_curve;
