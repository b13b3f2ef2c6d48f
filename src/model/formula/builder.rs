//! Writes the steps of a formula.
//!
//! The functions that users can call are expanded into a few primitive operations, so each back end
//! implements only those. Derivatives are written as further steps, by the chain rule.

use std::f64::consts::{LN_2, LN_10};
use std::sync::Arc;

use super::step::Binary::{Add, Angle, Divide, Max, Min, Multiply, Power, Subtract};
use super::step::Unary::{Abs, Cos, Exp, Floor, Log, Negate, Root, Sign, Sin, Square};
use super::step::{Binary, Step, Unary};
use crate::{Result, limits};

/// Writes a function's steps, given the indices of its arguments, and returns that of its result.
pub(super) type Expansion = fn(&mut Builder, &[usize]) -> usize;

/// Each function's name, its fewest and most arguments, and its expansion.
pub(super) const FUNCTIONS: &[(&str, [usize; 2], Expansion)] = &[
    ("abs", [1, 1], |out, x| out.unary(Abs, x[0])),
    ("sign", [1, 1], |out, x| out.unary(Sign, x[0])),
    ("sqrt", [1, 1], |out, x| out.unary(Root, x[0])),
    ("exp", [1, 1], |out, x| out.unary(Exp, x[0])),
    ("ln", [1, 1], |out, x| out.unary(Log, x[0])),
    ("log", [1, 1], |out, x| out.unary(Log, x[0])),
    ("log2", [1, 1], |out, x| out.scaled(Log, x[0], 1.0 / LN_2)),
    ("log10", [1, 1], |out, x| out.scaled(Log, x[0], 1.0 / LN_10)),
    ("pow", [2, 2], |out, x| out.binary(Power, x[0], x[1])),
    ("sin", [1, 1], |out, x| out.unary(Sin, x[0])),
    ("cos", [1, 1], |out, x| out.unary(Cos, x[0])),
    ("tan", [1, 1], |out, x| {
        let (sine, cosine) = (out.unary(Sin, x[0]), out.unary(Cos, x[0]));
        out.binary(Divide, sine, cosine)
    }),
    ("asin", [1, 1], |out, x| {
        let other = out.cos_of_asin(x[0]);
        out.binary(Angle, x[0], other)
    }),
    ("acos", [1, 1], |out, x| {
        let other = out.cos_of_asin(x[0]);
        out.binary(Angle, other, x[0])
    }),
    ("atan", [1, 1], |out, x| out.with_number(Angle, x[0], 1.0)),
    ("atan2", [2, 2], |out, x| out.binary(Angle, x[0], x[1])),
    ("sinh", [1, 1], |out, x| out.hyperbolic(Subtract, x[0])),
    ("cosh", [1, 1], |out, x| out.hyperbolic(Add, x[0])),
    ("tanh", [1, 1], |out, x| {
        // 1 - 2 / (e^2x + 1) uses x once, which keeps its interval tight.
        let twice = out.with_number(Multiply, x[0], 2.0);
        let exponential = out.unary(Exp, twice);
        let (divisor, dividend) = (out.with_number(Add, exponential, 1.0), out.number(-2.0));
        let quotient = out.binary(Divide, dividend, divisor);
        out.with_number(Add, quotient, 1.0)
    }),
    ("floor", [1, 1], |out, x| out.unary(Floor, x[0])),
    ("ceil", [1, 1], |out, x| {
        let negated = out.unary(Negate, x[0]);
        out.scaled(Floor, negated, -1.0)
    }),
    ("round", [1, 1], |out, x| {
        let raised = out.with_number(Add, x[0], 0.5);
        out.unary(Floor, raised)
    }),
    ("mod", [2, 2], |out, x| out.remainder(x[0], x[1])),
    ("min", [2, usize::MAX], |out, x| out.fold(Min, x)),
    ("max", [2, usize::MAX], |out, x| out.fold(Max, x)),
    ("clamp", [3, 3], |out, x| {
        let raised = out.binary(Max, x[0], x[1]);
        out.binary(Min, raised, x[2])
    }),
    ("mix", [3, 3], |out, x| {
        let change = out.binary(Subtract, x[1], x[0]);
        let part = out.binary(Multiply, change, x[2]);
        out.binary(Add, x[0], part)
    }),
    ("hypot", [2, 3], |out, x| out.length(x)),
];

