//! Anything that a scene can show.

use super::appearance::checked_label;
use super::{Bounds, Curve, Field, Map, Surface, Transform};
use crate::{Color, Result};

/// Anything that a scene can show.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Shape {
    /// An implicit shape, flat or solid.
    Field(Field),
    /// A parametric curve in 2D or 3D.
    Curve(Curve),
    /// A parametric surface.
    Surface(Surface),
}

impl Shape {
    /// The implicit shape, if this is one.
    pub fn field(&self) -> Option<&Field> {
        match self {
            Self::Field(field) => Some(field),
            _ => None,
        }
    }

    /// The box round the shape before smoothing, if it has one. For a spline, that of its points.
    pub fn bounds(&self) -> Option<Bounds> {
        match self {
            Self::Field(field) => field.bounds(),
            Self::Curve(Curve(map)) | Self::Surface(Surface(map)) => map.bounds(),
        }
    }

    /// The shape scaled, turned and moved.
    ///
    /// # Errors
    ///
    /// If a factor is 0, a number is not finite, or the result is past a limit on size or nesting.
    pub fn transformed(&self, transform: &Transform) -> Result<Self> {
        match self {
            Self::Field(field) => field.transformed(transform).map(Self::Field),
            Self::Curve(Curve(map)) | Self::Surface(Surface(map)) => {
                map.transformed(transform).map(Self::of_map)
            }
        }
    }

    /// The shape in a colour.
    ///
    /// # Errors
    ///
    /// If a field would be nested past the limit.
    pub fn colored(&self, color: Color) -> Result<Self> {
        match self {
            Self::Field(field) => field.colored(color).map(Self::Field),
            Self::Curve(Curve(map)) | Self::Surface(Surface(map)) => {
                Ok(Self::of_map(map.colored(color)))
            }
        }
    }

    /// The shape with a name for the legend of its pictures. See [`Field::labeled`].
    ///
    /// # Errors
    ///
    /// If the label is blank, is not one line, or has over 200 characters.
    pub fn labeled(&self, label: &str) -> Result<Self> {
        match self {
            Self::Field(field) => field.labeled(label).map(Self::Field),
            Self::Curve(Curve(map)) | Self::Surface(Surface(map)) => {
                let mut map = map.clone();
                map.label = Some(checked_label(label)?);
                Ok(Self::of_map(map))
            }
        }
    }

    /// The labels that its legend lists, with repeats.
    pub(crate) fn labels(&self) -> Vec<&str> {
        match self {
            Self::Field(field) => field.labeled_parts().iter().map(|(label, _)| *label).collect(),
            Self::Curve(Curve(map)) | Self::Surface(Surface(map)) => {
                map.company().filter_map(|map| map.label.as_deref()).collect()
            }
        }
    }

    /// The function from parameters to space, if this is a curve or a surface.
    pub(crate) fn map(&self) -> Option<&Map> {
        match self {
            Self::Field(_) => None,
            Self::Curve(Curve(map)) | Self::Surface(Surface(map)) => Some(map),
        }
    }

    fn of_map(map: Map) -> Self {
        if map.is_curve { Self::Curve(Curve(map)) } else { Self::Surface(Surface(map)) }
    }
}

macro_rules! from_kinds {
    ($($kind:ident),*) => {$(
        impl From<$kind> for Shape {
            fn from(shape: $kind) -> Self {
                Self::$kind(shape)
            }
        }

        impl From<&$kind> for Shape {
            fn from(shape: &$kind) -> Self {
                Self::$kind(shape.clone())
            }
        }
    )*};
}
from_kinds!(Field, Curve, Surface);

impl From<&Self> for Shape {
    fn from(shape: &Self) -> Self {
        shape.clone()
    }
}
