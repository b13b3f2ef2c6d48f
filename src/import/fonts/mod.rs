//! Finding fonts: installed ones, font files, and the one that is built in.

mod face;
mod installed;
mod resolver;

use std::path::Path;

use skrifa::Tag;
use skrifa::raw::FileRef;
use usvg::FontData;

use crate::util::phrases::suggest;
use crate::{Error, Result, files};
use face::{Face, Style};
use installed::{BUILT_IN, INSTALLED, Named};
pub(super) use resolver::{is_installed, resolver};

const FILE_EXTENSIONS: [&str; 6] = ["ttf", "otf", "ttc", "otc", "woff", "woff2"];

/// A font, set to one style.
pub(super) struct Instance {
    pub data: FontData,
    /// The value of each axis. A static font has none.
    pub variations: Vec<(Tag, f32)>,
    /// What a message calls it.
    pub label: String,
    /// A notice for each thing that was asked for and could not be had.
    pub notices: Vec<String>,
}

/// The font in a file or of an installed family, or else the built-in one, nearest to `weight`.
pub(super) fn find(font: Option<&str>, weight: Option<f32>, folder: &Path) -> Result<Instance> {
    let label = font.map_or("the built-in font".to_owned(), |name| format!("the font `{name}`"));
    let not_a_font = || Error::input("not a TrueType or OpenType font").about(&label);
    let is_file =
        |path: &Path| path.is_file() || FILE_EXTENSIONS.contains(&files::extension(path).as_str());
    let (file, Named { faces, style: named }) = match font {
        Some(name) if !is_file(&folder.join(name)) => (None, installed(name)?),
        _ => {
            let bytes =
                font.map_or(Ok(BUILT_IN.to_vec()), |name| files::read(&folder.join(name)))?;
            let faces = faces_in(&bytes);
            (Some(bytes), Named { faces, style: None })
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
        notices.push(format!("{label} has no weight {}, so {used} is used", wanted.weight));
    }
    if wanted.is_slanted && !face.style.is_slanted {
        notices.push(format!("{label} has no italic, so the text is upright"));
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
