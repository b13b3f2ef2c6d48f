//! SVG, as a browser paints it on white paper.
//!
//! 1. `xml` parses the file, and `plain` rewrites it without CSS, by the cascade in `css`.
//! 2. `expansion` checks that the result stays within the limits once its references are followed.
//! 3. `usvg` resolves `use`, markers, units and text into a tree of paths.
//! 4. `paint` turns that tree into regions, and `ink` decides which of them are solid.
//! 5. If colours are asked for, `fills` finds where each of them shows.

mod attributes;
mod css;
mod effort;
mod expansion;
mod fills;
mod ink;
mod markup;
mod nesting;
mod paint;
mod paths;
mod placement;
mod plain;
mod shade;
mod survey;
mod tree;
mod viewport;
mod xml;

use glam::{DAffine2, DVec2};
use usvg::Group;
use usvg::roxmltree::Document;

use super::content::{Feature, Imported};
use super::fonts;
use super::loops::Loops;
use super::options::Options;
use super::reading::Reading;
use super::rings::FLATNESS;
use super::unit::Unit;
use crate::util::phrases::{listed, quoted};
use crate::{Bounds, Color, Error, Notice, NoticeKind, Outline, Result, Setting, files};
pub(crate) use fills::FILL;
use paint::{Painter, Part};
use survey::Survey;
pub(crate) use tree::GUARDED_THREAD;
pub(super) use tree::{guarded, resolvers};

/// Strokes are taken for cutting lines when all the paint covers less than this share of what
/// they enclose.
const HAIRLINE_COVER: f64 = 0.12;

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let bytes = xml::unpacked(bytes)?;
    let (text, guess) = files::decode_declared(&bytes, xml::declared_encoding(&bytes));
    let mut reading = Reading::new(options);
    guess.into_iter().for_each(|guess| reading.notice(NoticeKind::Guessed, guess));
    guarded(|| {
        expansion::check_entities(&text)?;
        let source = xml::parse(&text)?;
        let fonts = fonts::resolver();
        let rewritten = plain::rewrite(&source, &fonts)?;
        if !rewritten.ignored.is_empty() {
            let ignored = listed(rewritten.ignored.iter().map(|source| quoted(source)));
            reading.notice(
                NoticeKind::Skipped,
                format!("ignored what could change the outline: {ignored}"),
            );
        }
        let plain = xml::parse(&rewritten.text)?;
        expansion::check(&plain, source.input_text())?;
        convert(&source, &plain, &tree::build(&plain, &fonts)?, options, reading)
    })
}

/// Everything that `group` paints, in any colour.
pub(super) fn silhouette(group: &Group, place: DAffine2, tolerance: f64) -> Result<Outline> {
    Painter::new(tolerance).silhouette(group, place)
}

fn convert(
    source: &Document,
    plain: &Document,
    tree: &usvg::Tree,
    options: &Options,
    mut reading: Reading,
) -> Result<Imported> {
    let is_physical = xml::has_physical_unit(plain);
    reading.lacks_unit = !is_physical;
    let unit = if is_physical { Unit::Pixel.millimetres() } else { 1.0 };
    let size = DVec2::new(tree.size().width().into(), tree.size().height().into()) * unit;
    if is_physical {
        reading.file_unit = viewport::user_unit(plain.root_element(), size).unwrap_or(unit);
    }
    let upright = DAffine2::from_cols(DVec2::X * unit, DVec2::NEG_Y * unit, DVec2::Y * size.y);

    let mut survey = Survey::new(source, tree.root(), &mut reading);
    // A name that no element has may be a colour, which any element may paint or cover.
    let color =
        options.select.as_deref().filter(|name| name.starts_with('#') && !reading.has_match());
    let color: Option<Color> = color.and_then(|name| name.parse().ok());
    if color.is_some() {
        survey = Survey::new(source, tree.root(), &mut Reading::new(&Options::default()));
    }
    if options.fill_closed && (options.by_fill || color.is_some()) {
        let message = "closed paths are filled whatever their paint, so they have no colours to keep or select";
        return Err(Error::input(message).with_setting(Setting::FillClosed));
    }
    let page = xml::has_page(plain).then_some(size);
    let extent = (survey.extent() * unit).min(page.map_or(f64::INFINITY, DVec2::max_element));
    let mut painter = Painter::new(extent * FLATNESS);
    painter.select =
        options.select.as_ref().filter(|_| color.is_none()).map(|_| &survey.selected[..]);
    painter.fill_closed = options.fill_closed;
    let parts = painter.paint(tree.root(), upright)?;

    let mut features = if options.fill_closed {
        let loops = Loops::chain(painter.cuts(size));
        reading.add_notices(loops.notices());
        vec![Feature::plain(nesting::nest(&loops.rings)?, options.select.as_deref())]
    } else {
        let parts = ink::solid_parts(parts, page, color, &mut reading)?;
        suggest_filling(&parts, painter.enclosed(), &mut reading);
        let mut colors = fills::colors(&parts);
        if options.by_fill || color.is_some() {
            colors.iter().for_each(|own| reading.offer(&fills::name(*own)));
        }
        if color.is_some() {
            colors.retain(|own| reading.wants(|_| Some(*own) == color));
            reading.whole = Some(shown_bounds(&parts, page)?);
        }
        match options.by_fill || color.is_some() {
            true => fills::features(&parts, &colors, &mut reading)?,
            false => elements(&parts, &survey)?,
        }
    };
    if let Some(size) = page {
        crop(&mut features, size, &mut reading)?;
    }
    for _ in source.descendants().filter(|node| node.has_tag_name("image")) {
        reading.skip("image");
    }
    survey.report_fonts(&mut reading);
    reading.into_drawing(features)
}

