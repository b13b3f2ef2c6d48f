//! Rewrites a document as plain SVG: no CSS, and only attributes that `usvg` reads correctly.
//!
//! Each element is written with the values that the cascade gives it. Two things need more:
//!
//! - A `use` hands down variables, and selectors do not see past the element that it shows. If
//!   that element depends on either, the `use` is pointed at a copy that is styled for it.
//! - A transform or a clip may refer to the element's own bounds. The element is written without
//!   them, `usvg` measures that text, and then they are inserted.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use glam::DVec2;
use usvg::FontResolver;
use usvg::roxmltree::{Document, Node, NodeId};

use super::css::cascade::{Cascade, Scope, Style};
use super::css::sheet::Sheet;
use super::expansion::{self, OFFSET, UNDRAWN};
use super::markup::{push_attribute, push_text};
use super::placement::{Bounds, Placement};
use super::xml::{self, SHAPES, attribute};
use super::{attributes, tree, viewport};
use crate::{Result, limits};

/// The elements other than shapes that can add to the outline.
const DRAWN: [&str; 19] = [
    "svg",
    "g",
    "a",
    "switch",
    "defs",
    "symbol",
    "use",
    "image",
    "text",
    "tspan",
    "tref",
    "textPath",
    "clipPath",
    "mask",
    "marker",
    "pattern",
    "linearGradient",
    "radialGradient",
    "stop",
];
/// The start of the ids that are made here. Unicode reserves it for a program's internal use.
const ID_PREFIX: char = '\u{fdd0}';
/// How much a style may add to an element before the rest counts as expansion.
const BYTES_PER_STYLE: usize = 256;
/// The cost of having `usvg` measure an element: for each byte, and for each element in it.
const STEPS_PER_MEASURED_BYTE: usize = 2;
const STEPS_PER_MEASURED_ELEMENT: usize = 400;

/// A document without CSS.
pub(super) struct Plain {
    pub text: String,
    /// The source of what was not followed, and could change the outline.
    pub ignored: BTreeSet<String>,
}

pub(super) fn rewrite<'a>(xml: &'a Document<'a>, fonts: &dyn FontResolver) -> Result<Plain> {
    let mut sheet = Sheet::read(xml)?;
    let mut ids = HashMap::new();
    for node in xml.descendants() {
        if let Some(id) = attribute(node, "id") {
            ids.entry(id).or_insert(node);
        }
    }
    let mut writer = Writer {
        cascade: Cascade::new(&mut sheet, xml.root_element()),
        fonts,
        ids,
        out: String::new(),
        definitions: String::new(),
        open: Vec::new(),
        inherited: Vec::new(),
        dependent: HashMap::new(),
        elements: 0,
        made_ids: 0,
        style_bytes: 0,
    };
    let scope = writer.cascade.initial_scope()?;
    writer.element(xml.root_element(), &scope, Within::default(), None)?;
    let Writer { mut out, definitions, cascade, .. } = writer;
    out.insert_str(out.len() - "</svg>".len(), &definitions);
    Ok(Plain { text: out, ignored: cascade.ignored })
}

/// What encloses the element being written.
#[derive(Clone, Copy, Default)]
struct Within {
    text: bool,
    /// An element that will be measured apart from the document, so each `use` needs a copy.
    measured: bool,
}

struct Writer<'a> {
    cascade: Cascade<'a>,
    fonts: &'a dyn FontResolver,
    ids: HashMap<&'a str, Node<'a, 'a>>,
    out: String,
    /// The copies and clip paths that were made, which go at the end of the document.
    definitions: String,
    /// The elements being written, outermost first and through each `use`.
    open: Vec<NodeId>,
    /// The inherited attributes that those elements set, in the same order.
    inherited: Vec<(&'static str, String)>,
    /// Whether an element, or one that it shows, depends on the context of a `use`.
    dependent: HashMap<NodeId, bool>,
    elements: usize,
    made_ids: usize,
    /// The bytes that styles and copies have added, less the allowance of each element.
    style_bytes: usize,
}

impl<'a> Writer<'a> {
    /// Writes an element and its content. The root of a copy has the id `copy_id`.
    fn element(
        &mut self,
        node: Node<'a, 'a>,
        outer: &Scope,
        within: Within,
        copy_id: Option<&str>,
    ) -> Result<()> {
        self.elements += 1;
        limits::ELEMENTS.check(self.elements)?;
        self.open.push(node.id());
        limits::FILE_DEPTH.check(self.open.len())?;
        if is_drawn(node) {
            self.drawn(node, outer, within, copy_id)?;
        } else {
            self.undrawn(node, outer, within)?;
        }
        self.open.pop();
        Ok(())
    }

