//! SVG, as a browser paints it on white paper.
//!
//! `usvg` resolves styles, `use`, units and text. `expansion` first checks that it can do so in
//! reasonable time, `paint` turns its tree into regions, and `ink` decides which of them are solid.

mod expansion;
mod ink;
mod paint;
mod paths;

use std::collections::HashMap;

use glam::{DAffine2, DVec2};
use svgtypes::{Length, LengthUnit};
use usvg::roxmltree::{self, Document, ParsingOptions};
use usvg::{FontResolver, Group, ImageHrefResolver, Node, Resolvers};

use super::loops::Loops;
use super::reading::Reading;
use super::{FLATNESS, Feature, Imported, Options, fonts};
use crate::phrases::{counted, listed, quoted};
use crate::{Error, FillRule, Outline, Result, files, limits};
use paint::{Painter, Part};

const MILLIMETRES_PER_PIXEL: f64 = 25.4 / 96.0;
/// Strokes are taken for cutting lines when all the paint covers less than this share of what
/// they enclose.
const HAIRLINE_COVER: f64 = 0.12;

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let text = source(bytes)?;
    guarded(|| {
        expansion::check_entities(&text)?;
        let xml = parse_xml(&text)?;
        expansion::check(&xml)?;
        let fonts = fonts::resolver();
        let tree = usvg::Tree::from_xmltree(&xml, &Default::default(), &resolvers(&fonts))
            .map_err(|error| match error {
                usvg::Error::InvalidSize => Error::input("the width and height must be above 0"),
                other => Error::input(other),
            })?;
        convert(&xml, &tree, options)
    })
}

/// Runs `usvg`, which recurses, on a stack that fits the deepest file allowed.
pub(super) fn guarded<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(64 << 20).spawn_scoped(scope, work)?;
        thread.join().unwrap_or_else(|_| Err(Error::input("its shapes are too damaged to draw")))
    })
}

/// Resolvers that load no image, and so open no file and no address.
pub(super) fn resolvers(font: &dyn FontResolver) -> Resolvers<'_> {
    let image_href = ImageHrefResolver {
        resolve_data: Box::new(|_, _, _, _| None),
        resolve_string: Box::new(|_, _, _| None),
    };
    Resolvers { image_href, font }
}

/// Everything that `group` paints, in any colour.
pub(super) fn silhouette(group: &Group, place: DAffine2, tolerance: f64) -> Result<Outline> {
    Painter::new(tolerance).silhouette(group, place)
}

fn source(bytes: &[u8]) -> Result<String> {
    Ok(match bytes {
        [0x1f, 0x8b, ..] => files::decode(&super::unpack(flate2::read::GzDecoder::new(bytes))?),
        _ => files::decode(bytes),
    })
}

fn parse_xml(text: &str) -> Result<Document<'_>> {
    // XML allows nothing before its declaration, but pasted files often have a blank line there.
    let body = text.trim_start();
    let nodes_limit = 3 * limits::ELEMENTS.most as u32;
    let options = ParsingOptions { allow_dtd: true, nodes_limit, ..Default::default() };
    let xml = Document::parse_with_options(body, options).map_err(|error| {
        let (at, message) = (error.pos(), error.to_string());
        let cause = message.replace(&format!(" at {at}"), "");
        let lines = body.split_inclusive('\n').take(at.row as usize - 1);
        let line = text.len() - body.len() + lines.map(str::len).sum::<usize>();
        let column: usize =
            text[line..].chars().take(at.col as usize - 1).map(char::len_utf8).sum();
        match error {
            roxmltree::Error::NodesLimitReached => {
                Error::limit(format!("too many XML nodes: the limit is {nodes_limit}"))
            }
            _ if cause == message => Error::input(format!("not valid SVG: {cause}")),
            _ => Error::input(format!("not valid SVG: {cause}")).at_offset(text, line + column),
        }
    })?;
    match xml.root_element().tag_name().name() {
        "svg" => Ok(xml),
        other => Err(Error::input(format!("not SVG: the root element is {}", quoted(other)))),
    }
}

fn convert(xml: &Document, tree: &usvg::Tree, options: &Options) -> Result<Imported> {
    let mut reading = Reading::new(options);
    let unit = if has_physical_unit(xml) { MILLIMETRES_PER_PIXEL } else { 1.0 };
    let size = DVec2::new(tree.size().width().into(), tree.size().height().into()) * unit;
    let upright = DAffine2::from_cols(DVec2::X * unit, DVec2::NEG_Y * unit, DVec2::Y * size.y);

    let mut survey = Survey { labels: labels(xml), ..Survey::default() };
    survey.visit(tree.root(), false, &mut reading);
    let page = has_page(xml).then_some(size);
    let extent = (survey.extent() * unit).min(page.map_or(f64::INFINITY, DVec2::max_element));
    let mut painter = Painter::new(extent * FLATNESS);
    painter.select = options.select.as_ref().map(|_| &survey.selected[..]);
    painter.fill_closed = options.fill_closed;
    let parts = painter.paint(tree.root(), upright)?;

    let mut features = if options.fill_closed {
        let loops = Loops::chain(painter.cuts(size));
        Loops::notice(&loops.open_ends).into_iter().for_each(|notice| reading.notice(notice));
        vec![Feature::plain(ink::nest(&loops.rings)?, options.select.as_deref())]
    } else {
        let parts = ink::solid_parts(parts, page, &mut reading)?;
        suggest_filling(&parts, painter.enclosed(), &mut reading);
        let feature = |parts: &[Part]| {
            let name = survey.labels.get(parts[0].id).copied().unwrap_or(parts[0].id);
            let outline = Outline::union(parts.iter().map(|part| &part.outline))?;
            Ok(Feature::plain(outline, Some(name).filter(|name| !name.is_empty())))
        };
        let elements = parts.chunk_by(|one, next| one.element == next.element);
        elements.map(feature).collect::<Result<_>>()?
    };
    if let Some(size) = page {
        crop(&mut features, size, &mut reading)?;
    }
    for _ in xml.descendants().filter(|node| node.has_tag_name("image")) {
        reading.skip("image");
    }
    survey.report_fonts(&mut reading);
    reading.into_drawing(features)
}

