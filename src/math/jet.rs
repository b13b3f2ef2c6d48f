//! A number that carries its gradient.

use std::ops::{Add, Mul, Sub};

use glam::DVec3;

/// A value with its derivatives along three axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Jet {
    pub value: f64,
    pub gradient: DVec3,
}

impl Jet {
    pub fn new(value: f64, gradient: DVec3) -> Self {
        Self { value, gradient }
    }

    pub fn constant(value: f64) -> Self {
        Self::new(value, DVec3::ZERO)
    }

    /// The three coordinates of a point, each rising along its own axis.
    pub fn coordinates(point: DVec3) -> [Self; 3] {
        [0, 1, 2].map(|axis| Self::new(point[axis], DVec3::AXES[axis]))
    }

    /// A function of this jet, given the function's value and slope here.
    pub fn chain(self, (value, slope): (f64, f64)) -> Self {
        Self::new(value, self.gradient * slope)
    }

    /// This jet, taken at the point `inner`, in terms of what `inner` depends on.
    pub fn through(self, inner: &[Self]) -> Self {
        let parts = inner.iter().enumerate().map(|(axis, jet)| jet.gradient * self.gradient[axis]);
        Self::new(self.value, parts.sum())
    }
}

impl Add for Jet {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.value + other.value, self.gradient + other.gradient)
    }
}

impl Sub for Jet {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.value - other.value, self.gradient - other.gradient)
    }
}

impl Mul for Jet {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::new(
            self.value * other.value,
            self.gradient * other.value + other.gradient * self.value,
        )
    }
}

impl Mul<f64> for Jet {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::new(self.value * factor, self.gradient * factor)
    }
}
