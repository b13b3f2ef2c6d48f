//! Parses a formula by recursive descent, with a method for each rule of this grammar:
//!
//! ```text
//! formula = (name "=" sum ";")* sum ";"?
//! sum     = product (("+" | "-") product)*
//! product = signed (("*" | "/") signed)*
//! signed  = ("+" | "-") signed | power
//! power   = atom ("^" signed)?
//! atom    = number | name | name "(" sum ("," sum)* ")" | "(" sum ")"
//! ```
//!
//! So `-x^2` is `-(x^2)`, and `^` groups from the right. `**`, `×` and `−` are accepted too. There
//! is no syntax tree: each method writes its steps and returns the index of its result.

use std::collections::HashMap;
use std::f64::consts::{E, PI, TAU};
use std::sync::Arc;

use super::builder::{Builder, FUNCTIONS};
use super::step::{Binary, Step, Unary};
use crate::util::phrases::suggest;
use crate::{Error, Result, limits};

const CONSTANTS: [(&str, f64); 3] = [("pi", PI), ("tau", TAU), ("e", E)];
/// Literal integer exponents up to this become multiplications. Larger ones would add steps for
/// powers that overflow on almost any base.
const MAX_EXPANDED_EXPONENT: u32 = 64;

struct Parser<'a> {
    text: &'a str,
    /// The byte offset of the next character.
    at: usize,
    depth: usize,
    variables: &'a [&'a str],
    parameters: &'a [(&'a str, f64)],
    /// The step of each value that the formula has named so far.
    named: HashMap<&'a str, usize>,
    out: Builder,
}

pub(super) fn parse(
    text: &str,
    variables: &[&str],
    parameters: &[(&str, f64)],
) -> Result<Arc<[Step]>> {
    let (named, out) = Default::default();
    let mut parser = Parser { text, at: 0, depth: 0, variables, parameters, named, out };
    let result = parser.formula().and_then(|result| match parser.peek() {
        None => Ok(result),
        Some(')') => Err(Error::input("this `)` closes nothing")),
        Some(';') => Err(Error::input("only a named value, as in `r = 2;`, comes before a `;`")),
        Some(other) => {
            Err(Error::input(format!("expected an operator, such as `*`, before `{other}`")))
        }
    });
    let result = result.map_err(|error| error.at_offset(text, parser.at))?;
    parser.out.finish(result)
}

fn starts_name(character: char) -> bool {
    character.is_alphabetic() || character == '_'
}

fn continues_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

impl<'a> Parser<'a> {
    /// Skips whitespace, and returns the next character.
    fn peek(&mut self) -> Option<char> {
        self.at = self.text.len() - self.text[self.at..].trim_start().len();
        self.text[self.at..].chars().next()
    }

    /// Consumes a token if one of its spellings comes next.
    fn eat(&mut self, spellings: &[&str]) -> bool {
        self.peek();
        let found = spellings.iter().find(|word| self.text[self.at..].starts_with(**word));
        self.at += found.map_or(0, |word| word.len());
        found.is_some()
    }

    fn formula(&mut self) -> Result<usize> {
        while let Some(name) = self.name_to_define()? {
            let value = self.sum()?;
            if !self.eat(&[";"]) {
                return Err(Error::input(format!(
                    "expected `;` after the value of `{name}`, and then the formula's result"
                )));
            }
            self.named.insert(name, value);
        }
        let result = self.sum()?;
        if self.text[self.at..].trim() == ";" {
            self.at = self.text.len();
        }
        Ok(result)
    }

