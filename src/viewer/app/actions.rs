//! Commands that both the keyboard and the side panel use.

use super::state::{App, MAIN};
use crate::Style;
use crate::picture::default_style;
use crate::scene::edit::Handle;
use crate::viewer::document::Document;

impl App {
    /// Deletes a control point of the shape being edited, or shows why it cannot.
    pub(super) fn delete(&mut self, handle: Handle) {
        let Some(net) = self.session.net() else { return };
        match self.session.edit(|editor| editor.delete_point(&net, handle)) {
            Some(Err(error)) => self.session.report_error(&error),
            _ => (self.selected, self.drag) = (None, None),
        }
    }

    /// Runs undo or redo. The selection is dropped if the number of points changes, since it might
    /// then refer to another point.
    pub(super) fn undo_or_redo(&mut self, step: fn(&mut Document)) {
        let count = |app: &Self| app.session.net().map(|net| net.handles().count());
        let before = count(self);
        self.session.change(step);
        (self.drag, self.selected) = (None, self.selected.filter(|_| count(self) == before));
    }

    /// Changes which shape is being edited, and drops the selection.
    pub(super) fn set_editing(&mut self, name: Option<String>) {
        (self.selected, self.drag) = (None, None);
        self.session.set_editing(name);
    }

    /// The styles that suit the shown shape, and the current one.
    pub(super) fn styles(&self) -> (Vec<Style>, Option<Style>) {
        let Some(built) = self.session.shown() else { return (Vec::new(), None) };
        let all = Style::NAMES.iter().map(|(_, style)| *style);
        let styles: Vec<Style> = all.filter(|style| style.suits(&built.shape)).collect();
        let chosen = self.panes[MAIN].view.style.filter(|style| styles.contains(style));
        let default = built.shape.field().map(default_style);
        let current = chosen.or(default).or(styles.first().copied());
        (styles, current)
    }
}
