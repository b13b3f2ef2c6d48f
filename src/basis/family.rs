//! The families of basis that can blend sections or points.

/// A family of basis functions. Its degree comes from the shape that uses it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Basis {
    /// Partial shape-preserving: each function is 1 on its interval, but for the radius.
    #[default]
    Psp,
    /// Ordinary B-splines.
    BSpline,
}
