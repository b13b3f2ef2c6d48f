//! How a shape is shown: the camera and the look of the picture.

use std::str::FromStr;

use glam::{DMat3, DVec3};

use super::Shape;
use super::transform::direction;
use crate::phrases::suggest;
use crate::{Color, Error, Result, limits};

/// What a picture shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// A 2D shape, filled, or a 2D curve as a line.
    Fill,
    /// A 2D field as a colour map, with a legend.
    Field,
    /// A 2D field's level curves.
    Levels,
    /// A 2D field as a lit height surface.
    Height,
    /// A solid in studio light.
    Lit,
    /// A solid's normals, with x, y and z from -1 to 1 as red, green and blue.
    Normals,
    /// A solid's depth, with the nearest white.
    Depth,
    /// A curve's basis functions, plotted on labelled axes.
    Basis,
}

impl Style {
    pub(crate) const NAMES: &[(&str, Self)] = &[
        ("fill", Self::Fill),
        ("field", Self::Field),
        ("levels", Self::Levels),
        ("height", Self::Height),
        ("lit", Self::Lit),
        ("normals", Self::Normals),
        ("depth", Self::Depth),
        ("basis", Self::Basis),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, style)| *style == self).map_or("", |(name, _)| name)
    }

    /// Whether it can show this shape.
    pub(crate) fn suits(self, shape: &Shape) -> bool {
        let is_spatial = matches!(self, Self::Lit | Self::Normals | Self::Depth);
        match (shape.map(), self) {
            (map, Self::Basis) => map.is_some_and(|map| map.is_curve),
            (Some(map), _) if map.is_flat() => self == Self::Fill,
            _ => is_spatial == shape.field().is_none_or(|field| field.dimension() == 3),
        }
    }
}

impl FromStr for Style {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        found.map(|(_, style)| *style).ok_or_else(|| {
            let hint = suggest(name, Self::NAMES.iter().map(|(known, _)| *known));
            Error::input(format!("unknown style `{name}`{hint}"))
        })
    }
}

/// Where a picture is taken from. What is not set is chosen to frame the shape.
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

    /// The directions right, up and towards the viewer.
    pub(crate) fn axes(&self) -> DMat3 {
        let tilt = 90.0 - self.elevation.unwrap_or(90.0);
        DMat3::from_rotation_z(self.azimuth.unwrap_or(0.0).to_radians())
            * DMat3::from_rotation_x(tilt.to_radians())
    }

    /// How far rays spread, from the middle to the top of the picture, for each unit of depth.
    pub(crate) fn spread(&self) -> f64 {
        if self.orthographic { 0.0 } else { (self.field_of_view.to_radians() / 2.0).tan() }
    }
}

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
