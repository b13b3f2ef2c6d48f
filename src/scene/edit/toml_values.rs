//! Writes TOML values, and changes lists without losing their line breaks and comments.
//!
//! `toml_edit` stores the whitespace and comments after a comma as the prefix of the *next* item,
//! or as the list's trailing text. A comment at the end of a line thus belongs to the item below
//! the one that it describes. The functions here call that text a *gap*, and move it when items
//! come and go.

use toml_edit::{Array, RawString, Value};

/// A number as a person would write it: 2, not 2.0.
pub(super) fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}

/// A list of such numbers.
pub(super) fn numbers(values: &[f64]) -> Value {
    values.iter().copied().map(number).collect()
}

/// Replaces a value, keeping the whitespace and comments around it.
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

/// Moves any text between an item and its comma into the next gap, so that only gaps hold comments.
fn move_suffix_to_next_gap(list: &mut Array, index: usize) {
    if let Some(item) = list.get_mut(index) {
        let suffix = text(item.decor().suffix());
        item.decor_mut().set_suffix("");
        set_gap(list, index + 1, suffix + &gap(list, index + 1));
    }
}

/// Inserts an item after the one at `index`. It gets a line of its own if that one has one.
pub(super) fn insert_after(list: &mut Array, index: usize, item: Value) {
    move_suffix_to_next_gap(list, index);
    let (before, after) = (gap(list, index), gap(list, index + 1));
    let indent = |gap: &str| gap.rfind('\n').map(|start| gap[start..].to_owned());
    let (line_comment, rest) = after.split_at(after.find('\n').unwrap_or(0));
    let prefix = match (indent(&before), indent(&after)) {
        (Some(own), Some(_)) => format!("{line_comment}{own}"),
        (None, Some(next)) if line_comment.contains('#') => format!("{line_comment}{next}"),
        _ => " ".to_owned(),
    };
    list.insert_formatted(index + 1, item.decorated(prefix, ""));
    set_gap(list, index + 2, rest.to_owned());
}

/// Removes an item, and keeps every comment.
pub(super) fn remove(list: &mut Array, index: usize) {
    move_suffix_to_next_gap(list, index);
    let (before, after) = (gap(list, index), gap(list, index + 1));
    list.remove(index);
    let is_last = index == list.len();
    let merged = if after.contains('#') {
        // A comment follows the item, so both gaps stay.
        before + after.trim_start()
    } else if is_last && before.contains('#') {
        // The last item follows a comment, which needs a line break before the closing bracket.
        before.trim_end().to_owned() + after.find('\n').map_or("\n", |start| &after[start..])
    } else if !is_last && (index == 0 || before.contains('\n')) {
        // The next item takes this one's place, at the start of the list or of a line.
        before
    } else {
        // Within a line, or at the end, the spacing after the item is the one to keep.
        after
    };
    set_gap(list, index, merged);
}
