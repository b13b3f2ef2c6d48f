//! Refusing a scene that is past a limit before it is parsed.
//!
//! A parsed document takes some hundred times the memory of its text, and reading the tokens none.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

use crate::{Error, Result, limits};

/// A shorter text is parsed within a second, and its builders then give better messages.
const QUICK_BYTES: usize = 4 << 20;

/// A list or an inline table that has yet to close.
#[derive(Default)]
struct Open<'a> {
    /// The key that it is the value of.
    key: &'a str,
    offset: usize,
    /// The lists and tables right within it.
    items: usize,
    /// The plain values at any depth within it, and the lists that hold them.
    values: usize,
    rows: usize,
}

pub(super) fn check(text: &str) -> Result<()> {
    use TokenKind::*;

    let mut open: Vec<Open> = Vec::new();
    let (mut before, mut word, mut kind, mut values) = (Eof, "", "", 0usize);
    for token in Source::new(text).lex() {
        let (own, offset) = (token.kind(), token.span().start());
        let placed = |error: Error| error.at_offset(text, offset);
        let is_item = matches!(before, LeftSquareBracket | Comma);
        match own {
            Whitespace | Newline | Comment => continue,
            LeftSquareBracket | LeftCurlyBracket => {
                if own == LeftCurlyBracket || open.is_empty() && before != Equals {
                    kind = "";
                }
                let key = if before == Equals { word } else { "" };
                open.push(Open { key, offset, ..Open::default() });
                limits::TOML_DEPTH.check(open.len()).map_err(placed)?;
            }
            RightSquareBracket | RightCurlyBracket => {
                let Some(mut list) = open.pop() else { break };
                list.rows = list.rows.max(1);
                // A table's key may be any name that the user gave a shape.
                if text.len() > QUICK_BYTES && own == RightSquareBracket {
                    let placed = |error: Error| error.about(list.key).at_offset(text, list.offset);
                    list.check(kind).map_err(placed)?;
                }
                if let Some(outer) = open.last_mut() {
                    outer.items += 1;
                    outer.values += list.values;
                    outer.rows += list.rows;
                }
            }
            Atom | BasicString | LiteralString => {
                let spelt = text.get(offset..token.span().end()).unwrap_or_default();
                let spelt = spelt.trim_matches(['"', '\'']);
                if before == Equals && word == "type" {
                    kind = spelt;
                }
                word = spelt;
                if let Some(list) = open.last_mut().filter(|_| is_item) {
                    list.values += 1;
                    values += 1;
                    limits::VALUES.check(values).map_err(placed)?;
                }
            }
            _ => {}
        }
        before = own;
    }
    Ok(())
}

impl Open<'_> {
    /// `kind` is the shape's type, if that came first.
    fn check(&self, kind: &str) -> Result<()> {
        let is_spline = ["curve", "surface"].iter().any(|spline| kind.eq_ignore_ascii_case(spline));
        match self.key {
            "points" if is_spline => limits::CONTROL_POINTS.check(self.rows),
            "points" | "holes" => limits::EDGES.check(self.rows),
            "scattered" | "sites" => limits::CONTROL_POINTS.check(self.rows),
            "values" => limits::TENSOR_VALUES.check(self.values),
            "path" => limits::PATH_POINTS.check(self.rows),
            "sections" => limits::SECTIONS.check(self.items),
            _ => Ok(()),
        }
    }
}
