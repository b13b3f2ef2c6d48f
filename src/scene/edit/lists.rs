//! Changing a TOML list so that its lines and comments stay.
//!
//! A comment after an item's comma is stored in front of the next item, or at the list's end.

use toml_edit::{Array, RawString, Value};

pub(super) fn replace(old: &mut Value, mut new: Value) {
    *new.decor_mut() = old.decor().clone();
    *old = new;
}

fn text(raw: Option<&RawString>) -> String {
    raw.and_then(RawString::as_str).unwrap_or_default().to_owned()
}

/// The spaces and comments in front of an item, or in front of the closing bracket.
fn gap(list: &Array, index: usize) -> String {
    match list.get(index) {
        Some(item) if item.decor().prefix().is_none() && index > 0 => " ".into(),
        Some(item) => text(item.decor().prefix()),
        None => text(Some(list.trailing())),
    }
}

fn set_gap(list: &mut Array, index: usize, gap: String) {
    match list.get_mut(index) {
        Some(item) => item.decor_mut().set_prefix(gap),
        None => list.set_trailing(gap),
    }
}

/// Moves what follows an item into the next gap, which is on the other side of any comma.
fn clear_suffix(list: &mut Array, index: usize) {
    if let Some(item) = list.get_mut(index) {
        let suffix = text(item.decor().suffix());
        item.decor_mut().set_suffix("");
        set_gap(list, index + 1, suffix + &gap(list, index + 1));
    }
}

/// Adds an item after the one at `index`: on its own line, if that one is.
pub(super) fn insert_after(list: &mut Array, index: usize, item: Value) {
    clear_suffix(list, index);
    let (before, after) = (gap(list, index), gap(list, index + 1));
    let indent = |gap: &str| gap.rfind('\n').map(|start| gap[start..].to_owned());
    let (remark, rest) = after.split_at(after.find('\n').unwrap_or(0));
    let prefix = match (indent(&before), indent(&after)) {
        (Some(own), Some(_)) => format!("{remark}{own}"),
        (None, Some(next)) if remark.contains('#') => format!("{remark}{next}"),
        _ => " ".to_owned(),
    };
    list.insert_formatted(index + 1, item.decorated(prefix, ""));
    set_gap(list, index + 2, rest.to_owned());
}

/// Takes an item out, and leaves every comment.
pub(super) fn remove(list: &mut Array, index: usize) {
    clear_suffix(list, index);
    let (before, after) = (gap(list, index), gap(list, index + 1));
    list.remove(index);
    let is_last = index == list.len();
    let merged = if after.contains('#') {
        before + after.trim_start()
    } else if is_last && before.contains('#') {
        before.trim_end().to_owned() + after.find('\n').map_or("\n", |start| &after[start..])
    } else if !is_last && (index == 0 || before.contains('\n')) {
        before
    } else {
        after
    };
    set_gap(list, index, merged);
}
