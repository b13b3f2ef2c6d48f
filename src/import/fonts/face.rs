//! The styles that a font offers, and the choice among them.
//!
//! A static font is one face. A variable font is a face for its default instance and one for each
//! named instance, and each of those can take any weight on the font's `wght` axis. So both kinds
//! are chosen in the same way, which is that of CSS: by width, then slant, then weight.

use skrifa::Tag;
use skrifa::font::name::{NameId, Names};
use skrifa::raw::tables::os2::SelectionFlags;
use skrifa::raw::{FontRef, TableProvider};

const WEIGHT: Tag = Tag::new(b"wght");
const WIDTH: Tag = Tag::new(b"wdth");
const ITALIC: Tag = Tag::new(b"ital");
const SLANT: Tag = Tag::new(b"slnt");
/// The percentages that OpenType's width classes 1 to 9 stand for.
pub(super) const WIDTH_CLASSES: [f32; 9] =
    [50.0, 62.5, 75.0, 87.5, 100.0, 112.5, 125.0, 150.0, 200.0];

/// How a face looks, or is wanted to look.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Style {
    pub weight: f32,
    /// As a percentage of the normal width.
    pub width: f32,
    /// Italic or oblique.
    pub is_slanted: bool,
}

impl Style {
    pub const REGULAR: Self = Self { weight: 400.0, width: 100.0, is_slanted: false };
}

/// A static font, or an instance of a variable one.
#[derive(Clone)]
pub(super) struct Face {
    /// Which font it is: an index into the installed fonts, or into a file's collection.
    pub font: usize,
    pub style: Style,
    /// The lightest and the heaviest weight that it can take.
    weights: [f32; 2],
    /// Its value on each of the font's axes.
    coordinates: Vec<(Tag, f32)>,
    /// Whether it is what the font draws when no axis is set.
    pub is_default: bool,
    /// The names that mean this face, each as its `name_key`.
    pub names: Vec<String>,
}

impl Face {
    /// All the faces of a font, with the default one first. `font` is recorded in each.
    pub fn all(tables: &FontRef, font: usize) -> Vec<Self> {
        let table = Names::from_sfnt(tables);
        let name = |id: NameId| {
            let first = table.get(id).and_then(|name| name.english_or_first());
            first.map(|name| name_key(&name.name().to_string()))
        };
        let legacy = name(NameId::FAMILY_NAME).unwrap_or_default();
        let family = name(NameId::TYPOGRAPHIC_FAMILY_NAME).unwrap_or_else(|| legacy.clone());
        let styled = |family: &str, id: NameId| name(id).map(|style| format!("{family}{style}"));

        let fvar = tables.fvar().ok();
        let axes = fvar.as_ref().and_then(|fvar| fvar.axes().ok()).unwrap_or_default();
        let weights = (axes.iter().find(|axis| axis.axis_tag() == WEIGHT))
            .map(|axis| [axis.min_value().to_f32(), axis.max_value().to_f32()]);
        let stated = stated_style(tables);
        let face = |values: Vec<f32>, is_default: bool, names: &[Option<String>]| {
            let coordinates: Vec<_> = axes.iter().map(|axis| axis.axis_tag()).zip(values).collect();
            let on = |tag: Tag| coordinates.iter().find(|(own, _)| *own == tag).map(|(_, at)| *at);
            let style = Style {
                weight: on(WEIGHT).unwrap_or(stated.weight),
                width: on(WIDTH).unwrap_or(stated.width),
                is_slanted: stated.is_slanted
                    || [ITALIC, SLANT].into_iter().filter_map(on).any(|value| value != 0.0),
            };
            let weights = weights.unwrap_or([style.weight; 2]);
            let names = names.iter().flatten().cloned().collect();
            Self { font, style, weights, coordinates, is_default, names }
        };

        let names = [
            styled(&family, NameId::TYPOGRAPHIC_SUBFAMILY_NAME),
            styled(&legacy, NameId::SUBFAMILY_NAME),
            name(NameId::FULL_NAME),
            name(NameId::POSTSCRIPT_NAME),
        ];
        let defaults = axes.iter().map(|axis| axis.default_value().to_f32()).collect();
        let mut faces = vec![face(defaults, true, &names)];
        let instances = fvar.and_then(|fvar| fvar.instances().ok());
        for instance in instances.iter().flat_map(|all| all.iter()).flatten() {
            let names = [
                styled(&family, instance.subfamily_name_id),
                instance.post_script_name_id.and_then(name),
            ];
            let values = instance.coordinates.iter().map(|value| value.get().to_f32()).collect();
            faces.push(face(values, false, &names));
        }
        faces
    }

    /// The face that comes nearest to a style. Of equals, it is the first.
    pub fn nearest<'a>(
        faces: impl IntoIterator<Item = &'a Self>,
        wanted: Style,
    ) -> Option<&'a Self> {
        faces.into_iter().min_by_key(|face| {
            distance(Style { weight: face.weight_near(wanted.weight), ..face.style }, wanted)
        })
    }

    /// The nearest weight that the face can take.
    pub fn weight_near(&self, weight: f32) -> f32 {
        weight.max(self.weights[0]).min(self.weights[1])
    }

    /// The value of each axis, with `weight` in place of the face's own.
    pub fn variations(&self, weight: f32) -> Vec<(Tag, f32)> {
        let set = |&(tag, own): &(Tag, f32)| (tag, if tag == WEIGHT { weight } else { own });
        self.coordinates.iter().map(set).collect()
    }
}

/// A key that sorts styles from the best match for `wanted` to the worst.
pub(super) fn distance(style: Style, wanted: Style) -> impl Ord {
    // Narrow styles fall back on narrower ones first, and wide styles on wider ones.
    let wider = style.width - wanted.width;
    let width_is_off_side = if wanted.width <= 100.0 { wider > 0.0 } else { wider < 0.0 };
    // Regular and medium fall back on each other, then on lighter weights. Bold goes bolder.
    let heavier = style.weight - wanted.weight;
    let weight_rank = match wanted.weight {
        400.0..=500.0 if (wanted.weight..=500.0).contains(&style.weight) => 0,
        ..=500.0 => 1 + u8::from(heavier > 0.0),
        _ => u8::from(heavier < 0.0),
    };
    let is_other_slant = style.is_slanted != wanted.is_slanted;
    (width_is_off_side, wider.abs() as u32, is_other_slant, weight_rank, heavier.abs() as u32)
}

/// A name without what people vary in writing it: case, spaces, hyphens and underscores.
pub(super) fn name_key(name: &str) -> String {
    name.to_lowercase().replace([' ', '-', '_'], "")
}

/// The style that a font's `OS/2` and `post` tables give.
fn stated_style(tables: &FontRef) -> Style {
    let leans = tables.post().is_ok_and(|post| post.italic_angle().to_f32() != 0.0);
    let Ok(os2) = tables.os2() else { return Style { is_slanted: leans, ..Style::REGULAR } };
    let width = WIDTH_CLASSES.get(usize::from(os2.us_width_class()).wrapping_sub(1));
    let slanted = SelectionFlags::ITALIC | SelectionFlags::OBLIQUE;
    Style {
        weight: os2.us_weight_class().into(),
        width: width.copied().unwrap_or(100.0),
        is_slanted: leans || os2.fs_selection().intersects(slanted),
    }
}
