//! The smooth step and the PSP basis made from it.

use glam::Vec4;

use crate::{Error, Result, limits};

/// The highest degree of any basis.
pub const MAX_DEGREE: u32 = 8;

/// The weights (-1)^k C(n, k) / (n! 2^n) of the truncated powers in H_n, left of its middle.
const WEIGHTS: [[f64; 4]; 9] = {
    let mut table = [[0.0; 4]; 9];
    let (mut n, mut scale) = (1, 1.0);
    while n <= 8 {
        scale /= 2.0 * n as f64;
        let (mut k, mut weight) = (0, scale);
        while 2 * k < n {
            table[n][k] = weight;
            weight *= -((n - k) as f64) / (k + 1) as f64;
            k += 1;
        }
        n += 1;
    }
    table
};

/// H_n and its slope. Working at -|x| keeps every term small.
#[inline(always)]
pub(crate) fn step_and_slope(n: usize, x: f64) -> (f64, f64) {
    let (mut value, mut slope) = (0.0, 0.0);
    for (k, weight) in WEIGHTS[n][..n.div_ceil(2)].iter().enumerate() {
        let base = (n - 2 * k) as f64 - x.abs();
        let mut term = if base > 0.0 { *weight } else { 0.0 };
        // Unlike `max`, which must watch for NaN, this is one instruction.
        let base = if base > 0.0 { base } else { 0.0 };
        for _ in 1..n {
            term *= base;
        }
        slope += term;
        value += term * base;
    }
    (if x > 0.0 { 1.0 - value } else { value }, slope * n as f64)
}

/// The same at four places at once, in `f32`.
#[inline(always)]
pub(crate) fn steps_and_slopes(n: usize, x: Vec4) -> (Vec4, Vec4) {
    let (mut values, mut slopes) = (Vec4::ZERO, Vec4::ZERO);
    for (k, weight) in WEIGHTS[n][..n.div_ceil(2)].iter().enumerate() {
        let base = ((n - 2 * k) as f32 - x.abs()).max(Vec4::ZERO);
        let mut term =
            Vec4::select(base.cmpgt(Vec4::ZERO), Vec4::splat(*weight as f32), Vec4::ZERO);
        for _ in 1..n {
            term *= base;
        }
        slopes += term;
        values += term * base;
    }
    (Vec4::select(x.cmpgt(Vec4::ZERO), 1.0 - values, values), slopes * n as f32)
}

/// How smooth a shape is, and how far the smoothing reaches.
///
/// The result is C^(degree - 1), and exactly unchanged farther than `radius` along an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Smoothing {
    degree: u32,
    radius: f64,
}

impl Smoothing {
    /// The degree where none is given.
    pub const DEFAULT_DEGREE: u32 = 3;

    /// No smoothing, as a scene's `radius = 0` asks. It stands in until a sharp shape is made, and
    /// is never evaluated.
    pub(crate) const NONE: Self = Self { degree: Self::DEFAULT_DEGREE, radius: 0.0 };

    /// A smoothing of this degree and radius.
    ///
    /// # Errors
    /// Unless the degree is 1 to 8, and the radius is from 1e-15 to 1e15.
    pub fn new(degree: u32, radius: f64) -> Result<Self> {
        Ok(Self { degree: checked_degree(degree)?, radius: limits::length("the radius", radius)? })
    }

    /// The same, or [`NONE`](Self::NONE) for a radius of 0.
    pub(crate) fn or_none(degree: u32, radius: f64) -> Result<Self> {
        if radius == 0.0 { Ok(Self::NONE) } else { Self::new(degree, radius) }
    }

    /// The same with its radius times `factor`.
    pub(crate) fn scaled(self, factor: f64) -> Result<Self> {
        Self::new(self.degree, self.radius * factor)
    }

    /// The n of H_n.
    pub fn degree(self) -> u32 {
        self.degree
    }

    /// How far smoothing reaches along an axis.
    pub fn radius(self) -> f64 {
        self.radius
    }

    /// Half the side of one of the n boxes that make the kernel: radius / degree.
    pub fn delta(self) -> f64 {
        self.radius / f64::from(self.degree)
    }

    /// The kernel's standard deviation σ along an axis.
    pub(crate) fn deviation(self) -> f64 {
        self.delta() * (f64::from(self.degree) / 3.0).sqrt()
    }

    /// The step H_n(t / δ), which rises from 0 at -radius to 1 at +radius.
    pub fn step(self, t: f64) -> f64 {
        self.step_and_slope(t).0
    }

    /// A derivative of [`step`](Self::step), taken piece by piece. Order 0 is the step itself.
    pub fn step_derivative(self, order: u32, t: f64) -> f64 {
        if order == 0 {
            return self.step(t);
        }
        let (n, x) = (self.degree, t / self.delta());
        let Some(power) = n.checked_sub(order) else {
            return 0.0;
        };
        let left: f64 = (0..n.div_ceil(2))
            .map(|k| (WEIGHTS[n as usize][k as usize], f64::from(n - 2 * k) - x.abs()))
            .filter(|(_, base)| *base > 0.0)
            .map(|(weight, base)| weight * base.powi(power as i32))
            .sum();
        let falling: f64 = (power + 1..=n).map(f64::from).product();
        let sign = if x > 0.0 && order.is_multiple_of(2) { -1.0 } else { 1.0 };
        sign * left * falling / self.delta().powi(order as i32)
    }

