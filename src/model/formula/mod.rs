//! Formulas: arithmetic expressions, compiled to a straight-line program.
//!
//! A formula is a list of steps. Each is a number, a variable, or a primitive operation on earlier
//! steps (`step`). `parse` reads the text, and `builder` writes the steps, expanding functions such
//! as `tan` into primitives. The same steps run on jets, for a value with its gradient, and on
//! intervals, for bounds over a box (`arithmetic`).
//!
//! The reference runs the steps as they are. The back ends run a `compiled` formula: `simplify` turns
//! the steps into a `tape`, which is pruned for each cell, and `shader` and `records` take it to the
//! GPU. `vm` reads the steps from another text format.
//!
//! Every operation is defined for every input, so that no back end meets NaN or infinity. The root
//! of a negative number is 0, a logarithm's argument and a divisor's size are at least 1e-18, and
//! results are clamped to ±1e18.

mod arithmetic;
mod builder;
mod compiled;
mod expression;
mod parse;
mod records;
mod shader;
mod simplify;
mod step;
mod tape;
mod vm;

pub(crate) use compiled::CompiledFormula;
pub use expression::Formula;

#[cfg(test)]
mod tests;
