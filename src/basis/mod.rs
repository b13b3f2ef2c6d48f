//! Smooth steps and the spline bases. Everything here is a pure function in `f64`.
//!
//! The smooth step H_n is the unit step averaged n times over a box. It is a piecewise
//! polynomial of degree n, and the difference of two of them is a PSP basis function.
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

mod bspline;
mod family;
mod gauss;
mod gubp;
mod layout;
mod row;
mod step;
mod xspline;

use glam::DVec2;

pub(crate) use bspline::{bspline, bspline_step};
pub use family::{Basis, Spline};
pub(crate) use gauss::gauss_legendre;
pub use gubp::ubp_coefficients;
pub(crate) use gubp::{checked_coefficients, implied_degree};
pub(crate) use layout::running_sums;
pub use row::Row;
pub(crate) use row::{Form, Place, within};
pub use step::{MAX_DEGREE, Psp, Smoothing};
pub(crate) use step::{checked_degree, step_and_slope};
pub(crate) use xspline::{checked_shape, cross_weights};

/// The value and slope of a polynomial, given from its constant term up.
pub(crate) fn polynomial(coefficients: &[f64], x: f64) -> DVec2 {
    coefficients.iter().rfold(DVec2::ZERO, |sum, term| sum * x + DVec2::new(*term, sum.x))
}

/// Calls a function that is generic over the degree, so that its loops unroll.
macro_rules! with_degree {
    ($degree:expr, $function:ident $arguments:tt) => {
        match $degree {
            1 => $function::<1> $arguments,
            2 => $function::<2> $arguments,
            3 => $function::<3> $arguments,
            4 => $function::<4> $arguments,
            5 => $function::<5> $arguments,
            6 => $function::<6> $arguments,
            7 => $function::<7> $arguments,
            _ => $function::<8> $arguments,
        }
    };
}
pub(crate) use with_degree;
