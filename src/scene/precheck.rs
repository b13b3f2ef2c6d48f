//! Refuses a scene that is past a limit, before it is parsed.
//!
//! A parsed document takes some hundred times the memory of its text. So the tokens are scanned first,
//! which takes almost none, to measure the depth of nesting and the length of each list.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

use crate::{Error, Result, limits};

/// The lengths of single lists are checked only in a text longer than this. A shorter one is parsed
/// within a second, and building it then gives better messages.
const QUICK_BYTES: usize = 4 << 20;

/// A list or an inline table that has yet to close.
#[derive(Default)]
struct OpenBracket<'a> {
    /// The key that it is the value of.
    key: &'a str,
    offset: usize,
    /// The lists and tables right within it.
    items: usize,
    /// The plain values at any depth within it, and the lists that hold them.
    values: usize,
    rows: usize,
}

/// Checks the nesting depth, the number of values and, in a long text, the length of each list.
pub(super) fn check(text: &str) -> Result<()> {
    use TokenKind::*;

    let mut open: Vec<OpenBracket> = Vec::new();
    // The previous token's kind, the last key or value, and the current shape's type.
    let (mut previous, mut word, mut kind) = (Eof, "", "");
    let mut values = 0usize;
    for token in Source::new(text).lex() {
        let (current, offset) = (token.kind(), token.span().start());
        let placed = |error: Error| error.at_offset(text, offset);
        let is_item = matches!(previous, LeftSquareBracket | Comma);
        match current {
            Whitespace | Newline | Comment => continue,
            LeftSquareBracket | LeftCurlyBracket => {
                if current == LeftCurlyBracket || open.is_empty() && previous != Equals {
                    kind = "";
                }
                let key = if previous == Equals { word } else { "" };
                open.push(OpenBracket { key, offset, ..OpenBracket::default() });
                limits::TOML_DEPTH.check(open.len()).map_err(placed)?;
            }
            RightSquareBracket | RightCurlyBracket => {
                let Some(mut list) = open.pop() else { break };
                list.rows = list.rows.max(1);
                // Only lists are checked: a table's key may be a shape's name, such as `points`.
                if text.len() > QUICK_BYTES && current == RightSquareBracket {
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
                let spelling = text.get(offset..token.span().end()).unwrap_or_default();
                let spelling = spelling.trim_matches(['"', '\'']);
                if previous == Equals && word == "type" {
                    kind = spelling;
                }
                word = spelling;
                if let Some(list) = open.last_mut().filter(|_| is_item) {
                    list.values += 1;
                    values += 1;
                    limits::VALUES.check(values).map_err(placed)?;
                }
            }
            _ => {}
        }
        previous = current;
    }
    Ok(())
}

impl OpenBracket<'_> {
    /// Checks a list against the limit for its key. `kind` is the shape's type, if that came before.
    fn check(&self, kind: &str) -> Result<()> {
        let is_spline = ["curve", "surface"].iter().any(|spline| kind.eq_ignore_ascii_case(spline));
        match self.key {
            "points" if is_spline => limits::CONTROL_POINTS.check(self.rows),
            "points" | "holes" => limits::EDGES.check(self.rows),
            "scattered" | "sites" => limits::SCATTERED_POINTS.check(self.rows),
            "values" => limits::TENSOR_VALUES.check(self.values),
            "path" => limits::PATH_POINTS.check(self.rows),
            "sections" => limits::SECTIONS.check(self.items),
            _ => Ok(()),
        }
    }
}
