//! The orientation of a stack's planes.
//!
//! The normal is the sum of the contours' area vectors (Newell's method). A coordinate axis is
//! preferred where it fits about as well, so that jitter does not tilt a stack. The frame is
//! always a rotation, so no choice of the normal's sign can mirror the solid.

use glam::{DMat3, DVec3};

use super::levels::{size, span};
use crate::Transform;

/// An axis is the normal if contours are at most this many times as thick along it as along the
/// fitted normal. More hides a slight tilt in a noisy file, and less takes noise for tilt.
const AXIS_PREFERENCE: f64 = 2.0;
/// An axis is also the normal if contours are this thin along it, as a share of their size. It is
/// a tilt of about 0.1°.
const NEGLIGIBLE_TILT: f64 = 2e-3;

/// Coordinates in which the planes have constant z.
#[derive(Clone, Copy)]
pub(in crate::import) struct Frame {
    /// From these coordinates to the file's.
    pub placement: Transform,
    to_local: DMat3,
    normal: DVec3,
}

impl Frame {
    /// The frame that suits these contours. `slack` is a thickness that is never taken for tilt.
    pub(super) fn fit(contours: &[&[DVec3]], slack: f64) -> Self {
        let areas: Vec<DVec3> = contours.iter().map(|points| area_vector(points)).collect();
        let largest = areas.iter().copied().max_by(|a, b| a.length().total_cmp(&b.length()));
        let aligned = |area: &DVec3| *area * area.dot(largest.unwrap_or_default()).signum();
        let normal = areas.iter().map(aligned).sum::<DVec3>().normalize_or(DVec3::Z);
        let axis = DVec3::AXES[normal.abs().max_position()];
        let greatest = |measure: &dyn Fn(&[DVec3]) -> f64| {
            let with_area = contours.iter().zip(&areas).filter(|(_, area)| **area != DVec3::ZERO);
            with_area.map(|(points, _)| measure(points)).max_by(f64::total_cmp).unwrap_or(0.0)
        };
        let thickness =
            |along: DVec3| greatest(&|points| span(points.iter().map(|p| p.dot(along))));
        let allowed =
            (AXIS_PREFERENCE * thickness(normal)).max(NEGLIGIBLE_TILT * greatest(&size)).max(slack);
        Self::new(if thickness(axis) <= allowed {
            axis
        } else {
            normal * normal.dot(axis).signum()
        })
    }

    /// Turns z onto `normal`, about x and then about y.
    fn new(normal: DVec3) -> Self {
        let about_x = (-normal.y).atan2(normal.x.hypot(normal.z));
        let about_y = normal.x.atan2(normal.z);
        let rotation = DMat3::from_rotation_y(about_y) * DMat3::from_rotation_x(about_x);
        // Quarter turns are made exact, so that sagittal and coronal planes keep their digits.
        let exact = rotation.to_cols_array().map(|at| if at.abs() < 1e-15 { 0.0 } else { at });
        let degrees = [about_x, about_y, 0.0].map(|angle| angle.to_degrees() + 0.0);
        Self {
            placement: Transform::default().rotate(degrees),
            to_local: DMat3::from_cols_array(&exact).transpose(),
            normal,
        }
    }

    pub fn local(&self, point: DVec3) -> DVec3 {
        self.to_local * point
    }

    pub fn is_axial(&self) -> bool {
        self.normal == DVec3::Z
    }

    /// What a message calls the local z.
    pub fn height_name(&self) -> &'static str {
        let axis = DVec3::AXES.iter().position(|axis| *axis == self.normal);
        axis.map_or("height", |axis| ["x", "y", "z"][axis])
    }
}

/// The normal of a closed contour, as long as its area.
pub(in crate::import) fn area_vector(points: &[DVec3]) -> DVec3 {
    let triangle = |pair: &[DVec3]| (pair[0] - points[0]).cross(pair[1] - points[0]);
    points.windows(2).map(triangle).sum::<DVec3>() / 2.0
}
