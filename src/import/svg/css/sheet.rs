//! A document's style sheets, flattened into one list of rules.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use usvg::roxmltree::{Document, Node};

use super::condition;
use super::declaration::{self, Declaration};
use super::selector::{List, Selector, Syntax};
use super::tokens::{STEPS_PER_TOKEN, Token, items, text, tokenize, trim, weight, words};
use crate::import::svg::effort::Effort;
use crate::import::svg::xml::attribute;
use crate::{Error, Result, limits};

/// A cascade layer. Each number tells when one level of its name first appeared, and the last is
/// `usize::MAX`. So later layers sort higher, and a layer's own rules above those of its sublayers.
pub type Layer = Rc<[usize]>;

/// One selector with its declarations.
pub struct Rule {
    selectors: List,
    index: usize,
    pub declarations: Rc<[Declaration]>,
    pub layer: Layer,
    /// An enclosing at-rule that cannot be decided. The rule is then reported and not applied.
    pub undecided: Option<Rc<str>>,
}

impl Rule {
    pub fn selector(&self) -> &Selector {
        &self.selectors[self.index]
    }
}

#[derive(Default)]
pub struct Sheet {
    /// In the order of the source.
    pub rules: Vec<Rule>,
    /// The initial values that `@property` gives to custom properties.
    pub initial_values: Vec<(String, Vec<Token>)>,
    /// The source of what was not understood, and could matter.
    pub ignored: BTreeSet<String>,
    /// What reading the sheets has cost.
    pub effort: Effort,
    namespaces: HashMap<String, String>,
    /// The number of each named layer, by its parent's number and its name.
    layers: HashMap<(Option<usize>, String), usize>,
    layer_count: usize,
}

/// What encloses a block.
#[derive(Clone)]
struct Context {
    selectors: Option<List>,
    /// A selector of an enclosing rule that is not understood.
    unknown_selector: Option<Rc<str>>,
    layer: Layer,
    undecided: Option<Rc<str>>,
}

impl Sheet {
    /// Reads every `style` element.
    pub fn read(xml: &Document) -> Result<Self> {
        let mut sheet = Self::default();
        for node in xml.descendants() {
            if node.has_tag_name("style") {
                let place = |error: Error| error.at_offset(xml.input_text(), node.range().start);
                sheet.style_element(node).map_err(place)?;
            } else if node.pi().is_some_and(|instruction| instruction.target == "xml-stylesheet") {
                sheet.ignored.insert("<?xml-stylesheet?>".into());
            } else if node.has_tag_name("link") && attribute(node, "rel") == Some("stylesheet") {
                sheet.ignored.insert("<link rel=\"stylesheet\">".into());
            }
        }
        Ok(sheet)
    }

    fn style_element(&mut self, node: Node) -> Result<()> {
        let kind = attribute(node, "type").unwrap_or_default();
        let queries = attribute(node, "media").unwrap_or_default();
        let applies = condition::media(&tokenize(queries)?);
        if applies == Some(false) || !(kind.is_empty() || kind.eq_ignore_ascii_case("text/css")) {
            return Ok(());
        }
        let source: String =
            node.children().filter(Node::is_text).filter_map(|own| own.text()).collect();
        let tokens = tokenize(&source)?;
        self.effort.spend(STEPS_PER_TOKEN * weight(&tokens))?;
        let undecided = applies.is_none().then(|| excerpt(&format!("media=\"{queries}\"")).into());
        let layer = Rc::new([usize::MAX]);
        self.block(&tokens, &Context { selectors: None, unknown_selector: None, layer, undecided })
    }

    /// Reads rules and, within a style rule, declarations.
    fn block(&mut self, mut tokens: &[Token], context: &Context) -> Result<()> {
        let mut declarations = Vec::new();
        while let rest @ [first, ..] = trim(tokens) {
            let is_custom = matches!(first, Token::Ident(name) if name.starts_with("--"));
            let is_statement = context.selectors.is_some() || matches!(first, Token::AtKeyword(_));
            let end = rest.iter().position(|token| match token {
                Token::Delim(';') => is_statement,
                Token::Block('{', _) => !is_custom,
                _ => false,
            });
            let (head, tail) = rest.split_at(end.unwrap_or(rest.len()));
            let body = tail.first().filter(|end| matches!(end, Token::Block(..))).map(Token::inner);
            tokens = tail.get(1..).unwrap_or_default();
            if body.is_some() {
                self.add_rules(std::mem::take(&mut declarations), context)?;
            }
            match (head, body) {
                ([Token::AtKeyword(name), prelude @ ..], _) => {
                    self.at_rule(name, trim(prelude), body, context)?;
                }
                (_, Some(body)) => self.style_rule(head, body, context)?,
                (_, None) => {
                    let more = declaration::parse(head);
                    self.effort.spend(STEPS_PER_TOKEN * more.len())?;
                    declarations.extend(more);
                }
            }
        }
        self.add_rules(declarations, context)
    }

