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

impl Step {
    pub fn operands(self) -> impl Iterator<Item = usize> {
        let both = match self {
            Self::Number(_) | Self::Variable(_) => [None, None],
            Self::Unary(_, a) => [Some(a), None],
            Self::Binary(_, a, b) => [Some(a), Some(b)],
        };
        both.into_iter().flatten()
    }

    /// The same operation, with each operand's index changed.
    pub fn with_operands(self, change: impl Fn(usize) -> usize) -> Self {
        match self {
            Self::Number(_) | Self::Variable(_) => self,
            Self::Unary(operation, a) => Self::Unary(operation, change(a)),
            Self::Binary(operation, a, b) => Self::Binary(operation, change(a), change(b)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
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
