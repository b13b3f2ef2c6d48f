//! Finding fonts: installed ones, font files, and the one that is built in.

mod face;
mod installed;
mod resolver;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use skrifa::Tag;
use skrifa::raw::FileRef;
use usvg::FontData;

use crate::util::phrases::suggest;
use crate::{Error, Notice, NoticeKind, Result, files, limits};
use face::{Face, Style};
use installed::{BUILT_IN, INSTALLED, Named};
pub(super) use resolver::{is_installed, resolver};

const FILE_EXTENSIONS: [&str; 6] = ["ttf", "otf", "ttc", "otc", "woff", "woff2"];

/// Where a font comes from.
#[derive(Clone)]
pub(super) enum Source {
    BuiltIn,
    /// A path, or the name of an installed family.
    Name(String),
    /// The content of a font file.
    Bytes(Arc<[u8]>),
}

/// What a message calls the font.
impl fmt::Display for Source {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BuiltIn => out.write_str("the built-in font"),
            Self::Name(name) => write!(out, "the font `{name}`"),
            Self::Bytes(_) => out.write_str("the given font"),
        }
    }
}

/// The same, so that a font's bytes are not printed.
impl fmt::Debug for Source {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// A font, set to one style.
pub(super) struct Instance {
    pub data: FontData,
    /// The value of each axis. A static font has none.
    pub variations: Vec<(Tag, f32)>,
    /// What a message calls it.
    pub label: String,
    /// A notice for each thing that was asked for and could not be had.
    pub notices: Vec<Notice>,
}

/// Loads a font, in the style nearest to `weight`. A path is relative to `folder`.
pub(super) fn find(source: &Source, weight: Option<f32>, folder: &Path) -> Result<Instance> {
    let label = source.to_string();
    let not_a_font = || Error::input("not a TrueType or OpenType font").about(&label);
    let is_file =
        |path: &Path| path.is_file() || FILE_EXTENSIONS.contains(&files::extension(path).as_str());
    let in_file = |bytes: Vec<u8>| {
        let faces = faces_in(&bytes);
        (Some(bytes), Named { faces, style: None })
    };
    let (file, Named { faces, style: named }) = match source {
        Source::BuiltIn => in_file(BUILT_IN.to_vec()),
        Source::Name(name) if is_file(&folder.join(name)) => {
            in_file(files::read(&folder.join(name))?)
        }
        Source::Name(name) => (None, installed(name)?),
        Source::Bytes(bytes) => {
            limits::FILE_BYTES.check(bytes.len())?;
            in_file(bytes.to_vec())
        }
    };
    // A file means its first font, which is regular only if it can be.
    let first = faces.first().ok_or_else(not_a_font)?;
    let usual = match file {
        Some(_) => Style { weight: first.weight_near(Style::REGULAR.weight), ..first.style },
        None => Style::REGULAR,
    };
    let base = named.unwrap_or(usual);
    let wanted = Style { weight: weight.unwrap_or(base.weight), ..base };
    let face = Face::nearest(&faces, wanted).unwrap_or(first);

    let (used, mut notices) = (face.weight_near(wanted.weight), Vec::new());
    if used != wanted.weight && (weight.is_some() || named.is_some()) {
        let message = format!("{label} has no weight {}, so {used} is used", wanted.weight);
        notices.push(Notice::new(NoticeKind::Guessed, message));
    }
    if wanted.is_slanted && !face.style.is_slanted {
        let message = format!("{label} has no italic, so the text is upright");
        notices.push(Notice::new(NoticeKind::Guessed, message));
    }
    let data = match file {
        Some(bytes) => FontData::new(bytes, face.font as u32),
        None => INSTALLED.load(face.font).ok_or_else(not_a_font)?,
    };
    Ok(Instance { data, variations: face.variations(used), label, notices })
}

fn installed(name: &str) -> Result<Named> {
    INSTALLED.find(name).ok_or_else(|| {
        let hint = suggest(name, INSTALLED.family_names());
        Error::input(format!("`{name}` is neither a font file nor an installed family{hint}"))
    })
}

/// The faces of a font file, which may be a collection. There are none if it is no font.
fn faces_in(bytes: &[u8]) -> Vec<Face> {
    /// Real collections hold far fewer fonts. A damaged one may list the same font without end.
    const MOST_FONTS: usize = 1024;
    let Ok(file) = FileRef::new(bytes) else { return Vec::new() };
    let fonts = file.fonts().map_while(|font| font.ok()).take(MOST_FONTS);
    fonts.enumerate().flat_map(|(index, font)| Face::all(&font, index)).collect()
}
