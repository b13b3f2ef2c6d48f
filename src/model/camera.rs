//! Where a picture is taken from.

use glam::{DMat3, DVec3};

/// Where a picture is taken from. What is not set is chosen to frame the shape.
///
/// [`Engine::frame`](crate::Engine::frame) gives a camera with those choices filled in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub(crate) azimuth: Option<f64>,
    pub(crate) elevation: Option<f64>,
    pub(crate) field_of_view: f64,
    pub(crate) orthographic: bool,
    pub(crate) target: Option<DVec3>,
    pub(crate) span: Option<f64>,
    pub(crate) zoom: f64,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            azimuth: None,
            elevation: None,
            field_of_view: 25.0,
            orthographic: false,
            target: None,
            span: None,
            zoom: 1.0,
        }
    }
}

impl Camera {
    /// Degrees round z. At 0 the camera looks along +y, and at 90 along -x.
    pub fn azimuth(self, degrees: f64) -> Self {
        Self { azimuth: Some(degrees), ..self }
    }

    /// Degrees above the xy plane. At 90 the camera looks straight down.
    pub fn elevation(self, degrees: f64) -> Self {
        Self { elevation: Some(degrees), ..self }
    }

    /// The vertical angle of a perspective view, in degrees.
    pub fn field_of_view(self, degrees: f64) -> Self {
        Self { field_of_view: degrees, ..self }
    }

    /// Parallel rays, not perspective.
    pub fn orthographic(self, orthographic: bool) -> Self {
        Self { orthographic, ..self }
    }

    /// The point in the middle of the picture. 2D pictures ignore z.
    pub fn target(self, point: [f64; 3]) -> Self {
        Self { target: Some(point.into()), ..self }
    }

    /// The height of the picture at the target, in the shape's units.
    pub fn span(self, height: f64) -> Self {
        Self { span: Some(height), ..self }
    }

    /// Magnifies the picture by this factor.
    pub fn zoom(self, factor: f64) -> Self {
        Self { zoom: factor, ..self }
    }

    /// What [`azimuth`](Self::azimuth) set.
    pub fn get_azimuth(&self) -> Option<f64> {
        self.azimuth
    }

    /// What [`elevation`](Self::elevation) set.
    pub fn get_elevation(&self) -> Option<f64> {
        self.elevation
    }

    /// What [`field_of_view`](Self::field_of_view) set, or 25.
    pub fn get_field_of_view(&self) -> f64 {
        self.field_of_view
    }

    /// What [`orthographic`](Self::orthographic) set, or false.
    pub fn get_orthographic(&self) -> bool {
        self.orthographic
    }

    /// What [`target`](Self::target) set.
    pub fn get_target(&self) -> Option<[f64; 3]> {
        self.target.map(Into::into)
    }

    /// What [`span`](Self::span) set.
    pub fn get_span(&self) -> Option<f64> {
        self.span
    }

    /// What [`zoom`](Self::zoom) set, or 1.
    pub fn get_zoom(&self) -> f64 {
        self.zoom
    }

    /// The directions right, up and towards the viewer.
    pub(crate) fn axes(&self) -> DMat3 {
        let tilt = 90.0 - self.elevation.unwrap_or(90.0);
        DMat3::from_rotation_z(self.azimuth.unwrap_or(0.0).to_radians())
            * DMat3::from_rotation_x(tilt.to_radians())
    }

    /// The tangent of half the field of view, or 0 for parallel rays.
    pub(crate) fn spread(&self) -> f64 {
        if self.orthographic { 0.0 } else { (self.field_of_view.to_radians() / 2.0).tan() }
    }
}
