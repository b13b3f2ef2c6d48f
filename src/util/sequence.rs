//! Points that spread evenly and lie on no grid: multiples of irrational steps, modulo 1.

use glam::{DVec2, DVec3};

/// A sequence that fills the unit square.
pub(crate) fn quasi_random_2d(index: usize) -> DVec2 {
    (DVec2::new(0.754_877_666_246_7, 0.569_840_290_998_1) * (index + 1) as f64).fract()
}

/// A sequence that fills the unit cube.
pub(crate) fn quasi_random_3d(index: usize) -> DVec3 {
    (DVec3::new(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9) * (index + 1) as f64).fract()
}

/// Keeps at most so many items, spread over all. Returns how many each that is left stands for.
pub(crate) fn thin<T: Copy>(items: &mut Vec<T>, most: usize) -> f64 {
    let stride = (items.len() as f64 / most as f64).max(1.0);
    if stride > 1.0 {
        // A fixed place within each stride could fall in step with a pattern in the items.
        let pick =
            |index: usize| items[((index as f64 + quasi_random_2d(index).x) * stride) as usize];
        *items = (0..most).map(pick).collect();
    }
    stride
}
