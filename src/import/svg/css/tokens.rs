//! CSS text as a tree of tokens, so that the other modules can parse by matching slices.

use std::fmt::{self, Display, Formatter};

use cssparser::{ParseError, Parser, Token as Raw};

use crate::import::svg::effort::Effort;
use crate::{Error, Result};

/// The cost of making or copying a token. It is set by memory: the budget allows 8 million.
pub const STEPS_PER_TOKEN: usize = 25;
/// The deepest nesting of brackets. The parsers recurse once for each level.
pub const DEEPEST: usize = 64;

/// What the CSS syntax calls a component value.
#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Ident(String),
    /// A name after `@`, in lower case.
    AtKeyword(String),
    Hash(String),
    Quoted(String),
    Url(String),
    /// A number and its unit, which is in lower case, `%` or empty.
    Number(f64, String),
    Delim(char),
    Space,
    /// A name in lower case, and the arguments.
    Function(String, Vec<Token>),
    /// An opening bracket, and what it encloses.
    Block(char, Vec<Token>),
}

impl Token {
    /// Whether this is the identifier `keyword`, in any letter case.
    pub fn is(&self, keyword: &str) -> bool {
        matches!(self, Self::Ident(name) if name.eq_ignore_ascii_case(keyword))
    }

    /// An identifier in lower case.
    pub fn keyword(&self) -> Option<String> {
        match self {
            Self::Ident(name) => Some(name.to_ascii_lowercase()),
            _ => None,
        }
    }

    /// What a function or a block encloses.
    pub fn inner(&self) -> &[Token] {
        match self {
            Self::Function(_, inner) | Self::Block(_, inner) => inner,
            _ => &[],
        }
    }

    /// Whether this token, or one within it, passes `test`.
    pub fn any(&self, test: &impl Fn(&Token) -> bool) -> bool {
        test(self) || self.inner().iter().any(|token| token.any(test))
    }
}

/// The tokens of `text`, less its comments. Fails only at a limit.
pub fn tokenize(text: &str) -> Result<Vec<Token>> {
    read(&mut Parser::new(text), 0, &mut Effort::default())
}

fn read(parser: &mut Parser, depth: usize, effort: &mut Effort) -> Result<Vec<Token>> {
    check_depth(depth)?;
    let mut tokens = Vec::new();
    loop {
        let start = parser.position();
        let Ok(raw) = parser.next_including_whitespace_and_comments().cloned() else {
            return Ok(tokens);
        };
        effort.spend(STEPS_PER_TOKEN)?;
        let source = parser.slice_from(start);
        let finite = |value: f32| f64::from(value.clamp(f32::MIN, f32::MAX));
        let mut enclosed = || {
            let mut inner = Ok(Vec::new());
            let _ = parser.parse_nested_block(|parser| {
                inner = read(parser, depth + 1, effort);
                Ok::<_, ParseError<()>>(())
            });
            inner
        };
        let token = match raw {
            Raw::Comment(_) => continue,
            Raw::WhiteSpace(_) | Raw::CDO | Raw::CDC => Token::Space,
            Raw::Ident(name) => Token::Ident(name.to_string()),
            Raw::AtKeyword(name) => Token::AtKeyword(name.to_ascii_lowercase()),
            Raw::Hash(name) | Raw::IDHash(name) => Token::Hash(name.to_string()),
            Raw::QuotedString(text) => Token::Quoted(text.to_string()),
            Raw::UnquotedUrl(url) => Token::Url(url.to_string()),
            Raw::Number { value, .. } => Token::Number(finite(value), String::new()),
            Raw::Dimension { value, unit, .. } => {
                Token::Number(finite(value), unit.to_ascii_lowercase())
            }
            // The token holds a hundredth of the number, which rounds it.
            Raw::Percentage { .. } => {
                let value = source.trim_end_matches('%').parse().unwrap_or_default();
                Token::Number(finite(value), "%".into())
            }
            Raw::Function(name) => {
                let (name, arguments) = (name.to_ascii_lowercase(), enclosed()?);
                match trim(&arguments) {
                    [Token::Quoted(url)] if name == "url" => Token::Url(url.clone()),
                    _ => Token::Function(name, arguments),
                }
            }
            Raw::ParenthesisBlock => Token::Block('(', enclosed()?),
            Raw::SquareBracketBlock => Token::Block('[', enclosed()?),
            Raw::CurlyBracketBlock => Token::Block('{', enclosed()?),
            Raw::BadUrl(_) | Raw::BadString(_) => Token::Delim(char::REPLACEMENT_CHARACTER),
            _ => {
                tokens.extend(source.chars().map(Token::Delim));
                continue;
            }
        };
        tokens.push(token);
    }
}

/// Refuses brackets or variables that are nested too deeply.
pub fn check_depth(depth: usize) -> Result<()> {
    if depth > DEEPEST {
        return Err(Error::limit(format!("too many levels of nested CSS: the limit is {DEEPEST}")));
    }
    Ok(())
}

/// The size of `tokens` in memory, in tokens.
pub fn weight(tokens: &[Token]) -> usize {
    let one = |token: &Token| match token {
        Token::Function(text, inner) => text.len() / size_of::<Token>() + weight(inner),
        Token::Block(_, inner) => weight(inner),
        Token::Ident(text)
        | Token::AtKeyword(text)
        | Token::Hash(text)
        | Token::Quoted(text)
        | Token::Url(text)
        | Token::Number(_, text) => text.len() / size_of::<Token>(),
        Token::Delim(_) | Token::Space => 0,
    };
    tokens.len() + tokens.iter().map(one).sum::<usize>()
}

/// The tokens without the white space at either end.
pub fn trim(mut tokens: &[Token]) -> &[Token] {
    while let [Token::Space, rest @ ..] | [rest @ .., Token::Space] = tokens {
        tokens = rest;
    }
    tokens
}

/// The tokens that are not white space.
pub fn words(tokens: &[Token]) -> Vec<&Token> {
    tokens.iter().filter(|token| **token != Token::Space).collect()
}

/// The trimmed items of a list with commas.
pub fn items(tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    tokens.split(|token| *token == Token::Delim(',')).map(trim)
}

/// Tokens as CSS text.
pub fn text(tokens: &[Token]) -> String {
    tokens.iter().map(Token::to_string).collect()
}

impl Display for Token {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Ident(name) => out.write_str(name),
            Self::AtKeyword(name) => write!(out, "@{name}"),
            Self::Hash(name) => write!(out, "#{name}"),
            Self::Quoted(text) if text.contains('\'') => write!(out, "\"{text}\""),
            Self::Quoted(text) => write!(out, "'{text}'"),
            Self::Url(url) => write!(out, "url({url})"),
            Self::Number(value, unit) => write!(out, "{}{unit}", *value as f32),
            Self::Delim(mark) => write!(out, "{mark}"),
            Self::Space => out.write_str(" "),
            Self::Function(name, arguments) => write!(out, "{name}({})", text(arguments)),
            Self::Block('(', inner) => write!(out, "({})", text(inner)),
            Self::Block('[', inner) => write!(out, "[{}]", text(inner)),
            Self::Block(_, inner) => write!(out, "{{{}}}", text(inner)),
        }
    }
}
