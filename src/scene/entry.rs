//! Typed access to a scene's values, with errors that name the line and the key.

use super::built::Built;
use super::content::Content;
use super::value::Keys;
use crate::error::offset_of;
use crate::util::phrases::suggest;
use crate::{Color, Error, Formula, Result, limits};

/// The offset of an entry that a program gave, and that is in no text.
const GIVEN: usize = usize::MAX;

/// What every entry of one scene shares.
pub(super) struct Source<'a> {
    /// The scene's text, for errors to point into. A scene generated for an imported file has none.
    pub text: Option<&'a str>,
    /// The names and values that formulas may use.
    pub parameters: Vec<(&'a str, f64)>,
}

/// A value or a table, with its place in the file.
///
/// Each method that returns a `Result` fails with an error that points at the entry.
#[derive(Clone)]
pub(super) struct Entry<'a> {
    source: &'a Source<'a>,
    content: Content<'a>,
    /// The dotted key that leads here.
    key: std::rc::Rc<str>,
    /// The byte of the text at which it starts.
    offset: usize,
}

impl<'a> Entry<'a> {
    pub fn root(source: &'a Source<'a>, table: &'a toml_edit::Table) -> Self {
        Self { source, content: Content::Table(table), key: "".into(), offset: 0 }
    }

    /// A table that a program gave. Its errors have a key and no line.
    pub fn given(source: &'a Source<'a>, keys: &'a Keys) -> Self {
        Self { source, content: Content::Keys(keys), key: "".into(), offset: GIVEN }
    }

    /// Says that `error` is about this entry, unless it already has a place in the scene.
    pub fn place(&self, error: Error) -> Error {
        self.place_at(error, self.offset)
    }

    fn place_at(&self, error: Error, offset: usize) -> Error {
        if offset == GIVEN {
            return error.at_key(self.key.strip_prefix("shapes.").unwrap_or(&self.key));
        }
        let Some(text) =
            self.source.text.filter(|_| error.file().is_some() || error.line().is_none())
        else {
            return error;
        };
        let error = if error.file().is_some() { error.nested() } else { error };
        if self.key.is_empty() { error } else { error.about(&self.key) }.at_offset(text, offset)
    }

