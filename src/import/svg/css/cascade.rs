//! The cascade: which declaration of each property wins on an element, and its value.
//!
//! Declarations are ranked by importance, origin, layer, specificity and order. The highest one
//! that is understood wins, as in a browser, and those above it are reported. `usvg` does the
//! inheriting of plain values, so only what they are computed from is handed down here.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use svgtypes::Length;
use usvg::roxmltree::{Node, NodeId};

use super::color::Palette;
use super::declaration::{self, Declaration, Name, part_of_font};
use super::matcher::Matcher;
use super::numeric::Metrics;
use super::properties::{Kind, PROPERTIES, Property, Value, find};
use super::selector::Key;
use super::sheet::{Rule, Sheet, excerpt};
use super::tokens::{Token, text, tokenize, trim};
use super::variables::{Variables, has_variable};
use crate::Result;
use crate::color::parse_css;
use crate::import::svg::effort::Effort;
use crate::import::svg::xml::{SHAPES, attribute};

/// The cost of ranking and resolving one token of a rule that matches.
const STEPS_PER_APPLIED_TOKEN: usize = 8;
/// How many parsed attributes are kept. Drawings repeat a few styles; more would only take memory.
const CACHED_ATTRIBUTES: usize = 4096;

/// What an element's values are computed from, and its children inherit.
#[derive(Clone, Default)]
pub struct Scope {
    pub metrics: Metrics,
    /// Whether the element is drawn only through `use`, which may set more variables.
    pub is_template: bool,
    /// In a copy for a `use`, the element that it shows.
    pub copy_root: Option<NodeId>,
    palette: Palette,
    variables: Rc<Variables>,
}

/// The properties that are set on an element.
pub struct Style {
    pub values: Vec<(&'static Property, Value)>,
    pub scope: Scope,
    /// The parent's font size, in px.
    pub inherited_font_size: f64,
}

impl Style {
    fn get(&self, name: &str) -> Option<&Value> {
        self.values.iter().find(|(property, _)| property.name == name).map(|(_, value)| value)
    }

    pub fn plain(&self, name: &str) -> Option<&str> {
        match self.get(name)? {
            Value::Plain(text) => Some(text),
            Value::Deferred(_) => None,
        }
    }

    pub fn deferred(&self, name: &str) -> Option<&[Token]> {
        match self.get(name)? {
            Value::Deferred(tokens) => Some(tokens),
            Value::Plain(_) => None,
        }
    }
}

/// Computes the styles of one document's elements.
pub struct Cascade<'a> {
    /// The source of what was not followed, and could change the outline.
    pub ignored: BTreeSet<String>,
    pub effort: Effort,
    sheet: &'a Sheet,
    /// The indices of the rules that need each id, class or tag.
    index: HashMap<Key<'a>, Vec<usize>>,
    matcher: Matcher,
    /// The declarations of attributes, by name and value.
    parsed: HashMap<(&'a str, &'a str), Rc<[Declaration]>>,
    has_text: bool,
}

/// Whether `usvg` reads an attribute of shape or place correctly as it stands, so that it need
/// not go through the cascade. It is then the value wherever no declaration wins.
pub fn is_plain_attribute(tag: &str, property: &Property, value: &str) -> bool {
    match property.kind {
        Kind::Geometry(..) => !property.applies_to(tag) || value.parse::<Length>().is_ok(),
        Kind::Transform if property.is_attribute => value.parse::<svgtypes::Transform>().is_ok(),
        _ => !property.is_attribute,
    }
}

impl<'a> Cascade<'a> {
    pub fn new(sheet: &'a mut Sheet, root: Node) -> Self {
        let (ignored, effort) =
            (std::mem::take(&mut sheet.ignored), std::mem::take(&mut sheet.effort));
        let sheet = &*sheet;
        let mut index: HashMap<Key, Vec<usize>> = HashMap::new();
        for (at, rule) in sheet.rules.iter().enumerate() {
            index.entry(rule.selector().key()).or_default().push(at);
        }
        let has_text = root.descendants().any(|node| node.has_tag_name("text"));
        let (matcher, parsed) = Default::default();
        Self { ignored, effort, sheet, index, matcher, parsed, has_text }
    }

    /// What the root element inherits.
    pub fn initial_scope(&mut self) -> Result<Scope> {
        let values = self.sheet.initial_values.iter().map(|(name, value)| (&name[..], &value[..]));
        let variables = Rc::<Variables>::default().with(values.collect(), &mut self.effort)?;
        Ok(Scope { variables, ..Scope::default() })
    }

    /// Whether the element's own style may differ from one `use` of it to the next.
    pub fn depends_on_context(&mut self, node: Node<'a, 'a>) -> Result<bool> {
        let mut candidates = keys(node).filter_map(|key| self.index.get(&key)).flatten();
        Ok(candidates.any(|at| self.sheet.rules[*at].selector().is_structural())
            || self.declarations(node)?.iter().any(Declaration::depends_on_context))
    }

