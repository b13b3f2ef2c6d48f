//! Selectors, and their parser.

use std::collections::HashMap;
use std::rc::Rc;

use super::tokens::{Token, items, trim, words};
use crate::import::svg::xml::SVG;

/// The most compounds in a selector. Matching recurses once for each.
const LONGEST: usize = 256;

/// Pseudo-classes that need a user, a form or a host page.
const NEVER: [&str; 14] = [
    "hover",
    "active",
    "focus",
    "focus-visible",
    "focus-within",
    "visited",
    "target",
    "checked",
    "disabled",
    "enabled",
    "fullscreen",
    "host",
    "before",
    "after",
];

pub type List = Rc<[Selector]>;

/// Compounds from left to right, each with the combinator before it.
pub struct Selector {
    pub compounds: Vec<(Combinator, Vec<Simple>)>,
    /// The number of ids, of classes and their like, and of tags.
    pub specificity: [u32; 3],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Combinator {
    Descendant,
    Child,
    NextSibling,
    LaterSibling,
}

pub enum Simple {
    Universal,
    Tag(String),
    Id(String),
    Class(String),
    Attribute(AttributeTest),
    Root,
    Empty,
    Link,
    Language(String),
    Nth(Nth),
    /// `:is()` and `&`.
    Is(List),
    Where(List),
    Not(List),
    Has(List),
    Never,
}

pub struct AttributeTest {
    /// `*` stands for any.
    pub namespace: Option<String>,
    pub name: String,
    /// The character before `=`, or `=` itself, and the value.
    pub comparison: Option<(char, String)>,
    pub ignores_case: bool,
}

/// The places `step` × n + `offset` among siblings, counted from 1.
pub struct Nth {
    pub step: i64,
    pub offset: i64,
    pub from_end: bool,
    pub among: Siblings,
}

pub enum Siblings {
    All,
    SameTag,
    Matching(List),
}

/// What an element must have for a selector to match it, by which rules are looked up.
#[derive(PartialEq, Eq, Hash)]
pub enum Key<'a> {
    Id(&'a str),
    Class(&'a str),
    Tag(&'a str),
    Any,
}

/// What a selector's text can refer to.
#[derive(Clone, Copy)]
pub struct Syntax<'a> {
    /// The selectors of the enclosing rule, which `&` stands for.
    pub parent: Option<&'a List>,
    /// The addresses of the prefixes that `@namespace` declares.
    pub namespaces: &'a HashMap<String, String>,
}

impl Syntax<'_> {
    /// One selector of a rule, or `None` if it is not understood.
    pub fn selector(self, tokens: &[Token]) -> Option<Selector> {
        let has_parent = tokens.iter().any(|token| token.any(&|own| *own == Token::Delim('&')));
        let mut compounds = self.compounds(tokens)?;
        let is_relative = compounds[0].0 != Combinator::Descendant;
        match self.parent {
            Some(parent) if is_relative || !has_parent => {
                compounds.insert(0, (Combinator::Descendant, vec![Simple::Is(parent.clone())]));
            }
            None if is_relative => return None,
            _ => {}
        }
        Some(Selector::new(compounds))
    }

    fn list(self, tokens: &[Token]) -> Option<List> {
        items(tokens).map(|item| self.compounds(item).map(Selector::new)).collect()
    }

    fn compounds(self, tokens: &[Token]) -> Option<Vec<(Combinator, Vec<Simple>)>> {
        let (mut rest, mut compounds) = (trim(tokens), Vec::new());
        loop {
            let (combinator, after) = match rest {
                [Token::Delim('>'), after @ ..] => (Combinator::Child, after),
                [Token::Delim('+'), after @ ..] => (Combinator::NextSibling, after),
                [Token::Delim('~'), after @ ..] => (Combinator::LaterSibling, after),
                _ => (Combinator::Descendant, rest),
            };
            rest = trim(after);
            let mut compound = Vec::new();
            while !matches!(rest, [] | [Token::Space | Token::Delim('>' | '+' | '~'), ..]) {
                rest = self.simple(rest, &mut compound)?;
            }
            if compound.is_empty() || compounds.len() == LONGEST {
                return None;
            }
            compounds.push((combinator, compound));
            rest = trim(rest);
            if rest.is_empty() {
                return Some(compounds);
            }
        }
    }

    /// Adds the first simple selector of `tokens` to `compound`, and gives the rest.
    fn simple<'t>(self, tokens: &'t [Token], compound: &mut Vec<Simple>) -> Option<&'t [Token]> {
        use Token::{Block, Delim, Function, Hash, Ident};
        let (simple, rest) = match tokens {
            // Only SVG's elements are drawn, so a prefix for them or for all changes nothing.
            [Delim('*'), Delim('|'), rest @ ..] => (Simple::Universal, rest),
            [Ident(prefix), Delim('|'), rest @ ..] => {
                let is_svg = self.namespaces.get(prefix)? == SVG;
                (if is_svg { Simple::Universal } else { Simple::Never }, rest)
            }
            [Delim('*'), rest @ ..] => (Simple::Universal, rest),
            [Delim('&'), rest @ ..] => {
                (self.parent.cloned().map_or(Simple::Root, Simple::Is), rest)
            }
            [Ident(tag), rest @ ..] => (Simple::Tag(tag.clone()), rest),
            [Hash(id), rest @ ..] => (Simple::Id(id.clone()), rest),
            [Delim('.'), Ident(class), rest @ ..] => (Simple::Class(class.clone()), rest),
            [Block('[', test), rest @ ..] => (Simple::Attribute(self.attribute(test)?), rest),
            // These two style a part of a text. No other pseudo-element is drawn in SVG.
            [Delim(':'), Delim(':'), name, ..]
                if name.is("first-letter") || name.is("first-line") =>
            {
                return None;
            }
            [Delim(':'), Delim(':'), _, rest @ ..] => (Simple::Never, rest),
            [Delim(':'), Function(name, inner), rest @ ..] => (self.function(name, inner)?, rest),
            [Delim(':'), name, rest @ ..] => {
                compound.extend(pseudo_class(&name.keyword()?)?);
                return Some(rest);
            }
            _ => return None,
        };
        compound.push(simple);
        Some(rest)
    }

    fn function(self, name: &str, arguments: &[Token]) -> Option<Simple> {
        Some(match (name, trim(arguments)) {
            ("is", list) => Simple::Is(self.list(list)?),
            ("where", list) => Simple::Where(self.list(list)?),
            ("not", list) => Simple::Not(self.list(list)?),
            ("has", list) => Simple::Has(self.list(list)?),
            ("host" | "host-context", _) => Simple::Never,
            ("lang", [Token::Ident(code) | Token::Quoted(code)]) => {
                Simple::Language(code.to_ascii_lowercase())
            }
            (_, arguments) => {
                let kind = name.strip_prefix("nth-")?;
                let mut halves = arguments.splitn(2, |token| token.is("of"));
                let (step, offset) = series(halves.next()?)?;
                let among = match (kind.trim_start_matches("last-"), halves.next()) {
                    ("child", None) => Siblings::All,
                    ("child", Some(list)) => Siblings::Matching(self.list(list)?),
                    ("of-type", None) => Siblings::SameTag,
                    _ => return None,
                };
                Simple::Nth(Nth { step, offset, from_end: kind.starts_with("last-"), among })
            }
        })
    }

    fn attribute(self, tokens: &[Token]) -> Option<AttributeTest> {
        use Token::{Delim, Ident, Quoted};
        let words = words(tokens);
        let (namespace, name, rest) = match &words[..] {
            [Delim('*'), Delim('|'), Ident(name), rest @ ..] => (Some("*".into()), name, rest),
            [Ident(prefix), Delim('|'), Ident(name), rest @ ..] => {
                (Some(self.namespaces.get(prefix)?.clone()), name, rest)
            }
            [Ident(name), rest @ ..] => (None, name, rest),
            _ => return None,
        };
        let (comparison, flags) = match rest {
            [] => (None, rest),
            [Delim(operator @ '='), Ident(value) | Quoted(value), flags @ ..]
            | [
                Delim(operator @ ('~' | '|' | '^' | '$' | '*')),
                Delim('='),
                Ident(value) | Quoted(value),
                flags @ ..,
            ] => (Some((*operator, value.clone())), flags),
            _ => return None,
        };
        let ignores_case = match flags {
            [] => false,
            [flag] if flag.is("i") || flag.is("s") => flag.is("i"),
            _ => return None,
        };
        Some(AttributeTest { namespace, name: name.clone(), comparison, ignores_case })
    }
}

