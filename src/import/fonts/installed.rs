//! The machine's fonts, and finding a family or a face among them by name.

use std::sync::{Arc, LazyLock};

use skrifa::raw::{FontRef, TableProvider};
use usvg::FontData;
use usvg::fontdb::{self, Database, FaceInfo, Family, Query, Source};

use super::face::{Face, Style, WIDTH_CLASSES, distance, name_key};

pub(super) const BUILT_IN: &[u8] = epaint_default_fonts::UBUNTU_LIGHT;

/// The usual words for weights, which may follow a family's name.
const WEIGHT_WORDS: [(&str, f32); 16] = [
    ("", 400.0),
    ("thin", 100.0),
    ("extralight", 200.0),
    ("ultralight", 200.0),
    ("light", 300.0),
    ("regular", 400.0),
    ("normal", 400.0),
    ("book", 400.0),
    ("medium", 500.0),
    ("semibold", 600.0),
    ("demibold", 600.0),
    ("bold", 700.0),
    ("extrabold", 800.0),
    ("ultrabold", 800.0),
    ("black", 900.0),
    ("heavy", 900.0),
];

/// The machine's fonts and ours, which stands in for any generic family that is missing.
pub(super) static INSTALLED: LazyLock<Installed> = LazyLock::new(|| {
    let mut database = Database::new();
    database.load_system_fonts();
    let ours = database.load_font_source(Source::Binary(Arc::new(BUILT_IN)));
    let ours = ours.first().and_then(|id| database.face(*id)?.families.first().cloned());
    let ours = ours.map(|(family, _)| family).unwrap_or_default();
    let present = |database: &Database, family: Family| {
        let exists = database.query(&Query { families: &[family], ..Query::default() }).is_some();
        if exists { database.family_name(&family).to_owned() } else { ours.clone() }
    };
    database.set_serif_family(present(&database, Family::Serif));
    database.set_sans_serif_family(present(&database, Family::SansSerif));
    database.set_monospace_family(present(&database, Family::Monospace));
    let fonts = database.faces().map(Entry::new).collect();
    Installed { database, fonts }
});

pub(super) struct Installed {
    database: Database,
    fonts: Vec<Entry>,
}

/// What is known of an installed font without opening it. Names are each a `name_key`.
struct Entry {
    id: fontdb::ID,
    families: Vec<String>,
    /// Its PostScript name up to the hyphen, after which the style follows.
    postscript_family: String,
    style: Style,
}

impl Entry {
    fn new(info: &FaceInfo) -> Self {
        Self {
            id: info.id,
            families: info.families.iter().map(|(family, _)| name_key(family)).collect(),
            postscript_family: name_key(
                info.post_script_name.split('-').next().unwrap_or_default(),
            ),
            style: Style {
                weight: info.weight.0.into(),
                width: WIDTH_CLASSES[usize::from(info.stretch.to_number()) - 1],
                is_slanted: info.style != fontdb::Style::Normal,
            },
        }
    }
}

/// What a name means.
pub(super) struct Named {
    /// The faces to choose from. One that has the very name comes first.
    pub faces: Vec<Face>,
    /// The style that the name asks for, unless it is a family's alone.
    pub style: Option<Style>,
}

impl Installed {
    /// Looks up a family, a family with a style such as "Sans Bold Italic", or a PostScript name.
    pub fn find(&self, name: &str) -> Option<Named> {
        let key = name_key(name);
        if let Some(faces) = self.family(&key) {
            return Some(Named { faces, style: None });
        }
        self.face(&key).or_else(|| {
            let upright = ["italic", "oblique"].iter().find_map(|word| key.strip_suffix(word));
            WEIGHT_WORDS.iter().find_map(|(word, weight)| {
                let faces = self.family(upright.unwrap_or(&key).strip_suffix(word)?)?;
                let style = Style { weight: *weight, is_slanted: upright.is_some(), width: 100.0 };
                Some(Named { faces, style: Some(style) })
            })
        })
    }

    /// The faces of a family, which may be a generic one such as `serif`.
    fn family(&self, key: &str) -> Option<Vec<Face>> {
        let generic = |family: Family| name_key(self.database.family_name(&family));
        let key = match key {
            "serif" => generic(Family::Serif),
            "sansserif" => generic(Family::SansSerif),
            "monospace" => generic(Family::Monospace),
            "cursive" => generic(Family::Cursive),
            "fantasy" => generic(Family::Fantasy),
            _ => key.to_owned(),
        };
        Some(self.faces(|font| font.families.contains(&key))).filter(|faces| !faces.is_empty())
    }

    /// The face that has this very name, and after it the rest of its family.
    fn face(&self, key: &str) -> Option<Named> {
        let may_have_name = |font: &Entry| {
            let mut stems = font.families.iter().chain([&font.postscript_family]);
            stems.any(|stem| key.starts_with(stem))
        };
        let candidates = self.faces(may_have_name);
        let named = candidates.iter().filter(|face| face.names.iter().any(|name| name == key));
        let face = Face::nearest(named, Style::REGULAR)?;
        let family = self.fonts[face.font].families.first();
        let siblings = self.faces(|font| font.families.first() == family);
        Some(Named { faces: [vec![face.clone()], siblings].concat(), style: Some(face.style) })
    }

    fn faces(&self, is_wanted: impl Fn(&Entry) -> bool) -> Vec<Face> {
        let wanted = (0..self.fonts.len()).filter(|font| is_wanted(&self.fonts[*font]));
        wanted
            .filter_map(|font| self.read(font, |tables| Face::all(tables, font)))
            .flatten()
            .collect()
    }

    fn read<T>(&self, font: usize, read: impl FnOnce(&FontRef) -> T) -> Option<T> {
        let parse = |bytes: &[u8], index| Some(read(&FontRef::from_index(bytes, index).ok()?));
        self.database.with_face_data(self.fonts[font].id, parse)?
    }

    /// The font nearest in style that has a glyph for `letter`, of those that are not excluded.
    pub fn with_glyph(
        &self,
        letter: char,
        style: Style,
        is_excluded: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let mut fonts: Vec<usize> = (0..self.fonts.len()).filter(|at| !is_excluded(*at)).collect();
        fonts.sort_by_key(|font| distance(self.fonts[*font].style, style));
        let has_glyph = |tables: &FontRef| {
            let glyph = tables.cmap().ok().and_then(|map| map.map_codepoint(letter));
            glyph.is_some_and(|glyph| glyph.to_u32() != 0)
        };
        fonts.into_iter().find(|font| self.read(*font, has_glyph) == Some(true))
    }

    pub fn load(&self, font: usize) -> Option<FontData> {
        let copy = |bytes: &[u8], index| FontData::new(bytes.to_vec(), index);
        self.database.with_face_data(self.fonts.get(font)?.id, copy)
    }

    /// Every family's name as it is written, in order.
    pub fn family_names(&self) -> Vec<&str> {
        let families = self.database.faces().flat_map(|info| &info.families);
        let mut names: Vec<&str> = families.map(|(name, _)| name.as_str()).collect();
        names.sort_unstable();
        names.dedup();
        names
    }
}
