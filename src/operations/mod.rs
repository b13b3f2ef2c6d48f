//! Operations that work at true size on a finished shape: rims and drafts, offsets and shells.
//!
//! Each needs the distance to the shape's boundary. A smoothed field does not give that, so
//! [`distance`] makes a field that does, by tracing or meshing the shape if it must.

mod distance;
mod extrusion;
mod offset;

pub use extrusion::{Extrusion, Rim};
