//! The text fields at the start of a NRRD file.

use std::collections::HashMap;

use crate::util::phrases::quoted;
use crate::{Error, Result};

/// The most fields that are kept. The format has about 30.
const MOST_FIELDS: usize = 1000;

/// The line and the value of each field, by its name in lower case and without spaces.
pub(super) struct Header(HashMap<String, (usize, String)>);

impl Header {
    /// The header, and the bytes after the empty line that ends it.
    pub fn read(bytes: &[u8]) -> Result<(Self, &[u8])> {
        if !bytes.starts_with(b"NRRD") {
            return Err(Error::input("this is not a NRRD file: it does not start with `NRRD`"));
        }
        let (mut fields, mut used) = (HashMap::new(), 0);
        for (index, line) in bytes.split_inclusive(|byte| *byte == b'\n').enumerate() {
            used += line.len();
            let line = String::from_utf8_lossy(line.trim_ascii());
            if line.is_empty() {
                break;
            }
            match line.split_once(':') {
                _ if index == 0 || line.starts_with('#') => {}
                // `key:=value` is a program's own note.
                Some((_, value)) if value.starts_with('=') => {}
                Some((name, value)) if fields.len() < MOST_FIELDS => {
                    let value = value.trim().to_lowercase();
                    fields.insert(name.to_lowercase().replace(' ', ""), (index + 1, value));
                }
                _ => {
                    let message = "expected a field, or an empty line before the data";
                    return Err(Error::input(message).at_line(index + 1));
                }
            }
        }
        Ok((Self(fields), &bytes[used..]))
    }

    /// Reads a field that may be absent, in lower case. `parse` gives `None` if it is not valid.
    pub fn optional<'a, T>(
        &'a self,
        name: &str,
        parse: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<Option<T>> {
        let Some((line, value)) = self.0.get(&name.replace(' ', "")) else { return Ok(None) };
        let invalid = || Error::input(format!("cannot read {} as the `{name}`", quoted(value)));
        parse(value).map(Some).ok_or_else(|| invalid().at_line(*line))
    }

    pub fn need<'a, T>(
        &'a self,
        name: &str,
        parse: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<T> {
        (self.optional(name, parse)?)
            .ok_or_else(|| Error::input(format!("the header has no `{name}` field")))
    }

    /// Reads a field that has one word for each of so many axes.
    pub fn per_axis<T: std::str::FromStr>(
        &self,
        name: &str,
        axes: usize,
    ) -> Result<Option<Vec<T>>> {
        self.optional(name, |text| {
            let words = text.split_whitespace().map(|word| word.parse().ok());
            words.collect::<Option<Vec<T>>>().filter(|words| words.len() == axes)
        })
    }
}
