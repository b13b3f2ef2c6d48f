//! Refuses a small file that would expand hugely or overflow, before `usvg` sees it.
//!
//! The plain document is walked as `usvg` will walk it, through every `use`, marker, pattern, clip
//! path and mask, but only to count. The walk stops at the first limit that is passed.

use std::collections::HashMap;
use std::rc::Rc;

use svgtypes::{Length, Paint, PathParser, PathSegment, PointsParser};
use usvg::roxmltree::{Document, Node, NodeId};

use crate::{Error, Result, limits};

/// The attribute in which a plain document's element keeps its offset in the file.
pub(super) const OFFSET: &str = "at";
/// An element that `usvg` does not know, whose content is therefore drawn only through `use`.
pub(super) const UNDRAWN: &str = "undrawn";

/// The properties that refer to other content. The first [`INHERITED`] are inherited.
const LINKS: [&str; 7] =
    ["marker-mid", "marker-start", "marker-end", "fill", "stroke", "clip-path", "mask"];
const INHERITED: usize = 5;

/// The target of each of [`LINKS`].
type Links<'a> = [Option<Node<'a, 'a>>; LINKS.len()];

/// Bounds what the XML parser can make of the file's own entities.
pub(super) fn check_entities(text: &str) -> Result<()> {
    /// The most references that the parser follows from within one entity.
    const NESTED: usize = 255;
    let (mut longest, mut nested, mut scanned) = (0, false, 0);
    for (start, _) in text.match_indices("<!ENTITY") {
        let rest = &text[start..];
        let Some(open) = rest.find(['"', '\'']) else { break };
        let value = rest[open + 1..].split(&rest[open..=open]).next().unwrap_or_default();
        longest = longest.max(value.len());
        nested |= value.split('&').skip(1).any(|name| !name.starts_with('#'));
        scanned += open + value.len();
        limits::EXPANSION.check(scanned)?;
    }
    let uses = text.matches('&').count().saturating_mul(if nested { NESTED } else { 1 });
    limits::EXPANSION.check(longest.saturating_mul(uses))
}

/// Counts the elements, bytes and levels that a plain document has once every reference is
/// followed, and gives the first. Errors are placed in `source`, which it was made from.
pub(super) fn check(xml: &Document, source: &str) -> Result<usize> {
    let mut ids: HashMap<&str, Vec<Node>> = HashMap::new();
    for node in xml.descendants() {
        if let Some(id) = node.attribute("id") {
            ids.entry(id).or_default().push(node);
        }
    }
    let mut tally = Tally { source, ids, ..Tally::default() };
    tally.visit(xml.root_element(), Links::default(), 1, false)?;
    Ok(tally.elements as usize)
}

#[derive(Default)]
struct Tally<'a> {
    source: &'a str,
    ids: HashMap<&'a str, Vec<Node<'a, 'a>>>,
    facts: HashMap<NodeId, Rc<Facts<'a>>>,
    ancestors: Vec<NodeId>,
    elements: u64,
    curves: u64,
    repeated_bytes: u64,
}

/// What one element costs by itself, and what it refers to.
#[derive(Default)]
struct Facts<'a> {
    bytes: u64,
    vertices: u64,
    links: Links<'a>,
    /// The targets of `href`, and the first of two elements that share a linked id.
    others: Vec<Node<'a, 'a>>,
}

impl<'a> Tally<'a> {
    /// Counts `node`, which is drawn `times` times. It is a `copy` if a reference led to it.
    fn visit(
        &mut self,
        node: Node<'a, 'a>,
        outer: Links<'a>,
        times: u64,
        copy: bool,
    ) -> Result<()> {
        let add =
            |total: &mut u64, each: u64| *total = total.saturating_add(each.saturating_mul(times));
        add(&mut self.elements, 1);
        limits::ELEMENTS.check(self.elements)?;
        // A reference to an ancestor is a cycle, which is not drawn.
        if copy && self.ancestors.contains(&node.id()) {
            return Ok(());
        }
        let facts = self.facts(node)?;
        add(&mut self.repeated_bytes, if copy { facts.bytes } else { 0 });
        add(&mut self.curves, facts.vertices);
        limits::EDGES.check(self.curves)?;
        limits::EXPANSION.check(self.repeated_bytes)?;
        self.ancestors.push(node.id());
        limits::FILE_DEPTH.check(self.ancestors.len())?;

        let inherits = |at: usize| at < INHERITED || node.attribute(LINKS[at]) == Some("inherit");
        let links: Links =
            std::array::from_fn(|at| facts.links[at].or(outer[at].filter(|_| inherits(at))));
        for child in node.children().filter(|own| own.is_element() && !own.has_tag_name(UNDRAWN)) {
            self.visit(child, links, times, copy)?;
        }
        for target in &facts.others {
            if target.has_tag_name("marker") {
                self.visit_content(*target, times.saturating_mul(facts.vertices.max(1)))?;
            } else {
                self.visit(*target, links, times, true)?;
            }
        }
        for (at, target) in links.iter().enumerate() {
            let uses = if at == 0 { facts.vertices } else { 1 };
            if let Some(target) = target.filter(|_| at >= INHERITED || facts.vertices > 0) {
                self.visit_content(target, times.saturating_mul(uses))?;
            }
        }
        self.ancestors.pop();
        Ok(())
    }