fn length(node: roxmltree::Node, name: &str) -> Option<Length> {
    node.attribute(name)?.trim().parse().ok()
}

/// Whether the page's size is in a physical unit or, where nothing rescales them, the shapes' are.
fn has_physical_unit(xml: &Document) -> bool {
    let is_physical = |node: roxmltree::Node| {
        use LengthUnit::{Cm, In, Mm, Pc, Pt};
        let mut lengths = ["width", "height", "r", "rx"].iter().filter_map(|key| length(node, key));
        lengths.any(|length| matches!(length.unit, Mm | Cm | In | Pt | Pc))
    };
    let root = xml.root_element();
    is_physical(root) || (!root.has_attribute("viewBox") && root.descendants().any(is_physical))
}

fn has_page(xml: &Document) -> bool {
    let root = xml.root_element();
    let is_fixed = |key| length(root, key).is_some_and(|side| side.unit != LengthUnit::Percent);
    root.has_attribute("viewBox") || (is_fixed("width") && is_fixed("height"))
}

/// The names that Inkscape, Illustrator and Affinity show for ids.
fn labels<'a>(xml: &'a Document) -> HashMap<&'a str, &'a str> {
    let label = |node: roxmltree::Node<'a, 'a>| {
        let label = node.attributes().find(|attribute| {
            matches!(
                (attribute.name(), attribute.namespace()),
                ("label" | "id", Some(_)) | ("data-name", None)
            )
        })?;
        let id = node.attributes().find(|own| own.name() == "id" && own.namespace().is_none())?;
        Some((id.value(), label.value()))
    };
    xml.descendants().filter_map(label).collect()
}

/// What must be known before any curve is flattened: the selection and its size.
#[derive(Default)]
struct Survey<'a> {
    labels: HashMap<&'a str, &'a str>,
    /// The ids that the selected name stands for, sorted.
    selected: Vec<&'a str>,
    corners: Vec<[f64; 2]>,
    texts: Vec<&'a usvg::Text>,
}

impl<'a> Survey<'a> {
    fn visit(&mut self, group: &'a Group, within: bool, reading: &mut Reading) {
        for node in group.children() {
            let (id, label) = (node.id(), self.labels.get(node.id()).copied());
            reading.offer(label.unwrap_or(id));
            let named = reading.wants(|name| !id.is_empty() && (name == id || Some(name) == label));
            if named && !within && !id.is_empty() {
                self.selected.push(id);
            }
            match node {
                Node::Group(group) => self.visit(group, within || named, reading),
                _ if !(within || named) => {}
                leaf => {
                    if let Some(area) = leaf.abs_stroke_bounding_box() {
                        self.corners.push([area.left().into(), area.top().into()]);
                        self.corners.push([area.right().into(), area.bottom().into()]);
                    }
                    if let Node::Text(text) = leaf {
                        self.texts.push(text);
                    }
                }
            }
        }
    }

    fn extent(&mut self) -> f64 {
        self.selected.sort_unstable();
        super::loops::extent(&self.corners)
    }

    fn report_fonts(&self, reading: &mut Reading) {
        let default = usvg::Options::default().font_family;
        let spans = self.texts.iter().flat_map(|text| text.chunks()).flat_map(|run| run.spans());
        let first_choices = spans.filter_map(|span| match span.font().families().first() {
            Some(usvg::FontFamily::Named(family)) if *family != default => Some(family.as_str()),
            _ => None,
        });
        let mut missing: std::collections::BTreeSet<&str> = first_choices.collect();
        missing.retain(|family| !fonts::is_installed(family));
        if !missing.is_empty() {
            let families = listed(missing.into_iter().map(quoted));
            reading.notice(format!("another font stands in for what is not installed: {families}"));
        }
        let spans = self.texts.iter().flat_map(|text| text.layouted());
        let blanks = spans.flat_map(|span| &span.positioned_glyphs).filter(|glyph| glyph.id.0 == 0);
        if let count @ 1.. = blanks.count() {
            let count = counted(count, "character");
            reading.notice(format!("no installed font can draw {count} of the text"));
        }
    }
}

fn suggest_filling(parts: &[Part], enclosed: f64, reading: &mut Reading) {
    if parts.iter().map(|part| part.outline.area()).sum::<f64>() < HAIRLINE_COVER * enclosed {
        reading.notice(
            "the closed paths are drawn as thin lines; to fill them, use --fill-closed \
             (in a scene, `fill_closed = true`)",
        );
    }
}

/// Cuts off what a browser would not show, unless that is everything.
fn crop(features: &mut Vec<Feature>, size: DVec2, reading: &mut Reading) -> Result<()> {
    let corners = vec![[0.0, 0.0], [size.x, 0.0], [size.x, size.y], [0.0, size.y]];
    let page = Outline::from_rings(&[corners], FillRule::NonZero)?;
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
        reading.notice("the drawing lies wholly off its page, so the page is ignored");
        return Ok(());
    }
    if after < 0.99 * before {
        let share = 100.0 * (1.0 - after / before);
        reading.notice(format!("{share:.0}% of the drawing lies off its page and is cut away"));
    }
    *features = cropped;
    Ok(())
}
