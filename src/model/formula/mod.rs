//! Formulas, kept as a list of steps that each use earlier ones.
//!
//! Every operation is total, so that no back end ever meets NaN or infinity: the root of a
//! negative number is 0, a logarithm or a divisor stops at 1e-18, and results stop at ±1e18.

mod arithmetic;
mod builder;
mod parse;

use std::sync::Arc;

pub(crate) use arithmetic::Arithmetic;
use builder::Builder;

use crate::Result;

/// An arithmetic expression in x, y and z.
///
/// ```
/// use polyfield::Formula;
///
/// let ball = Formula::with_parameters("r^2 - x^2 - y^2 - z^2", &[("r", 2.0)])?;
/// assert_eq!(ball.value([1.0, 1.0, 0.0]), 2.0);
/// # Ok::<(), polyfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Formula {
    /// The last step is the result.
    steps: Arc<[Step]>,
}

/// One operation. Its operands are the indices of earlier steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step {
    Number(f64),
    Variable(usize),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unary {
    Negate,
    Square,
    Root,
    Exp,
    Log,
    Sin,
    Cos,
    Abs,
    Floor,
    Sign,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Angle,
    Min,
    Max,
}

impl Formula {
    /// Parses a formula in x, y and z. An error names the column.
    pub fn new(text: &str) -> Result<Self> {
        Self::with_parameters(text, &[])
    }

    /// Parses a formula that may also use these named numbers.
    pub fn with_parameters(text: &str, parameters: &[(&str, f64)]) -> Result<Self> {
        Self::in_variables(text, &["x", "y", "z"], parameters)
    }

    /// Parses a formula in up to three variables of other names, such as t, or u and v.
    pub fn in_variables(
        text: &str,
        variables: &[&str],
        parameters: &[(&str, f64)],
    ) -> Result<Self> {
        parse::parse(text, &variables[..variables.len().min(3)], parameters)
    }

    /// The value where the variables have these values, in order.
    pub fn value(&self, variables: [f64; 3]) -> f64 {
        self.evaluate(&variables.map(crate::math::Jet::constant)).value
    }

    pub(crate) fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub(crate) fn uses(&self, variable: usize) -> bool {
        self.steps.contains(&Step::Variable(variable))
    }

    /// Whether it is plainly a sum of multiples of its variables.
    pub(crate) fn is_linear(&self) -> bool {
        let is_number = |index: usize| matches!(self.steps[index], Step::Number(_));
        self.steps.iter().all(|step| match *step {
            Step::Number(_) | Step::Variable(_) => true,
            Step::Unary(Unary::Negate, _) | Step::Binary(Binary::Add | Binary::Subtract, ..) => {
                true
            }
            Step::Binary(Binary::Multiply, a, b) => is_number(a) || is_number(b),
            Step::Binary(Binary::Divide, _, b) => is_number(b),
            Step::Unary(..) | Step::Binary(..) => false,
        })
    }

    /// The result as a jet, or as an interval.
    pub(crate) fn evaluate<T: Arithmetic>(&self, variables: &[T; 3]) -> T {
        let mut results: smallvec::SmallVec<[T; 48]> = smallvec::SmallVec::new();
        for step in self.steps.iter() {
            results.push(match *step {
                Step::Number(value) => T::number(value),
                Step::Variable(index) => variables[index],
                Step::Unary(operation, a) => results[a].unary(operation),
                Step::Binary(operation, a, b) => results[a].binary(operation, results[b]),
            });
        }
        results[results.len() - 1]
    }

    /// f / |∇f|, Taubin's estimate of the distance to f = 0.
    pub(crate) fn normalised(&self) -> Result<Self> {
        let mut builder = Builder::from(self.steps.to_vec());
        let result = self.steps.len() - 1;
        let slopes = [0, 1, 2].map(|variable| builder.derivative(result, variable));
        let length = builder.length(&slopes);
        let quotient = builder.binary(Binary::Divide, result, length);
        builder.finish(quotient)
    }

    /// This formula with `inner` in place of every variable.
    pub(crate) fn of(&self, inner: &Self) -> Result<Self> {
        let mut builder = Builder::from(inner.steps.to_vec());
        let mut moved: Vec<usize> = Vec::new();
        for step in self.steps.iter() {
            moved.push(match *step {
                Step::Number(value) => builder.number(value),
                Step::Variable(_) => inner.steps.len() - 1,
                Step::Unary(operation, a) => builder.unary(operation, moved[a]),
                Step::Binary(operation, a, b) => builder.binary(operation, moved[a], moved[b]),
            });
        }
        builder.finish(moved[moved.len() - 1])
    }
}

#[cfg(test)]
mod tests;
