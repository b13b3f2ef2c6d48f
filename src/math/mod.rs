//! The two kinds of number that a field is evaluated in besides `f64`: a [`Jet`] carries a
//! gradient, and an [`Interval`] holds all the values over a box. A [`Clearance`] bounds it along
//! a ray. A [`Convex`] polygon is a piece of a face to integrate over.

mod clearance;
mod compare;
mod convex;
mod interval;
mod jet;

pub(crate) use clearance::Clearance;
pub(crate) use compare::{greater, lesser};
pub(crate) use convex::Convex;
pub(crate) use interval::Interval;
pub(crate) use jet::Jet;
