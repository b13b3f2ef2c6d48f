//! What a caller may change about a scene without editing it.

use super::sizing::Sizing;
use crate::import::Unit;
use crate::{Error, Result, Rim};

/// Choices that override or extend a scene. Each setter has a getter, whose name starts with `get_`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    pub(crate) shape: Option<String>,
    pub(crate) degree: Option<u32>,
    pub(crate) radius: Option<f64>,
    pub(crate) parameters: Vec<(String, f64)>,
    pub(crate) select: Option<String>,
    pub(crate) fill_closed: bool,
    pub(crate) level: Option<f64>,
    pub(crate) invert: bool,
    pub(crate) spacing: Option<[f64; 3]>,
    pub(crate) value: Option<String>,
    pub(crate) color_by: Option<String>,
    pub(crate) sizing: Sizing,
    pub(crate) offset: Option<f64>,
    pub(crate) extrude: Option<f64>,
    pub(crate) top: Rim,
    pub(crate) bottom: Rim,
    pub(crate) revolve: bool,
    /// Whether a closed curve is wanted as the smoothed polygon that it encloses.
    pub(crate) as_field: bool,
}

impl Options {
    /// Builds the shape of this name, not the one that the scene shows.
    pub fn shape(self, name: impl Into<String>) -> Self {
        Self { shape: Some(name.into()), ..self }
    }

    /// Replaces the scene's default degree. A shape that has its own keeps it.
    pub fn degree(self, degree: u32) -> Self {
        Self { degree: Some(degree), ..self }
    }

