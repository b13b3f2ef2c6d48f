//! Refuses a small file that would expand hugely or overflow, before `usvg` sees it.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use simplecss::{AttributeOperator, DeclarationTokenizer, PseudoClass, StyleSheet};
use svgtypes::{Length, PathParser, PathSegment, PointsParser};
use usvg::roxmltree::{Document, Node, NodeId};

use crate::{Error, Result, limits};

/// The properties that refer to other content. The first five are inherited.
const LINKS: [&str; 8] =
    ["marker-mid", "marker-start", "marker-end", "fill", "stroke", "clip-path", "mask", "filter"];
const INHERITED: usize = 5;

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

/// Counts the elements, bytes and levels that the document has once every reference is followed.
pub(super) fn check(xml: &Document) -> Result<()> {
    let styles = xml.descendants().filter(|node| node.has_tag_name("style"));
    let styles: Vec<String> =
        styles.map(|style| style.children().filter_map(|child| child.text()).collect()).collect();
    let mut sheet = StyleSheet::new();
    styles.iter().for_each(|style| sheet.parse_more(style));
    let mut ids: HashMap<&str, Vec<Node>> = HashMap::new();
    for node in xml.descendants() {
        if let Some(id) = node.attribute("id") {
            ids.entry(id).or_default().push(node);
        }
    }
    let mut tally = Tally { sheet, ids, ..Tally::default() };
    tally.visit(xml.root_element(), Links::default(), 1, false)
}

#[derive(Default)]
struct Tally<'a> {
    sheet: StyleSheet<'a>,
    ids: HashMap<&'a str, Vec<Node<'a, 'a>>>,
    facts: HashMap<NodeId, Rc<Facts<'a>>>,
    ancestors: Vec<NodeId>,
    elements: u64,
    curves: u64,
    repeated_bytes: u64,
    style_steps: u64,
}

/// What one element costs by itself, and what it refers to.
#[derive(Default)]
struct Facts<'a> {
    bytes: u64,
    vertices: u64,
    style_steps: u64,
    links: Links<'a>,
    /// The targets of `href`, and links that the cascade may or may not override.
    others: Vec<Node<'a, 'a>>,
}

impl<'a> Tally<'a> {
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
        add(&mut self.style_steps, facts.style_steps);
        add(&mut self.curves, facts.vertices);
        limits::EDGES.check(self.curves)?;
        limits::EXPANSION.check(self.repeated_bytes)?;
        limits::COMPARISONS.check(self.style_steps)?;
        self.ancestors.push(node.id());
        limits::FILE_DEPTH.check(self.ancestors.len())?;

        let links: Links =
            std::array::from_fn(|at| facts.links[at].or(outer[at].filter(|_| at < INHERITED)));
        for child in node.children().filter(Node::is_element) {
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

    /// Visits a marker, pattern, clip path, mask or filter, which inherits from where it stands.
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
        let vertices = (check_sizes(node).and_then(|()| vertices(node)))
            .map_err(|error| error.at_offset(node.document().input_text(), node.range().start))?;
        let mut facts = Facts { vertices, ..Facts::default() };
        let texts = node.children().filter(Node::is_text).filter_map(|child| child.text());
        let values = node.attributes().map(|attribute| attribute.value());
        // An embedded picture is not decoded into anything that could grow.
        if !node.has_tag_name("image") {
            facts.bytes = values.chain(texts).map(|text| text.len() as u64).sum();
        }
        for attribute in node.attributes() {
            self.declare(&mut facts, attribute.name(), attribute.value());
            let target = attribute.value().trim().strip_prefix('#');
            if attribute.name() == "href" && !node.has_tag_name("a") {
                facts.others.extend(target.into_iter().flat_map(|id| self.targets(id)));
            }
        }
        let steps = Cell::new(0);
        for rule in &self.sheet.rules {
            if rule.selector.matches(&Metered(node, &steps)) {
                steps.set(steps.get() + rule.declarations.len() as u64);
                for declaration in &rule.declarations {
                    self.declare(&mut facts, declaration.name, declaration.value);
                }
            }
        }
        for declaration in DeclarationTokenizer::from(node.attribute("style").unwrap_or_default()) {
            self.declare(&mut facts, declaration.name, declaration.value);
        }
        facts.style_steps = steps.get() + self.sheet.rules.len() as u64;
        Ok(self.facts.entry(node.id()).or_insert(Rc::new(facts)).clone())
    }

    /// Where an id is repeated, `usvg` takes the first element or the last.
    fn targets(&self, id: &str) -> impl Iterator<Item = Node<'a, 'a>> + use<'a> {
        let nodes = self.ids.get(id).map_or(&[][..], Vec::as_slice);
        nodes.first().copied().into_iter().chain(nodes.last().copied().filter(|_| nodes.len() > 1))
    }

    fn declare(&self, facts: &mut Facts<'a>, property: &str, value: &str) {
        let slots = match LINKS.iter().position(|link| *link == property) {
            Some(at) => at..at + 1,
            None if property == "marker" => 0..3,
            None => return,
        };
        let ids =
            value.split('#').skip(1).filter_map(|rest| rest.split([')', '"', '\'', ' ']).next());
        for target in ids.flat_map(|id| self.targets(id)) {
            if !target.tag_name().name().ends_with("Gradient") {
                for at in slots.clone() {
                    facts
                        .others
                        .extend(facts.links[at].replace(target).filter(|old| *old != target));
                }
            }
        }
    }
}

/// Refuses sizes that would overflow `f32`, or vanish in it, within `usvg`.
fn check_sizes(node: Node) -> Result<()> {
    const SMALLEST_REGION: f64 = 1e-6;
    let is_region = matches!(node.tag_name().name(), "pattern" | "mask" | "filter");
    let style = DeclarationTokenizer::from(node.attribute("style").unwrap_or_default());
    let properties = (node.attributes().map(|own| (own.name(), own.value())))
        .chain(style.map(|own| (own.name, own.value)));
    for (name, value) in properties {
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

/// An element that counts the steps of selectors, which can backtrack without end.
struct Metered<'a, 'b>(Node<'a, 'a>, &'b Cell<u64>);

impl<'a> Metered<'a, '_> {
    fn step(&self, to: Option<Node<'a, 'a>>) -> Option<Self> {
        // A step through the tree costs several times what trying a rule does.
        self.1.set(self.1.get() + 8);
        to.filter(|_| self.1.get() <= limits::COMPARISONS.most).map(|node| Self(node, self.1))
    }
}

impl simplecss::Element for Metered<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.step(self.0.parent_element())
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.step(self.0.prev_sibling_element())
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator) -> bool {
        self.0.attribute(name).is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass) -> bool {
        matches!(class, PseudoClass::FirstChild) && self.0.prev_sibling_element().is_none()
    }
}
