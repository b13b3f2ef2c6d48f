//! Projecting between a pane and the scene, and the camera moves that the pointer makes.
//!
//! Pane coordinates are in egui's points (logical pixels), from the top left corner, with y down.

use glam::{DMat3, DVec2, DVec3};

use crate::Camera;

/// How far a drag orbits the camera. More turns faster, and is harder to aim.
const ORBIT_DEGREES_PER_PIXEL: f64 = 0.4;
/// The least and the greatest zoom in 2D and in 3D. Wider ranges show rounding errors, and 3D shows
/// them sooner because its rays are `f32`.
const FLAT_ZOOM: [f64; 2] = [1e-3, 1e9];
const SOLID_ZOOM: [f64; 2] = [0.3, 1e3];
/// Zooming stops when a pixel is this fraction of the target's coordinates, a few steps of `f64`.
/// Less allows a deeper zoom far from the origin, in which edges turn into steps.
const MIN_RELATIVE_PIXEL: f64 = 1e-15;
/// The near plane, as a fraction of the distance from the eye to the target. Less shows points
/// nearer the eye, whose projections grow without bound.
const NEAR_PLANE: f64 = 1e-3;

/// A camera whose automatic settings are all resolved, with the size of the pane that it fills.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Viewport {
    pub camera: Camera,
    pub size: DVec2,
    /// Whether the view is 2D: straight down the z axis, with no perspective.
    pub is_flat: bool,
}

impl Viewport {
    /// The directions right, up and towards the eye.
    fn axes(&self) -> DMat3 {
        if self.is_flat { DMat3::IDENTITY } else { self.camera.axes() }
    }

    fn target(&self) -> DVec3 {
        self.camera.target.unwrap_or_default()
    }

    /// The scene length that one logical pixel covers at the target's depth.
    pub fn pixel_size(&self) -> f64 {
        self.camera.span.unwrap_or(1.0) / self.camera.zoom / self.size.y
    }

    /// The width of the view at `depth` behind the target, relative to its width at the target.
    fn perspective_scale(&self, depth: f64) -> f64 {
        let spread = if self.is_flat { 0.0 } else { self.camera.spread() };
        1.0 + depth * 2.0 * spread / self.camera.span.unwrap_or(1.0)
    }

    /// How far behind the target a point is.
    pub fn depth(&self, point: DVec3) -> f64 {
        (self.target() - point).dot(self.axes().z_axis)
    }

    /// The pane coordinates of a point of the scene, unless it is behind the near plane.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        let in_camera = self.axes().transpose() * (point - self.target());
        let perspective_scale = self.perspective_scale(-in_camera.z);
        let offset =
            DVec2::new(in_camera.x, -in_camera.y) / (self.pixel_size() * perspective_scale);
        (perspective_scale > NEAR_PLANE).then_some(self.size / 2.0 + offset)
    }

    /// The point of the scene that is seen at `pane_pos`, at `depth` behind the target.
    pub fn unproject(&self, pane_pos: DVec2, depth: f64) -> DVec3 {
        let offset =
            (pane_pos - self.size / 2.0) * self.pixel_size() * self.perspective_scale(depth);
        self.target() + self.axes() * DVec3::new(offset.x, -offset.y, -depth)
    }

    /// The camera after orbiting with a drag of `delta`.
    pub fn orbited(&self, delta: DVec2) -> Camera {
        let azimuth = self.camera.azimuth.unwrap_or(0.0) - delta.x * ORBIT_DEGREES_PER_PIXEL;
        let elevation = self.camera.elevation.unwrap_or(0.0) + delta.y * ORBIT_DEGREES_PER_PIXEL;
        self.camera.azimuth(azimuth % 360.0).elevation(elevation.clamp(-90.0, 90.0))
    }

    /// The camera after panning with a drag of `delta`.
    pub fn panned(&self, delta: DVec2) -> Camera {
        self.camera.target(self.unproject(self.size / 2.0 - delta, 0.0).into())
    }

    /// The camera after zooming by `factor`, keeping the point at `pane_pos` in place.
    pub fn zoomed(&self, factor: f64, pane_pos: DVec2) -> Camera {
        let ([min_zoom, max_zoom], old) =
            (if self.is_flat { FLAT_ZOOM } else { SOLID_ZOOM }, self.camera.zoom);
        // Far from the origin, `f64` runs out of digits at a lower zoom.
        let max_zoom = max_zoom.min(
            old * self.pixel_size() / (self.target().abs().max_element() * MIN_RELATIVE_PIXEL),
        );
        let camera = self.camera.zoom((old * factor).clamp(min_zoom.min(old), max_zoom.max(old)));
        let shift =
            self.unproject(pane_pos, 0.0) - Self { camera, ..*self }.unproject(pane_pos, 0.0);
        camera.target((self.target() + shift).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn viewport(is_flat: bool) -> Viewport {
        let camera = Camera::default().target([1.0, 2.0, 0.0]).span(6.0).field_of_view(90.0);
        Viewport {
            camera: camera.azimuth(0.0).elevation(0.0),
            size: DVec2::new(800.0, 600.0),
            is_flat,
        }
    }

    #[test]
    fn points_fall_where_geometry_puts_them() {
        let flat = viewport(true).project(DVec3::new(2.0, 4.0, 0.0)).unwrap();
        assert!(flat.distance(DVec2::new(500.0, 100.0)) < 1e-9);
        // The eye is 3 in front of the target, so what is 3 behind it looks half the size.
        let (solid, far) = (viewport(false), DVec3::new(2.0, 5.0, 2.0));
        assert!(solid.project(far).unwrap().distance(DVec2::new(450.0, 200.0)) < 1e-9);
        assert!(solid.unproject(DVec2::new(450.0, 200.0), solid.depth(far)).distance(far) < 1e-12);
        assert_eq!(solid.project(DVec3::new(1.0, -2.0, 0.0)), None);
    }

    #[test]
    fn what_is_under_the_pointer_stays_under_it() {
        for mut viewport in [viewport(true), viewport(false)] {
            let (pane_pos, delta) = (DVec2::new(123.0, 456.0), DVec2::new(30.0, -70.0));
            let point = viewport.unproject(pane_pos, 0.0);
            for _ in 0..200 {
                viewport.camera = viewport.zoomed(1.5, pane_pos);
            }
            viewport.camera = viewport.panned(delta);
            assert!(viewport.camera.zoom >= 1e3 && viewport.camera.zoom <= 1e9);
            assert!(viewport.project(point).unwrap().distance(pane_pos + delta) < 0.01);
        }
    }
}