fn pseudo_class(name: &str) -> Option<Vec<Simple>> {
    let ends: &[bool] = match name.split_once('-') {
        _ if NEVER.contains(&name) => return Some(vec![Simple::Never]),
        None if matches!(name, "root" | "scope") => return Some(vec![Simple::Root]),
        None if name == "empty" => return Some(vec![Simple::Empty]),
        _ if matches!(name, "link" | "any-link") => return Some(vec![Simple::Link]),
        Some(("first", "child" | "of-type")) => &[false],
        Some(("last", "child" | "of-type")) => &[true],
        Some(("only", "child" | "of-type")) => &[false, true],
        _ => return None,
    };
    let first_from = |from_end: &bool| {
        let among = if name.ends_with("child") { Siblings::All } else { Siblings::SameTag };
        Simple::Nth(Nth { step: 0, offset: 1, from_end: *from_end, among })
    };
    let mut tests: Vec<Simple> = ends.iter().map(first_from).collect();
    // `:only-child` is two tests, with the specificity of one.
    if tests.len() == 2 {
        let second = Selector::new(vec![(Combinator::Descendant, tests.split_off(1))]);
        tests.push(Simple::Where(Rc::new([second])));
    }
    Some(tests)
}

/// The step and offset of `2n+1`, `odd` and their like.
fn series(tokens: &[Token]) -> Option<(i64, i64)> {
    // A number's token has lost its plus sign, so an offset with no sign counts as positive.
    let text: String = words(tokens).into_iter().map(Token::to_string).collect();
    let text = text.to_ascii_lowercase();
    let whole = |text: &str| text.parse::<i32>().ok().map(i64::from);
    let Some((step, offset)) = text.split_once('n').filter(|_| text != "even") else {
        return match text.as_str() {
            "odd" => Some((2, 1)),
            "even" => Some((2, 0)),
            place => Some((0, whole(place)?)),
        };
    };
    let step = match step {
        "" | "+" => 1,
        "-" => -1,
        _ => whole(step)?,
    };
    Some((step, if offset.is_empty() { 0 } else { whole(offset)? }))
}

