//! The families of basis that can blend points or sections, and their settings.

/// A family of basis functions. Curves, tensor surfaces and lofts take any of them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Basis {
    /// Partial shape-preserving splines (Li and Tian, 2011).
    ///
    /// Each function is 1 on its own interval, except within the radius of that interval's ends.
    #[default]
    Psp,
    /// Ordinary B-splines.
    BSpline,
    /// X-splines (Blanc and Schlick, 1995), with one shape s in [-1, 1] for all points or one for
    /// each.
    ///
    /// Above 0 the curve passes near the point, at 0 it has a corner there, and below 0 it passes
    /// through smoothly.
    XSpline(Vec<f64>),
    /// Uniform B-splines with a shape parameter λ (Cao and Wang, 2008). λ = 0 gives ordinary
    /// B-splines.
    Ubp(f64),
    /// The general form of [`Basis::Ubp`], with degree + 2 coefficients μ in place of λ.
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
    /// Whether an X-spline with a negative shape s has the tension q = -s, as in Xfig, and not
    /// the paper's q = -s / 2.
    pub(crate) doubles_tension: bool,
}

impl Spline {
    /// An open spline of this family.
    pub fn new(basis: Basis) -> Self {
        Self { basis, ..Self::default() }
    }

    /// Sets the degree. The default is 3, or for GUBP the number of μ less 2. X-splines ignore it.
    pub fn degree(self, degree: u32) -> Self {
        Self { degree: Some(degree), ..self }
    }

    /// Joins the last point to the first, which makes the spline periodic.
    pub fn closed(self, closed: bool) -> Self {
        Self { closed, ..self }
    }

    /// Sets the length of each point's interval, for PSP. The first interval starts at 0.
    pub fn weights(self, weights: Vec<f64>) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// Sets PSP's radius, in units of the parameter.
    ///
    /// The default is degree / 2 times the mean weight, which for equal weights gives B-splines.
    pub fn radius(self, radius: f64) -> Self {
        self.radii(vec![radius])
    }

    /// Sets PSP's radius separately for each knot between two intervals (Li and Tian 2011, eq. 19).
    pub fn radii(self, radii: Vec<f64>) -> Self {
        Self { radii: Some(radii), ..self }
    }

    /// The family.
    pub fn get_basis(&self) -> &Basis {
        &self.basis
    }

    /// What [`degree`](Self::degree) set.
    pub fn get_degree(&self) -> Option<u32> {
        self.degree
    }

    /// What [`closed`](Self::closed) set.
    pub fn get_closed(&self) -> bool {
        self.closed
    }

    /// What [`weights`](Self::weights) set.
    pub fn get_weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// What [`radius`](Self::radius) or [`radii`](Self::radii) set.
    pub fn get_radii(&self) -> Option<&[f64]> {
        self.radii.as_deref()
    }
}
