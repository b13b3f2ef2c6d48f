//! Typed access to a scene's TOML, with errors that name the line and the key.

use toml_edit::{Item, TableLike, Value};

use crate::error::offset_of;
use crate::util::phrases::suggest;
use crate::{Color, Error, Formula, Result, limits};

/// What every entry of one scene shares.
pub(super) struct Source<'a> {
    /// The scene's text, for errors to point into. A scene generated for an imported file has none.
    pub text: Option<&'a str>,
    /// The names and values that formulas may use.
    pub parameters: Vec<(&'a str, f64)>,
}

/// The three forms in which `toml_edit` holds a node.
#[derive(Clone, Copy)]
enum Content<'a> {
    Value(&'a Value),
    Item(&'a Item),
    Table(&'a toml_edit::Table),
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

    fn value(&self) -> Option<&'a Value> {
        match self.content {
            Content::Value(value) => Some(value),
            Content::Item(item) => item.as_value(),
            Content::Table(_) => None,
        }
    }

    fn table_like(&self) -> Option<&'a dyn TableLike> {
        match self.content {
            Content::Value(value) => value.as_inline_table().map(|table| table as &dyn TableLike),
            Content::Item(item) => item.as_table_like(),
            Content::Table(table) => Some(table),
        }
    }

    /// Says that `error` is about this entry, unless it already has a place in the scene.
    pub fn place(&self, error: Error) -> Error {
        self.place_at(error, self.offset)
    }

    fn place_at(&self, error: Error, offset: usize) -> Error {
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
        Err(self.place(Error::input(message)))
    }

    fn expected<T>(&self, wanted: &str) -> Result<T> {
        let found = match self.value() {
            Some(Value::String(_)) => "text",
            Some(Value::Integer(_) | Value::Float(_)) => "a number",
            Some(Value::Boolean(_)) => "true or false",
            Some(Value::Datetime(_)) => "a date",
            Some(Value::Array(_)) => "a list",
            Some(Value::InlineTable(_)) | None => "a table",
        };
        self.fail(format!("expected {wanted}, not {found}"))
    }

    pub fn is_table(&self) -> bool {
        self.table_like().is_some()
    }

    pub fn is_list(&self) -> bool {
        self.value().is_some_and(Value::is_array)
            || matches!(self.content, Content::Item(Item::ArrayOfTables(_)))
    }

    pub fn as_text(&self) -> Option<&'a str> {
        self.value()?.as_str()
    }

    /// A table's keys and entries, in the file's order.
    pub fn fields(&self) -> Result<Vec<(&'a str, Self)>> {
        let table = self.table_like().map_or_else(|| self.expected("a table"), Ok)?;
        Ok(table.iter().filter_map(|(key, _)| Some((key, self.get(key)?))).collect())
    }

    /// Refuses any key of a table but these.
    pub fn only(&self, known: &[&str]) -> Result<&Self> {
        let table = self.table_like().map_or_else(|| self.expected("a table"), Ok)?;
        let Some((key, _)) = table.iter().find(|(key, _)| !known.contains(key)) else {
            return Ok(self);
        };
        let error =
            Error::input(format!("unknown key `{key}`{}", suggest(key, known.iter().copied())));
        Err(self.place_at(
            error,
            table.key(key).and_then(|key| key.span()).map_or(self.offset, |span| span.start),
        ))
    }

    pub fn get(&self, key: &str) -> Option<Self> {
        let (name, item) = self.table_like()?.get_key_value(key)?;
        let offset = item.span().or(name.span()).map_or(self.offset, |span| span.start);
        let key =
            if self.key.is_empty() { key.into() } else { format!("{}.{key}", self.key).into() };
        Some(Self { source: self.source, content: Content::Item(item), key, offset })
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
        let mut item = |content: Content<'a>, span: Option<std::ops::Range<usize>>| {
            read(&Self {
                content,
                offset: span.map_or(self.offset, |span| span.start),
                ..self.clone()
            })
        };
        match (self.content, self.value()) {
            (_, Some(Value::Array(values))) => {
                values.iter().map(|value| item(Content::Value(value), value.span())).collect()
            }
            (Content::Item(Item::ArrayOfTables(tables)), _) => {
                tables.iter().map(|table| item(Content::Table(table), table.span())).collect()
            }
            _ => self.expected("a list"),
        }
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
        self.value().and_then(Value::as_bool).map_or_else(|| self.expected("true or false"), Ok)
    }

    /// A finite number, or a formula of the scene's parameters.
    pub fn number(&self) -> Result<f64> {
        self.check(limits::coordinate(match self.value() {
            Some(Value::Integer(whole)) => *whole.value() as f64,
            Some(Value::Float(number)) => *number.value(),
            Some(Value::String(_)) => self.formula(&[])?.value([0.0; 3]),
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
        let Some(text) = self.as_text() else {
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
            self.place_at(error, self.offset + start.map_or(0, |start| start + within))
        })
    }
}
