//! Keeping the detail of a shape that is far from the origin, in formats that hold `f32`.

use glam::DVec3;

use crate::Bounds;

/// The widest gap between neighbouring `f32` numbers in a box, once `origin` is subtracted.
pub(super) fn spacing(bounds: Bounds, origin: DVec3) -> f64 {
    let reach = (bounds.min - origin).abs().max((bounds.max - origin).abs()).max_element() as f32;
    f64::from(reach.next_up() - reach)
}

/// Zero if `f32` holds the box's points to `precision`, or else a round point near its middle.
pub(super) fn local_origin(bounds: Bounds, precision: f64) -> DVec3 {
    if spacing(bounds, DVec3::ZERO) <= precision || bounds.longest() <= 0.0 {
        return DVec3::ZERO;
    }
    let exponent = bounds.longest().log10().floor();
    let step = 10f64.powf(exponent);
    bounds.centre().map(|at| match at.abs() > bounds.longest() {
        true => format!("{}e{exponent}", (at / step).round()).parse().unwrap_or(at),
        false => 0.0,
    })
}
