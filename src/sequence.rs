//! Points that spread evenly and lie on no grid: multiples of irrational steps, modulo 1.

use glam::{DVec2, DVec3};

/// A sequence that fills the unit square.
pub(crate) fn in_square(index: usize) -> DVec2 {
    (DVec2::new(0.754_877_666_246_7, 0.569_840_290_998_1) * (index + 1) as f64).fract()
}

/// A sequence that fills the unit cube.
pub(crate) fn in_cube(index: usize) -> DVec3 {
    (DVec3::new(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9) * (index + 1) as f64).fract()
}
