//! The outlines of text. It is set as SVG text is, so both are shaped and kerned alike.

use std::path::Path;

use ab_glyph::{Font, FontRef};
use glam::{DAffine2, DVec2};
use usvg::{FontData, FontKey, FontResolver, Node};

use super::{fonts, svg};
use crate::phrases::quoted;
use crate::{Error, Outline, Result, files, limits};

/// The size at which lines are set before they are scaled.
const EM: f64 = 1000.0;
/// A word is a few ems wide.
const FLATNESS: f64 = 4.0 * super::FLATNESS;

/// The region of some text, shaped and kerned, with overlapping contours united.
///
/// `font` is a font file, relative to `folder`, or an installed family. With none, a built-in
/// font is used. `size` is the em. The first line starts at the origin, with its baseline on
/// y = 0, and further lines go below it.
///
/// ```
/// let word = polyfield::import::text("Hi", None, 10.0, ".".as_ref())?;
/// assert_eq!(word.polygons().len(), 3);
/// # Ok::<(), polyfield::Error>(())
/// ```
pub fn text(text: &str, font: Option<&str>, size: f64, folder: &Path) -> Result<Outline> {
    limits::length("size", size)?;
    limits::LETTERS.check(text.chars().count())?;
    let name = font.map_or("the built-in font".to_owned(), |name| format!("the font `{name}`"));
    let font = OneFont(fonts::find(font, folder)?);
    let outline = svg::guarded(|| {
        let leading = size * font.leading().map_err(|error| error.about(&name))?;
        let mut lines = Vec::new();
        for (index, line) in files::with_plain_line_ends(text).split('\n').enumerate() {
            let place = DAffine2::from_translation(DVec2::NEG_Y * leading * index as f64)
                * DAffine2::from_scale(DVec2::new(size, -size) / EM);
            let tree = font.set(line, &name)?;
            lines.push(svg::silhouette(tree.root(), place, size * FLATNESS)?);
        }
        Outline::union(&lines)
    })?;
    if outline.is_empty() {
        return Err(Error::input(format!("the text {} has no area in {name}", quoted(text))));
    }
    Ok(outline)
}

/// A font with no fallback, so that a missing glyph is noticed.
struct OneFont(FontData);

impl OneFont {
    /// The distance between baselines, in ems.
    fn leading(&self) -> Result<f64> {
        let face = FontRef::try_from_slice_and_index(self.0.as_bytes(), self.0.index).ok();
        let leading = face.and_then(|face| {
            Some((face.height_unscaled() + face.line_gap_unscaled()) / face.units_per_em()?)
        });
        leading.map(f64::from).ok_or_else(|| Error::input("not a TrueType or OpenType font"))
    }

    fn set(&self, line: &str, name: &str) -> Result<usvg::Tree> {
        let missing = |letter: char| {
            let (shown, code) = (quoted(&letter.to_string()), u32::from(letter));
            Error::input(format!("{name} has no glyph for {shown} (U+{code:04X})"))
        };
        let unfit = |letter: &char| {
            (letter.is_control() && *letter != '\t') || matches!(letter, '\u{fffe}' | '\u{ffff}')
        };
        if let Some(letter) = line.chars().find(unfit) {
            return Err(missing(letter));
        }
        let escaped = line.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        let source = format!(
            r#"<svg width="1" height="1"><text xml:space="preserve" font-size="{EM}">{escaped}</text></svg>"#
        );
        let tree = usvg::Tree::from_str(&source, &Default::default(), &svg::resolvers(self))
            .map_err(Error::input)?;
        for node in tree.root().children() {
            let Node::Text(text) = node else { continue };
            let mut glyphs = text.layouted().iter().flat_map(|span| &span.positioned_glyphs);
            if let Some(blank) = glyphs.find(|glyph| glyph.id.0 == 0) {
                return Err(missing(blank.text.chars().next().unwrap_or('\u{fffd}')));
            }
        }
        // A line with no glyph at all is dropped where the font draws nothing for missing ones.
        match line.chars().find(|letter| !letter.is_whitespace()) {
            Some(letter) if !tree.root().has_children() => Err(missing(letter)),
            _ => Ok(tree),
        }
    }
}

impl FontResolver for OneFont {
    fn select_font(&self, _: &usvg::Font) -> Option<FontKey> {
        Some(FontKey(0))
    }

    fn select_fallback(&self, _: char, _: &usvg::Font, _: &[FontKey]) -> Option<FontKey> {
        None
    }

    fn load(&self, _: FontKey) -> Option<FontData> {
        Some(self.0.clone())
    }
}
