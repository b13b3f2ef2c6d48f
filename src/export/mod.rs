//! Writing shapes to files and streams: meshes, outlines, curves and grids of values.
//!
//! [`save`] and [`write()`] export whatever a scene built, as `polyfield export` does. To look at
//! the geometry first, or to export a shape that no scene built, take the two steps apart:
//!
//! | shape | geometry | to a file | to a stream |
//! | --- | --- | --- | --- |
//! | solid | [`mesh()`] | [`Mesh::save`] | [`Mesh::write`] |
//! | surface | [`Mesh::of_surface`] | [`Mesh::save`] | [`Mesh::write`] |
//! | 2D field | [`Contours::of`] | [`Contours::save`] | [`Contours::write`] |
//! | curve | | [`save_curve`] | [`write_curve`] |
//! | any field, on a grid | | [`save_npy`] | [`write_npy`] |
//!
//! A file is written whole or not at all. A stream needs no buffer of its own, and after an error
//! may hold part of the output.

mod scene;

pub use crate::geometry::{
    Contours, Format, Mesh, MeshOptions, mesh, save_curve, save_npy, volume, write_curve, write_npy,
};
pub use scene::{Options, save, to_mesh, uses_back_end, write};
