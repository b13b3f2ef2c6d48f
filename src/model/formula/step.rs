//! The primitive operations of a formula.
//!
//! The GPU calls the function of `shaders/formula.wgsl` that is named after each variant, such as
//! `formula_negate`, so a variant and its function must be renamed together.

/// One operation. Its operands are the indices of earlier steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step {
    Number(f64),
    /// The variable with this index, from 0 to 2.
    Variable(usize),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unary {
    Negate,
    Square,
    /// The square root.
    Root,
    Exp,
    /// The natural logarithm.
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
    /// atan2, with y as the first operand.
    Angle,
    Min,
    Max,
}
