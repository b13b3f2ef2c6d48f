//! The families of basis that can blend points or sections, and their settings.

/// A family of basis functions. Curves, tensor surfaces and lofts take any of them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Basis {
    /// Partial shape-preserving: each function is 1 on its interval, but for the radius.
    #[default]
    Psp,
    /// Ordinary B-splines.
    BSpline,
    /// X-splines, with one s in [-1, 1] for all points or one for each.
    ///
    /// At 1 a point is approximated, at 0 it is a corner, and below 0 it is passed smoothly.
    XSpline(Vec<f64>),
    /// Uniform B-splines with the parameter λ. At 0 they are the ordinary ones.
    Ubp(f64),
    /// Their general form, with degree + 2 coefficients μ.
    Gubp(Vec<f64>),
}

/// How points are blended along one parameter: a basis with its settings.
///
/// ```
/// use polyfield::basis::{Basis, Spline};
///
/// let row = Spline::new(Basis::BSpline).degree(3).closed(true).row(8)?;
/// assert!((row.value(2, 2.0) - 2.0 / 3.0).abs() < 1e-15);
/// # Ok::<(), polyfield::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Spline {
    pub(crate) basis: Basis,
    pub(crate) degree: Option<u32>,
    pub(crate) closed: bool,
    pub(crate) weights: Option<Vec<f64>>,
    pub(crate) radii: Option<Vec<f64>>,
    /// Whether an X-spline's q is -s, as in Xfig, and not the paper's -s / 2.
    pub(crate) doubles_tension: bool,
}

impl Spline {
    /// An open spline of this family.
    pub fn new(basis: Basis) -> Self {
        Self { basis, ..Self::default() }
    }

    /// Sets the degree, which is otherwise 3, or what GUBP's μ imply. X-splines have none.
    pub fn degree(self, degree: u32) -> Self {
        Self { degree: Some(degree), ..self }
    }

    /// Makes the first point follow the last.
    pub fn closed(self, closed: bool) -> Self {
        Self { closed, ..self }
    }

    /// Sets the length of each point's interval, for PSP. The first interval starts at 0.
    pub fn weights(self, weights: Vec<f64>) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// Sets PSP's radius, in units of the parameter. It is otherwise degree / 2 mean weights.
    pub fn radius(self, radius: f64) -> Self {
        self.radii(vec![radius])
    }

    /// Sets a radius for each knot at which one interval ends and the next starts (2011, eq. 19).
    pub fn radii(self, radii: Vec<f64>) -> Self {
        Self { radii: Some(radii), ..self }
    }
}
