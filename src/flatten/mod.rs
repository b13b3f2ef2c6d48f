//! From outlines to flat buffers of edges.
//!
//! The smoothed polygon is an integral along the outline's edges, and only those within the radius
//! of a point matter to it. [`tiles`] bins the edges into square tiles, [`integral`] sums one
//! tile's edges on the CPU, [`proximity`] says how near they come to a box or a ray, and
//! [`buffers`] packs numbers for the GPU.

mod buffers;
mod integral;
pub(crate) mod proximity;
mod source;
mod tiles;

pub(crate) use buffers::{Buffers, Vec4Bits, bits, frame_bits, rescaled, vec4_bits};
pub(crate) use integral::edge_integral;
pub(crate) use source::WeightedOutlines;
pub(crate) use tiles::{Edge, Layout, Tiles};