    /// Visits a marker, pattern, clip path or mask, which inherits from where it stands.
    fn visit_content(&mut self, target: Node<'a, 'a>, times: u64) -> Result<()> {
        let mut links = Links::default();
        for ancestor in
            target.ancestors().filter(Node::is_element).take(limits::FILE_DEPTH.most as _)
        {
            let facts = self.facts(ancestor)?;
            links = std::array::from_fn(|at| links[at].or(facts.links[at]));
        }
        self.visit(target, links, times, true)
    }

    fn facts(&mut self, node: Node<'a, 'a>) -> Result<Rc<Facts<'a>>> {
        if let Some(facts) = self.facts.get(&node.id()) {
            return Ok(facts.clone());
        }
        let vertices =
            check_sizes(node).and_then(|()| vertices(node)).map_err(|error| {
                match node.attribute(OFFSET).and_then(|offset| offset.parse().ok()) {
                    Some(offset) => error.at_offset(self.source, offset),
                    None => error,
                }
            })?;
        let mut facts = Facts { vertices, ..Facts::default() };
        let texts = node.children().filter(Node::is_text).filter_map(|child| child.text());
        let values = node.attributes().filter(|own| own.name() != OFFSET).map(|own| own.value());
        facts.bytes = values.chain(texts).map(|text| text.len() as u64).sum();
        for attribute in node.attributes() {
            self.add_link(&mut facts, attribute.name(), attribute.value());
        }
        Ok(self.facts.entry(node.id()).or_insert(Rc::new(facts)).clone())
    }

    /// Where an id is repeated, `usvg` takes the first element or the last.
    fn targets(&self, id: &str) -> impl Iterator<Item = Node<'a, 'a>> + use<'a> {
        let nodes = self.ids.get(id).map_or(&[][..], Vec::as_slice);
        nodes.first().copied().into_iter().chain(nodes.last().copied().filter(|_| nodes.len() > 1))
    }

    fn add_link(&self, facts: &mut Facts<'a>, name: &str, value: &str) {
        if name == "href" {
            let id = value.trim().strip_prefix('#');
            facts.others.extend(id.into_iter().flat_map(|id| self.targets(id)));
        }
        let Some(at) = LINKS.iter().position(|link| *link == name) else { return };
        let Ok(Paint::FuncIRI(id, _)) = Paint::from_str(value) else { return };
        for target in self.targets(id).filter(|own| !own.tag_name().name().ends_with("Gradient")) {
            facts.others.extend(facts.links[at].replace(target));
        }
    }
}

/// Refuses sizes that would overflow `f32`, or vanish in it, within `usvg`.
fn check_sizes(node: Node) -> Result<()> {
    const SMALLEST_REGION: f64 = 1e-6;
    let is_region = matches!(node.tag_name().name(), "pattern" | "mask");
    for (name, value) in node.attributes().map(|own| (own.name(), own.value())) {
        let is_side = matches!(name, "width" | "height");
        let is_size = is_side || matches!(name, "font-size" | "stroke-width");
        let Some(Ok(Length { number, .. })) = is_size.then(|| value.parse()) else { continue };
        limits::coordinate(number)?;
        if is_region && is_side && number > 0.0 && number < SMALLEST_REGION {
            let message = format!("{name} is {number:e}, below the limit of {SMALLEST_REGION:e}");
            return Err(Error::limit(message));
        }
    }
    Ok(())
}

/// At least the number of a shape's vertices. What is no shape has none.
fn vertices(node: Node) -> Result<u64> {
    let data = |key| node.attribute(key).unwrap_or_default();
    // An arc is cut into curves to a fixed tolerance, so a vast one becomes a great many.
    let arc = |lengths: &[f64]| {
        let reach = lengths.iter().fold(0.0, |most: f64, length| most.max(length.abs()));
        Ok((11.0 * limits::coordinate(reach)?).powf(1.0 / 6.0) as u64 + 1)
    };
    let length = |key| data(key).parse().map_or(0.0, |length: Length| length.number);
    match node.tag_name().name() {
        "path" => (PathParser::from(data("d")).map_while(|step| step.ok()))
            .map(|step| match step {
                PathSegment::EllipticalArc { rx, ry, x, y, .. } => arc(&[rx, ry, x, y]),
                _ => Ok(1),
            })
            .sum(),
        "polygon" | "polyline" => Ok(PointsParser::from(data("points")).count() as u64),
        "rect" | "circle" | "ellipse" => Ok(4 + arc(&["r", "rx", "ry"].map(length))?),
        "line" | "text" => Ok(2),
        _ => Ok(0),
    }
}
