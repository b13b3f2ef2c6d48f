//! Declarations, with shorthands and older names turned into the properties of the table.

use std::rc::Rc;

use svgtypes::FontShorthand;

use super::properties::{Kind, PROPERTIES, find};
use super::tokens::{STEPS_PER_TOKEN, Token, text, tokenize, trim, weight};
use super::variables::has_variable;
use crate::Result;
use crate::import::svg::effort::Effort;

/// A custom property's name, or an index in the table. They sort in the order of resolution.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Name {
    Custom(Rc<str>),
    Known(usize),
}

#[derive(Clone)]
pub struct Declaration {
    pub name: Name,
    pub value: Rc<[Token]>,
    pub is_important: bool,
    /// Whether `value` is that of `font`, which can be split only once its variables are known.
    pub is_font: bool,
    /// The size of `value`, in tokens.
    pub weight: usize,
}

const FONT: [&str; 6] =
    ["font-style", "font-variant", "font-weight", "font-stretch", "font-size", "font-family"];

/// The declarations of a `style` attribute.
pub fn list(tokens: &[Token]) -> Result<Vec<Declaration>> {
    let (mut declarations, mut effort) = (Vec::new(), Effort::default());
    for more in tokens.split(|token| *token == Token::Delim(';')).map(parse) {
        effort.spend(STEPS_PER_TOKEN * more.len())?;
        declarations.extend(more);
    }
    Ok(declarations)
}

/// What `name: value` declares. That is nothing if it cannot change an outline.
pub fn parse(tokens: &[Token]) -> Vec<Declaration> {
    let [Token::Ident(name), rest @ ..] = trim(tokens) else { return Vec::new() };
    let [Token::Delim(':'), value @ ..] = trim(rest) else { return Vec::new() };
    let (value, is_important) = match trim(value) {
        [before @ .., last] if last.is("important") => match trim(before) {
            [value @ .., Token::Delim('!')] => (value, true),
            _ => (value, false),
        },
        value => (value, false),
    };
    let lower = name.to_ascii_lowercase();
    let known =
        |names: &[&str]| names.iter().filter_map(|name| find(name)).map(Name::Known).collect();
    let names: Vec<Name> = match lower.strip_prefix("-webkit-").unwrap_or(&lower) {
        _ if name.starts_with("--") => vec![Name::Custom(name.as_str().into())],
        "all" => (0..PROPERTIES.len()).filter(|at| is_css(*at)).map(Name::Known).collect(),
        "font" => known(&FONT),
        "marker" => known(&["marker-start", "marker-mid", "marker-end"]),
        "mask-image" => known(&["mask"]),
        "text-decoration-line" => known(&["text-decoration"]),
        other => find(other).filter(|at| is_css(*at)).map(Name::Known).into_iter().collect(),
    };
    let shared =
        Declaration { is_important, is_font: lower == "font", ..Declaration::new(0, value) };
    names.into_iter().map(|name| Declaration { name, ..shared.clone() }).collect()
}

/// The ends of a line take lengths as the other shapes do, but only in attributes.
fn is_css(property: usize) -> bool {
    !matches!(PROPERTIES[property].kind, Kind::Geometry(_, ["line"]))
}

/// The value that `font: value` gives to one of its properties.
pub fn part_of_font(property: &str, value: &[Token]) -> Option<Vec<Token>> {
    let lower = |token: &Token| token.keyword().map_or_else(|| token.clone(), Token::Ident);
    let size =
        value.iter().position(|token| matches!(token, Token::Number(_, unit) if !unit.is_empty()));
    let (style, rest) = value.split_at(size.unwrap_or(0));
    let value = text(&style.iter().map(lower).collect::<Vec<_>>()) + &text(rest);
    let font = FontShorthand::from_str(&value).ok()?;
    let (size, family) = (Some(font.font_size), Some(font.font_family));
    let parts =
        [font.font_style, font.font_variant, font.font_weight, font.font_stretch, size, family];
    let (_, part) = FONT.into_iter().zip(parts).find(|(name, _)| *name == property)?;
    tokenize(part.unwrap_or("normal")).ok()
}

impl Declaration {
    /// A declaration of the property at this index in the table.
    pub fn new(property: usize, value: &[Token]) -> Self {
        let (name, weight) = (Name::Known(property), weight(value));
        Self { name, value: trim(value).into(), is_important: false, is_font: false, weight }
    }

    /// Whether the plain value may differ from one `use` of an element to the next.
    pub fn depends_on_context(&self) -> bool {
        let is_relative = |token: &Token| match token {
            Token::Number(_, unit) => matches!(unit.as_str(), "%" | "em" | "ex" | "ch"),
            Token::Function(name, _) => name == "light-dark",
            _ => token.is("currentcolor"),
        };
        let is_resolved_here = |token: &Token| match token {
            Token::Function(..) => token.any(&is_relative),
            Token::Number(_, unit) => unit == "ch",
            _ => false,
        };
        let Name::Known(property) = self.name else { return false };
        has_variable(&self.value)
            || self.value.iter().any(is_resolved_here)
            || match PROPERTIES[property].kind {
                Kind::Transform | Kind::Origin => true,
                Kind::ClipPath => !matches!(*self.value, [Token::Url(_)]),
                _ => false,
            }
    }
}
