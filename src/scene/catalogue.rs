//! What can be told of a scene's shapes without building them: whether their keys are known, which
//! shapes and files they name, and which shape to show.

use std::collections::HashMap;

use super::builder::{ShapeType, check_exists};
use super::entry::Entry;
use super::options::Options;
use super::types;
use crate::{Error, Result, Setting};

/// The keys that every shape takes.
pub(super) const COMMON_KEYS: [&str; 8] =
    ["type", "degree", "radius", "translate", "rotate", "scale", "color", "label"];
/// The most shapes that an error lists.
const MAX_LISTED: usize = 20;

/// Checks every shape's type and keys, used or not, and returns the name of the shape to build.
///
/// That is the one in the options, or else in the `show` key, or else the only one that no other uses.
pub(super) fn shown(root: &Entry, shapes: &Entry, options: &Options) -> Result<String> {
    let all = shapes.fields()?;
    let mut named: Vec<(&str, Entry)> = Vec::new();
    let mut users: HashMap<&str, &str> = HashMap::new();
    for (name, shape) in &all {
        check_keys(shape)?;
        let own = references(shape, "");
        users.extend(own.iter().map(|(used, _)| (*used, *name)));
        named.extend(own);
    }
    let names = || all.iter().map(|(name, _)| *name);
    let known = |name: &str| check_exists(shapes, name).map(|()| name.to_owned());
    let show = root.optional("show", |show| show.check(known(show.text()?)))?;
    let unused: Vec<&str> = names().filter(|name| !users.contains_key(name)).collect();
    match (&options.shape, show, &unused[..]) {
        (Some(name), ..) => known(name),
        (_, Some(name), _) => Ok(name),
        (_, _, [only]) => known(only),
        // Every shape is used, so there is a cycle. Following users for as many steps as there are
        // shapes ends inside it, and building that shape reports it.
        (_, _, []) => {
            let in_cycle = names().reduce(|name, _| users[name]);
            in_cycle.map_or_else(|| shapes.fail("there are no shapes"), known)
        }
        (_, _, several) => {
            // A misspelt name is the likelier fault.
            named.iter().try_for_each(|(name, entry)| entry.check(known(name)).map(drop))?;
            let listed = several[..several.len().min(MAX_LISTED)].join("`, `");
            let message = format!(
                "say which shape to show (in the scene, `show = \"name\"`): \
                 `{listed}` are all unused by the others"
            );
            Err(Error::input(message).with_setting(Setting::Shape))
        }
    }
}

/// Refuses an unknown type, then an unknown key, and then a missing type, which may be that key.
fn check_keys(shape: &Entry) -> Result<()> {
    shape.optional("type", |kind| kind.choice(&types::ALL))?;
    let keys = [&keys_of(shape, |kind| kind.keys)[..], &COMMON_KEYS].concat();
    shape.only(&keys)?.need("type").map(drop)
}

/// One of the lists of keys of a shape's type. For an entry with no known type, it is those of all
/// the types together.
fn keys_of(shape: &Entry, list: fn(&ShapeType) -> &'static [&'static str]) -> Vec<&'static str> {
    let name = shape.get("type").and_then(|kind| kind.as_text()).unwrap_or_default();
    match types::ALL.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
        Some((_, kind)) => list(kind).to_vec(),
        None => types::ALL.iter().flat_map(|(_, kind)| list(kind)).copied().collect(),
    }
}

/// The names of the files that a shape may read.
pub(super) fn files<'a>(shape: &Entry<'a>) -> Vec<&'a str> {
    let keys = keys_of(shape, |kind| kind.file_keys);
    keys.into_iter().filter_map(|key| shape.get(key)?.as_text()).collect()
}

/// The names of shapes within an entry, each with its place. The entry is a shape's table, with an
/// empty `key`, or else the value of `key` in such a table.
pub(super) fn references<'a>(entry: &Entry<'a>, key: &str) -> Vec<(&'a str, Entry<'a>)> {
    names_under(entry, key, &keys_of(entry, |kind| kind.shape_keys))
}

fn names_under<'a>(entry: &Entry<'a>, key: &str, shape_keys: &[&str]) -> Vec<(&'a str, Entry<'a>)> {
    if let Some(name) = entry.as_text().filter(|_| shape_keys.contains(&key)) {
        vec![(name, entry.clone())]
    } else if entry.is_table() {
        let fields = entry.fields().unwrap_or_default();
        fields.iter().flat_map(|(key, field)| names_under(field, key, shape_keys)).collect()
    } else if entry.is_list() && !entry.is_array() && !["path", "domain"].contains(&key) {
        // A path, a domain or a piece that is a list holds numbers or formulas, and no names.
        let items = entry.items().unwrap_or_default();
        let items = items.iter().filter(|item| key != "pieces" || !item.is_list());
        items.flat_map(|item| names_under(item, key, shape_keys)).collect()
    } else {
        Vec::new()
    }
}
