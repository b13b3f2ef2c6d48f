//! Turns a shape and a [`View`](crate::View) into a picture that a back end can draw.
//!
//! Each kind of picture has a module that chooses the camera, compiles the shape and returns a
//! [`Composition`]. The engine has a back end draw its pixels, block by block, and then draws its
//! marks (lines, dots and text) over them on the CPU.
//!
//! | module | what it sets up |
//! | --- | --- |
//! | `field` | Any field, by choosing between the next two. |
//! | `flat` | A 2D field: filled, as a colour map with a `color_bar`, or as level curves. |
//! | `solid` | An implicit solid, which is ray marched, with its `cage`. `height` makes one from a 2D field. |
//! | `surface` | Parametric surfaces and 3D curves, as triangles. |
//! | `curve`, `plot` | 2D curves and graphs of basis functions, which consist of marks alone. |
//!
//! `plane` frames the 2D pictures, and `framing` the 3D ones. Both leave room for the `legend`.

mod cage;
mod color_bar;
mod composition;
mod curve;
mod field;
mod flat;
mod framing;
mod height;
mod image;
mod legend;
pub(crate) mod marks;
mod palette;
mod plane;
mod plot;
mod raster;
mod solid;
mod surface;
mod values;

pub(crate) use composition::Composition;
pub(crate) use curve::compose_curves;
#[cfg(feature = "viewer")]
pub(crate) use field::default_style;
#[cfg(feature = "viewer")]
pub(crate) use framing::{ShapeBounds, camera_and_lights};
pub(crate) use height::height_solid;
pub use image::{DepthMap, Image};
pub(crate) use legend::Legend;
pub(crate) use plot::plot_basis;
pub(crate) use raster::draw_marks;
pub(crate) use surface::TessellationCache;
#[cfg(feature = "viewer")]
pub(crate) use surface::tessellate;
