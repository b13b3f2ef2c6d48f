//! How a shape is shown: the camera and the look of the picture.

use super::transform::direction;
use super::{Camera, Style};
use crate::{Color, Error, Result, limits};

/// The size, camera and look of a picture.
#[derive(Clone, Debug, PartialEq)]
pub struct View {
    pub(crate) size: [u32; 2],
    pub(crate) camera: Camera,
    pub(crate) style: Option<Style>,
    pub(crate) control_polygon: bool,
    pub(crate) background: Option<Color>,
    pub(crate) transparent: bool,
    pub(crate) ground: bool,
    pub(crate) cut: Option<([f64; 3], f64)>,
    pub(crate) height: Option<f64>,
    pub(crate) draft: bool,
}

impl Default for View {
    fn default() -> Self {
        Self {
            size: [1280, 720],
            camera: Camera::default(),
            style: None,
            control_polygon: false,
            background: None,
            transparent: false,
            ground: true,
            cut: None,
            height: None,
            draft: false,
        }
    }
}

impl View {
    /// The width and height in pixels.
    pub fn size(self, width: u32, height: u32) -> Self {
        Self { size: [width, height], ..self }
    }

    /// The camera.
    pub fn camera(self, camera: Camera) -> Self {
        Self { camera, ..self }
    }

    /// The style. Without one, solids are lit, shapes filled, and maps of values coloured.
    pub fn style(self, style: Style) -> Self {
        Self { style: Some(style), ..self }
    }

    /// Draws the control polygon over a 2D picture.
    pub fn control_polygon(self, control_polygon: bool) -> Self {
        Self { control_polygon, ..self }
    }

    /// A plain background colour.
    pub fn background(self, color: Color) -> Self {
        Self { background: Some(color), ..self }
    }

    /// No background. A ground shadow stays, as translucent black.
    pub fn transparent(self, transparent: bool) -> Self {
        Self { transparent, ..self }
    }

    /// Whether a solid casts a shadow on the ground below it.
    pub fn ground(self, ground: bool) -> Self {
        Self { ground, ..self }
    }

    /// Cuts away the part of a solid where `normal` · point > `offset`.
    pub fn cut(self, normal: [f64; 3], offset: f64) -> Self {
        Self { cut: Some((normal, offset)), ..self }
    }

    /// How high the value 1 stands in [`Style::Height`].
    pub fn height(self, height: f64) -> Self {
        Self { height: Some(height), ..self }
    }

    /// One ray a pixel and no shadows, for speed.
    pub fn draft(self, draft: bool) -> Self {
        Self { draft, ..self }
    }

    /// Refuses settings that no picture can have.
    pub(crate) fn check(&self) -> Result<()> {
        if self.size.contains(&0) {
            return Err(Error::input("a picture needs at least one pixel each way"));
        }
        self.size.iter().try_for_each(|side| limits::IMAGE_SIDE.check(*side))?;
        let camera = &self.camera;
        let target = camera.target.unwrap_or_default().to_array();
        for value in [camera.azimuth, camera.elevation].into_iter().flatten().chain(target) {
            limits::coordinate(value).map_err(|error| error.about("the camera"))?;
        }
        if !(1.0..=150.0).contains(&camera.field_of_view) {
            let angle = camera.field_of_view;
            return Err(Error::input(format!(
                "the field of view must be 1 to 150 degrees, not {angle}"
            )));
        }
        for (name, length) in [
            ("the zoom", Some(camera.zoom)),
            ("the span", camera.span),
            ("the height", self.height),
        ] {
            length.map(|length| limits::length(name, length)).transpose()?;
        }
        if let Some((normal, offset)) = self.cut {
            direction("the cut", normal)?;
            limits::coordinate(offset).map_err(|error| error.about("the cut"))?;
        }
        Ok(())
    }
}