    /// Consumes `name =`, if that comes next.
    fn name_to_define(&mut self) -> Result<Option<&'a str>> {
        let is_name = self.peek().is_some_and(starts_name);
        let start = self.at;
        let name = self.take_while(continues_name);
        if !is_name || !self.eat(&["="]) {
            self.at = start;
            return Ok(None);
        }
        if self.variables.contains(&name) || self.named.contains_key(name) {
            self.at = start;
            return Err(Error::input(format!("`{name}` has a value already; choose another name")));
        }
        Ok(Some(name))
    }

    fn sum(&mut self) -> Result<usize> {
        self.left_associative(
            [(&["+"], Binary::Add), (&["-", "−"], Binary::Subtract)],
            Self::product,
        )
    }

    fn product(&mut self) -> Result<usize> {
        self.left_associative(
            [(&["*", "×"], Binary::Multiply), (&["/"], Binary::Divide)],
            Self::signed,
        )
    }

    /// Operands joined by left-associative operators of one precedence.
    fn left_associative(
        &mut self,
        operators: [(&[&str], Binary); 2],
        operand: fn(&mut Self) -> Result<usize>,
    ) -> Result<usize> {
        let mut left = operand(self)?;
        while let Some((_, operation)) = operators.iter().find(|(words, _)| self.eat(words)) {
            let right = operand(self)?;
            left = self.out.binary(*operation, left, right);
        }
        Ok(left)
    }

    /// All recursion passes through this rule, so it checks the limits on depth and length.
    fn signed(&mut self) -> Result<usize> {
        self.depth += 1;
        limits::FORMULA_DEPTH.check(self.depth)?;
        let result = if self.eat(&["-", "−"]) {
            let operand = self.signed()?;
            self.out.unary(Unary::Negate, operand)
        } else if self.eat(&["+"]) {
            self.signed()?
        } else {
            self.power()?
        };
        self.depth -= 1;
        self.out.check_length()?;
        Ok(result)
    }

    fn power(&mut self) -> Result<usize> {
        let base = self.atom()?;
        if !self.eat(&["^", "**"]) {
            return Ok(base);
        }
        let start = self.at;
        let exponent = self.signed()?;
        Ok(match self.text[start..self.at].trim().parse::<u32>() {
            Ok(whole @ 2..=MAX_EXPANDED_EXPONENT) => self.out.integer_power(base, whole),
            _ => self.out.binary(Binary::Power, base, exponent),
        })
    }

    fn atom(&mut self) -> Result<usize> {
        match self.peek() {
            Some('(') => {
                self.at += 1;
                let inner = self.sum()?;
                self.closing_bracket().map(|()| inner)
            }
            Some(first) if first.is_ascii_digit() || first == '.' => self.number(),
            Some(first) if starts_name(first) => self.name(),
            Some(other) => {
                Err(Error::input(format!("expected a number, a name or `(`, not `{other}`")))
            }
            None => Err(Error::input("the formula ends where a number, a name or `(` should be")),
        }
    }

    fn closing_bracket(&mut self) -> Result<()> {
        if self.eat(&[")"]) { Ok(()) } else { Err(Error::input("expected an operator or `)`")) }
    }

    fn take_while(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.text[self.at..];
        let word = &rest[..rest.find(|character| !accept(character)).unwrap_or(rest.len())];
        self.at += word.len();
        word
    }

    fn number(&mut self) -> Result<usize> {
        let start = self.at;
        self.take_while(|character| character.is_ascii_digit() || character == '.');
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] =
            &self.text.as_bytes()[self.at..]
        {
            self.at += 2;
            self.take_while(|character| character.is_ascii_digit());
        }
        let word = &self.text[start..self.at];
        let value = word.parse().map_err(|_| Error::input(format!("`{word}` is not a number")));
        let value =
            value.and_then(limits::coordinate).map_err(|error| error.at_offset(self.text, start));
        Ok(self.out.number(value?))
    }

    fn name(&mut self) -> Result<usize> {
        let start = self.at;
        let name = self.take_while(continues_name);
        if self.eat(&["("]) {
            return self.call(name, start);
        }
        self.lookup(name).map_err(|error| error.at_offset(self.text, start))
    }

    /// Resolves a name. Variables and named values hide parameters, and parameters hide constants.
    fn lookup(&mut self, name: &str) -> Result<usize> {
        let numbers = self.parameters.iter().chain(&CONSTANTS);
        if let Some(index) = self.variables.iter().position(|variable| *variable == name) {
            Ok(self.out.push(Step::Variable(index)))
        } else if let Some(step) = self.named.get(name) {
            Ok(*step)
        } else if let Some((_, value)) = numbers.clone().find(|(known, _)| *known == name) {
            Ok(self.out.number(limits::coordinate(*value)?))
        } else if FUNCTIONS.iter().any(|(known, ..)| *known == name) {
            Err(Error::input(format!("`{name}` is a function; write {name}(…)")))
        } else {
            let mut named: Vec<&str> = self.named.keys().copied().collect();
            named.sort_unstable();
            let known = self.variables.iter().copied().chain(named);
            let known = known.chain(numbers.map(|(known, _)| *known));
            Err(Error::input(format!("unknown name `{name}`{}", suggest(name, known))))
        }
    }

    fn call(&mut self, name: &str, start: usize) -> Result<usize> {
        let text = self.text;
        let refuse = |message: String| Err(Error::input(message).at_offset(text, start));
        let Some((_, [fewest, most], expand)) = FUNCTIONS.iter().find(|(known, ..)| *known == name)
        else {
            let hint = suggest(name, FUNCTIONS.iter().map(|(known, ..)| *known));
            return refuse(format!("unknown function `{name}`{hint}"));
        };
        let mut arguments = vec![self.sum()?];
        while self.eat(&[","]) {
            arguments.push(self.sum()?);
        }
        self.closing_bracket()?;
        if !(*fewest..=*most).contains(&arguments.len()) {
            let wanted = match most - fewest {
                0 => format!("{fewest}"),
                1 => format!("{fewest} or {most}"),
                _ => format!("{fewest} or more"),
            };
            let plural = if *most == 1 { "" } else { "s" };
            return refuse(format!(
                "`{name}` takes {wanted} argument{plural}, not {}",
                arguments.len()
            ));
        }
        Ok(expand(&mut self.out, &arguments))
    }
}