    /// Keeps the content of an unknown element, since a `use` may show it.
    fn undrawn(&mut self, node: Node<'a, 'a>, outer: &Scope, within: Within) -> Result<()> {
        if xml::would_change_the_drawing(node) {
            self.cascade.ignored.insert(format!("<{}>", node.tag_name().name()));
        }
        if node.first_element_child().is_some() {
            self.out.extend(["<", UNDRAWN, ">"]);
            self.children(node, outer, Within { text: false, ..within })?;
            self.out.extend(["</", UNDRAWN, ">"]);
        }
        Ok(())
    }

    fn children(&mut self, node: Node<'a, 'a>, scope: &Scope, within: Within) -> Result<()> {
        for child in node.children() {
            if child.is_element() {
                self.element(child, scope, within, None)?;
            } else if child.is_text() && within.text {
                let text = child.text().unwrap_or_default();
                self.count_bytes(if scope.copy_root.is_some() { text.len() } else { 0 })?;
                push_text(&mut self.out, text);
            }
        }
        Ok(())
    }

    fn drawn(
        &mut self,
        node: Node<'a, 'a>,
        outer: &Scope,
        mut within: Within,
        copy_id: Option<&str>,
    ) -> Result<()> {
        let tag = node.tag_name().name();
        let mut outer = outer.clone();
        match tag {
            "defs" | "symbol" => outer.is_template |= outer.copy_root.is_none(),
            "clipPath" | "mask" | "marker" => outer.is_template = false,
            _ => {}
        }
        let style = (self.cascade.style(node, &outer))
            .map_err(|error| error.at_offset(node.document().input_text(), node.range().start))?;
        let placement = Placement::new(node, &style, self.target(node));
        let id = copy_id.or(attribute(node, "id").filter(|_| outer.copy_root.is_none()));
        let (start, first_definition, inherited) =
            (self.out.len(), self.definitions.len(), self.inherited.len());

        self.out.extend(["<", tag]);
        self.attributes(node, &style)?;
        within.measured |= placement.needs_bounds();
        within.text |= tag == "text";
        let scope = viewport::inner_scope(node, &style, self.target(node));
        self.link(node, &scope, within)?;
        let end_of_attributes = self.out.len();
        self.out.push('>');
        self.children(node, &scope, within)?;
        self.out.extend(["</", tag, ">"]);
        self.inherited.truncate(inherited);

        let bounds = match placement.needs_bounds() {
            true => self.measure(node, &style, start, first_definition)?,
            false => None,
        };
        let mut outside = placement.transform(bounds, &mut self.cascade.ignored);
        id.into_iter().for_each(|id| push_attribute(&mut outside, "id", id));
        let clip = self.clip(&placement, bounds)?;
        if placement.needs_group {
            self.out.insert_str(end_of_attributes, &clip);
            self.out.insert_str(start, &format!("<g{outside}>"));
            self.out.push_str("</g>");
        } else {
            self.out.insert_str(end_of_attributes, &(outside + &clip));
        }
        Ok(())
    }

    /// Writes all attributes but the id, the link and what is placed.
    fn attributes(&mut self, node: Node<'a, 'a>, style: &Style) -> Result<()> {
        let (start, is_leaf) = (self.out.len(), SHAPES.contains(&node.tag_name().name()));
        push_attribute(&mut self.out, OFFSET, &node.range().start.to_string());
        for (name, value) in attributes::copied(node, style) {
            push_attribute(&mut self.out, name, value);
        }
        for (name, value, is_inherited) in attributes::styled(node, style) {
            push_attribute(&mut self.out, name, value);
            if is_inherited && !is_leaf && name != "font-size" {
                self.inherited.push((name, value.to_owned()));
            }
        }
        // An original may keep its own length. All of a copy is expansion.
        let source: usize =
            node.attributes().map(|own| own.name().len() + own.value().len() + 4).sum();
        let written = self.out.len() - start;
        let added = match style.scope.copy_root {
            Some(_) => written.max(source),
            None => written.saturating_sub(source),
        };
        self.count_bytes(added.saturating_sub(BYTES_PER_STYLE))
    }

    /// Defines the element's basic-shape clip, and gives the attribute that refers to it.
    fn clip(&mut self, placement: &Placement, bounds: Option<Bounds>) -> Result<String> {
        let Some(path) = placement.clip_path(bounds, &mut self.cascade.ignored) else {
            return Ok(String::new());
        };
        self.count_bytes(path.len().saturating_sub(2 * BYTES_PER_STYLE))?;
        let id = self.new_id();
        self.definitions.extend(["<clipPath id=\"", &id, "\">", &path, "</clipPath>"]);
        Ok(format!(" clip-path=\"url(#{id})\""))
    }