    /// A result, with its error placed here.
    pub fn check<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.place(error))
    }

    /// An error about this entry.
    pub fn fail<T>(&self, message: impl std::fmt::Display) -> Result<T> {
        Err(self.place(Error::input(match self.content.array_shape() {
            Some(shape) => format!("{message}; the array has the shape {shape}"),
            None => message.to_string(),
        })))
    }

    fn expected<T>(&self, wanted: &str) -> Result<T> {
        self.fail(format!("expected {wanted}, not {}", self.content.noun()))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.content, Content::Table(_) | Content::Keys(_))
    }

    pub fn is_list(&self) -> bool {
        self.content.len().is_some()
    }

    /// Whether it is a list that is known to hold only numbers.
    pub fn is_array(&self) -> bool {
        matches!(self.content, Content::Slice { .. })
    }

    /// Its text. A finished shape stands for its name.
    pub fn as_text(&self) -> Option<&'a str> {
        match self.content {
            Content::Text(text) => Some(text),
            _ => Some(&self.as_built()?.name),
        }
    }

    pub fn as_built(&self) -> Option<&'a Built> {
        if let Content::Shape(built) = self.content { Some(built) } else { None }
    }

    fn keys(&self) -> Result<Vec<&'a str>> {
        self.content.keys().map_or_else(|| self.expected("a table"), Ok)
    }

    /// A table's keys and entries, in the file's order.
    pub fn fields(&self) -> Result<Vec<(&'a str, Self)>> {
        Ok(self.keys()?.into_iter().filter_map(|key| Some((key, self.get(key)?))).collect())
    }

    /// Refuses any key of a table but these.
    pub fn only(&self, known: &[&str]) -> Result<&Self> {
        let Some(key) = self.keys()?.into_iter().find(|key| !known.contains(key)) else {
            return Ok(self);
        };
        let error =
            Error::input(format!("unknown key `{key}`{}", suggest(key, known.iter().copied())));
        Err(self.place_at(error, self.content.key_offset(key).unwrap_or(self.offset)))
    }

    pub fn get(&self, key: &str) -> Option<Self> {
        let (content, offset) = self.content.get(key)?;
        let offset = offset.unwrap_or(self.offset);
        let key =
            if self.key.is_empty() { key.into() } else { format!("{}.{key}", self.key).into() };
        Some(Self { source: self.source, content, key, offset })
    }

    /// A key that must be present.
    pub fn need(&self, key: &str) -> Result<Self> {
        self.get(key).map_or_else(|| self.fail(format!("the key `{key}` is missing")), Ok)
    }

    /// Reads a key that may be absent.
    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).as_ref().map(read).transpose()
    }

    /// Reads each item of a list.
    pub fn each<T>(&self, mut read: impl FnMut(&Self) -> Result<T>) -> Result<Vec<T>> {
        let count = self.content.len().map_or_else(|| self.expected("a list"), Ok)?;
        let items = (0..count).filter_map(|index| self.content.item(index));
        items
            .map(|(content, offset)| {
                read(&Self { content, offset: offset.unwrap_or(self.offset), ..self.clone() })
            })
            .collect()
    }

    pub fn items(&self) -> Result<Vec<Self>> {
        self.each(|item| Ok(item.clone()))
    }

    /// Reads each item of a list, or else the entry itself.
    pub fn one_or_each<T>(&self, read: impl Fn(&Self) -> Result<T>) -> Result<Vec<T>> {
        if self.is_list() { self.each(read) } else { Ok(vec![read(self)?]) }
    }

    /// Whether it is a list with a list in it.
    pub fn has_lists(&self) -> bool {
        self.items().is_ok_and(|items| items.iter().any(Self::is_list))
    }

    /// Fails at the first of these keys that a table has.
    pub fn refuse(&self, keys: &[&str], cause: impl std::fmt::Display) -> Result<()> {
        keys.iter().find_map(|key| self.get(key)).map_or(Ok(()), |entry| entry.fail(cause))
    }

    pub fn text(&self) -> Result<&'a str> {
        self.as_text().map_or_else(|| self.expected("text in quotes"), Ok)
    }

    pub fn flag(&self) -> Result<bool> {
        if let Content::Flag(flag) = self.content {
            Ok(flag)
        } else {
            self.expected("true or false")
        }
    }

    /// A finite number, or a formula of the scene's parameters.
    pub fn number(&self) -> Result<f64> {
        self.check(limits::coordinate(match (self.content.number(), self.content) {
            (Some(number), _) => number,
            (_, Content::Text(_)) => self.formula(&[])?.value([0.0; 3]),
            _ => return self.expected("a number"),
        }))
    }

    /// A whole number that is 0 or more.
    pub fn whole(&self) -> Result<u32> {
        let number = self.number()?;
        if number.fract() != 0.0 || !(0.0..=u32::MAX.into()).contains(&number) {
            return self.fail(format!("expected a whole number that is 0 or more, not {number}"));
        }
        Ok(number as u32)
    }

    pub fn numbers(&self) -> Result<Vec<f64>> {
        self.each(Self::number)
    }

    /// A list of exactly so many numbers.
    pub fn array<const N: usize>(&self) -> Result<[f64; N]> {
        if !self.is_list() {
            return self.expected(&format!("a list of {N} numbers"));
        }
        self.numbers()?.try_into().or_else(|given: Vec<f64>| {
            self.fail(format!("expected {N} numbers, not {}", given.len()))
        })
    }

    /// A list of three numbers, or of two with `z` as the third.
    pub fn vector(&self, z: f64) -> Result<[f64; 3]> {
        match self.numbers()?[..] {
            [x, y] => Ok([x, y, z]),
            [x, y, z] => Ok([x, y, z]),
            ref given => self.fail(format!("expected 2 or 3 numbers, not {}", given.len())),
        }
    }

    pub fn color(&self) -> Result<Color> {
        self.check(self.text()?.parse())
    }

    /// Looks up the entry's text among `choices`, in either letter case.
    pub fn choice<T: Clone>(&self, choices: &[(&str, T)]) -> Result<T> {
        let word = self.text()?;
        match choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)) {
            Some((_, value)) => Ok(value.clone()),
            None => self.fail(format!(
                "unknown name `{word}`{}",
                suggest(word, choices.iter().map(|(name, _)| *name))
            )),
        }
    }

    /// A formula in these variables and the scene's parameters. A plain number is one too.
    pub fn formula(&self, variables: &[&str]) -> Result<Formula> {
        let Content::Text(text) = self.content else {
            return self.check(Formula::new(&format!("{:e}", self.number()?)));
        };
        Formula::in_variables(text, variables, &self.source.parameters).map_err(|error| {
            let (Some(line), Some(column)) = (error.line(), error.column()) else {
                return self.place(error);
            };
            // Point into the formula if the file has it verbatim, with no escapes. It starts after at
            // most five bytes: three quotes and a line end.
            let rest =
                self.source.text.and_then(|scene| scene.get(self.offset..)).unwrap_or_default();
            let start =
                (1..=5).find(|skip| rest.get(*skip..).is_some_and(|rest| rest.starts_with(text)));
            let within = offset_of(text, line, column - 1);
            let error = error.unplaced().about(format!("column {column} of the formula"));
            self.place_at(error, start.map_or(self.offset, |start| self.offset + start + within))
        })
    }
}
