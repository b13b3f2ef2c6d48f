//! Parses the text tape (`.vm`) in which fidget's and libfive's models are shared.
//!
//! Each line is a name, an operation and its arguments, which are the names of earlier lines. `#`
//! starts a comment. The last line is the result, which is negative inside the shape.

use std::collections::HashMap;
use std::sync::Arc;

use super::builder::{Builder, Expansion, FUNCTIONS};
use super::step::Binary::{Add, Divide, Multiply, Subtract};
use super::step::Step;
use super::step::Unary::{Abs, Floor, Negate, Sign, Square};
use crate::util::phrases::{counted, suggest};
use crate::{Error, Result, limits};

/// The functions that mean the same in a tape as in a formula.
const SHARED: [&str; 17] = [
    "abs", "sqrt", "exp", "ln", "log", "pow", "sin", "cos", "tan", "asin", "acos", "atan", "atan2",
    "floor", "ceil", "min", "max",
];

/// The other operations, each with its number of arguments.
const OWN: [(&str, usize, Expansion); 16] = [
    ("var-x", 0, |out, _| out.push(Step::Variable(0))),
    ("var-y", 0, |out, _| out.push(Step::Variable(1))),
    ("var-z", 0, |out, _| out.push(Step::Variable(2))),
    ("neg", 1, |out, x| out.unary(Negate, x[0])),
    ("square", 1, |out, x| out.unary(Square, x[0])),
    ("add", 2, |out, x| out.binary(Add, x[0], x[1])),
    ("sub", 2, |out, x| out.binary(Subtract, x[0], x[1])),
    ("mul", 2, |out, x| out.binary(Multiply, x[0], x[1])),
    ("div", 2, |out, x| out.binary(Divide, x[0], x[1])),
    ("recip", 1, |out, x| {
        let one = out.number(1.0);
        out.binary(Divide, one, x[0])
    }),
    // Halves round away from 0.
    ("round", 1, |out, x| {
        let size = out.unary(Abs, x[0]);
        let raised = out.with_number(Add, size, 0.5);
        let (whole, sign) = (out.unary(Floor, raised), out.unary(Sign, x[0]));
        out.binary(Multiply, whole, sign)
    }),
    // The remainder is never negative.
    ("mod", 2, |out, x| {
        let size = out.unary(Abs, x[1]);
        out.remainder(x[0], size)
    }),
    ("compare", 2, |out, x| {
        let difference = out.binary(Subtract, x[0], x[1]);
        out.unary(Sign, difference)
    }),
    ("not", 1, |out, x| is_zero(out, x[0])),
    // The second argument, unless the first is 0.
    ("and", 2, |out, x| {
        let sign = out.unary(Sign, x[0]);
        let gate = out.unary(Abs, sign);
        out.binary(Multiply, gate, x[1])
    }),
    // The first argument, unless it is 0.
    ("or", 2, |out, x| {
        let gate = is_zero(out, x[0]);
        let second = out.binary(Multiply, gate, x[1]);
        out.binary(Add, x[0], second)
    }),
];

/// 1 where the step is 0, and 0 elsewhere.
fn is_zero(out: &mut Builder, step: usize) -> usize {
    let sign = out.unary(Sign, step);
    let (one, size) = (out.number(1.0), out.unary(Abs, sign));
    out.binary(Subtract, one, size)
}

/// The steps of minus the tape's result, so that they are positive inside as a formula is.
pub(super) fn parse(text: &str) -> Result<Arc<[Step]>> {
    let (mut out, mut names, mut last) = (Builder::default(), HashMap::new(), None);
    for (index, line) in text.lines().enumerate() {
        let mut words = line.split('#').next().unwrap_or_default().split_whitespace();
        let Some(name) = words.next() else { continue };
        // No operation has three arguments, so a fourth word is enough to show too many.
        let words: Vec<&str> = words.take(4).collect();
        let step = write_line(&mut out, &names, &words)
            .and_then(|step| out.check_length().map(|()| step))
            .map_err(|error| error.at_line(index + 1))?;
        names.insert(name, step);
        last = Some(step);
    }
    let last = last.ok_or_else(|| Error::input("the tape has no operations"))?;
    let negated = out.unary(Negate, last);
    out.finish(negated)
}

/// Writes the steps for the words that follow a line's name.
fn write_line(out: &mut Builder, names: &HashMap<&str, usize>, words: &[&str]) -> Result<usize> {
    let Some((operation, arguments)) = words.split_first() else {
        return Err(Error::input("expected a name and an operation, such as `a var-x`"));
    };
    let operation = operation.to_ascii_lowercase();
    let check_count = |count: usize| match arguments.len() == count {
        true => Ok(()),
        false => Err(Error::input(format!("`{operation}` takes {}", counted(count, "argument")))),
    };
    if operation == "const" {
        check_count(1)?;
        let word = arguments[0];
        let value = word.parse().map_err(|_| Error::input(format!("`{word}` is not a number")))?;
        return Ok(out.number(limits::coordinate(value)?));
    }
    let shared = FUNCTIONS.iter().filter(|(name, ..)| SHARED.contains(name));
    let known = OWN.into_iter().chain(shared.map(|(name, [count, _], all)| (*name, *count, *all)));
    let Some((_, count, expand)) = known.clone().find(|(name, ..)| *name == operation) else {
        let hint = suggest(&operation, known.map(|(name, ..)| name).chain(["const"]));
        return Err(Error::input(format!("unknown operation `{operation}`{hint}")));
    };
    check_count(count)?;
    let step = |name: &&str| {
        let missing = || Error::input(format!("no earlier line is named `{name}`"));
        names.get(name).copied().ok_or_else(missing)
    };
    Ok(expand(out, &arguments.iter().map(step).collect::<Result<Vec<usize>>>()?))
}
