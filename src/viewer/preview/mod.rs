//! The preview of a 3D shape: a mesh that is rasterised while the view moves, on an adapter that
//! cannot cast a ray through every pixel within a frame.
//!
//! | module | its job |
//! | --- | --- |
//! | `contour` | Meshes a solid by dual contouring, and after an edit only the blocks that changed. |
//! | `lattice`, `block`, `cluster` | Its steps: placing the cells, sampling them, and merging them into vertices. |
//! | `mesh` | The triangles of a solid or a parametric shape, as the GPU reads them. |
//! | `mesher` | The thread that builds meshes, a coarse one first. |
//! | `ground` | The shadow on the ground. |
//! | `raster` | Draws a mesh and that shadow, with the shading of the exact picture. |
//!
//! A preview is only ever shown in passing. No file and no picture at rest is made from it.

mod block;
mod cluster;
mod contour;
mod ground;
mod lattice;
mod mesh;
mod mesher;
mod raster;
#[cfg(test)]
mod tests;

pub(super) use mesh::PreviewMesh;
pub(super) use mesher::{Detail, MeshSubject, Mesher};
pub(super) use raster::{Foreground, Rasterizer};
