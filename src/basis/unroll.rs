//! Turning a run-time degree into a compile-time constant.

/// Calls `function::<N>(arguments)` with a run-time degree as the constant N, so that its loops
/// unroll.
macro_rules! with_degree {
    ($degree:expr, $function:ident $arguments:tt) => {
        match $degree {
            1 => $function::<1> $arguments,
            2 => $function::<2> $arguments,
            3 => $function::<3> $arguments,
            4 => $function::<4> $arguments,
            5 => $function::<5> $arguments,
            6 => $function::<6> $arguments,
            7 => $function::<7> $arguments,
            _ => $function::<8> $arguments,
        }
    };
}
pub(crate) use with_degree;
