//! Keeping the detail of a shape that is far from the origin, in formats that hold `f32`.

use glam::DVec3;

use crate::Bounds;

/// The widest gap between neighbouring `f32` numbers along each side of a box, less `origin`.
pub(super) fn spacing(bounds: Bounds, origin: DVec3) -> DVec3 {
    let reach = (bounds.min - origin).abs().max((bounds.max - origin).abs());
    reach.map(|reach| f64::from((reach as f32).next_up() - reach as f32))
}

/// Zero where `f32` holds a box's points to `precision`, or else a round number near its middle.
pub(super) fn local_origin(bounds: Bounds, precision: DVec3) -> DVec3 {
    let is_coarse = spacing(bounds, DVec3::ZERO).cmpgt(precision);
    DVec3::from([0, 1, 2].map(|axis| {
        let (middle, size) = (bounds.centre()[axis], bounds.size()[axis]);
        if !is_coarse.test(axis) || middle.abs() <= size {
            return 0.0;
        }
        let exponent = size.log10().floor();
        format!("{}e{exponent}", (middle / 10f64.powf(exponent)).round()).parse().unwrap_or(middle)
    }))
}
