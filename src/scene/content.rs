//! One view of a scene's values, whether they were parsed from TOML or given by a program.

use toml_edit::{Item, TableLike, Value as Toml};

use super::built::Built;
use super::value::{Array, Keys, Value};

/// A value, and the byte of the scene's text at which it starts if that is known.
type Located<'a> = (Content<'a>, Option<usize>);

#[derive(Clone, Copy)]
pub(super) enum Content<'a> {
    Flag(bool),
    Number(f64),
    Text(&'a str),
    // Only in TOML.
    Date,
    List(&'a toml_edit::Array),
    Tables(&'a toml_edit::ArrayOfTables),
    Table(&'a dyn TableLike),
    // Only from a program.
    Values(&'a [Value]),
    Keys(&'a Keys),
    Shape(&'a Built),
    /// The part of an array that fixing its first `depth` indices leaves. `index` counts such parts.
    Slice {
        array: &'a Array,
        depth: usize,
        index: usize,
    },
}

impl<'a> Content<'a> {
    fn of_toml(value: &'a Toml) -> Self {
        match value {
            Toml::String(text) => Self::Text(text.value()),
            Toml::Integer(whole) => Self::Number(*whole.value() as f64),
            Toml::Float(number) => Self::Number(*number.value()),
            Toml::Boolean(flag) => Self::Flag(*flag.value()),
            Toml::Datetime(_) => Self::Date,
            Toml::Array(list) => Self::List(list),
            Toml::InlineTable(table) => Self::Table(table),
        }
    }

    fn of_value(value: &'a Value) -> Self {
        match value {
            Value::Flag(flag) => Self::Flag(*flag),
            Value::Number(number) => Self::Number(*number),
            Value::Text(text) => Self::Text(text),
            Value::List(values) => Self::Values(values),
            Value::Array(array) => Self::Slice { array, depth: 0, index: 0 },
            Value::Table(keys) => Self::Keys(keys),
            Value::Shape(built) => Self::Shape(built),
        }
    }

    /// What it is, for an error that expected something else.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Flag(_) => "true or false",
            Self::Number(_) => "a number",
            Self::Slice { .. } if self.number().is_some() => "a number",
            Self::Text(_) => "text",
            Self::Date => "a date",
            Self::List(_) | Self::Values(_) | Self::Slice { .. } => "a list",
            Self::Tables(_) | Self::Table(_) | Self::Keys(_) => "a table",
            Self::Shape(_) => "a shape",
        }
    }

    /// The shape of the array that it is a part of, as NumPy writes it.
    pub fn array_shape(self) -> Option<String> {
        let Self::Slice { array, .. } = self else { return None };
        let sides: Vec<String> = array.shape.iter().map(usize::to_string).collect();
        Some(format!("({}{})", sides.join(", "), if sides.len() == 1 { "," } else { "" }))
    }

    /// The number of items, if it is a list.
    pub fn len(self) -> Option<usize> {
        match self {
            Self::List(list) => Some(list.len()),
            Self::Tables(tables) => Some(tables.len()),
            Self::Values(values) => Some(values.len()),
            Self::Slice { array, depth, .. } => array.shape.get(depth).copied(),
            _ => None,
        }
    }

    pub fn item(self, at: usize) -> Option<Located<'a>> {
        match self {
            Self::List(list) => list.get(at).map(|item| (Self::of_toml(item), start(item.span()))),
            Self::Tables(all) => all.get(at).map(|table| (Self::Table(table), start(table.span()))),
            Self::Values(values) => Some((Self::of_value(values.get(at)?), None)),
            Self::Slice { array, depth, index } => Some((
                Self::Slice { array, depth: depth + 1, index: index * self.len()? + at },
                None,
            )),
            _ => None,
        }
    }

    /// The number that it is. An array's number stays a slice, so that errors can name the array.
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(number),
            Self::Slice { array, depth, index } if depth == array.shape.len() => {
                array.numbers.get(index).copied()
            }
            _ => None,
        }
    }

    /// The keys in their order, if it is a table.
    pub fn keys(self) -> Option<Vec<&'a str>> {
        match self {
            Self::Table(table) => Some(table.iter().map(|(key, _)| key).collect()),
            Self::Keys(keys) => Some(keys.iter().map(|(key, _)| key.as_str()).collect()),
            _ => None,
        }
    }

    pub fn get(self, key: &str) -> Option<Located<'a>> {
        match self {
            Self::Table(table) => {
                let (name, item) = table.get_key_value(key)?;
                let content = match item {
                    Item::Value(value) => Self::of_toml(value),
                    Item::Table(table) => Self::Table(table),
                    Item::ArrayOfTables(tables) => Self::Tables(tables),
                    Item::None => return None,
                };
                Some((content, start(item.span().or(name.span()))))
            }
            Self::Keys(keys) => keys
                .iter()
                .find(|(own, _)| own == key)
                .map(|(_, value)| (Self::of_value(value), None)),
            _ => None,
        }
    }

    /// The byte at which one of a table's keys is written.
    pub fn key_offset(self, key: &str) -> Option<usize> {
        if let Self::Table(table) = self { start(table.key(key)?.span()) } else { None }
    }
}

fn start(span: Option<std::ops::Range<usize>>) -> Option<usize> {
    span.map(|span| span.start)
}
