//! An SVG's XML, and what `usvg` does not keep of it: units, the page and labels.

use std::borrow::Cow;
use std::collections::HashMap;

use flate2::read::GzDecoder;
use svgtypes::{Length, LengthUnit};
use usvg::roxmltree::{self, Document, Node, ParsingOptions};

use crate::error::offset_of;
use crate::import::unpack::unpack;
use crate::util::phrases::quoted;
use crate::{Error, Result, limits};

pub(super) const SVG: &str = "http://www.w3.org/2000/svg";
const XLINK: &str = "http://www.w3.org/1999/xlink";
pub(super) const SHAPES: [&str; 7] =
    ["path", "rect", "circle", "ellipse", "line", "polyline", "polygon"];

/// The file's bytes, unpacked if they are packed.
pub(super) fn unpacked(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    Ok(match bytes {
        [0x1f, 0x8b, ..] => unpack(GzDecoder::new(bytes))?.into(),
        _ => bytes.into(),
    })
}

/// The encoding that the XML declaration names.
pub(super) fn declared_encoding(bytes: &[u8]) -> Option<&[u8]> {
    let declaration =
        bytes.trim_ascii_start().strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?;
    let mut parts = declaration.split(|byte| matches!(byte, b'"' | b'\''));
    parts.find(|part| part.trim_ascii_start().starts_with(b"encoding")).and(parts.next())
}

pub(super) fn parse(text: &str) -> Result<Document<'_>> {
    // XML allows nothing before its declaration, but pasted files often have a blank line there.
    let body = text.trim_start();
    let nodes_limit = 3 * limits::ELEMENTS.most as u32;
    let options = ParsingOptions { allow_dtd: true, nodes_limit, ..Default::default() };
    let xml = Document::parse_with_options(body, options).map_err(|error| {
        let (at, message) = (error.pos(), error.to_string());
        let cause = message.replace(&format!(" at {at}"), "");
        let offset =
            text.len() - body.len() + offset_of(body, at.row as usize, at.col as usize - 1);
        match error {
            roxmltree::Error::NodesLimitReached => {
                Error::limit(format!("too many XML nodes: the limit is {nodes_limit}"))
            }
            _ if cause == message => Error::input(format!("not valid SVG: {cause}")),
            _ => Error::input(format!("not valid SVG: {cause}")).at_offset(text, offset),
        }
    })?;
    match xml.root_element().tag_name().name() {
        "svg" if is_svg(xml.root_element()) => Ok(xml),
        "svg" => Err(Error::input(format!("not SVG: the root element's xmlns must be {SVG}"))),
        other => Err(Error::input(format!("not SVG: the root element is {}", quoted(other)))),
    }
}

/// Whether an element is SVG's own, and not an editor's.
pub(super) fn is_svg(node: Node) -> bool {
    matches!(node.tag_name().namespace(), None | Some(SVG))
}

/// An attribute with no prefix. `Node::attribute` would also take `serif:id` for `id`.
pub(super) fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    let own = node.attributes().find(|own| own.name() == name && own.namespace().is_none());
    own.map(|own| own.value())
}

pub(super) fn href<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    attribute(node, "href").or(node.attribute((XLINK, "href")))
}

/// Whether an element that is not read here would draw, move or hide something.
pub(super) fn would_change_the_drawing(node: Node) -> bool {
    let has_text = || {
        node.descendants()
            .filter(Node::is_text)
            .any(|own| own.text().is_some_and(|text| !text.trim().is_empty()))
    };
    is_svg(node)
        && match node.tag_name().name() {
            "animate" | "animateMotion" | "animateTransform" | "set" => true,
            // In a `switch` it has a fallback, which is drawn.
            "foreignObject" => {
                node.has_children() && !node.parent().is_some_and(|own| own.has_tag_name("switch"))
            }
            "flowRoot" => has_text(),
            _ => false,
        }
}

fn length(node: Node, name: &str) -> Option<Length> {
    node.attribute(name)?.trim().parse().ok()
}

/// Whether the page's size is in a physical unit or, where nothing rescales them, the shapes' are.
pub(super) fn has_physical_unit(xml: &Document) -> bool {
    let is_physical = |node: Node| {
        use LengthUnit::{Cm, In, Mm, Pc, Pt};
        let mut lengths = ["width", "height", "r", "rx"].iter().filter_map(|key| length(node, key));
        lengths.any(|length| matches!(length.unit, Mm | Cm | In | Pt | Pc))
    };
    let root = xml.root_element();
    is_physical(root) || (!root.has_attribute("viewBox") && root.descendants().any(is_physical))
}

/// Whether the file gives its page a size.
pub(super) fn has_page(xml: &Document) -> bool {
    let root = xml.root_element();
    let is_fixed = |key| length(root, key).is_some_and(|side| side.unit != LengthUnit::Percent);
    root.has_attribute("viewBox") || (is_fixed("width") && is_fixed("height"))
}

/// The names that Inkscape, Illustrator and Affinity show for ids.
pub(super) fn labels<'a>(xml: &'a Document) -> HashMap<&'a str, &'a str> {
    let label = |node: Node<'a, 'a>| {
        let label = node.attributes().find(|attribute| {
            matches!(
                (attribute.name(), attribute.namespace()),
                ("label" | "id", Some(_)) | ("data-name", None)
            )
        })?;
        Some((attribute(node, "id")?, label.value()))
    };
    xml.descendants().filter_map(label).collect()
}
