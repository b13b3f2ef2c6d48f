//! The public type: a parsed formula, and what can be made of it.

use std::sync::{Arc, OnceLock};

use super::arithmetic::Arithmetic;
use super::builder::Builder;
use super::step::{Binary, Step, Unary};
use super::tape::Tape;
use super::{parse, simplify, vm};
use crate::Result;

/// An arithmetic expression in x, y and z. It may name values first: `r = hypot(x, y); 1 - r`.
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
    pub(super) steps: Arc<[Step]>,
    /// Made on first use: most formulas are only a number in a scene.
    tape: Arc<OnceLock<Tape>>,
}

impl Formula {
    /// Parses a formula in x, y and z.
    ///
    /// # Errors
    ///
    /// Fails on bad syntax, an unknown name, a wrong number of arguments, or a number beyond ±1e15,
    /// and gives the column. It also fails past 100 levels of nesting or a million operations.
    pub fn new(text: &str) -> Result<Self> {
        Self::with_parameters(text, &[])
    }

    /// Parses a formula that may also use these named numbers.
    ///
    /// # Errors
    ///
    /// Fails as [`Formula::new`] does, and if it uses a parameter that is NaN or beyond ±1e15.
    pub fn with_parameters(text: &str, parameters: &[(&str, f64)]) -> Result<Self> {
        Self::in_variables(text, &["x", "y", "z"], parameters)
    }

    /// Parses a formula in up to three variables of other names, such as t, or u and v.
    ///
    /// # Errors
    ///
    /// Fails as [`Formula::with_parameters`] does. A variable after the third is an unknown name.
    pub fn in_variables(
        text: &str,
        variables: &[&str],
        parameters: &[(&str, f64)],
    ) -> Result<Self> {
        let steps = parse::parse(text, &variables[..variables.len().min(3)], parameters)?;
        Ok(Self::from_steps(steps))
    }

    /// Parses a `.vm` tape. The formula is minus the tape's result, so it is positive inside.
    pub(crate) fn from_vm(text: &str) -> Result<Self> {
        Ok(Self::from_steps(vm::parse(text)?))
    }

    /// Evaluates the formula. `variables` are x, y and z, or those named when it was parsed.
    pub fn value(&self, variables: [f64; 3]) -> f64 {
        self.evaluate(&variables.map(crate::math::Jet::constant)).value
    }

    fn from_steps(steps: Arc<[Step]>) -> Self {
        Self { steps, tape: Arc::default() }
    }

    pub(super) fn tape(&self) -> &Tape {
        self.tape.get_or_init(|| simplify::simplify(&self.steps))
    }

    /// Whether the variable with this index appears.
    pub(crate) fn uses(&self, variable: usize) -> bool {
        self.steps.contains(&Step::Variable(variable))
    }

    /// Whether the steps only add, subtract and scale by a literal number.
    ///
    /// Constants are not folded, so this is false for some linear formulas, such as `x * (1 + 1)`.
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

    /// Runs the steps on jets or on intervals.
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

    /// The formula f / |∇f|, which is Taubin's estimate of the distance to f = 0.
    pub(crate) fn normalised(&self) -> Result<Self> {
        let mut builder = Builder::from(self.steps.to_vec());
        let result = self.steps.len() - 1;
        let gradient = [0, 1, 2].map(|variable| builder.derivative(result, variable));
        let length = builder.length(&gradient);
        let quotient = builder.binary(Binary::Divide, result, length);
        Ok(Self::from_steps(builder.finish(quotient)?))
    }

    /// The composition: this formula with `inner` in place of every variable.
    pub(crate) fn of(&self, inner: &Self) -> Result<Self> {
        let mut builder = Builder::from(inner.steps.to_vec());
        let mut new_indices: Vec<usize> = Vec::new();
        for step in self.steps.iter() {
            new_indices.push(match *step {
                Step::Number(value) => builder.number(value),
                Step::Variable(_) => inner.steps.len() - 1,
                Step::Unary(operation, a) => builder.unary(operation, new_indices[a]),
                Step::Binary(operation, a, b) => {
                    builder.binary(operation, new_indices[a], new_indices[b])
                }
            });
        }
        Ok(Self::from_steps(builder.finish(new_indices[new_indices.len() - 1])?))
    }
}
