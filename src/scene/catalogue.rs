//! The types of shape and their keys, and which of a scene's shapes is shown.

use std::collections::HashMap;

use super::builder::Builder;
use super::entry::Entry;
use super::{Options, curves, fields, imports, solids, surfaces};
use crate::util::phrases::suggest;
use crate::{Error, Result, Shape};

type Build = fn(&mut Builder, &Entry) -> Result<Shape>;

/// Each type's own keys, and what builds it.
pub(super) const TYPES: &[(&str, (&[&str], Build))] = &[
    ("polygon", (&["points", "holes", "fill_rule"], fields::polygon)),
    ("import", (imports::KEYS, imports::import)),
    ("text", (&["text", "font", "size", "weight", "align"], imports::text)),
    ("formula", (&["formula", "bounds"], fields::formula)),
    ("blend", (&["parts"], fields::blend)),
    ("tensor", (&["knots", "values"], fields::tensor)),
    ("union", (&["of", "blend"], fields::combination)),
    ("intersection", (&["of", "blend"], fields::combination)),
    ("difference", (&["of", "blend"], fields::combination)),
    ("sum", (&["of", "blend"], fields::combination)),
    ("curve", (curves::KEYS, curves::curve)),
    ("surface", (surfaces::KEYS, surfaces::surface)),
    ("extrude", (&["shape", "z"], solids::extrude)),
    ("loft", (&["sections", "basis", "morph", "shape", "lambda", "mu"], solids::loft)),
    ("revolve", (&["shape", "axis", "g"], solids::revolve)),
    (
        "sweep",
        (&["shape", "path", "closed", "twist", "taper", "normalize", "bounds"], solids::sweep),
    ),
];

const COMMON_KEYS: [&str; 7] =
    ["type", "degree", "radius", "translate", "rotate", "scale", "color"];
/// The keys whose text, at any depth of a shape's table, names another shape.
const NAMING_KEYS: [&str; 7] = ["shape", "of", "region", "path", "between", "revolve", "beside"];

/// Checks every shape's type and keys, used or not, and says which shape to build.
pub(super) fn shown(root: &Entry, shapes: &Entry, options: &Options) -> Result<String> {
    let all = shapes.fields()?;
    let mut named: Vec<(&str, Entry)> = Vec::new();
    let mut users: HashMap<&str, &str> = HashMap::new();
    for (name, shape) in &all {
        let every_key = TYPES.iter().flat_map(|(_, (keys, _))| keys.iter().copied());
        let keys = match shape.get("type") {
            Some(kind) => kind.choice(TYPES)?.0.to_vec(),
            None => every_key.collect(),
        };
        shape.only(&[&keys[..], &COMMON_KEYS].concat())?.need("type")?;
        let own = references(shape, "");
        users.extend(own.iter().map(|(used, _)| (*used, *name)));
        named.extend(own);
    }
    let names = || all.iter().map(|(name, _)| *name);
    let known = |name: &str| match shapes.get(name) {
        Some(_) => Ok(name.to_owned()),
        None => Err(Error::input(format!("there is no shape `{name}`{}", suggest(name, names())))),
    };
    let show = root.optional("show", |show| show.check(known(show.text()?)))?;
    let unused: Vec<&str> = names().filter(|name| !users.contains_key(name)).collect();
    match (&options.shape, show, &unused[..]) {
        (Some(name), ..) => known(name),
        (_, Some(name), _) => Ok(name),
        (_, _, [only]) => known(only),
        // Every shape is used, so going from user to user ends in a cycle, which building will name.
        (_, _, []) => {
            let in_cycle = names().reduce(|name, _| users[name]);
            in_cycle.map_or_else(|| shapes.fail("there are no shapes"), known)
        }
        (_, _, several) => {
            // A misspelt name is the likelier fault.
            named.iter().try_for_each(|(name, entry)| entry.check(known(name)).map(drop))?;
            let listed = several[..several.len().min(20)].join("`, `");
            Err(Error::input(format!(
                "say which shape to show, with `show = \"name\"` or --shape: \
                 `{listed}` are all unused by the others"
            )))
        }
    }
}

/// The names of shapes within the entry of `key`, each with its place.
pub(super) fn references<'a>(entry: &Entry<'a>, key: &str) -> Vec<(&'a str, Entry<'a>)> {
    if let Some(name) = entry.as_text().filter(|_| NAMING_KEYS.contains(&key)) {
        vec![(name, entry.clone())]
    } else if entry.is_table() {
        let fields = entry.fields().unwrap_or_default();
        fields.iter().flat_map(|(key, field)| references(field, key)).collect()
    } else if entry.is_list() && key != "path" {
        // A path that is a list holds points or formulas.
        entry.items().unwrap_or_default().iter().flat_map(|item| references(item, key)).collect()
    } else {
        Vec::new()
    }
}
