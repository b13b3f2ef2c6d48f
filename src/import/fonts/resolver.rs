//! Installed fonts for the text of an SVG.
//!
//! `usvg` sets a variable font's axes itself, from `font-weight`, `font-stretch` and `font-style`.
//! So a resolver can choose a font, but not a named instance of it.

use usvg::{Font, FontData, FontKey, FontResolver, FontStyle};

use super::face::{Face, Style, WIDTH_CLASSES};
use super::installed::{INSTALLED, Named};

/// The fonts for an SVG's text. They are not listed until some text needs one.
pub(in crate::import) fn resolver() -> impl FontResolver {
    InstalledFonts
}

/// Whether an SVG's `font-family` of this name is drawn in the font that it means.
pub(in crate::import) fn is_installed(family: &str) -> bool {
    // With no property set, `usvg` draws a font's default instance at the regular weight.
    let drawn =
        |face: &Face| Style { weight: face.weight_near(Style::REGULAR.weight), ..face.style };
    INSTALLED.find(family).is_some_and(|Named { faces, style }| {
        style.is_none_or(|style| faces.iter().any(|face| face.is_default && drawn(face) == style))
    })
}

struct InstalledFonts;

impl FontResolver for InstalledFonts {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        let names = font.families().iter().map(|family| match family {
            usvg::FontFamily::Named(name) => name.clone(),
            generic => generic.to_string(),
        });
        let found = names.chain(["serif".to_owned()]).find_map(|name| INSTALLED.find(&name))?;
        // A style in the name holds, except where a property asks for something else than normal.
        let (asked, named) = (style(font), found.style.unwrap_or(Style::REGULAR));
        let wanted = Style {
            weight: if asked.weight == Style::REGULAR.weight { named.weight } else { asked.weight },
            width: if asked.width == Style::REGULAR.width { named.width } else { asked.width },
            is_slanted: asked.is_slanted || named.is_slanted,
        };
        Face::nearest(&found.faces, wanted).map(|face| FontKey(face.font as u64))
    }

    fn select_fallback(&self, letter: char, font: &Font, used: &[FontKey]) -> Option<FontKey> {
        let is_used = |font: usize| used.contains(&FontKey(font as u64));
        INSTALLED.with_glyph(letter, style(font), is_used).map(|font| FontKey(font as u64))
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        INSTALLED.load(key.0 as usize)
    }
}

fn style(font: &Font) -> Style {
    Style {
        weight: font.weight().into(),
        width: WIDTH_CLASSES[font.stretch() as usize],
        is_slanted: font.style() != FontStyle::Normal,
    }
}
