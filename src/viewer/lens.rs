//! Between places in a pane and points of the scene, and the camera's moves.

use glam::{DMat3, DVec2, DVec3};

use crate::Camera;

/// How far the camera turns for each point that the pointer moves.
const DEGREES_A_POINT: f64 = 0.4;
/// The ranges of zoom. Rays are `f32`, so a solid allows less.
const FLAT_ZOOM: [f64; 2] = [1e-3, 1e9];
const SOLID_ZOOM: [f64; 2] = [0.3, 1e3];

/// A camera with nothing left open, on a pane. Places count from the pane's top left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Lens {
    pub camera: Camera,
    pub size: DVec2,
    pub is_flat: bool,
}

impl Lens {
    fn axes(&self) -> DMat3 {
        if self.is_flat { DMat3::IDENTITY } else { self.camera.axes() }
    }

    fn target(&self) -> DVec3 {
        self.camera.target.unwrap_or_default()
    }

    /// The length that one unit of the pane covers at the target.
    pub fn pixel(&self) -> f64 {
        self.camera.span.unwrap_or(1.0) / self.camera.zoom / self.size.y
    }

    /// How much more than at the target the pane covers at this depth behind it.
    fn widening(&self, depth: f64) -> f64 {
        let spread = if self.is_flat { 0.0 } else { self.camera.spread() };
        1.0 + depth * 2.0 * spread / self.camera.span.unwrap_or(1.0)
    }

    /// How far behind the target a point is.
    pub fn depth(&self, point: DVec3) -> f64 {
        (self.target() - point).dot(self.axes().z_axis)
    }

    /// Where a point is seen, unless it is behind the eye.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        let seen = self.axes().transpose() * (point - self.target());
        let widening = self.widening(-seen.z);
        let offset = DVec2::new(seen.x, -seen.y) / (self.pixel() * widening);
        (widening > 1e-3).then_some(self.size / 2.0 + offset)
    }

    /// The point at this depth that is seen at a place.
    pub fn point(&self, place: DVec2, depth: f64) -> DVec3 {
        let offset = (place - self.size / 2.0) * self.pixel() * self.widening(depth);
        self.target() + self.axes() * DVec3::new(offset.x, -offset.y, -depth)
    }

    pub fn orbited(&self, by: DVec2) -> Camera {
        let azimuth = self.camera.azimuth.unwrap_or(0.0) - by.x * DEGREES_A_POINT;
        let elevation = self.camera.elevation.unwrap_or(0.0) + by.y * DEGREES_A_POINT;
        self.camera.azimuth(azimuth % 360.0).elevation(elevation.clamp(-90.0, 90.0))
    }

    pub fn panned(&self, by: DVec2) -> Camera {
        self.camera.target(self.point(self.size / 2.0 - by, 0.0).into())
    }

    /// Magnified, with what is at `place` staying there.
    pub fn zoomed(&self, factor: f64, place: DVec2) -> Camera {
        let ([least, most], old) =
            (if self.is_flat { FLAT_ZOOM } else { SOLID_ZOOM }, self.camera.zoom);
        // Far from the origin, the digits of `f64` run out sooner.
        let most = most.min(old * self.pixel() / (self.target().abs().max_element() * 1e-15));
        let camera = self.camera.zoom((old * factor).clamp(least.min(old), most.max(old)));
        let shift = self.point(place, 0.0) - Self { camera, ..*self }.point(place, 0.0);
        camera.target((self.target() + shift).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lens(is_flat: bool) -> Lens {
        let camera = Camera::default().target([1.0, 2.0, 0.0]).span(6.0).field_of_view(90.0);
        Lens { camera: camera.azimuth(0.0).elevation(0.0), size: DVec2::new(800.0, 600.0), is_flat }
    }

    #[test]
    fn points_fall_where_geometry_puts_them() {
        let flat = lens(true).project(DVec3::new(2.0, 4.0, 0.0)).unwrap();
        assert!(flat.distance(DVec2::new(500.0, 100.0)) < 1e-9);
        // The eye is 3 in front of the target, so what is 3 behind it looks half the size.
        let (solid, far) = (lens(false), DVec3::new(2.0, 5.0, 2.0));
        assert!(solid.project(far).unwrap().distance(DVec2::new(450.0, 200.0)) < 1e-9);
        assert!(solid.point(DVec2::new(450.0, 200.0), solid.depth(far)).distance(far) < 1e-12);
        assert_eq!(solid.project(DVec3::new(1.0, -2.0, 0.0)), None);
    }

    #[test]
    fn what_is_under_the_pointer_stays_under_it() {
        for mut lens in [lens(true), lens(false)] {
            let (place, by) = (DVec2::new(123.0, 456.0), DVec2::new(30.0, -70.0));
            let point = lens.point(place, 0.0);
            for _ in 0..200 {
                lens.camera = lens.zoomed(1.5, place);
            }
            lens.camera = lens.panned(by);
            assert!(lens.camera.zoom >= 1e3 && lens.camera.zoom <= 1e9);
            assert!(lens.project(point).unwrap().distance(place + by) < 0.01);
        }
    }
}
