//! What a picture shows, and which shapes each style suits.

use std::str::FromStr;

use super::Shape;
use crate::util::phrases::suggest;
use crate::{Error, Result};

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

    /// Every style.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::NAMES.iter().map(|(_, style)| *style)
    }

    /// Its name in a scene, which [`str::parse`] reads back.
    pub fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, style)| *style == self).map_or("", |(name, _)| name)
    }

    /// Whether it can show this shape.
    pub fn suits(self, shape: &Shape) -> bool {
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
