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
#[cfg(feature = "cli")]
pub(crate) use format::{Format, LineFormat};
pub use mesh::Mesh;
#[cfg(feature = "cli")]
pub(crate) use mesher::Mesher;
pub use mesher::{MeshOptions, mesh};
pub use npy::save_npy;
pub use parametric::save_curve;

/// Is told what is being done, and about what share of that is done.
type Progress<'a> = &'a dyn Fn(&'static str, f64);
