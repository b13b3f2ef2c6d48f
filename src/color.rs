//! Colours, and the sRGB transfer curve.

use std::collections::HashSet;
use std::str::FromStr;

use ::color::{AlphaColor, DynamicColor, Srgb};
use glam::Vec3;

use crate::util::sequence::quasi_random_3d;
use crate::{Error, Result};

/// An opaque sRGB colour. It parses from any CSS colour, such as `#c96`, `teal` or
/// `oklch(0.7 0.1 60)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Color([u8; 3]);

impl Color {
    /// A colour from its red, green and blue bytes.
    pub const fn rgb(red: u8, green: u8, blue: u8) -> Self {
        Self([red, green, blue])
    }

    /// The red, green and blue bytes.
    pub const fn bytes(self) -> [u8; 3] {
        self.0
    }

    pub(crate) fn from_linear(light: Vec3) -> Self {
        Self::from_srgb(light.map(encode_srgb))
    }

    pub(crate) fn from_srgb(parts: Vec3) -> Self {
        Self(parts.to_array().map(|part| (part * 255.0).round() as u8))
    }

    /// The colour in linear light, where mixing and shading are done.
    pub(crate) fn linear(self) -> Vec3 {
        Vec3::from(self.0.map(|byte| decode_srgb(f32::from(byte) / 255.0)))
    }
}

impl FromStr for Color {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let color = parse_css(text).ok_or_else(|| {
            Error::input(format!("`{text}` is no colour; write one like \"#cc9966\" or \"teal\""))
        })?;
        let color = color.to_alpha_color::<Srgb>().to_rgba8();
        Ok(Self::rgb(color.r, color.g, color.b))
    }
}

/// Colours for categories, which can still be told apart where they blend.
pub(crate) const PALETTE: [Color; 10] = [
    Color::rgb(0xe3, 0x8b, 0x5d),
    Color::rgb(0x4f, 0x93, 0xa8),
    Color::rgb(0xeb, 0xc4, 0x6a),
    Color::rgb(0x7f, 0xb0, 0x7e),
    Color::rgb(0xb5, 0x7f, 0xae),
    Color::rgb(0xcf, 0x62, 0x62),
    Color::rgb(0x6f, 0x82, 0xc2),
    Color::rgb(0x9c, 0xcf, 0xc4),
    Color::rgb(0xa9, 0x8a, 0x6a),
    Color::rgb(0xe6, 0xa9, 0xb4),
];

/// So many colours for categories, all different: the palette, and then others that are as bright.
pub(crate) fn categorical(count: usize) -> Vec<Color> {
    let others =
        (0..).map(|index| Color::from_srgb((0.25 + 0.7 * quasi_random_3d(index)).as_vec3()));
    let mut seen = HashSet::new();
    PALETTE.into_iter().chain(others).filter(|color| seen.insert(*color)).take(count).collect()
}

/// A CSS colour that depends on no other.
pub(crate) fn parse_css(text: &str) -> Option<DynamicColor> {
    ::color::parse_color(text).ok().or_else(|| {
        // `svgtypes` knows only the classic forms, but is more lenient about their commas.
        let svgtypes::Color { red, green, blue, alpha } = text.trim().parse().ok()?;
        Some(DynamicColor::from_alpha_color(AlphaColor::from_rgba8(red, green, blue, alpha)))
    })
}

pub(crate) fn decode_srgb(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

pub(crate) fn encode_srgb(light: f32) -> f32 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}