    fn add_rules(&mut self, declarations: Vec<Declaration>, context: &Context) -> Result<()> {
        let Some(selectors) = context.selectors.as_ref().filter(|_| !declarations.is_empty())
        else {
            return Ok(());
        };
        self.ignored.extend(context.unknown_selector.as_deref().map(str::to_owned));
        self.effort.spend(STEPS_PER_TOKEN * selectors.len())?;
        let declarations: Rc<[Declaration]> = declarations.into();
        self.rules.extend((0..selectors.len()).map(|index| Rule {
            selectors: selectors.clone(),
            index,
            declarations: declarations.clone(),
            layer: context.layer.clone(),
            undecided: context.undecided.clone(),
        }));
        Ok(())
    }

    fn style_rule(&mut self, prelude: &[Token], body: &[Token], outer: &Context) -> Result<()> {
        // Each `&` looks through the parent's selectors for their specificity.
        let parents = outer.selectors.as_ref().map_or(0, |list| list.len());
        self.effort.spend(parents.saturating_mul(weight(prelude)))?;
        let syntax = Syntax { parent: outer.selectors.as_ref(), namespaces: &self.namespaces };
        let (mut context, mut selectors) = (outer.clone(), Vec::new());
        for item in items(prelude) {
            match syntax.selector(item) {
                Some(selector) => selectors.push(selector),
                None => context.unknown_selector = Some(excerpt(&text(item)).into()),
            }
        }
        context.selectors = Some(selectors.into());
        self.block(body, &context)
    }

    fn at_rule(
        &mut self,
        name: &str,
        prelude: &[Token],
        body: Option<&[Token]>,
        outer: &Context,
    ) -> Result<()> {
        let source = || excerpt(format!("@{name} {}", text(prelude)).trim_end());
        let mut context = outer.clone();
        let applies = match (name, body) {
            ("media", Some(_)) => condition::media(prelude),
            ("supports", Some(_)) => condition::supports(prelude),
            ("layer", Some(_)) => {
                context.layer = self.layer(prelude, &outer.layer)?;
                Some(true)
            }
            ("layer", None) => {
                return items(prelude)
                    .try_for_each(|name| self.layer(name, &outer.layer).map(drop));
            }
            ("namespace", None) => {
                if let [Token::Ident(prefix), Token::Url(url) | Token::Quoted(url)] =
                    words(prelude)[..]
                {
                    self.namespaces.insert(prefix.clone(), url.clone());
                }
                return Ok(());
            }
            ("property", Some(body)) => {
                self.register(&text(prelude), body);
                return Ok(());
            }
            ("import", None) => {
                self.ignored.insert(source());
                return Ok(());
            }
            ("scope", Some(_)) => {
                // Declarations may stand directly in it, and its selectors may be relative.
                let syntax = Syntax { parent: None, namespaces: &self.namespaces };
                context.selectors =
                    Some(syntax.selector(&[Token::Delim('*')]).into_iter().collect());
                None
            }
            ("container", Some(_)) => None,
            // The rest draw nothing by themselves. A font or an animation is reported where used.
            _ => Some(false),
        };
        if applies.is_none() {
            context.undecided = Some(source().into());
        }
        match body {
            Some(body) if applies != Some(false) => self.block(body, &context),
            _ => Ok(()),
        }
    }

    /// The layer of this name within `outer`. One with no name is always new.
    fn layer(&mut self, name: &[Token], outer: &Layer) -> Result<Layer> {
        let mut path = outer[..outer.len() - 1].to_vec();
        for level in text(name).split('.') {
            self.layer_count += 1;
            let named = self.layers.entry((path.last().copied(), level.to_owned()));
            path.push(if level.is_empty() {
                self.layer_count
            } else {
                *named.or_insert(self.layer_count)
            });
            limits::FILE_DEPTH.check(path.len())?;
        }
        path.push(usize::MAX);
        self.effort.spend(4 * path.len())?;
        Ok(path.into())
    }

    /// Reads the body of `@property`. Every custom property is inherited here.
    fn register(&mut self, name: &str, body: &[Token]) {
        for descriptor in body.split(|token| *token == Token::Delim(';')) {
            let mut halves = descriptor.splitn(2, |token| *token == Token::Delim(':')).map(trim);
            match (halves.next(), halves.next()) {
                (Some([key]), Some(value)) if key.is("initial-value") => {
                    self.initial_values.push((name.to_owned(), value.to_vec()));
                }
                (Some([key]), Some([value])) if key.is("inherits") && value.is("false") => {
                    self.ignored.insert(excerpt(&format!("@property {name} {{inherits: false}}")));
                }
                _ => {}
            }
        }
    }
}

/// The start of some CSS: more than a notice shows, and little enough to keep and compare.
pub fn excerpt(source: &str) -> String {
    source.chars().take(60).collect()
}
