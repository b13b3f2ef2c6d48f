//! Writing shapes to files: grids of values, outlines and meshes.

mod npy;

pub use npy::save_npy;
