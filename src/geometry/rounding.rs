//! Choosing a local origin for meshes that are written in `f32`.
//!
//! Far from zero, neighbouring `f32` values can be farther apart than a shape's details, as with
//! map coordinates in metres. Measuring from an origin near the shape keeps those details.

use glam::DVec3;

use crate::Bounds;

/// With fewer `f32` numbers than this across its tolerance, a mesh gets a local origin. More would
/// keep vertices closer, but move more STL files away from their true place.
pub(super) const F32_STEPS_TO_A_TOLERANCE: f64 = 16.0;

/// For each axis, the largest gap between neighbouring `f32` values in a box measured from
/// `origin`.
pub(super) fn spacing(bounds: Bounds, origin: DVec3) -> DVec3 {
    let farthest = (bounds.min - origin).abs().max((bounds.max - origin).abs());
    farthest.map(|farthest| f64::from((farthest as f32).next_up() - farthest as f32))
}

/// An origin for a box. On each axis it is a round number near the box's middle, or 0 if `f32`
/// already resolves `precision` there or the box is too near zero for a shift to help.
pub(super) fn local_origin(bounds: Bounds, precision: DVec3) -> DVec3 {
    let is_coarse = spacing(bounds, DVec3::ZERO).cmpgt(precision);
    DVec3::from([0, 1, 2].map(|axis| {
        let (middle, size) = (bounds.centre()[axis], bounds.size()[axis]);
        if !is_coarse.test(axis) || middle.abs() <= size {
            return 0.0;
        }
        let exponent = size.log10().floor();
        // Parsing gives the `f64` nearest to the round decimal, which a product may miss.
        format!("{}e{exponent}", (middle / 10f64.powf(exponent)).round()).parse().unwrap_or(middle)
    }))
}