/// A feature for each element, of its fill and its stroke.
fn elements(parts: &[Part], survey: &Survey) -> Result<Vec<Feature>> {
    let feature = |parts: &[Part]| {
        let name = survey.labels.get(parts[0].id).copied().unwrap_or(parts[0].id);
        let outline = Outline::union(parts.iter().map(|part| &part.outline))?;
        Ok(Feature::plain(outline, Some(name).filter(|name| !name.is_empty())))
    };
    parts.chunk_by(|one, next| one.element == next.element).map(feature).collect()
}

/// The box of all that the parts show on the page.
fn shown_bounds(parts: &[Part], page: Option<DVec2>) -> Result<Bounds> {
    let mut all: Vec<Feature> =
        parts.iter().map(|part| Feature::plain(part.outline.clone(), None)).collect();
    if let Some(size) = page {
        crop(&mut all, size, &mut Reading::new(&Options::default()))?;
    }
    let shown = all.iter().filter(|own| !own.outline.is_empty());
    Ok(shown.map(|own| Bounds::flat(own.outline.corners())).fold(Bounds::NOWHERE, Bounds::hull))
}

/// Says so if the drawing looks like a cutter's file: thin lines round a large `enclosed` area.
fn suggest_filling(parts: &[Part], enclosed: f64, reading: &mut Reading) {
    if parts.iter().map(|part| part.outline.area()).sum::<f64>() < HAIRLINE_COVER * enclosed {
        let message = "the closed paths are drawn as thin lines; they can be filled instead, \
                       as `fill_closed = true` does in a scene";
        let notice = Notice::new(NoticeKind::Geometry, message);
        reading.add_notices([notice.with_setting(Setting::FillClosed)]);
    }
}

/// Cuts off what a browser would not show, unless that is everything.
fn crop(features: &mut Vec<Feature>, size: DVec2, reading: &mut Reading) -> Result<()> {
    let corners = [[0.0, 0.0], [size.x, 0.0], [size.x, size.y], [0.0, size.y]];
    let page = Outline::filled(&corners)?;
    let mut cropped = features.clone();
    for feature in &mut cropped {
        let [low, high] = feature.outline.corners();
        // Rounding alone must not flatten the side of a circle that touches the page's edge.
        if (-low).max(high - size).max_element() > size.max_element() * 1e-6 {
            feature.outline = feature.outline.intersection(&page);
        }
    }
    let area = |features: &[Feature]| features.iter().map(|one| one.outline.area()).sum::<f64>();
    let (before, after) = (area(features), area(&cropped));
    if after == 0.0 && before > 0.0 {
        reading.notice(
            NoticeKind::Guessed,
            "the drawing lies wholly off its page, so the page is ignored",
        );
        return Ok(());
    }
    if after < 0.99 * before {
        let share = 100.0 * (1.0 - after / before);
        reading.notice(
            NoticeKind::Skipped,
            format!("{share:.0}% of the drawing lies off its page and is cut away"),
        );
    }
    *features = cropped;
    Ok(())
}
