//! The outlines of text. It is set as SVG text is, so both are shaped and kerned alike.

mod bidi;
mod label;
mod line;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DAffine2, DVec2};

use super::fonts::{self, Instance, Source};
use super::{rings, svg};
use crate::util::phrases::quoted;
use crate::{Error, Notice, Outline, Result, files, limits};
pub(crate) use label::set_label;

/// How far a flattened curve may stray, as a share of the em. A word is a few ems wide.
const FLATNESS: f64 = 4.0 * rings::FLATNESS;
/// The line feed, and Unicode's line and paragraph separators.
const LINE_BREAKS: [char; 3] = ['\n', '\u{2028}', '\u{2029}'];

/// The region of some text, shaped and kerned, with overlapping contours united.
///
/// `font` is a font file, relative to `folder`, or an installed family. With none, a built-in
/// font is used. `size` is the em. The first line starts at the origin, with its baseline on
/// y = 0, and further lines go below it. [`Text`] has more options, and also gives notices.
///
/// ```
/// let word = polyfield::import::text("Hi", None, 10.0, ".".as_ref())?;
/// assert_eq!(word.polygons().len(), 3);
/// # Ok::<(), polyfield::Error>(())
/// ```
///
/// # Errors
///
/// As for [`Text::set`].
pub fn text(text: &str, font: Option<&str>, size: f64, folder: &Path) -> Result<Outline> {
    let font = font.map_or(Source::BuiltIn, |name| Source::Name(name.to_owned()));
    let text = Text { font, ..Text::new(text, size).folder(folder) };
    Ok(text.set()?.outline)
}

/// Which part of each line lies on x = 0, whichever way the line reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Align {
    /// Its left end.
    #[default]
    Left,
    /// Its middle.
    Center,
    /// Its right end.
    Right,
}

/// Text to turn into an outline. The first baseline is y = 0, and further lines go below it.
///
/// ```
/// use polyfield::import::{Align, Text};
///
/// let label = Text::new("Hi", 10.0).align(Align::Center).weight(700.0).set()?;
/// assert_eq!(label.outline.polygons().len(), 3);
/// assert_eq!(label.notices[0].message(), "the built-in font has no weight 700, so 300 is used");
/// # Ok::<(), polyfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Text {
    text: String,
    size: f64,
    font: Source,
    folder: PathBuf,
    weight: Option<f64>,
    align: Align,
}

/// Text that has been set.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lettering {
    /// The glyphs, united.
    pub outline: Outline,
    /// What the font could not give, such as the weight that was asked for.
    pub notices: Vec<Notice>,
}

impl Text {
    /// Left-aligned text in the built-in font, with an em of `size`.
    pub fn new(text: impl Into<String>, size: f64) -> Self {
        let (text, folder) = (text.into(), PathBuf::new());
        Self { text, size, font: Source::BuiltIn, folder, weight: None, align: Align::Left }
    }

    /// Sets the font: a file, an installed family, or a family and style such as "Inter Bold".
    pub fn font(self, font: impl Into<String>) -> Self {
        Self { font: Source::Name(font.into()), ..self }
    }

    /// Sets the font to the content of a TrueType or OpenType file, in place of one that was named.
    pub fn font_bytes(self, bytes: impl Into<Arc<[u8]>>) -> Self {
        Self { font: Source::Bytes(bytes.into()), ..self }
    }

    /// Sets the folder that a font file's path is relative to.
    pub fn folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), ..self }
    }

    /// Sets the weight, from 100 to 900. It overrides a weight in the font's name.
    pub fn weight(self, weight: f64) -> Self {
        Self { weight: Some(weight), ..self }
    }

    /// Sets which part of each line lies on x = 0.
    pub fn align(self, align: Align) -> Self {
        Self { align, ..self }
    }

    /// Orders, shapes and kerns each line, and unites the glyphs.
    ///
    /// # Errors
    ///
    /// If the size or the weight is out of range, the font cannot be found or read, it lacks a
    /// glyph, or the text is too long or has no area.
    pub fn set(&self) -> Result<Lettering> {
        let size = limits::length("size", self.size)?;
        limits::LETTERS.check(self.text.chars().count())?;
        let weight = self.weight.map(Self::checked_weight).transpose()?;
        let font = fonts::find(&self.font, weight.map(|own| own as f32), &self.folder)?;
        let anchor = match self.align {
            Align::Left => "start",
            Align::Center => "middle",
            Align::Right => "end",
        };
        let outline = svg::guarded(|| {
            let (leading, mut lines) = (size * leading(&font)?, Vec::new());
            for (index, text) in
                files::with_plain_line_ends(&self.text).split(LINE_BREAKS).enumerate()
            {
                let place = DAffine2::from_translation(DVec2::NEG_Y * leading * index as f64)
                    * DAffine2::from_scale(DVec2::new(size, -size) / line::EM);
                let glyphs = line::shape(text, &font, anchor)?;
                lines.push(svg::silhouette(glyphs.root(), place, size * FLATNESS)?);
            }
            Outline::union(&lines)
        })?;
        if outline.is_empty() {
            let (text, font) = (quoted(&self.text), font.label);
            return Err(Error::input(format!("the text {text} has no area in {font}")));
        }
        Ok(Lettering { outline, notices: font.notices })
    }

    pub(crate) fn checked_weight(weight: f64) -> Result<f64> {
        match (100.0..=900.0).contains(&weight) {
            true => Ok(weight),
            false => Err(Error::input(format!("the weight must be from 100 to 900, not {weight}"))),
        }
    }
}

/// The distance between baselines, in ems.
fn leading(font: &Instance) -> Result<f64> {
    let leading = skrifa::Font::new(font.data.data.clone(), font.data.index).and_then(|default| {
        let instance = default.instance_builder().variations(font.variations.iter()).build();
        let line = instance.metrics().h_line()?;
        let height = line.ascender.to_f64() - line.descender.to_f64() + line.line_gap.to_f64();
        Some(height / f64::from(instance.units_per_em())).filter(|ems| ems.is_finite())
    });
    leading.ok_or_else(|| Error::input("not a TrueType or OpenType font").about(&font.label))
}
