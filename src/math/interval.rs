//! The least and the most that a quantity can be over a region.

use std::ops::{Add, Mul, Neg, Sub};

/// A closed range that is sure to hold every value of interest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    /// Holds nothing, so that any `hull` replaces it.
    pub const EMPTY: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };

    /// Stands for any value, where a closer range would cost more than splitting the box.
    pub const UNKNOWN: Self = Self { low: -1e30, high: 1e30 };

    pub fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    pub fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// The range from `centre` − `reach` to `centre` + `reach`.
    pub fn around(centre: f64, reach: f64) -> Self {
        Self::new(centre - reach, centre + reach)
    }

    pub fn centre(self) -> f64 {
        (self.low + self.high) / 2.0
    }

    /// Half the width.
    pub fn reach(self) -> f64 {
        (self.high - self.low) / 2.0
    }

    pub fn holds(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    /// The value in the range that is nearest to `value`.
    pub fn nearest_to(self, value: f64) -> f64 {
        value.max(self.low).min(self.high)
    }

    /// The least range that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The intersection. Its ends are reversed if the two do not overlap.
    pub fn meet(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// The least range that holds all the values.
    pub fn spanning(values: impl IntoIterator<Item = f64>) -> Self {
        values.into_iter().map(Self::point).fold(Self::EMPTY, Self::hull)
    }

    /// The image under a function that never falls.
    pub fn rising(self, function: impl Fn(f64) -> f64) -> Self {
        Self::new(function(self.low), function(self.high))
    }

    pub fn abs(self) -> Self {
        Self::new(self.low.max(-self.high).max(0.0), self.high.max(-self.low))
    }
}

impl Add for Interval {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.low + other.low, self.high + other.high)
    }
}

impl Neg for Interval {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(-self.high, -self.low)
    }
}

impl Sub for Interval {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let (a, b) = (self, other);
        Self::spanning([a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high])
    }
}
