//! How a shape is shown: the camera and the look of the picture.

use super::transform::direction;
use super::{Camera, Shape, Style};
use crate::{Color, Error, Result, limits};

/// The size, camera and look of a picture.
///
/// Each setting has a builder, and a getter whose name starts with `get_`.
///
/// ```
/// use polyfield::View;
///
/// let view = View::default().size(640, 480);
/// let closer = view.get_camera().zoom(2.0);
/// assert_eq!(view.camera(closer).get_camera().get_zoom(), 2.0);
/// ```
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
    /// The pixels at the top that framing leaves free. The engine sets it for each picture.
    pub(crate) legend_height: f64,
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
            legend_height: 0.0,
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

    /// Draws the control polygons of a field or a curve, or the net of a surface.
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

    /// One ray a pixel and no shadows, for speed. A draft gives no notices. In 3D it has no legend,
    /// and a solid has no control polygons.
    pub fn draft(self, draft: bool) -> Self {
        Self { draft, ..self }
    }

    /// The view without its style, if that cannot show `shape`.
    ///
    /// A scene's style is for the shape that the scene shows. Use this where options may have
    /// picked another shape, or made a solid of it.
    pub fn suited_to(self, shape: &Shape) -> Self {
        Self { style: self.style.filter(|style| style.suits(shape)), ..self }
    }

    /// What [`size`](Self::size) set, or 1280 × 720.
    pub fn get_size(&self) -> [u32; 2] {
        self.size
    }

    /// What [`camera`](Self::camera) set, or the default camera.
    pub fn get_camera(&self) -> Camera {
        self.camera
    }

    /// What [`style`](Self::style) set.
    pub fn get_style(&self) -> Option<Style> {
        self.style
    }

    /// What [`control_polygon`](Self::control_polygon) set, or false.
    pub fn get_control_polygon(&self) -> bool {
        self.control_polygon
    }

    /// What [`background`](Self::background) set.
    pub fn get_background(&self) -> Option<Color> {
        self.background
    }

    /// What [`transparent`](Self::transparent) set, or false.
    pub fn get_transparent(&self) -> bool {
        self.transparent
    }

    /// What [`ground`](Self::ground) set, or true.
    pub fn get_ground(&self) -> bool {
        self.ground
    }

    /// What [`cut`](Self::cut) set: the normal and the offset.
    pub fn get_cut(&self) -> Option<([f64; 3], f64)> {
        self.cut
    }

    /// What [`height`](Self::height) set.
    pub fn get_height(&self) -> Option<f64> {
        self.height
    }

    /// What [`draft`](Self::draft) set, or false.
    pub fn get_draft(&self) -> bool {
        self.draft
    }

    /// Refuses settings that no picture can have. Rendering does so too, but only once there is a
    /// shape, which may take long to build.
    ///
    /// # Errors
    ///
    /// If a side is 0 or past 16,384 pixels, a number is not finite, a length is not above 0, the
    /// field of view is outside 1 to 150 degrees, or the cut has no direction.
    pub fn check(&self) -> Result<()> {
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
