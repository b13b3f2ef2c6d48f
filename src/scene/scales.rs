//! Which shapes a shape is made of, and by how much the scene scales each of them.
//!
//! A default radius should look the same on every part of the finished shape, so a part that is
//! scaled up needs a smaller one in its own units.

use std::collections::{HashMap, HashSet};

use super::catalogue::references;
use super::entry::Entry;
use crate::limits;
use crate::math::Interval;

/// The outermost shape that uses `name`, directly or not, with the scales of all its parts.
///
/// The shape in the `show` key is preferred, and then the first that no other uses. If nothing uses
/// `name`, it is `name` itself.
pub(super) fn outermost_user(
    root: &Entry,
    shapes: &Entry,
    name: &str,
) -> (String, HashMap<String, f64>) {
    let all = shapes.fields().unwrap_or_default();
    let used: HashSet<&str> =
        all.iter().flat_map(|(_, shape)| parts(shape)).map(|(part, _)| part).collect();
    let shown = root.get("show").and_then(|show| show.as_text());
    let candidates = shown
        .into_iter()
        .chain(all.iter().map(|(name, _)| *name).filter(|name| !used.contains(name)));
    let mut candidates = candidates
        .filter(|_| used.contains(name))
        .map(|outer| (outer.to_owned(), scales(shapes, outer)));
    candidates
        .find(|(_, scales)| scales.contains_key(name))
        .unwrap_or_else(|| (name.to_owned(), scales(shapes, name)))
}

/// The scale of `root` and of each of its parts, by name: all the `scale` keys above it, and its
/// own, multiplied.
///
/// A part that is used at several scales has the one nearest to 1. Faults in the scene are ignored
/// here, since building reports them.
fn scales(shapes: &Entry, root: &str) -> HashMap<String, f64> {
    let mut order = Vec::new();
    list_parts_first(shapes, root, 0, &mut HashSet::new(), &mut order);
    let mut outer = HashMap::from([(root.to_owned(), Interval::point(1.0))]);
    let mut scales = HashMap::new();
    for (name, shape) in order.into_iter().rev() {
        let Some(range) = outer.get(&name).map(|range| *range * Interval::point(own_scale(&shape)))
        else {
            continue;
        };
        for (part, factor) in parts(&shape) {
            let known = outer.entry(part.to_owned()).or_insert(Interval::EMPTY);
            *known = known.hull(range * Interval::point(factor));
        }
        scales.insert(name, range.nearest_to(1.0));
    }
    scales
}

/// Appends `name` to `order` after all its parts: a depth-first topological sort.
fn list_parts_first<'a>(
    shapes: &Entry<'a>,
    name: &str,
    depth: usize,
    seen: &mut HashSet<String>,
    order: &mut Vec<(String, Entry<'a>)>,
) {
    let Some(shape) = shapes.get(name) else { return };
    if limits::SHAPE_DEPTH.check(depth).is_ok() && seen.insert(name.to_owned()) {
        for (part, _) in parts(&shape) {
            list_parts_first(shapes, part, depth + 1, seen, order);
        }
        order.push((name.to_owned(), shape));
    }
}

/// The shapes that a shape names, each with the scale that a section gives it.
fn parts<'a>(shape: &Entry<'a>) -> Vec<(&'a str, f64)> {
    let sections = shape.get("sections").and_then(|sections| sections.items().ok());
    let named = |user: &Entry<'a>, factor: f64| {
        references(user, "").into_iter().map(move |(name, _)| (name, factor))
    };
    match sections {
        Some(sections) => {
            let path = shape.get("path").and_then(|path| Some((path.as_text()?, 1.0)));
            sections.iter().flat_map(|one| named(one, own_scale(one))).chain(path).collect()
        }
        None => named(shape, 1.0).collect(),
    }
}

/// The geometric mean of the x and y factors of an entry's `scale` key, or else 1.
pub(super) fn own_scale(entry: &Entry) -> f64 {
    let factor = entry.get("scale").and_then(|scale| match scale.is_list() {
        true => scale.vector(1.0).ok().map(|[x, y, _]| (x * y).abs().sqrt()),
        false => scale.number().ok().map(f64::abs),
    });
    factor.filter(|factor| *factor > 0.0).unwrap_or(1.0)
}
