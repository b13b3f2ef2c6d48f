//! The conditions of `@media` and `@supports`, for a light colour screen of unknown size.
//!
//! Each function gives `None` where the answer is not known.

use super::color::Palette;
use super::declaration::{self, Name};
use super::numeric::Metrics;
use super::properties::PROPERTIES;
use super::tokens::{Token, items, words};
use super::variables::has_variable;

/// The media features that have one answer here, and that answer.
const FEATURES: [(&str, &str); 7] = [
    ("prefers-color-scheme", "light"),
    ("prefers-reduced-motion", "no-preference"),
    ("prefers-reduced-transparency", "no-preference"),
    ("prefers-contrast", "no-preference"),
    ("forced-colors", "none"),
    ("inverted-colors", "none"),
    ("-ms-high-contrast", "none"),
];

/// Whether a list of media queries holds.
pub fn media(tokens: &[Token]) -> Option<bool> {
    either(items(tokens).map(|query| {
        let words = words(query);
        match &words[..] {
            [] => Some(true),
            [only, rest @ ..] if only.is("only") => condition(rest, &media_test),
            _ => condition(&words, &media_test),
        }
    }))
}

fn media_test(token: &Token) -> Option<bool> {
    if let Token::Ident(_) = token {
        return Some(token.is("screen") || token.is("all"));
    }
    let words = words(token.inner());
    let (_, answer) =
        FEATURES.iter().find(|(name, _)| words.first().is_some_and(|own| own.is(name)))?;
    match words[..] {
        [_] => Some(*answer == "light"),
        [_, Token::Delim(':'), value] => Some(value.is(answer)),
        _ => None,
    }
}

/// Whether a browser supports what `@supports` asks about. It does if it is understood here.
pub fn supports(tokens: &[Token]) -> Option<bool> {
    condition(&words(tokens), &|token| {
        let Token::Block('(', inner) = token else { return None };
        let declaration = declaration::parse(inner).pop()?;
        match declaration.name {
            Name::Known(property) if !has_variable(&declaration.value) => PROPERTIES[property]
                .value(&declaration.value, &Metrics::default(), &Palette::default())
                .map(|_| true),
            _ => Some(true),
        }
    })
}

/// Tests joined by `not`, `and`, `or` and brackets.
fn condition(tokens: &[&Token], test: &dyn Fn(&Token) -> Option<bool>) -> Option<bool> {
    let term = |token: &&Token| match (token, &words(token.inner())[..]) {
        (Token::Block('(', _), inner @ [first, ..])
            if first.keyword().is_none() || first.is("not") =>
        {
            condition(inner, test)
        }
        _ => test(token),
    };
    let (is_negated, tokens) = match tokens {
        [not, rest @ ..] if not.is("not") => (true, rest),
        _ => (false, tokens),
    };
    let terms = tokens.iter().step_by(2).map(term);
    let is_joined_by = |word| {
        tokens.len() % 2 == 1 && tokens.iter().skip(1).step_by(2).all(|token| token.is(word))
    };
    let holds = if is_joined_by("or") {
        either(terms)?
    } else if is_joined_by("and") {
        !either(terms.map(|term| term.map(|holds| !holds)))?
    } else {
        return None;
    };
    Some(holds != is_negated)
}

/// True if any answer is, and otherwise unknown if any is.
fn either(answers: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let answers: Vec<Option<bool>> = answers.collect();
    let holds = answers.contains(&Some(true));
    (holds || !answers.contains(&None)).then_some(holds)
}
