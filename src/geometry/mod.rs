//! A shape as explicit geometry, and the writers of each format.
//!
//! A solid becomes a [`Mesh`] by marching cubes in [`mesher`], which [`fit`] then brings to a tolerance
//! by the local changes of [`edit`]. A sharp extrusion goes straight from its outline, in [`prism`]. A
//! 2D field becomes [`Contours`]. [`crate::export`] is the public face of all this.

mod contours;
mod edit;
mod fit;
pub(crate) mod format;
pub(crate) mod lines;
mod mesh;
pub(crate) mod mesher;
mod npy;
pub(crate) mod objects;
pub(crate) mod parametric;
mod planar;
mod prism;
mod rounding;
mod simplify;

pub use contours::Contours;
pub use format::Format;
pub use mesh::Mesh;
pub use mesher::{MeshOptions, mesh, volume};
pub use npy::{save_npy, write_npy};
pub use parametric::{save_curve, write_curve};
