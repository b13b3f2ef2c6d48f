//! What a caller may change about a scene without editing it.

/// Choices that override or extend a scene.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    pub(crate) shape: Option<String>,
    pub(crate) degree: Option<u32>,
    pub(crate) radius: Option<f64>,
    pub(crate) parameters: Vec<(String, f64)>,
    pub(crate) select: Option<String>,
    pub(crate) fill_closed: bool,
    pub(crate) value: Option<String>,
    pub(crate) color_by: Option<String>,
    pub(crate) extrude: Option<f64>,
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

    /// Replaces the scene's default radius. A shape that has its own keeps it.
    pub fn radius(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// Sets one of the scene's parameters.
    pub fn parameter(mut self, name: impl Into<String>, value: f64) -> Self {
        self.parameters.push((name.into(), value));
        self
    }

    /// Imports only the feature, layer, element id or structure of this name.
    pub fn select(self, name: impl Into<String>) -> Self {
        Self { select: Some(name.into()), ..self }
    }

    /// Fills every closed path of an imported SVG, and ignores its strokes.
    pub fn fill_closed(self, fill_closed: bool) -> Self {
        Self { fill_closed, ..self }
    }

    /// Makes an imported map's features the cells of a partition, with this property as their values.
    pub fn value(self, property: impl Into<String>) -> Self {
        Self { value: Some(property.into()), ..self }
    }

    /// Makes them cells with a colour for each value of this property.
    pub fn color_by(self, property: impl Into<String>) -> Self {
        Self { color_by: Some(property.into()), ..self }
    }

    /// Extrudes the 2D shape from z = 0 to this height.
    pub fn extrude(self, height: f64) -> Self {
        Self { extrude: Some(height), ..self }
    }

    /// Builds a closed curve as the smoothed polygon that it encloses, so that it has a field.
    pub fn as_field(self, as_field: bool) -> Self {
        Self { as_field, ..self }
    }

    /// Revolves the 2D shape about its y axis, which becomes z.
    pub fn revolve(self, revolve: bool) -> Self {
        Self { revolve, ..self }
    }
}
