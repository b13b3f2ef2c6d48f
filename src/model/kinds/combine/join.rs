//! Joining two fields: their values, their ranges, and whether one of them can be left out.

use crate::compile::Value;
use crate::math::{Clearance, Interval, Jet};

/// How fields are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operation {
    /// max(a, b).
    Union,
    /// min(a, b).
    Intersection,
    /// min(a, 1 - b): the first, less all the others.
    Difference,
    /// a + b, which has no seam.
    Sum,
    /// a b, which has no seam. It takes the first part's colour.
    Product,
}

/// One operation between two fields.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Join {
    pub operation: Operation,
    /// The width of the seam.
    pub blend: f64,
    /// Whether each field stays within [0, 1].
    pub unit: [bool; 2],
}

/// What is known of a field in a box.
#[derive(Clone, Copy)]
pub(super) struct Known {
    pub range: Interval,
    /// Whether it is 0 throughout, and has no colour either.
    pub is_absent: bool,
}

/// What a join comes to throughout a box.
pub(super) enum Outcome {
    First,
    Second,
    Both,
}

/// The larger of two fields with the seam rounded, and the second one's share in it.
///
/// The seam is `blend` wide, and narrows to nothing as a field marked `unit` nears 0 or 1.
#[inline]
pub(crate) fn rounded_max([a, b]: [Jet; 2], blend: f64, unit: [bool; 2]) -> (Jet, f64) {
    let (larger, gap, share) = if a.value >= b.value { (a, a - b, 0.0) } else { (b, b - a, 1.0) };
    let taper = |jet: Jet, unit: bool| match unit {
        true => jet * (Jet::constant(1.0) - jet) * 4.0,
        false => Jet::constant(1.0),
    };
    let width = taper(a, unit[0]) * taper(b, unit[1]) * blend;
    if gap.value >= width.value {
        return (larger, share);
    }
    let depth = 1.0 - gap.value / width.value;
    let lesser = depth * depth / 2.0;
    let gradient = (width.gradient * (1.0 - 2.0 * depth / 3.0) - gap.gradient) * lesser;
    (larger + Jet::new(width.value * depth * lesser / 3.0, gradient), (share - lesser).abs())
}

impl Known {
    pub const ABSENT: Self = Self { range: Interval { low: 0.0, high: 0.0 }, is_absent: true };
}

impl Join {
    #[inline]
    pub fn values(self, [a, b]: [Value; 2]) -> Value {
        let max = |a: Value, b: Value| {
            let (jet, share) = rounded_max([a.jet, b.jet], self.blend, self.unit);
            Value { jet, tint: a.tint.lerp(b.tint, share as f32) }
        };
        match self.operation {
            Operation::Union => max(a, b),
            Operation::Intersection => max(a.complement(), b.complement()).complement(),
            Operation::Difference => Value { tint: a.tint, ..max(a.complement(), b).complement() },
            Operation::Sum => a.plus(b),
            Operation::Product => a.times(b.jet),
        }
    }

    pub fn ranges(self, [a, b]: [Interval; 2]) -> Interval {
        let one = Interval::point(1.0);
        // The rounded maximum rises with both fields and with the seam's width.
        let max = |a: Interval, b: Interval| {
            let highs = [a.high, b.high].map(Jet::constant);
            let high = rounded_max(highs, self.widest_seam([a, b]), [false; 2]).0.value;
            Interval::new(a.low.max(b.low), high)
        };
        let range = match self.operation {
            Operation::Union => max(a, b),
            Operation::Intersection => one - max(one - a, one - b),
            Operation::Difference => one - max(one - a, b),
            Operation::Sum => a + b,
            Operation::Product => a * b,
        };
        range.rising(|end| Interval::UNKNOWN.nearest_to(end))
    }

