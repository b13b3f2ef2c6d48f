//! Shapes one line of text, by handing it to `usvg` as a small SVG.

use usvg::{FontData, FontKey, FontResolver, Node, Tree};

use super::bidi;
use crate::import::fonts::Instance;
use crate::import::svg;
use crate::util::phrases::quoted;
use crate::{Error, Result};

/// The size at which lines are shaped before they are scaled.
pub(super) const EM: f64 = 1000.0;

/// The glyphs of a line, with y down. `anchor` is an SVG `text-anchor`, which is put at x = 0.
pub(super) fn shape(line: &str, font: &Instance, anchor: &str) -> Result<Tree> {
    let missing = |letter: char| {
        let (shown, code) = (quoted(&letter.to_string()), u32::from(letter));
        Error::input(format!("{} has no glyph for {shown} (U+{code:04X})", font.label))
    };
    let is_unprintable = |letter: &char| {
        (letter.is_control() && *letter != '\t') || matches!(letter, '\u{fffe}' | '\u{ffff}')
    };
    if let Some(letter) = line.chars().find(is_unprintable) {
        return Err(missing(letter));
    }
    // A tag comes from the font file, and must not break out of the attribute.
    let settings: Vec<String> = (font.variations.iter())
        .filter(|(tag, _)| {
            tag.to_be_bytes().iter().all(|at| at.is_ascii_alphanumeric() || *at == b' ')
        })
        .map(|(tag, value)| format!("'{tag}' {value}"))
        .collect();
    let settings = if settings.is_empty() { "normal".to_owned() } else { settings.join(", ") };
    let tree = layout(line, &settings, anchor, &OneFont(&font.data))?;
    missing_letter(line, &tree).map_or(Ok(tree), |letter| Err(missing(letter)))
}

/// Orders and shapes a line of printable text. `settings` is a `font-variation-settings`.
pub(super) fn layout(
    line: &str,
    settings: &str,
    anchor: &str,
    fonts: &dyn FontResolver,
) -> Result<Tree> {
    let ordered = bidi::in_display_order(line);
    let escaped = ordered.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let source = format!(
        r#"<svg width="1" height="1"><text xml:space="preserve" font-size="{EM}"
            text-anchor="{anchor}" style="font-variation-settings: {settings}">{escaped}</text></svg>"#
    );
    Tree::from_str(&source, &Default::default(), &svg::resolvers(fonts)).map_err(Error::input)
}

/// The first letter of a line for which its [`layout`] found no glyph.
pub(super) fn missing_letter(line: &str, tree: &Tree) -> Option<char> {
    for node in tree.root().children() {
        let Node::Text(text) = node else { continue };
        let mut glyphs = text.layouted().iter().flat_map(|span| &span.positioned_glyphs);
        if let Some(blank) = glyphs.find(|glyph| glyph.id.0 == 0) {
            return Some(blank.text.chars().find(bidi::is_visible).unwrap_or(' '));
        }
    }
    // A line with no glyph at all is dropped where the font draws nothing for missing ones.
    line.chars().find(bidi::is_visible).filter(|_| !tree.root().has_children())
}

/// A font with no fallback, so that a missing glyph is noticed.
struct OneFont<'a>(&'a FontData);

impl FontResolver for OneFont<'_> {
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