    /// The style of an element whose parent hands down `inherited`.
    pub fn style(&mut self, node: Node<'a, 'a>, inherited: &Scope) -> Result<Style> {
        self.matcher.copy_root = inherited.copy_root;
        let mut declarations = self.declarations(node)?;
        declarations.sort_by(|one, other| one.name.cmp(&other.name));
        let mut scope = inherited.clone();

        let mut custom = BTreeMap::new();
        for declaration in &declarations {
            let Name::Custom(name) = &declaration.name else { break };
            match &*declaration.value {
                [word] if word.is("inherit") || word.is("unset") => custom.remove(&**name),
                value => custom.insert(&**name, value),
            };
        }
        if !custom.is_empty() {
            scope.variables = scope.variables.with(custom, &mut self.effort)?;
        }

        let mut values = Vec::new();
        for rivals in declarations.chunk_by(|one, next| one.name == next.name) {
            let Name::Known(property) = rivals[0].name else { continue };
            let property = &PROPERTIES[property];
            if property.applies_to(node.tag_name().name())
                && let Some(value) = self.winner(node, property, rivals, &scope)?
            {
                scope.update(property.name, &value);
                values.push((property, value));
            }
        }
        if node.parent_element().is_none() {
            scope.metrics.root_font_size = scope.metrics.font_size;
        }
        Ok(Style { values, scope, inherited_font_size: inherited.metrics.font_size })
    }

    /// The value of the highest of `rivals` that is understood, or `None` to inherit.
    fn winner(
        &mut self,
        node: Node,
        property: &Property,
        rivals: &[Declaration],
        scope: &Scope,
    ) -> Result<Option<Value>> {
        let value = |tokens: &[Token]| property.value(tokens, &scope.metrics, &scope.palette);
        let initial = || Ok(value(&tokenize(property.initial)?));
        let unset = || if property.is_inherited { Ok(None) } else { initial() };
        for declaration in rivals.iter().rev() {
            let is_variable = has_variable(&declaration.value);
            let substituted = match is_variable {
                true => scope.variables.substitute(&declaration.value, &mut self.effort)?,
                false => None,
            };
            let tokens = trim(substituted.as_deref().unwrap_or(&declaration.value));
            if is_variable && substituted.is_none() {
                if !scope.is_template {
                    self.ignore(node, property, tokens);
                }
                return unset();
            }
            let keyword = if let [word] = tokens { word.keyword() } else { None };
            let found = match keyword.as_deref() {
                Some("initial") => return initial(),
                Some("inherit") if property.is_inherited => return Ok(None),
                Some("inherit") => inherited_by_usvg(property),
                Some("revert") if property.name == "overflow" => return Ok(None),
                Some("unset" | "revert") => return unset(),
                Some("revert-layer") => None,
                // What scripts write for a value that was never set.
                Some("null" | "undefined") => continue,
                _ if tokens.is_empty() && !is_variable => continue,
                _ if is_window_size(node, property, tokens) => continue,
                _ if declaration.is_font => {
                    part_of_font(property.name, tokens).and_then(|part| value(&part))
                }
                _ => value(tokens),
            };
            if found.is_some() {
                return Ok(found);
            }
            self.ignore(node, property, tokens);
            // A browser has dropped the lower declarations before it substitutes a variable.
            if is_variable {
                return unset();
            }
        }
        Ok(None)
    }

    fn ignore(&mut self, node: Node, property: &Property, value: &[Token]) {
        if self.can_matter(node, property) {
            // One notice names a filter or an animation, however many there are.
            self.ignored.insert(match property.kind {
                Kind::Unsupported(_) => property.name.to_owned(),
                _ => excerpt(&format!("{}: {}", property.name, text(value))),
            });
        }
    }

    fn can_matter(&self, node: Node, property: &Property) -> bool {
        let tag = node.tag_name().name();
        let may_hold_text = self.has_text && !SHAPES.contains(&tag);
        property.applies_to(tag) && (may_hold_text || !property.is_for_text)
    }

