//! The two kinds of number that a field is evaluated in besides `f64`: a [`Jet`] carries a
//! gradient, and an [`Interval`] holds all the values over a box.

mod interval;
mod jet;

pub(crate) use interval::Interval;
pub(crate) use jet::Jet;
