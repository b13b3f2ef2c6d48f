//! The two ways to evaluate a smoothed outline, and the choice between them.
//!
//! Edge lists ([`crate::flatten`]) are exact, and cost what the edges near a point do. A [`table`]
//! is interpolated, and costs the same whatever the edges and the radius. [`plan`] picks whichever
//! is cheaper at the accuracy that a job needs, and a [`Leaf`] is the result, of either kind. Its
//! [`pyramid`] bounds the field over any box. Leaves are costly to build, so a [`LeafCache`] keeps
//! those of the last few jobs.

mod cache;
mod leaf;
mod plan;
mod pyramid;
mod table;
mod values;

pub(crate) use cache::LeafCache;
pub(crate) use leaf::Leaf;
pub(crate) use plan::{Plan, Planner, Purpose};
pub(crate) use table::FLUSH;
pub(crate) use values::Values;