    /// Replaces the scene's default radius. A shape that has its own keeps it. 0 is no smoothing.
    pub fn radius(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// Sets one of the scene's parameters.
    pub fn parameter(mut self, name: impl Into<String>, value: f64) -> Self {
        self.parameters.push((name.into(), value));
        self
    }

    /// Imports only the feature, layer, element id or structure of this name. For an SVG it may be
    /// a colour, such as `#d40000`, and for a label map it is one label or several, such as `3,7`.
    pub fn select(self, name: impl Into<String>) -> Self {
        Self { select: Some(name.into()), ..self }
    }

    /// Fills every closed path of an imported SVG, and ignores its strokes.
    pub fn fill_closed(self, fill_closed: bool) -> Self {
        Self { fill_closed, ..self }
    }

    /// Makes an imported volume inside from this value up. A picture is inside where it is darker
    /// than this, with black as 0 and white as 1.
    pub fn level(self, level: f64) -> Self {
        Self { level: Some(level), ..self }
    }

    /// Swaps the inside and the outside of an imported volume or picture.
    pub fn invert(self, invert: bool) -> Self {
        Self { invert, ..self }
    }

    /// Sets the distance between voxels along x, y and z, for an imported array that states none.
    pub fn spacing(self, spacing: [f64; 3]) -> Self {
        Self { spacing: Some(spacing), ..self }
    }

    /// Makes an imported map's features the cells of a partition, with this property as their values.
    pub fn value(self, property: impl Into<String>) -> Self {
        Self { value: Some(property.into()), ..self }
    }

    /// Makes an imported map's features cells, with a colour for each value of this property.
    /// For an SVG, `fill` keeps its own colours.
    pub fn color_by(self, property: impl Into<String>) -> Self {
        Self { color_by: Some(property.into()), ..self }
    }

    /// Scales the scene's one imported file or text evenly to this width, before it is smoothed.
    /// With a [`height`](Self::height) too, it fits within both.
    pub fn width(self, width: f64) -> Self {
        Self { sizing: Sizing { width: Some(width), ..self.sizing }, ..self }
    }

    /// As [`width`](Self::width), along y.
    pub fn height(self, height: f64) -> Self {
        Self { sizing: Sizing { height: Some(height), ..self.sizing }, ..self }
    }

    /// Puts the middle of the box of the scene's one imported file or text at the origin.
    pub fn center(self, center: bool) -> Self {
        Self { sizing: Sizing { center, ..self.sizing }, ..self }
    }

    /// Takes the numbers of the scene's one imported file or text to be in this unit, whatever the
    /// file says. A width or a height overrules it.
    pub fn unit(self, unit: Unit) -> Self {
        Self { sizing: Sizing { unit: Some(unit), ..self.sizing }, ..self }
    }

    /// Moves the shape's boundary outward by this distance, or inward if it is negative, before it is
    /// extruded or revolved. See [`Field::offset`](crate::Field::offset).
    pub fn offset(self, distance: f64) -> Self {
        Self { offset: Some(distance), ..self }
    }

    /// Extrudes the 2D shape from z = 0 to this height.
    pub fn extrude(self, height: f64) -> Self {
        Self { extrude: Some(height), ..self }
    }

    /// Sets the upper rim of what [`extrude`](Self::extrude) makes.
    pub fn top(self, rim: Rim) -> Self {
        Self { top: rim, ..self }
    }

    /// Sets its lower rim.
    pub fn bottom(self, rim: Rim) -> Self {
        Self { bottom: rim, ..self }
    }

    /// Builds a closed curve as the smoothed polygon that it encloses, so that it has a field.
    pub fn as_field(self, as_field: bool) -> Self {
        Self { as_field, ..self }
    }

    /// Revolves the 2D shape about its y axis, which becomes z.
    pub fn revolve(self, revolve: bool) -> Self {
        Self { revolve, ..self }
    }

    /// The name given to [`shape`](Self::shape).
    pub fn get_shape(&self) -> Option<&str> {
        self.shape.as_deref()
    }

    /// The degree given to [`degree`](Self::degree).
    pub fn get_degree(&self) -> Option<u32> {
        self.degree
    }

    /// The radius given to [`radius`](Self::radius).
    pub fn get_radius(&self) -> Option<f64> {
        self.radius
    }

    /// The names and values given to [`parameter`](Self::parameter), in order. Of two with the same
    /// name, the later counts.
    pub fn get_parameters(&self) -> &[(String, f64)] {
        &self.parameters
    }

    /// The name given to [`select`](Self::select).
    pub fn get_select(&self) -> Option<&str> {
        self.select.as_deref()
    }

    /// Whether [`fill_closed`](Self::fill_closed) is on.
    pub fn get_fill_closed(&self) -> bool {
        self.fill_closed
    }

    /// The value given to [`level`](Self::level).
    pub fn get_level(&self) -> Option<f64> {
        self.level
    }

    /// Whether [`invert`](Self::invert) is on.
    pub fn get_invert(&self) -> bool {
        self.invert
    }

    /// The distances given to [`spacing`](Self::spacing).
    pub fn get_spacing(&self) -> Option<[f64; 3]> {
        self.spacing
    }

    /// The property given to [`value`](Self::value).
    pub fn get_value(&self) -> Option<&str> {
        self.value.as_deref()
    }

    /// The property given to [`color_by`](Self::color_by).
    pub fn get_color_by(&self) -> Option<&str> {
        self.color_by.as_deref()
    }

    /// The width given to [`width`](Self::width).
    pub fn get_width(&self) -> Option<f64> {
        self.sizing.width
    }

    /// The height given to [`height`](Self::height).
    pub fn get_height(&self) -> Option<f64> {
        self.sizing.height
    }

    /// Whether [`center`](Self::center) is on.
    pub fn get_center(&self) -> bool {
        self.sizing.center
    }

    /// The unit given to [`unit`](Self::unit).
    pub fn get_unit(&self) -> Option<Unit> {
        self.sizing.unit
    }

    /// The height given to [`extrude`](Self::extrude).
    pub fn get_extrude(&self) -> Option<f64> {
        self.extrude
    }

    /// The distance given to [`offset`](Self::offset).
    pub fn get_offset(&self) -> Option<f64> {
        self.offset
    }

    /// The rim given to [`top`](Self::top), or [`Rim::Smooth`].
    pub fn get_top(&self) -> Rim {
        self.top
    }

    /// The rim given to [`bottom`](Self::bottom), or [`Rim::Smooth`].
    pub fn get_bottom(&self) -> Rim {
        self.bottom
    }

    /// Whether [`as_field`](Self::as_field) is on.
    pub fn get_as_field(&self) -> bool {
        self.as_field
    }

    /// Whether [`revolve`](Self::revolve) is on.
    pub fn get_revolve(&self) -> bool {
        self.revolve
    }

    /// Refuses rims with nothing to extrude.
    pub(super) fn check_rims(&self) -> Result<()> {
        if self.extrude.is_none() && [self.top, self.bottom] != [Rim::Smooth; 2] {
            return Err(Error::input("a top or bottom rim needs a height to extrude by"));
        }
        Ok(())
    }
}
