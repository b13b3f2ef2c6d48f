//! Changing a scene while its comments and layout stay as they were written.
//!
//! A number that is written as a formula is never replaced: it follows its parameters.

mod dials;
mod lists;
mod net;
mod rewrite;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::PathBuf;

use toml_edit::{DocumentMut, Item, Table, TableLike, Value};

use super::catalogue::references;
use super::entry::{Entry, Source};
use super::{Options, Scene};
use crate::{Error, Result};
pub(crate) use dials::{Scale, Slider};
pub(crate) use net::{Handle, Net};

/// A scene's document, open for changes.
#[derive(Clone)]
pub(crate) struct Draft(DocumentMut);

/// A shape, as a list shows it.
pub(crate) struct Listing {
    pub name: String,
    pub kind: String,
    pub has_points: bool,
}

impl Scene {
    /// The text to edit. For an imported file it is a new scene that imports the file.
    pub(crate) fn text(&self) -> String {
        self.document.raw().to_owned()
    }

    /// The scene with another text. It shares the files that this one has read.
    pub(crate) fn with_text(&self, text: &str) -> Result<Self> {
        Ok(Self { document: Self::parse(text, &self.path)?.document, ..self.clone() })
    }

    /// The scene once it has been saved under this name, in the same folder.
    pub(crate) fn saved_as(&self, path: PathBuf) -> Self {
        Self { path, is_import: false, notice: None, ..self.clone() }
    }

    /// Whether two scenes see the same reading of the files that they import.
    pub(crate) fn shares_imports(&self, other: &Self) -> bool {
        std::sync::Arc::ptr_eq(&self.imports, &other.imports)
    }
}

impl Draft {
    pub fn parse(text: &str) -> Result<Self> {
        text.parse().map(Self).map_err(|error: toml_edit::TomlError| Error::input(error.message()))
    }

    pub fn text(&self) -> String {
        self.0.to_string()
    }

    /// The shapes, in the file's order.
    pub fn shapes(&self) -> Vec<Listing> {
        let listing = |(name, shape): (&str, &Item)| Listing {
            name: name.to_owned(),
            kind: shape.get("type").and_then(Item::as_str).unwrap_or_default().to_lowercase(),
            has_points: shape.get("points").is_some(),
        };
        let shapes = self.get(&["shapes"]).and_then(Item::as_table_like);
        shapes.map_or(Vec::new(), |shapes| shapes.iter().map(listing).collect())
    }

    /// The shape that the scene shows. Where it leaves the choice open, that is its last.
    pub fn shown(&self) -> Option<String> {
        let chosen = |root: &Entry| {
            crate::scene::catalogue::shown(root, &root.need("shapes")?, &Options::default())
        };
        self.read(chosen).ok().or_else(|| Some(self.shapes().pop()?.name))
    }

    /// A shape and all that it is made of: the nearest first, and of those the most used.
    pub fn family(&self, name: &str) -> Vec<String> {
        let family = self.read(|root| {
            let (shapes, mut family, mut next) = (root.need("shapes")?, vec![name.to_owned()], 0);
            while let Some(name) = family.get(next) {
                let found = references(&shapes.need(name)?, "");
                let mut found: Vec<&str> = found.into_iter().map(|(name, _)| name).collect();
                let mut uses: HashMap<&str, usize> = HashMap::new();
                found.iter().for_each(|word| *uses.entry(word).or_default() += 1);
                found.sort_by_key(|word| Reverse(uses[word]));
                for word in found {
                    if shapes.get(word).is_some() && !family.iter().any(|known| known == word) {
                        family.push(word.to_owned());
                    }
                }
                next += 1;
            }
            Ok(family)
        });
        family.unwrap_or_default()
    }

    /// Reads the document as a scene is read, with its parameters in force.
    fn read<T>(&self, read: impl FnOnce(&Entry) -> Result<T>) -> Result<T> {
        let bare = Source { text: None, parameters: Vec::new() };
        let known =
            crate::scene::parameters::read(&Entry::root(&bare, &self.0), &Options::default())?;
        let parameters = known.iter().map(|known| (known.name.as_str(), known.value)).collect();
        read(&Entry::root(&Source { text: None, parameters }, &self.0))
    }

    fn get(&self, keys: &[&str]) -> Option<&Item> {
        keys.iter().try_fold(self.0.as_item(), |item, key| item.get(key))
    }

    fn value_mut(&mut self, keys: &[&str]) -> Option<&mut Value> {
        let (key, parents) = keys.split_last()?;
        self.get(keys)?;
        self.table(parents)?.get_mut(key)?.as_value_mut()
    }

    /// The table at these keys, made if it is missing. It is not written until it has a key.
    fn table(&mut self, keys: &[&str]) -> Option<&mut dyn TableLike> {
        let mut table: &mut dyn TableLike = self.0.as_table_mut();
        for key in keys {
            if !table.contains_key(key) {
                let mut new = Table::new();
                new.set_implicit(true);
                table.insert(key, Item::Table(new));
            }
            table = table.get_mut(key)?.as_table_like_mut()?;
        }
        Some(table)
    }

    fn set(&mut self, keys: &[&str], value: impl Into<Value>) {
        if let Some(old) = self.value_mut(keys) {
            lists::replace(old, value.into());
        } else if let Some((key, parents)) = keys.split_last()
            && let Some(table) = self.table(parents)
        {
            table.insert(key, Item::Value(value.into()));
        }
    }

    fn remove(&mut self, keys: &[&str]) {
        if self.get(keys).is_some()
            && let Some((key, parents)) = keys.split_last()
            && let Some(table) = self.table(parents)
        {
            table.remove(key);
        }
    }
}

/// A number as a person would write it: 2, not 2.0.
fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}

fn numbers(values: &[f64]) -> Value {
    values.iter().copied().map(number).collect()
}