    #[inline]
    pub(crate) fn step_and_slope(self, t: f64) -> (f64, f64) {
        let scale = f64::from(self.degree) / self.radius;
        fn unrolled<const N: usize>(x: f64) -> (f64, f64) {
            step_and_slope(N, x)
        }
        let (value, slope) = super::with_degree!(self.degree, unrolled(t * scale));
        (value, slope * scale)
    }
}

pub(crate) fn checked_degree(degree: impl Into<i64>) -> Result<u32> {
    match degree.into() {
        degree if (1..=MAX_DEGREE.into()).contains(&degree) => Ok(degree as u32),
        degree => Err(Error::input(format!("the degree must be 1 to {MAX_DEGREE}, not {degree}"))),
    }
}

/// The PSP basis function of an interval: a smooth step up at its start, and down at its end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Psp {
    interval: [f64; 2],
    ends: [Smoothing; 2],
}

impl Psp {
    /// The basis with one radius (2011, eq. 17). An end may be infinite.
    ///
    /// # Errors
    /// If the interval runs from high to low.
    pub fn new(interval: [f64; 2], smoothing: Smoothing) -> Result<Self> {
        Self::with_radii(interval, smoothing.degree, [smoothing.radius; 2])
    }

    /// The basis with a radius at each end (2011, eq. 19).
    ///
    /// # Errors
    /// If the degree or a radius is out of range, the interval runs from high to low, or the radii
    /// differ by more than its length, which would make the basis negative.
    pub fn with_radii(interval: [f64; 2], degree: u32, radii: [f64; 2]) -> Result<Self> {
        let ends = [Smoothing::new(degree, radii[0])?, Smoothing::new(degree, radii[1])?];
        let [start, end] = interval;
        let length = end - start;
        if length.is_nan() || length < 0.0 {
            return Err(Error::input(format!("[{start}, {end}] must run from low to high")));
        }
        if (radii[0] - radii[1]).abs() > length * (1.0 + 1e-12) {
            return Err(Error::input(format!(
                "the radii {} and {} differ by more than the length of [{start}, {end}], \
                 which would make the basis negative",
                radii[0], radii[1]
            )));
        }
        Ok(Self { interval, ends })
    }

    /// The value at `t`.
    pub fn value(&self, t: f64) -> f64 {
        self.derivative(0, t)
    }

    /// A derivative at `t`. Order 0 is the value.
    pub fn derivative(&self, order: u32, t: f64) -> f64 {
        let step = |end: usize| self.ends[end].step_derivative(order, t - self.interval[end]);
        step(0) - step(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The recurrence of 2009, eq. 12.
    fn recurrence(n: u32, x: f64) -> f64 {
        if n == 0 {
            return if x > 0.0 { 1.0 } else { 0.0 };
        }
        let ratio = x / f64::from(n);
        ((1.0 + ratio) * recurrence(n - 1, x + 1.0) + (1.0 - ratio) * recurrence(n - 1, x - 1.0))
            / 2.0
    }

    #[test]
    fn the_step_follows_the_papers_recurrence() {
        for n in 1..=8 {
            let smoothing = Smoothing::new(n, f64::from(n)).unwrap();
            for x in (-90..90).map(|i| f64::from(i) * 0.1 + 0.013) {
                assert!((smoothing.step(x) - recurrence(n, x)).abs() < 1e-13, "n {n}, x {x}");
            }
        }
    }

    #[test]
    fn each_derivative_is_the_slope_of_the_one_before() {
        for n in 1..=8 {
            let smoothing = Smoothing::new(n, 0.5 * f64::from(n)).unwrap();
            for order in 1..=n + 1 {
                for t in (-45..45).map(|i| f64::from(i) * 0.1 + 0.013) {
                    let before = |t| smoothing.step_derivative(order - 1, t);
                    let slope = (before(t + 1e-6) - before(t - 1e-6)) / 2e-6;
                    assert!((smoothing.step_derivative(order, t) - slope).abs() < 1e-6);
                }
            }
        }
    }

    #[test]
    fn two_radii_hold_up_to_the_intervals_length() {
        let basis = Psp::with_radii([0.0, 1.0], 3, [0.2, 1.2]).unwrap();
        assert!((-30..30).all(|i| basis.value(f64::from(i) * 0.1) >= 0.0));
        assert!((basis.value(1.0) - 0.5).abs() < 1e-15);
        assert!(Psp::with_radii([0.0, 1.0], 3, [0.2, 1.3]).is_err());
        let endless = Psp::with_radii([f64::NEG_INFINITY, 0.0], 1, [1.0, 1.0]).unwrap();
        assert_eq!([endless.value(-5.0), endless.derivative(1, 0.5)], [1.0, -0.5]);
    }
}
