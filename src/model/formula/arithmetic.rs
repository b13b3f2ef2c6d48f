//! The primitive operations, on jets, on intervals, and on batches of plain values.
//!
//! A jet carries a gradient along by the chain rule, which is forward-mode differentiation. An
//! interval result contains the operation's value for all operands in the given intervals, though
//! it may be wider than needed. `shaders/formula.wgsl` must treat the edge cases in the same way.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DVec3, DVec4};

use super::step::{Binary, Unary};
use crate::compile::BATCH;
use crate::math::{Interval, Jet, greater, lesser};

/// Results are clamped to this size, so that the product of two still fits the GPU's `f32`.
const HUGE: f64 = 1e18;
/// The least size of a divisor or of a logarithm's argument. Its reciprocal is `HUGE`.
const TINY: f64 = 1e-18;

/// A kind of number that formulas can be evaluated in.
pub(crate) trait Arithmetic: Copy {
    fn number(value: f64) -> Self;
    fn unary(self, operation: Unary) -> Self;
    fn binary(self, operation: Binary, other: Self) -> Self;
    /// The variables times the first three numbers, plus the fourth.
    fn affine(numbers: DVec4, variables: &[Self; 3]) -> Self;
    fn scaled(self, factor: f64, offset: f64) -> Self;

    #[inline(always)]
    fn hypot(self, other: Self) -> Self {
        self.unary(Unary::Square).binary(Binary::Add, other.unary(Unary::Square)).unary(Unary::Root)
    }
}

/// The values at a batch of points. Each operation is a loop of fixed length, which compiles to SIMD.
#[derive(Clone, Copy)]
pub(super) struct Lanes(pub [f64; BATCH]);

fn saturate(value: f64) -> f64 {
    lesser(greater(value, -HUGE), HUGE)
}

fn saturate_jet(jet: Jet) -> Jet {
    Jet::new(saturate(jet.value), jet.gradient.clamp(DVec3::splat(-HUGE), DVec3::splat(HUGE)))
}

fn sign(value: f64) -> f64 {
    if value == 0.0 { 0.0 } else { value.signum() }
}

/// Moves a divisor away from zero, keeping its sign. Zero counts as positive.
fn divisor(value: f64) -> f64 {
    if value < 0.0 { value.min(-TINY) } else { value.max(TINY) }
}

fn log(value: f64) -> f64 {
    value.max(TINY).ln()
}

/// A fractional power of a negative base is 0.
fn power(base: f64, exponent: f64) -> f64 {
    // Adding zero turns -0 into 0.
    if base < 0.0 && exponent.fract() != 0.0 { 0.0 } else { saturate((base + 0.0).powf(exponent)) }
}

/// atan2, with -0 read as 0 so that the back ends agree on the negative x axis.
fn angle(y: f64, x: f64) -> f64 {
    (y + 0.0).atan2(x + 0.0)
}

impl Arithmetic for Jet {
    fn number(value: f64) -> Self {
        Self::constant(value)
    }

    #[inline(always)]
    fn affine(numbers: DVec4, [x, y, z]: &[Self; 3]) -> Self {
        let sum = *x * numbers.x + *y * numbers.y + *z * numbers.z;
        Self::new(saturate(sum.value + numbers.w), sum.gradient)
    }

    #[inline(always)]
    fn scaled(self, factor: f64, offset: f64) -> Self {
        saturate_jet(self * factor + Self::constant(offset))
    }

    #[inline(always)]
    fn unary(self, operation: Unary) -> Self {
        let x = self.value;
        saturate_jet(self.chain(match operation {
            Unary::Negate => (-x, -1.0),
            Unary::Square => (x * x, 2.0 * x),
            Unary::Root if x > TINY => (x.sqrt(), 0.5 / x.sqrt()),
            Unary::Root => (0.0, 0.0),
            Unary::Exp => (saturate(x.exp()), saturate(x.exp())),
            Unary::Log => (log(x), if x > TINY { 1.0 / x } else { 0.0 }),
            Unary::Sin => x.sin_cos(),
            Unary::Cos => (x.cos(), -x.sin()),
            Unary::Abs => (x.abs(), sign(x)),
            Unary::Floor => (x.floor(), 0.0),
            Unary::Sign => (sign(x), 0.0),
        }))
    }

    #[inline(always)]
    fn binary(self, operation: Binary, other: Self) -> Self {
        let (a, b) = (self.value, other.value);
        let with_partials = |value: f64, by_a: f64, by_b: f64| {
            Self::new(value, self.gradient * saturate(by_a) + other.gradient * saturate(by_b))
        };
        saturate_jet(match operation {
            Binary::Add => self + other,
            Binary::Subtract => self - other,
            Binary::Multiply => self * other,
            Binary::Divide => {
                let quotient = saturate(a / divisor(b));
                with_partials(quotient, 1.0 / divisor(b), -quotient / divisor(b))
            }
            Binary::Power => {
                let value = power(a, b);
                with_partials(value, b * power(a, b - 1.0), value * log(a.abs()))
            }
            Binary::Angle => {
                let squared = (a * a + b * b).max(TINY);
                with_partials(angle(a, b), b / squared, -a / squared)
            }
            Binary::Min | Binary::Max if (a < b) == (operation == Binary::Min) => return self,
            Binary::Min | Binary::Max => return other,
        })
    }
}

impl Arithmetic for Interval {
    fn number(value: f64) -> Self {
        Self::point(value)
    }

