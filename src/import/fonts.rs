//! Finding fonts: installed ones, font files, and the one that is built in.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use usvg::fontdb::{Database, FaceInfo, Family, Query, Source, Style, Weight};
use usvg::{FontData, FontdbResolver};

use crate::phrases::suggest;
use crate::{Error, Result, files};

const BUILT_IN: &[u8] = epaint_default_fonts::UBUNTU_LIGHT;
const FILE_EXTENSIONS: [&str; 6] = ["ttf", "otf", "ttc", "otc", "woff", "woff2"];

/// The machine's fonts and ours, which stands in for any generic family that is missing.
static INSTALLED: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::new();
    fonts.load_system_fonts();
    let ours = fonts.load_font_source(Source::Binary(Arc::new(BUILT_IN)));
    let ours = ours.first().and_then(|id| fonts.face(*id)?.families.first().cloned());
    let ours = ours.map(|(family, _)| family).unwrap_or_default();
    let present = |fonts: &Database, family: Family| {
        let exists = fonts.query(&Query { families: &[family], ..Query::default() }).is_some();
        if exists { fonts.family_name(&family).to_owned() } else { ours.clone() }
    };
    fonts.set_serif_family(present(&fonts, Family::Serif));
    fonts.set_sans_serif_family(present(&fonts, Family::SansSerif));
    fonts.set_monospace_family(present(&fonts, Family::Monospace));
    Arc::new(fonts)
});

/// The fonts for an SVG's text. They are not listed until some text needs one.
pub(super) fn resolver() -> FontdbResolver {
    FontdbResolver::new(|| INSTALLED.clone())
}

pub(super) fn is_installed(family: &str) -> bool {
    INSTALLED.query(&Query { families: &[Family::Name(family)], ..Query::default() }).is_some()
}

/// The font in a file or of an installed family, or else the built-in one.
pub(super) fn find(font: Option<&str>, folder: &Path) -> Result<FontData> {
    let Some(name) = font else { return Ok(FontData::new(BUILT_IN, 0)) };
    let path = folder.join(name);
    if path.is_file() || FILE_EXTENSIONS.contains(&files::extension(&path).as_str()) {
        return Ok(FontData::new(files::read(&path)?, 0));
    }
    let load = |bytes: &[u8], index| FontData::new(bytes.to_vec(), index);
    installed_face(name).and_then(|face| INSTALLED.with_face_data(face.id, load)).ok_or_else(|| {
        let mut families: Vec<&str> = INSTALLED.faces().flat_map(families).collect();
        families.sort_unstable();
        families.dedup();
        let hint = suggest(name, families);
        Error::input(format!("`{name}` is neither a font file nor an installed family{hint}"))
    })
}

fn families(face: &FaceInfo) -> impl Iterator<Item = &str> {
    face.families.iter().map(|(family, _)| family.as_str())
}

/// The face for "DejaVu Sans", "dejavu sans bold italic" or a PostScript name.
fn installed_face(name: &str) -> Option<&'static FaceInfo> {
    let plain = |name: &str| name.to_lowercase().replace([' ', '-', '_'], "");
    let name = plain(name);
    let styled = |(suffix, weight, style): (&str, Weight, Style)| {
        let wanted = name.strip_suffix(suffix)?;
        let family = match wanted {
            "serif" => Family::Serif,
            "sansserif" => Family::SansSerif,
            "monospace" => Family::Monospace,
            _ => {
                Family::Name(INSTALLED.faces().flat_map(families).find(|own| plain(own) == wanted)?)
            }
        };
        let query = Query { families: &[family], weight, style, ..Query::default() };
        INSTALLED.face(INSTALLED.query(&query)?)
    };
    let styles = [
        ("", Weight::NORMAL, Style::Normal),
        ("regular", Weight::NORMAL, Style::Normal),
        ("bold", Weight::BOLD, Style::Normal),
        ("italic", Weight::NORMAL, Style::Italic),
        ("bolditalic", Weight::BOLD, Style::Italic),
    ];
    (styles.into_iter().find_map(styled))
        .or_else(|| INSTALLED.faces().find(|face| plain(&face.post_script_name) == name))
}
