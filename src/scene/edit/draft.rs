//! A scene's TOML document: looking up shapes, and setting keys by their path.

use std::cmp::Reverse;
use std::collections::HashMap;

use toml_edit::{DocumentMut, Item, Table, TableLike, Value};

use super::toml_values;
use crate::scene::Options;
use crate::scene::catalogue::references;
use crate::scene::entry::{Entry, Source};
use crate::{Error, Result};

/// An editable scene document. It need not be a valid scene, only valid TOML.
#[derive(Clone)]
pub(crate) struct SceneDocument(DocumentMut);

/// A summary of one shape, for the window's list of shapes.
pub(crate) struct ShapeSummary {
    pub name: String,
    /// Its `type`, in lower case.
    pub kind: String,
    pub has_points: bool,
}

impl SceneDocument {
    pub fn parse(text: &str) -> Result<Self> {
        text.parse().map(Self).map_err(|error: toml_edit::TomlError| Error::input(error.message()))
    }

    pub fn text(&self) -> String {
        self.0.to_string()
    }

    /// The shapes, in the file's order.
    pub fn shapes(&self) -> Vec<ShapeSummary> {
        let listing = |(name, shape): (&str, &Item)| ShapeSummary {
            name: name.to_owned(),
            kind: shape.get("type").and_then(Item::as_str).unwrap_or_default().to_lowercase(),
            has_points: shape.get("points").is_some(),
        };
        let shapes = self.get(&["shapes"]).and_then(Item::as_table_like);
        shapes.map_or(Vec::new(), |shapes| shapes.iter().map(listing).collect())
    }

    /// The name of the shape that the scene shows, or of its last shape if that is ambiguous.
    pub fn shown(&self) -> Option<String> {
        let chosen = |root: &Entry| {
            crate::scene::catalogue::shown(root, &root.need("shapes")?, &Options::default())
        };
        self.read(chosen).ok().or_else(|| Some(self.shapes().pop()?.name))
    }

    /// The names of a shape and of all those that it depends on, breadth first.
    ///
    /// Among the parts of one shape, those that it uses most often come first.
    pub fn dependencies(&self, name: &str) -> Vec<String> {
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

    /// Calls `read` on the document's root, with the parameters defined so that formulas evaluate.
    pub(super) fn read<T>(&self, read: impl FnOnce(&Entry) -> Result<T>) -> Result<T> {
        let without_parameters = Source { text: None, parameters: Vec::new() };
        let known = crate::scene::parameters::read(
            &Entry::root(&without_parameters, &self.0),
            &Options::default(),
        )?;
        let parameters = known.iter().map(|known| (known.name.as_str(), known.value)).collect();
        read(&Entry::root(&Source { text: None, parameters }, &self.0))
    }

    /// The item at a path of keys, such as `["shapes", "plate", "radius"]`.
    pub(super) fn get(&self, keys: &[&str]) -> Option<&Item> {
        keys.iter().try_fold(self.0.as_item(), |item, key| item.get(key))
    }

    pub(super) fn value_mut(&mut self, keys: &[&str]) -> Option<&mut Value> {
        let (key, parents) = keys.split_last()?;
        self.get(keys)?;
        self.table(parents)?.get_mut(key)?.as_value_mut()
    }

    /// The table at a path, created if it is missing. A new one gets no header until it has a key.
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

    /// Sets the value at a path, keeping the comments around an old one.
    pub(super) fn set(&mut self, keys: &[&str], value: impl Into<Value>) {
        if let Some(old) = self.value_mut(keys) {
            toml_values::replace(old, value.into());
        } else if let Some((key, parents)) = keys.split_last()
            && let Some(table) = self.table(parents)
        {
            table.insert(key, Item::Value(value.into()));
        }
    }

    pub(super) fn remove(&mut self, keys: &[&str]) {
        if self.get(keys).is_some()
            && let Some((key, parents)) = keys.split_last()
            && let Some(table) = self.table(parents)
        {
            table.remove(key);
        }
    }
}