    #[inline(always)]
    fn affine(numbers: DVec4, [x, y, z]: &[Self; 3]) -> Self {
        let (mut low, mut high) = (numbers.w, numbers.w);
        for (side, factor) in [(x, numbers.x), (y, numbers.y), (z, numbers.z)] {
            low += lesser(side.low * factor, side.high * factor);
            high += greater(side.low * factor, side.high * factor);
        }
        Self::new(low, high).rising(saturate)
    }

    #[inline(always)]
    fn scaled(self, factor: f64, offset: f64) -> Self {
        let (a, b) = (saturate(self.low * factor + offset), saturate(self.high * factor + offset));
        Self::new(lesser(a, b), greater(a, b))
    }

    #[inline(always)]
    fn unary(self, operation: Unary) -> Self {
        let result = match operation {
            Unary::Negate => -self,
            Unary::Square => self.abs().rising(|x| x * x),
            Unary::Root => self.rising(|x| if x > TINY { x.sqrt() } else { 0.0 }),
            Unary::Exp => self.rising(f64::exp),
            Unary::Log => self.rising(log),
            Unary::Sin => sinusoid_range(self, f64::sin, FRAC_PI_2),
            Unary::Cos => sinusoid_range(self, f64::cos, 0.0),
            Unary::Abs => self.abs(),
            Unary::Floor => self.rising(f64::floor),
            Unary::Sign => self.rising(sign),
        };
        result.rising(saturate)
    }

    #[inline(always)]
    fn binary(self, operation: Binary, other: Self) -> Self {
        let (a, b) = (self, other);
        // The range of a function that is monotonic in each operand, from the box's corners.
        let corners = |a: Self, function: fn(f64, f64) -> f64| {
            let pairs = [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)];
            Self::spanning(pairs.map(|(x, y)| function(x, y)))
        };
        let result = match operation {
            Binary::Add => a + b,
            Binary::Subtract => a - b,
            Binary::Multiply => a * b,
            Binary::Divide if b.low < 0.0 && b.high >= 0.0 => Self::new(-HUGE, HUGE),
            Binary::Divide => corners(a, |x, y| x / divisor(y)),
            Binary::Power if a.low >= 0.0 => corners(a, power),
            // A negative base with a varying exponent can give either sign.
            Binary::Power if b.low != b.high => {
                let most = corners(a.abs(), power).high;
                Self::new(-most, most)
            }
            Binary::Power if a.high < 0.0 => corners(a, power),
            // The base crosses zero, where the power has an extreme or a pole.
            Binary::Power => {
                let at_zero = Self::point(power(0.0, b.low));
                corners(a, power).hull(at_zero).hull(-at_zero)
            }
            // The box touches the negative x axis, where the angle jumps.
            Binary::Angle if a.holds(0.0) && b.low <= 0.0 => Self::new(-PI, PI),
            Binary::Angle => corners(a, angle),
            Binary::Min => return Self::new(lesser(a.low, b.low), lesser(a.high, b.high)),
            Binary::Max => return Self::new(greater(a.low, b.low), greater(a.high, b.high)),
        };
        result.rising(saturate)
    }
}

impl Lanes {
    #[inline(always)]
    fn zip(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        let mut result = self;
        for lane in 0..BATCH {
            result.0[lane] = function(self.0[lane], other.0[lane]);
        }
        result
    }
}

impl Arithmetic for Lanes {
    fn number(value: f64) -> Self {
        Self([value; BATCH])
    }

    #[inline(always)]
    fn affine(numbers: DVec4, [x, y, z]: &[Self; 3]) -> Self {
        let flat = x.zip(*y, |x, y| x * numbers.x + y * numbers.y);
        flat.zip(*z, |flat, z| saturate(flat + z * numbers.z + numbers.w))
    }

    #[inline(always)]
    fn scaled(self, factor: f64, offset: f64) -> Self {
        self.zip(self, |x, _| saturate(x * factor + offset))
    }

    #[inline(always)]
    fn unary(self, operation: Unary) -> Self {
        match operation {
            Unary::Square => self.zip(self, |x, _| saturate(x * x)),
            Unary::Root => self.zip(self, |x, _| if x > TINY { x.sqrt() } else { 0.0 }),
            Unary::Abs => self.zip(self, |x, _| x.abs()),
            _ => self.zip(self, |x, _| Jet::constant(x).unary(operation).value),
        }
    }

    #[inline(always)]
    fn binary(self, operation: Binary, other: Self) -> Self {
        match operation {
            Binary::Add => self.zip(other, |a, b| saturate(a + b)),
            Binary::Subtract => self.zip(other, |a, b| saturate(a - b)),
            Binary::Multiply => self.zip(other, |a, b| saturate(a * b)),
            Binary::Divide => self.zip(other, |a, b| saturate(a / divisor(b))),
            Binary::Power => self.zip(other, power),
            Binary::Angle => self.zip(other, angle),
            Binary::Min => self.zip(other, lesser),
            Binary::Max => self.zip(other, greater),
        }
    }
}

/// The range over `x` of a sine or cosine that has a maximum at `peak`.
fn sinusoid_range(x: Interval, function: fn(f64) -> f64, peak: f64) -> Interval {
    let contains_phase = |phase: f64| ((x.low - phase) / TAU).ceil() <= (x.high - phase) / TAU;
    let ends = Interval::spanning([function(x.low), function(x.high)]);
    Interval::new(
        if contains_phase(peak + PI) { -1.0 } else { ends.low },
        if contains_phase(peak) { 1.0 } else { ends.high },
    )
}