/// A formula being written. Each method returns the index of the step that holds its result.
#[derive(Default)]
pub(super) struct Builder {
    steps: Vec<Step>,
}

impl From<Vec<Step>> for Builder {
    fn from(steps: Vec<Step>) -> Self {
        Self { steps }
    }
}

impl Builder {
    pub fn push(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    pub fn number(&mut self, value: f64) -> usize {
        self.push(Step::Number(value))
    }

    pub fn unary(&mut self, operation: Unary, a: usize) -> usize {
        self.push(Step::Unary(operation, a))
    }

    pub fn binary(&mut self, operation: Binary, a: usize, b: usize) -> usize {
        self.push(Step::Binary(operation, a, b))
    }

    /// A positive integer power, by repeated squaring. It is more accurate than `Power`, and gives
    /// even powers a tight interval.
    pub fn integer_power(&mut self, base: usize, exponent: u32) -> usize {
        if exponent == 1 {
            return base;
        }
        let half = self.integer_power(base, exponent / 2);
        let even = self.unary(Square, half);
        if exponent.is_multiple_of(2) { even } else { self.binary(Multiply, even, base) }
    }

    /// The remainder of a / b, which has the sign of b.
    pub fn remainder(&mut self, a: usize, b: usize) -> usize {
        let quotient = self.binary(Divide, a, b);
        let whole = self.unary(Floor, quotient);
        let multiple = self.binary(Multiply, whole, b);
        self.binary(Subtract, a, multiple)
    }

    /// The Euclidean length of a vector.
    pub fn length(&mut self, parts: &[usize]) -> usize {
        let squares: Vec<usize> = parts.iter().map(|part| self.unary(Square, *part)).collect();
        let sum = self.fold(Add, &squares);
        self.unary(Root, sum)
    }

    /// The partial derivative of step `result` with respect to a variable.
    pub fn derivative(&mut self, result: usize, variable: usize) -> usize {
        // The derivative of each step so far. `None` is one known to be zero, which needs no steps.
        let mut derivatives: Vec<Option<usize>> = Vec::new();
        for step in 0..=result {
            let mut terms: Vec<usize> = Vec::new();
            if self.steps[step] == Step::Variable(variable) {
                terms.push(self.number(1.0));
            }
            for (side, operand) in self.steps[step].operands().enumerate() {
                terms.extend(
                    derivatives[operand].and_then(|slope| self.chain_term(step, side, slope)),
                );
            }
            derivatives.push((!terms.is_empty()).then(|| self.fold(Add, &terms)));
        }
        derivatives[result].unwrap_or_else(|| self.number(0.0))
    }

    /// Fails if the steps so far are past the limit.
    pub fn check_length(&self) -> Result<()> {
        limits::FORMULA_STEPS.check(self.steps.len())
    }

    /// Returns the steps that `result` depends on, or fails if the formula is past the limit.
    pub fn finish(self, result: usize) -> Result<Arc<[Step]>> {
        self.check_length()?;
        let mut is_used = vec![false; result + 1];
        is_used[result] = true;
        for index in (0..=result).rev() {
            if is_used[index] {
                self.steps[index].operands().for_each(|operand| is_used[operand] = true);
            }
        }
        let (mut kept, mut new_indices) = (Vec::new(), vec![0; result + 1]);
        for index in (0..=result).filter(|index| is_used[*index]) {
            new_indices[index] = kept.len();
            kept.push(self.steps[index].with_operands(|operand| new_indices[operand]));
        }
        Ok(kept.into())
    }

    /// One term of the chain rule for `step`: its partial derivative by operand `side` (0 or 1),
    /// times `slope`, which is that operand's derivative. `None` is zero.
    fn chain_term(&mut self, step: usize, side: usize, slope: usize) -> Option<usize> {
        let factor = match (self.steps[step], side) {
            (Step::Number(_) | Step::Variable(_) | Step::Unary(Floor | Sign, _), _) => return None,
            (Step::Binary(Add, ..), _) | (Step::Binary(Subtract, ..), 0) => return Some(slope),
            (Step::Unary(Negate, _) | Step::Binary(Subtract, ..), _) => {
                return Some(self.unary(Negate, slope));
            }
            (Step::Unary(Log, divisor), _) | (Step::Binary(Divide, _, divisor), 0) => {
                return Some(self.binary(Divide, slope, divisor));
            }
            (Step::Unary(Square, a), _) => self.with_number(Multiply, a, 2.0),
            (Step::Unary(Root, _), _) => {
                // The sign makes the derivative 0 where the root is 0.
                let half = self.scaled(Sign, step, 0.5);
                self.binary(Divide, half, step)
            }
            (Step::Unary(Exp, _), _) => step,
            (Step::Unary(Sin, a), _) => self.unary(Cos, a),
            (Step::Unary(Cos, a), _) => self.scaled(Sin, a, -1.0),
            (Step::Unary(Abs, a), _) => self.unary(Sign, a),
            (Step::Binary(Multiply, a, b), _) => [b, a][side],
            (Step::Binary(Divide, _, b), _) => {
                let negated = self.unary(Negate, step);
                self.binary(Divide, negated, b)
            }
            (Step::Binary(Power, a, b), 0) => {
                let lower = self.with_number(Subtract, b, 1.0);
                let power = self.binary(Power, a, lower);
                self.binary(Multiply, b, power)
            }
            (Step::Binary(Power, a, _), _) => {
                let logarithm = self.unary(Log, a);
                self.binary(Multiply, step, logarithm)
            }
            (Step::Binary(Angle, y, x), _) => {
                let squares = [self.unary(Square, x), self.unary(Square, y)];
                let divisor = self.fold(Add, &squares);
                let dividend = if side == 0 { x } else { self.unary(Negate, y) };
                self.binary(Divide, dividend, divisor)
            }
            (Step::Binary(operation @ (Min | Max), a, b), _) => {
                // 1 for the operand that is chosen, 0 for the other, and ½ at a tie.
                let difference = self.binary(Subtract, a, b);
                let half = if (operation == Max) == (side == 0) { 0.5 } else { -0.5 };
                let signed_half = self.scaled(Sign, difference, half);
                self.with_number(Add, signed_half, 0.5)
            }
        };
        Some(self.binary(Multiply, factor, slope))
    }

    /// `operation(a, number)`.
    pub fn with_number(&mut self, operation: Binary, a: usize, number: f64) -> usize {
        let b = self.number(number);
        self.binary(operation, a, b)
    }

    /// `operation(a)` × `factor`.
    fn scaled(&mut self, operation: Unary, a: usize, factor: f64) -> usize {
        let plain = self.unary(operation, a);
        self.with_number(Multiply, plain, factor)
    }

    fn fold(&mut self, operation: Binary, parts: &[usize]) -> usize {
        parts[1..].iter().fold(parts[0], |a, b| self.binary(operation, a, *b))
    }

    /// √(1 - x²), which is cos(asin x).
    fn cos_of_asin(&mut self, x: usize) -> usize {
        let negated = self.scaled(Square, x, -1.0);
        let rest = self.with_number(Add, negated, 1.0);
        self.unary(Root, rest)
    }

    /// e^x / 2 and e^-x / 2, added for cosh or subtracted for sinh.
    fn hyperbolic(&mut self, operation: Binary, x: usize) -> usize {
        let negated = self.unary(Negate, x);
        let (up, down) = (self.scaled(Exp, x, 0.5), self.scaled(Exp, negated, 0.5));
        self.binary(operation, up, down)
    }
}
