//! Smooth steps and the spline bases. Everything here is a pure function in `f64`.
//!
//! The smooth step H_n is the unit step averaged n times over a box. It is a piecewise
//! polynomial of degree n. The difference of two smooth steps is a partial shape-preserving (PSP)
//! basis function, [`Psp`], which is exactly 1 on its interval except near the ends.
//!
//! ```
//! use polyfield::basis::{Psp, Smoothing};
//!
//! let basis = Psp::new([2.0, 6.0], Smoothing::new(3, 1.0)?)?;
//! assert_eq!(basis.value(4.0), 1.0);
//! assert_eq!(basis.value(0.5), 0.0);
//! assert!((basis.value(2.0) - 0.5).abs() < 1e-15);
//! # Ok::<(), polyfield::Error>(())
//! ```
//!
//! For curves, surfaces and lofts, choose a family of functions with [`Basis`] and its settings
//! with [`Spline`]. [`Spline::row`] then gives the functions for a number of control points.

mod bspline;
mod family;
mod gauss;
mod gubp;
mod layout;
mod polynomial;
mod row;
mod step;
mod unroll;
mod xspline;

pub(crate) use bspline::{bspline, bspline_step, cubic_splines};
pub use family::{Basis, Spline};
pub(crate) use gauss::gauss_legendre;
pub use gubp::ubp_coefficients;
pub(crate) use gubp::{checked_coefficients, implied_degree};
pub(crate) use layout::running_sums;
pub(crate) use polynomial::polynomial;
pub use row::Row;
pub(crate) use row::{Form, Place, within};
pub use step::{MAX_DEGREE, Psp, Smoothing};
pub(crate) use step::{checked_degree, step_and_slope, steps_and_slopes};
pub(crate) use unroll::with_degree;
pub(crate) use xspline::{checked_shape, xspline_weights};
