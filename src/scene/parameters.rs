//! A scene's `[parameters]`.

use super::entry::Entry;
use super::options::Options;
use crate::util::phrases::suggest;
use crate::{Error, Result, limits};

/// A named number that formulas can use, with the range of its slider.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Parameter {
    pub name: String,
    pub value: f64,
    pub range: Option<[f64; 2]>,
}

/// The parameters in the file's order, with the values that `options` give them.
pub(super) fn read(root: &Entry, options: &Options) -> Result<Vec<Parameter>> {
    let mut parameters: Vec<Parameter> = Vec::new();
    for (name, entry) in root.optional("parameters", Entry::fields)?.unwrap_or_default() {
        let is_word = name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
        if !is_word
            || !name.starts_with(char::is_alphabetic)
            || ["x", "y", "z", "t", "u", "v"].contains(&name)
        {
            return entry.fail("a parameter's name is a word that starts with a letter, and not x, y, z, t, u or v");
        }
        let (value, range) = match entry.is_table() {
            true => (
                entry.only(&["value", "range"])?.need("value")?.number()?,
                entry.optional("range", Entry::array)?,
            ),
            false => (entry.number()?, None),
        };
        if range.is_some_and(|[low, high]| low >= high) {
            return entry.fail("the range must run from low to high");
        }
        parameters.push(Parameter { name: name.to_owned(), value, range });
    }
    for (name, value) in &options.parameters {
        let hint = suggest(name, parameters.iter().map(|known| known.name.as_str()));
        let known = parameters.iter_mut().find(|known| known.name == *name);
        known
            .ok_or_else(|| Error::input(format!("the scene has no parameter `{name}`{hint}")))?
            .value = limits::coordinate(*value)?;
    }
    Ok(parameters)
}