    fn count_bytes(&mut self, bytes: usize) -> Result<()> {
        self.style_bytes += bytes;
        limits::EXPANSION.check(self.style_bytes)
    }

    fn new_id(&mut self) -> String {
        self.made_ids += 1;
        format!("{ID_PREFIX}{}", self.made_ids)
    }

    /// The element that a `use` shows.
    fn target(&self, node: Node) -> Option<Node<'a, 'a>> {
        let link = xml::href(node).filter(|_| node.has_tag_name("use"))?;
        self.ids.get(link.trim().strip_prefix('#')?).copied()
    }

    /// Writes the element's `href`, and the copy that it points at if it needs one.
    fn link(&mut self, node: Node<'a, 'a>, scope: &Scope, within: Within) -> Result<()> {
        let Some(link) = xml::href(node) else { return Ok(()) };
        match self.target(node) {
            _ if node.has_tag_name("image") || node.has_tag_name("a") => {}
            // A cycle draws nothing.
            Some(target) if self.open.contains(&target.id()) => {}
            Some(target) if within.measured || self.is_dependent(target, 0)? => {
                let id = self.new_id();
                let document = std::mem::take(&mut self.out);
                let mut scope = scope.clone();
                scope.copy_root = Some(target.id());
                self.element(target, &scope, Within { text: false, ..within }, Some(&id))?;
                let copy = std::mem::replace(&mut self.out, document);
                self.definitions.extend(["<", UNDRAWN, ">", &copy, "</", UNDRAWN, ">"]);
                push_attribute(&mut self.out, "href", &format!("#{id}"));
            }
            _ if node.has_tag_name("use") && !link.trim_start().starts_with('#') => {
                self.cascade.ignored.insert("<use> of another file".into());
            }
            _ => {
                self.count_bytes(if scope.copy_root.is_some() { link.len() } else { 0 })?;
                push_attribute(&mut self.out, "href", link);
            }
        }
        Ok(())
    }

    fn is_dependent(&mut self, node: Node<'a, 'a>, depth: usize) -> Result<bool> {
        if let Some(known) = self.dependent.get(&node.id()) {
            return Ok(*known);
        }
        limits::FILE_DEPTH.check(depth)?;
        // This answer ends a cycle.
        self.dependent.insert(node.id(), false);
        let mut depends = self.cascade.depends_on_context(node)?;
        for inner in node.children().filter(Node::is_element).chain(self.target(node)) {
            depends = depends || self.is_dependent(inner, depth + 1)?;
        }
        self.dependent.insert(node.id(), depends);
        Ok(depends)
    }

    /// The fill box and the stroke box of the element that was just written. Its text starts at
    /// `start`, and that of the copies that it shows at `first_definition`.
    fn measure(
        &mut self,
        node: Node,
        style: &Style,
        start: usize,
        first_definition: usize,
    ) -> Result<Option<Bounds>> {
        let tag = node.tag_name().name();
        if !(SHAPES.contains(&tag)
            || matches!(tag, "g" | "a" | "switch" | "use" | "text" | "image"))
        {
            return Ok(None);
        }
        let DVec2 { x: width, y: height } = style.scope.metrics.viewport;
        let mut text = format!(r#"<svg width="{width}" height="{height}""#);
        let inherited: BTreeMap<&str, &str> =
            self.inherited.iter().map(|(name, value)| (*name, value.as_str())).collect();
        inherited.into_iter().for_each(|(name, value)| push_attribute(&mut text, name, value));
        push_attribute(&mut text, "font-size", &style.inherited_font_size.to_string());
        text.extend([">", &self.out[start..], &self.definitions[first_definition..], "</svg>"]);

        self.cascade.effort.spend(STEPS_PER_MEASURED_BYTE * text.len() + self.inherited.len())?;
        let alone = xml::parse(&text)?;
        let elements = expansion::check(&alone, node.document().input_text())?;
        self.cascade.effort.spend(STEPS_PER_MEASURED_ELEMENT.saturating_mul(elements))?;
        let tree = tree::build(&alone, self.fonts)?;
        let boxes = [tree.root().bounding_box(), tree.root().stroke_bounding_box()];
        // The path of a `textPath` is not in the text that was measured.
        if node.descendants().any(|inner| inner.has_tag_name("textPath")) {
            return Ok(None);
        }
        Ok(Some(boxes.map(|bounds| {
            match bounds {
                Some(own) => [[own.x(), own.y()], [own.width(), own.height()]]
                    .map(|pair| DVec2::from(pair.map(f64::from))),
                None => [DVec2::ZERO; 2],
            }
        })))
    }
}

fn is_drawn(node: Node) -> bool {
    let tag = node.tag_name().name();
    xml::is_svg(node) && (SHAPES.contains(&tag) || DRAWN.contains(&tag))
}
