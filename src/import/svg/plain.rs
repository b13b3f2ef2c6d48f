//! Rewrites a document as plain SVG: no CSS, and only attributes that `usvg` reads correctly.
//!
//! Each element is written with the values that the cascade gives it. Three things need more:
//!
//! - A `use` can hand down variables. If its target depends on them, the `use` is pointed at a
//!   copy that is styled for it.
//! - A transform or a clip may refer to the element's own bounds. The element is written without
//!   them, `usvg` measures that text, and then they are inserted.
//! - `usvg` drops `vector-effect`, but keeps each path's rendering mode, which means nothing to an
//!   outline. So a stroke that does not scale is marked by the mode `optimizeSpeed`.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use glam::DVec2;
use usvg::FontResolver;
use usvg::roxmltree::{Document, NS_XML_URI, Node, NodeId};

use super::css::cascade::{Cascade, Scope, Style, is_plain_attribute};
use super::css::properties::{Kind, PROPERTIES, Value, find};
use super::css::shape::ReferenceBox;
use super::css::sheet::Sheet;
use super::expansion::{self, OFFSET, UNDRAWN};
use super::markup::{push_attribute, push_text};
use super::placement::{self, Rectangle};
use super::tree;
use super::xml::{self, SHAPES, attribute};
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
/// Attributes that are not copied: the cascade has used them, or their names are needed here.
const DROPPED: [&str; 7] =
    ["id", "href", "style", "class", "shape-rendering", "text-rendering", OFFSET];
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
    /// A copy for a `use`, whose elements have no ids.
    copy: bool,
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
    /// The bytes written, less the allowance of each element.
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
                self.count_bytes(if within.copy { text.len() } else { 0 })?;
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
        let place =
            |error: crate::Error| error.at_offset(node.document().input_text(), node.range().start);
        let mut outer = outer.clone();
        outer.is_template |= !within.copy && matches!(tag, "defs" | "symbol");
        let style = self.cascade.style(node, &outer).map_err(place)?;
        let transform_box = placement::transform_box(&style, attribute(node, "transform"));
        let clip_box = style.deferred("clip-path").map(ReferenceBox::of_clip);
        let is_measured =
            [transform_box, clip_box].iter().flatten().any(|own| *own != ReferenceBox::View);

        let (start, first_definition, inherited) =
            (self.out.len(), self.definitions.len(), self.inherited.len());
        self.out.extend(["<", tag]);
        if let Some(id) = copy_id.or(attribute(node, "id").filter(|_| !within.copy)) {
            push_attribute(&mut self.out, "id", id);
        }
        self.attributes(node, &style, transform_box.is_some());
        let source_bytes = node.attributes().map(|own| own.name().len() + own.value().len() + 4);
        let allowance = BYTES_PER_STYLE + if within.copy { 0 } else { source_bytes.sum() };
        self.count_bytes((self.out.len() - start).saturating_sub(allowance))?;

        within.measured |= is_measured;
        within.text |= tag == "text";
        let scope = inner_scope(node, &style, self.target(node));
        self.link(node, &scope, within)?;
        let end_of_attributes = self.out.len();
        self.out.push('>');
        self.children(node, &scope, within)?;
        self.out.extend(["</", tag, ">"]);
        self.inherited.truncate(inherited);

        if transform_box.is_some() || clip_box.is_some() {
            let bounds = match is_measured {
                true => self.measure(node, &style, start, first_definition)?,
                false => None,
            };
            let more = self.place(node, &style, [transform_box, clip_box], bounds)?;
            self.out.insert_str(end_of_attributes, &more);
        }
        Ok(())
    }

    fn count_bytes(&mut self, bytes: usize) -> Result<()> {
        self.style_bytes += bytes;
        limits::EXPANSION.check(self.style_bytes)
    }

    fn new_id(&mut self) -> String {
        self.made_ids += 1;
        format!("{ID_PREFIX}{}", self.made_ids)
    }

    /// Writes the element's style, and the attributes that the cascade leaves alone.
    fn attributes(&mut self, node: Node, style: &Style, replaces_transform: bool) {
        let tag = node.tag_name().name();
        push_attribute(&mut self.out, OFFSET, &node.range().start.to_string());
        for own in node.attributes().filter(|own| own.namespace().is_none()) {
            let (name, value) = (own.name(), own.value());
            let is_kept = match find(name).map(|at| &PROPERTIES[at]) {
                Some(_) if name == "transform" && replaces_transform => false,
                Some(property) => {
                    style.plain(name).is_none() && is_plain_attribute(tag, property, value)
                }
                None => !DROPPED.contains(&name),
            };
            if is_kept {
                push_attribute(&mut self.out, name, value);
            }
        }
        let space = node.attribute((NS_XML_URI, "space")).or(match style.plain("white-space") {
            Some("pre" | "pre-wrap" | "break-spaces") => Some("preserve"),
            _ => None,
        });
        let styled = style.values.iter().filter_map(|(property, value)| {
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
        for (name, value, is_inherited) in styled.chain(space.map(|own| ("xml:space", own, true))) {
            push_attribute(&mut self.out, name, value);
            if is_inherited && !SHAPES.contains(&tag) && name != "font-size" {
                self.inherited.push((name, value.to_owned()));
            }
        }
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
                self.element(
                    target,
                    scope,
                    Within { copy: true, text: false, ..within },
                    Some(&id),
                )?;
                let copy = std::mem::replace(&mut self.out, document);
                self.definitions.extend(["<", UNDRAWN, ">", &copy, "</", UNDRAWN, ">"]);
                push_attribute(&mut self.out, "href", &format!("#{id}"));
            }
            _ if node.has_tag_name("use") && !link.trim_start().starts_with('#') => {
                self.cascade.ignored.insert("<use> of another file".into());
            }
            _ => {
                self.count_bytes(if within.copy { link.len() } else { 0 })?;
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
    ) -> Result<Option<[Rectangle; 2]>> {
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

    /// The attributes for the element's transform and clip, given its measured `bounds`.
    fn place(
        &mut self,
        node: Node,
        style: &Style,
        [transform_box, clip_box]: [Option<ReferenceBox>; 2],
        bounds: Option<[Rectangle; 2]>,
    ) -> Result<String> {
        let (tag, is_root) = (node.tag_name().name(), node.parent_element().is_none());
        let view = [
            DVec2::ZERO,
            if is_root { page_size(node, style) } else { style.scope.metrics.viewport },
        ];
        let rectangle = |reference| match reference {
            ReferenceBox::View => Some(view),
            ReferenceBox::Fill => Some(bounds?[0]),
            ReferenceBox::Stroke => Some(bounds?[1]),
        };
        let mut attributes = String::new();
        if let Some(reference) = transform_box {
            if rectangle(reference).is_none() && !is_root {
                self.cascade.ignored.insert(format!("transform-box on <{tag}>"));
            }
            let (own, within) =
                (attribute(node, "transform"), rectangle(reference).unwrap_or(view));
            attributes = placement::transform_attributes(style, own, within, is_root);
        }
        if let Some(reference) = clip_box {
            let Some([mut corner, size]) = rectangle(reference).filter(|_| tag != "svg") else {
                self.cascade.ignored.insert(format!("clip-path on <{tag}>"));
                return Ok(attributes);
            };
            // `usvg` moves a clip by the `x` and `y` of a `use`, which its bounds include already.
            let is_moved = self.target(node).is_some_and(|target| !target.has_tag_name("symbol"));
            if is_moved && reference != ReferenceBox::View {
                corner -=
                    DVec2::from(lengths(node, style, ["x", "y"]).map(|own| own.unwrap_or(0.0)));
            }
            let id = self.new_id();
            let clip = placement::clip_element(style, &id, [corner, size]).unwrap_or_default();
            self.count_bytes(clip.len().saturating_sub(2 * BYTES_PER_STYLE))?;
            self.definitions.push_str(&clip);
            push_attribute(&mut attributes, "clip-path", &format!("url(#{id})"));
        }
        Ok(attributes)
    }
}

fn is_drawn(node: Node) -> bool {
    let tag = node.tag_name().name();
    xml::is_svg(node) && (SHAPES.contains(&tag) || DRAWN.contains(&tag))
}

/// A horizontal and a vertical length of the element, in px.
fn lengths(node: Node, style: &Style, names: [&str; 2]) -> [Option<f64>; 2] {
    let metrics = &style.scope.metrics;
    [0, 1].map(|axis| {
        let text = style.plain(names[axis]).or(attribute(node, names[axis]))?;
        metrics.parse_length(text, metrics.viewport[axis])
    })
}

fn view_box_size(node: Node) -> Option<DVec2> {
    let view_box: svgtypes::ViewBox = attribute(node, "viewBox")?.parse().ok()?;
    Some(DVec2::new(view_box.w, view_box.h))
}

/// The size of the root element in px, as `usvg` finds it.
fn page_size(root: Node, style: &Style) -> DVec2 {
    let view = view_box_size(root).unwrap_or(style.scope.metrics.viewport);
    let metrics = &style.scope.metrics;
    let side =
        |name, whole| metrics.parse_length(style.plain(name).or(attribute(root, name))?, whole);
    match (side("width", view.x), side("height", view.y)) {
        (Some(width), Some(height)) => DVec2::new(width, height),
        (Some(width), None) => view * width / view.x,
        (None, Some(height)) => view * height / view.y,
        (None, None) => view,
    }
}

/// What the element's content inherits. An `svg`, a `symbol` and a `use` of one start a viewport.
fn inner_scope(node: Node, style: &Style, target: Option<Node>) -> Scope {
    let is_viewport = |node: Node| matches!(node.tag_name().name(), "svg" | "symbol");
    let mut scope = style.scope.clone();
    if is_viewport(node) || target.is_some_and(is_viewport) {
        let ([width, height], outer) =
            (lengths(node, style, ["width", "height"]), scope.metrics.viewport);
        let size = view_box_size(node)
            .unwrap_or(DVec2::new(width.unwrap_or(outer.x), height.unwrap_or(outer.y)));
        scope.metrics.viewport = if size.min_element() > 0.0 { size } else { outer };
    }
    scope
}
