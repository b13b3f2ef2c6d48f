//! Finding the parts of space that need no evaluating.
//!
//! A smoothed field is constant farther than its radius from the boundary, which is most of space.
//! [`Program::range`](crate::program::Program::range) bounds the field on a box by interval
//! arithmetic, and boxes are split until their range is narrow or they are small. That gives the
//! [`Patches`] of a grid that vary, and the [`Occupancy`] grid through which rays skip.

mod block;
mod cache;
mod occupancy;
mod patches;

pub(crate) use block::{Block, octant};
pub(crate) use cache::Cache;
pub(crate) use occupancy::Occupancy;
pub(crate) use patches::{PATCH, Patches};