impl Selector {
    fn new(compounds: Vec<(Combinator, Vec<Simple>)>) -> Self {
        let highest =
            |list: &List| list.iter().map(|one| one.specificity).max().unwrap_or_default();
        let add = |one: [u32; 3], other: [u32; 3]| {
            std::array::from_fn(|at| one[at].saturating_add(other[at]))
        };
        let each = compounds.iter().flat_map(|(_, compound)| compound).map(|simple| match simple {
            Simple::Universal | Simple::Where(_) => [0, 0, 0],
            Simple::Id(_) => [1, 0, 0],
            Simple::Tag(_) => [0, 0, 1],
            Simple::Is(list) | Simple::Not(list) | Simple::Has(list) => highest(list),
            Simple::Nth(Nth { among: Siblings::Matching(list), .. }) => {
                add([0, 1, 0], highest(list))
            }
            _ => [0, 1, 0],
        });
        Self { specificity: each.fold([0; 3], add), compounds }
    }

    /// Whether a match can depend on the element's place in the tree.
    pub fn is_structural(&self) -> bool {
        use Simple::{Has, Is, Not, Nth, Where};
        let looks_around =
            |simple: &Simple| matches!(simple, Nth(_) | Is(_) | Where(_) | Not(_) | Has(_));
        self.compounds.len() > 1 || self.compounds[0].1.iter().any(looks_around)
    }

    /// The rarest thing that a matching element must have.
    pub fn key(&self) -> Key<'_> {
        let last = self.compounds.last().into_iter().flat_map(|(_, compound)| compound);
        last.fold(Key::Any, |key, simple| match (simple, key) {
            (Simple::Id(id), _) => Key::Id(id),
            (Simple::Class(class), Key::Any | Key::Tag(_)) => Key::Class(class),
            (Simple::Tag(tag), Key::Any) => Key::Tag(tag),
            (_, key) => key,
        })
    }
}