    /// All that is declared for an element, from the lowest rank to the highest.
    fn declarations(&mut self, node: Node<'a, 'a>) -> Result<Vec<Declaration>> {
        let (tag, mut ranked) = (node.tag_name().name(), Vec::new());
        for own in node.attributes().filter(|own| own.namespace().is_none()) {
            let Some(property) = find(own.name()).map(|at| &PROPERTIES[at]) else { continue };
            if is_plain_attribute(tag, property, own.value()) {
                continue;
            }
            let declarations = self.parse_attribute(own.name(), own.value())?;
            match (property.kind, &*declarations[0].value) {
                (Kind::Transform, [none]) if none.is("none") => {}
                // Browsers take CSS's units and functions only in the property.
                (Kind::Transform, value) => self.ignore(node, property, value),
                _ => ranked.extend_from_slice(&declarations),
            }
        }
        // CSS sets the size of the page, but not that of a viewport within it.
        let is_viewport = matches!(tag, "svg" | "use") && node.parent_element().is_some();
        let applies = |own: &&Declaration| match own.name {
            Name::Known(at) if is_viewport => !matches!(PROPERTIES[at].name, "width" | "height"),
            _ => true,
        };
        let inline = attribute(node, "style").map(|style| self.parse_attribute("style", style));
        let inline = inline.transpose()?.unwrap_or_default();
        let mut rules = self.matching_rules(node)?;
        for is_important in [false, true] {
            // The sorts are stable, and importance reverses the order of layers.
            match is_important {
                false => rules.sort_by(|one, other| one.layer.cmp(&other.layer)),
                true => rules.sort_by(|one, other| other.layer.cmp(&one.layer)),
            }
            let all = rules.iter().flat_map(|rule| &*rule.declarations).chain(&*inline);
            ranked.extend(
                all.filter(|own| own.is_important == is_important).filter(applies).cloned(),
            );
        }
        Ok(ranked)
    }

    /// The rules that apply to an element, by specificity and then in order.
    fn matching_rules(&mut self, node: Node<'a, 'a>) -> Result<Vec<&'a Rule>> {
        let (rules, mut found) = (&self.sheet.rules, Vec::new());
        for at in keys(node).filter_map(|key| self.index.get(&key)).flatten().copied() {
            let rule = &rules[at];
            if !self.matcher.matches(rule.selector(), node, &mut self.effort)? {
                continue;
            }
            let tokens: usize = rule.declarations.iter().map(|own| own.weight.max(1)).sum();
            self.effort.spend(STEPS_PER_APPLIED_TOKEN * tokens + rule.layer.len())?;
            let matters = |declaration: &Declaration| match declaration.name {
                Name::Known(property) => self.can_matter(node, &PROPERTIES[property]),
                Name::Custom(_) => true,
            };
            match &rule.undecided {
                None => found.push(at),
                Some(source) if rule.declarations.iter().any(matters) => {
                    self.ignored.insert(source.to_string());
                }
                Some(_) => {}
            }
        }
        found.sort_unstable_by_key(|at| (rules[*at].selector().specificity, *at));
        Ok(found.into_iter().map(|at| &rules[at]).collect())
    }

    /// The declarations of `style`, or the one of a presentation attribute.
    fn parse_attribute(&mut self, name: &'a str, value: &'a str) -> Result<Rc<[Declaration]>> {
        if let Some(known) = self.parsed.get(&(name, value)) {
            return Ok(known.clone());
        }
        let tokens = tokenize(value)?;
        let declarations: Rc<[Declaration]> = match find(name) {
            Some(property) => Rc::new([Declaration::new(property, &tokens)]),
            None => declaration::list(&tokens)?.into(),
        };
        if self.parsed.len() == CACHED_ATTRIBUTES {
            self.parsed.clear();
        }
        self.parsed.insert((name, value), declarations.clone());
        Ok(declarations)
    }
}

/// The keys of the rules that may match an element.
fn keys<'a>(node: Node<'a, 'a>) -> impl Iterator<Item = Key<'a>> {
    let classes = attribute(node, "class").unwrap_or_default().split_ascii_whitespace();
    (classes.map(Key::Class).chain(attribute(node, "id").map(Key::Id)))
        .chain([Key::Tag(node.tag_name().name()), Key::Any])
}

/// `inherit` for a property that is not inherited by itself, if `usvg` can follow it.
fn inherited_by_usvg(property: &Property) -> Option<Value> {
    let is_followed = match property.kind {
        Kind::Geometry(..) | Kind::PathData | Kind::Transform | Kind::Origin => false,
        _ => !matches!(property.name, "vector-effect" | "transform-box"),
    };
    is_followed.then(|| Value::Plain("inherit".into()))
}

/// Whether a declaration fits the page to a browser's window. There is none, so the page keeps
/// the size that it has without that declaration.
fn is_window_size(node: Node, property: &Property, value: &[Token]) -> bool {
    let is_relative = |token: &Token| match token {
        Token::Number(_, unit) => unit == "%" || unit.contains('v'),
        _ => matches!(token, Token::Ident(_)),
    };
    matches!(property.name, "width" | "height")
        && node.parent_element().is_none()
        && value.iter().any(|token| token.any(&is_relative))
}

impl Scope {
    /// Takes note of a value that other values depend on.
    fn update(&mut self, name: &str, value: &Value) {
        let Value::Plain(value) = value else { return };
        match name {
            "color-scheme" => {
                let allows = |scheme| value.split(' ').any(|word| word == scheme);
                self.palette.is_dark = allows("dark") && !allows("light");
            }
            "font-size" => {
                let size = self.metrics.parse_length(value, self.metrics.font_size);
                self.metrics.font_size = size.unwrap_or(self.metrics.font_size);
            }
            "color" => {
                self.palette.current = parse_css(value).unwrap_or(self.palette.current);
            }
            _ => {}
        }
    }
}
