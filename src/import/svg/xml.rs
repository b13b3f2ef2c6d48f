//! An SVG's XML, and what `usvg` does not keep of it: units, the page and labels.

use std::borrow::Cow;
use std::collections::HashMap;

use flate2::read::GzDecoder;
use svgtypes::{Length, LengthUnit};
use usvg::roxmltree::{self, Document, ParsingOptions};

use crate::error::offset_of;
use crate::import::unpack;
use crate::phrases::quoted;
use crate::{Error, Result, limits};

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
        "svg" => Ok(xml),
        other => Err(Error::input(format!("not SVG: the root element is {}", quoted(other)))),
    }
}

fn length(node: roxmltree::Node, name: &str) -> Option<Length> {
    node.attribute(name)?.trim().parse().ok()
}

/// Whether the page's size is in a physical unit or, where nothing rescales them, the shapes' are.
pub(super) fn has_physical_unit(xml: &Document) -> bool {
    let is_physical = |node: roxmltree::Node| {
        use LengthUnit::{Cm, In, Mm, Pc, Pt};
        let mut lengths = ["width", "height", "r", "rx"].iter().filter_map(|key| length(node, key));
        lengths.any(|length| matches!(length.unit, Mm | Cm | In | Pt | Pc))
    };
    let root = xml.root_element();
    is_physical(root) || (!root.has_attribute("viewBox") && root.descendants().any(is_physical))
}

pub(super) fn has_page(xml: &Document) -> bool {
    let root = xml.root_element();
    let is_fixed = |key| length(root, key).is_some_and(|side| side.unit != LengthUnit::Percent);
    root.has_attribute("viewBox") || (is_fixed("width") && is_fixed("height"))
}

/// The names that Inkscape, Illustrator and Affinity show for ids.
pub(super) fn labels<'a>(xml: &'a Document) -> HashMap<&'a str, &'a str> {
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
