//! Plane regions with straight edges, made from any rings.
//!
//! The smoothed field is an integral along the edges, which counts a region once for each time that
//! the rings wind round it. So overlaps and clockwise lobes must be resolved first. Once built, an
//! [`Outline`] has no crossings, its outer rings run counter-clockwise and its holes clockwise.

mod compare;
mod crop;
mod crossings;
mod distance;
mod offset;
mod region;
mod ring;
mod thickness;

pub(crate) use crop::Cropper;
pub(crate) use distance::DistanceGrid;
pub use offset::Join;
pub use region::{FillRule, Outline};
pub use ring::Ring;
pub(crate) use ring::{ring_edges, ring_length, signed_area};
