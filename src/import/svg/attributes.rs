//! The attributes that an element has in the plain document.
//!
//! `usvg` drops `vector-effect`, but keeps each path's rendering mode, which means nothing to an
//! outline. So a stroke that does not scale is marked by the mode `optimizeSpeed`.

use usvg::roxmltree::{NS_XML_URI, Node};

use super::css::cascade::{Style, is_plain_attribute};
use super::css::properties::{Kind, PROPERTIES, Value, find};
use super::expansion::OFFSET;
use super::xml::SHAPES;

/// Attributes that are not copied: they are written apart, or their names are needed here.
const DROPPED: [&str; 8] =
    ["id", "href", "transform", "style", "class", "shape-rendering", "text-rendering", OFFSET];

/// The name and value of each attribute that the cascade leaves alone.
pub(super) fn copied<'a>(
    node: Node<'a, 'a>,
    style: &'a Style,
) -> impl Iterator<Item = (&'a str, &'a str)> {
    let own = node.attributes().filter(|own| own.namespace().is_none());
    own.map(|own| (own.name(), own.value())).filter(move |(name, value)| {
        let is_plain =
            |at: usize| is_plain_attribute(node.tag_name().name(), &PROPERTIES[at], value);
        !DROPPED.contains(name) && style.plain(name).is_none() && find(name).is_none_or(is_plain)
    })
}

/// The name and value of each attribute that stands for `style`, and whether it is inherited.
pub(super) fn styled<'a>(
    node: Node<'a, 'a>,
    style: &'a Style,
) -> impl Iterator<Item = (&'static str, &'a str, bool)> {
    let tag = node.tag_name().name();
    let values = style.values.iter().filter_map(move |(property, value)| {
        let Value::Plain(value) = value else { return None };
        let (name, value) = match (property.name, value.as_str()) {
            ("vector-effect", "non-scaling-stroke") if SHAPES.contains(&tag) => {
                ("shape-rendering", "optimizeSpeed")
            }
            ("vector-effect", "non-scaling-stroke") if tag == "text" => {
                ("text-rendering", "optimizeSpeed")
            }
            // `usvg` reads this property only from CSS.
            ("font-kerning", "none") => ("style", "font-kerning:none"),
            ("font-kerning", _) => ("style", "font-kerning:auto"),
            ("color", "currentColor") => return None,
            (_, "auto") if matches!(property.kind, Kind::Geometry(..)) => return None,
            _ if matches!(property.kind, Kind::Unsupported(_)) => return None,
            pair => pair,
        };
        Some((name, value, property.is_inherited))
    });
    let space = node.attribute((NS_XML_URI, "space")).or(match style.plain("white-space") {
        Some("pre" | "pre-wrap" | "break-spaces") => Some("preserve"),
        _ => None,
    });
    values.chain(space.map(|space| ("xml:space", space, true)))
}
