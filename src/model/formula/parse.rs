//! From a formula's text to its steps, by recursive descent.

use std::f64::consts::{E, PI, TAU};

use super::builder::{Builder, FUNCTIONS};
use super::{Binary, Formula, Step, Unary};
use crate::util::phrases::suggest;
use crate::{Error, Result, limits};

const CONSTANTS: [(&str, f64); 3] = [("pi", PI), ("tau", TAU), ("e", E)];

struct Parser<'a> {
    text: &'a str,
    /// The byte being read.
    at: usize,
    depth: usize,
    variables: &'a [&'a str],
    parameters: &'a [(&'a str, f64)],
    out: Builder,
}

pub(super) fn parse(text: &str, variables: &[&str], parameters: &[(&str, f64)]) -> Result<Formula> {
    let mut parser =
        Parser { text, at: 0, depth: 0, variables, parameters, out: Builder::default() };
    let result = parser.sum().and_then(|result| match parser.peek() {
        None => Ok(result),
        Some(')') => Err(Error::input("this `)` closes nothing")),
        Some(other) => {
            Err(Error::input(format!("expected an operator, such as `*`, before `{other}`")))
        }
    });
    let result = result.map_err(|error| error.at_offset(text, parser.at))?;
    parser.out.finish(result)
}

impl<'a> Parser<'a> {
    fn peek(&mut self) -> Option<char> {
        self.at = self.text.len() - self.text[self.at..].trim_start().len();
        self.text[self.at..].chars().next()
    }

    fn eat(&mut self, spellings: &[&str]) -> bool {
        self.peek();
        let found = spellings.iter().find(|word| self.text[self.at..].starts_with(**word));
        self.at += found.map_or(0, |word| word.len());
        found.is_some()
    }

    fn sum(&mut self) -> Result<usize> {
        self.chain([(&["+"], Binary::Add), (&["-", "−"], Binary::Subtract)], Self::product)
    }

    fn product(&mut self) -> Result<usize> {
        self.chain([(&["*", "×"], Binary::Multiply), (&["/"], Binary::Divide)], Self::signed)
    }

    /// Operands joined, from the left, by operators of one rank.
    fn chain(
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

    /// Every path of the recursion passes here, so this is where the limits are held.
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
        limits::FORMULA_STEPS.check(result + 1)?;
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
            Ok(whole @ 2..=64) => self.out.whole_power(base, whole),
            _ => self.out.binary(Binary::Power, base, exponent),
        })
    }

    fn atom(&mut self) -> Result<usize> {
        match self.peek() {
            Some('(') => {
                self.at += 1;
                let inner = self.sum()?;
                self.close().map(|()| inner)
            }
            Some(first) if first.is_ascii_digit() || first == '.' => self.number(),
            Some(first) if first.is_alphabetic() || first == '_' => self.name(),
            Some(other) => {
                Err(Error::input(format!("expected a number, a name or `(`, not `{other}`")))
            }
            None => Err(Error::input("the formula ends where a number, a name or `(` should be")),
        }
    }

    fn close(&mut self) -> Result<()> {
        if self.eat(&[")"]) { Ok(()) } else { Err(Error::input("expected an operator or `)`")) }
    }

    fn take_while(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.text[self.at..];
        let word = &rest[..rest.find(|letter| !accept(letter)).unwrap_or(rest.len())];
        self.at += word.len();
        word
    }

    fn number(&mut self) -> Result<usize> {
        let start = self.at;
        self.take_while(|letter| letter.is_ascii_digit() || letter == '.');
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] =
            &self.text.as_bytes()[self.at..]
        {
            self.at += 2;
            self.take_while(|letter| letter.is_ascii_digit());
        }
        let word = &self.text[start..self.at];
        let value = word.parse().map_err(|_| Error::input(format!("`{word}` is not a number")));
        let value =
            value.and_then(limits::coordinate).map_err(|error| error.at_offset(self.text, start));
        Ok(self.out.number(value?))
    }

    fn name(&mut self) -> Result<usize> {
        let start = self.at;
        let name = self.take_while(|letter| letter.is_alphanumeric() || letter == '_');
        if self.eat(&["("]) {
            return self.call(name, start);
        }
        self.lookup(name).map_err(|error| error.at_offset(self.text, start))
    }

    fn lookup(&mut self, name: &str) -> Result<usize> {
        let numbers = self.parameters.iter().chain(&CONSTANTS);
        if let Some(index) = self.variables.iter().position(|variable| *variable == name) {
            Ok(self.out.push(Step::Variable(index)))
        } else if let Some((_, value)) = numbers.clone().find(|(known, _)| *known == name) {
            Ok(self.out.number(limits::coordinate(*value)?))
        } else if FUNCTIONS.iter().any(|(known, ..)| *known == name) {
            Err(Error::input(format!("`{name}` is a function; write {name}(…)")))
        } else {
            let known = self.variables.iter().copied().chain(numbers.map(|(known, _)| *known));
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
        self.close()?;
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
