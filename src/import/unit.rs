//! The units of length that a file's numbers can be declared to be in.

use std::str::FromStr;

use crate::util::phrases::suggest;
use crate::{Error, Result};

/// A unit of length. It parses from its [`name`](Self::name), in either letter case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unit {
    /// `mm`.
    Millimetre,
    /// `cm`.
    Centimetre,
    /// `m`.
    Metre,
    /// `in`, which is 25.4 mm.
    Inch,
    /// `pt`, which is 1/72 inch.
    Point,
    /// `px`, which is 1/96 inch, as in CSS.
    Pixel,
}

impl Unit {
    /// Every unit.
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::Millimetre, Self::Centimetre, Self::Metre, Self::Inch, Self::Point, Self::Pixel]
            .into_iter()
    }

    /// Its symbol, as a scene spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Millimetre => "mm",
            Self::Centimetre => "cm",
            Self::Metre => "m",
            Self::Inch => "in",
            Self::Point => "pt",
            Self::Pixel => "px",
        }
    }

    /// Its length in millimetres.
    pub const fn millimetres(self) -> f64 {
        match self {
            Self::Millimetre => 1.0,
            Self::Centimetre => 10.0,
            Self::Metre => 1000.0,
            Self::Inch => 25.4,
            Self::Point => 25.4 / 72.0,
            Self::Pixel => 25.4 / 96.0,
        }
    }
}

impl FromStr for Unit {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::all().find(|unit| unit.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let hint = suggest(name, Self::all().map(Self::name));
            Error::input(format!("unknown unit `{name}`{hint}"))
        })
    }
}
