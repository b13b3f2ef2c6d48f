//! Sets the labels of pictures, in the font of their axes and in installed fonts where that lacks a
//! glyph.

use glam::{DAffine2, DVec2};
use usvg::{Font, FontData, FontKey, FontResolver};

use super::{FLATNESS, line};
use crate::import::{fonts, svg};
use crate::{Outline, Result};

/// The key of the pictures' own font. Those of installed fonts count from 0.
const OWN_FONT: FontKey = FontKey(u64::MAX);

/// The glyphs of one line, in ems with y down, and the first letter that no font has.
pub(crate) fn set_label(label: &str) -> Result<(Outline, Option<char>)> {
    svg::guarded(|| {
        let glyphs = line::layout(label, "normal", "start", &OwnFontFirst(fonts::resolver()))?;
        let in_ems = DAffine2::from_scale(DVec2::splat(line::EM.recip()));
        let outline = svg::silhouette(glyphs.root(), in_ems, FLATNESS)?;
        Ok((outline, line::missing_letter(label, &glyphs)))
    })
}

/// The pictures' own font, with another resolver's fonts to fall back on.
struct OwnFontFirst<R>(R);

impl<R: FontResolver> FontResolver for OwnFontFirst<R> {
    fn select_font(&self, _: &Font) -> Option<FontKey> {
        Some(OWN_FONT)
    }

    fn select_fallback(&self, letter: char, font: &Font, used: &[FontKey]) -> Option<FontKey> {
        self.0.select_fallback(letter, font, used)
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        match key == OWN_FONT {
            true => Some(FontData::new(epaint_default_fonts::HACK_REGULAR.to_vec(), 0)),
            false => self.0.load(key),
        }
    }
}