    /// Whether one field alone has the join's value, gradient and colour throughout a box.
    pub fn outcome(self, [a, b]: [Known; 2]) -> Outcome {
        let one = Interval::point(1.0);
        let (x, y) = match self.operation {
            Operation::Sum if b.is_absent => return Outcome::First,
            Operation::Sum if a.is_absent => return Outcome::Second,
            Operation::Product if a.is_absent => return Outcome::First,
            Operation::Product if b.is_absent => return Outcome::Second,
            Operation::Sum | Operation::Product => return Outcome::Both,
            Operation::Union => (a.range, b.range),
            Operation::Intersection => (one - a.range, one - b.range),
            Operation::Difference => (one - a.range, b.range),
        };
        let seam = self.widest_seam([x, y]);
        // At a tie the first field's colour wins, so the second must be strictly ahead, unless the
        // tie is at 0, where neither has any.
        let is_tie_at_zero = self.operation == Operation::Union && a.is_absent && self.unit[1];
        if is_ahead(x, y, seam) {
            Outcome::First
        } else if self.operation != Operation::Difference
            && is_ahead(y, x, seam)
            && (y.low - x.high > ROUNDING || is_tie_at_zero)
        {
            Outcome::Second
        } else {
            Outcome::Both
        }
    }

    /// The operand, if any, whose values are all outside those that make a difference, and those values.
    ///
    /// `window` holds the values of this join that make a difference to the joins above it, and `range`
    /// all that it has.
    pub fn loser(
        self,
        window: Interval,
        range: Interval,
        [a, b]: [Interval; 2],
    ) -> (Interval, Option<usize>) {
        let is_below = |x: Interval, floor: f64| floor - x.high > ROUNDING * floor.abs().max(1.0);
        let (floor, ceiling) = (window.low.max(range.low), window.high.min(range.high));
        let any = Interval::UNKNOWN;
        let (window, loses) = match self.operation {
            _ if self.blend > 0.0 => return (any, None),
            Operation::Sum | Operation::Product => return (any, None),
            Operation::Union => {
                (Interval::new(floor, any.high), [a, b].map(|x| is_below(x, floor)))
            }
            Operation::Intersection => {
                (Interval::new(any.low, ceiling), [a, b].map(|x| is_below(-x, -ceiling)))
            }
            Operation::Difference => {
                (Interval::new(any.low, ceiling), [false, is_below(b, 1.0 - ceiling)])
            }
        };
        (window, loses.iter().rposition(|loses| *loses))
    }

    /// How far along a ray the join stays below ½, from the same for each field.
    pub fn clearances(self, [a, b]: [Clearance; 2]) -> Clearance {
        match self.operation {
            Operation::Union if self.blend == 0.0 => a.min(b),
            Operation::Intersection => a.max(b),
            Operation::Product if self.unit == [true; 2] => a.max(b),
            Operation::Difference => a,
            Operation::Union | Operation::Sum | Operation::Product => Clearance::NONE,
        }
    }

    fn widest_seam(self, ranges: [Interval; 2]) -> f64 {
        if self.blend == 0.0 {
            return 0.0;
        }
        let taper = |side: usize| {
            let off_middle = (ranges[side] - Interval::point(0.5)).abs();
            let taper = Interval::point(1.0) - off_middle.rising(|off| 4.0 * off * off);
            if self.unit[side] { taper.abs().high } else { 1.0 }
        };
        taper(0) * taper(1) * self.blend
    }
}

/// Ranges from tables are rounded to `f32`, so a lead smaller than this, for its size, is not sure.
const ROUNDING: f64 = 1e-5;

/// Whether `a` is at least `b` + `seam` throughout. Exact ties are sure only at 0 and 1, which
/// smoothed fields are held to.
fn is_ahead(a: Interval, b: Interval, seam: f64) -> bool {
    let is_exact_tie = a.low == b.high && seam == 0.0 && [0.0, 1.0].contains(&a.low);
    is_exact_tie || a.low - b.high > seam + ROUNDING * a.low.abs().max(1.0)
}
