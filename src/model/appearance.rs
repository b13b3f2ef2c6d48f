//! Labels, and the colour and the label that each part of a field inherits.

use std::sync::Arc;

use super::field::Field;
use super::kinds::{Colored, Combine, Node, Operation, Polygons};
use crate::util::phrases::quoted;
use crate::{Color, Error, Result, limits};

/// The innermost colour and the innermost label round a part of a field.
#[derive(Clone, Copy, Default)]
pub(crate) struct Appearance<'a> {
    pub color: Option<Color>,
    pub label: Option<&'a str>,
}

/// A label without the spaces at its ends, if it is one line of a length that a legend can use.
pub(super) fn checked_label(label: &str) -> Result<Arc<str>> {
    let label = label.trim();
    limits::LABEL_LETTERS.check(label.chars().count())?;
    let is_unprintable = |letter: char| {
        letter.is_control() || matches!(letter, '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}')
    };
    if label.is_empty() || label.contains(is_unprintable) {
        let label = quoted(label);
        return Err(Error::input(format!("a label is one line of printable text, not {label}")));
    }
    Ok(label.into())
}

impl Field {
    /// The field with a name for the legend of its pictures. Parts that have their own keep it.
    ///
    /// ```
    /// use polyfield::{Color, Field};
    ///
    /// let washer = Field::circle(12.0)?.colored(Color::rgb(70, 130, 180))?.labeled("steel")?;
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the label is blank, is not one line, or has over 200 characters.
    pub fn labeled(&self, label: &str) -> Result<Self> {
        Ok(self.with_label(Some(checked_label(label)?)))
    }

    /// The appearance of each part that can show, in order. What only cuts or weighs cannot.
    pub(crate) fn appearances(&self) -> Vec<Appearance<'_>> {
        let mut all = Vec::new();
        self.list_appearances(Appearance::default(), &mut all);
        all
    }

    /// Those of the parts that have a label.
    pub(crate) fn labeled_parts(&self) -> Vec<(&str, Option<Color>)> {
        let all = if self.has_labels() { self.appearances() } else { Vec::new() };
        all.into_iter().filter_map(|part| Some((part.label?, part.color))).collect()
    }

    fn list_appearances<'a>(&'a self, outer: Appearance<'a>, all: &mut Vec<Appearance<'a>>) {
        let own = Appearance { label: self.label().map(|label| &**label).or(outer.label), ..outer };
        match self.node() {
            Node::Colored(Colored { color, field }) => {
                field.list_appearances(Appearance { color: Some(*color), ..own }, all);
            }
            Node::Polygons(Polygons { cells, .. }) => all.extend(
                cells.iter().map(|cell| Appearance { color: cell.color.or(own.color), ..own }),
            ),
            Node::Voxels(voxels) if !voxels.colors.is_empty() => all.extend(
                voxels.colors.iter().map(|color| Appearance { color: Some(*color), ..own }),
            ),
            Node::Combine(Combine {
                operation: Operation::Difference | Operation::Product,
                parts,
                ..
            }) => parts[0].list_appearances(own, all),
            _ if self.children().is_empty() => all.push(own),
            _ => self.children().iter().for_each(|part| part.list_appearances(own, all)),
        }
    }
}
