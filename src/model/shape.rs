//! Anything that a scene can show.

use super::{Bounds, Field, Transform};
use crate::{Color, Result};

/// Anything that a scene can show.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Shape {
    /// An implicit shape, flat or solid.
    Field(Field),
}

impl Shape {
    /// The implicit shape, if this is one.
    pub fn field(&self) -> Option<&Field> {
        match self {
            Self::Field(field) => Some(field),
        }
    }

    /// The box round the shape before smoothing, if it has one.
    pub fn bounds(&self) -> Option<Bounds> {
        match self {
            Self::Field(field) => field.bounds(),
        }
    }

    /// The shape scaled, turned and moved.
    pub fn transformed(&self, transform: &Transform) -> Result<Self> {
        match self {
            Self::Field(field) => field.transformed(transform).map(Self::Field),
        }
    }

    /// The shape in a colour.
    pub fn colored(&self, color: Color) -> Result<Self> {
        match self {
            Self::Field(field) => field.colored(color).map(Self::Field),
        }
    }
}

impl From<Field> for Shape {
    fn from(field: Field) -> Self {
        Self::Field(field)
    }
}

impl From<&Field> for Shape {
    fn from(field: &Field) -> Self {
        Self::Field(field.clone())
    }
}

impl From<&Self> for Shape {
    fn from(shape: &Self) -> Self {
        shape.clone()
    }
}
