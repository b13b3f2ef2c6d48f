//! The notices about the shown shape and its last export, which stay in view below the side panel.

use egui::{RichText, ScrollArea, Ui};

use super::panel::MARGIN;
use super::state::App;
use crate::viewer::theme;
use crate::viewer::widgets::{capitalized, section};
use crate::{Notice, NoticeKind};

/// The most of the panel's height that the notes take before they scroll.
const MAX_SHARE: f32 = 0.3;
/// The most notices that are listed. More makes each frame slower to lay out.
const MAX_NOTICES: usize = 50;

impl App {
    pub(super) fn notes(&self, ui: &mut Ui) {
        let own = self.session.shown().map_or(&[][..], |built| built.notices());
        let mut notices: Vec<&Notice> = self.later_notices.iter().chain(own).collect();
        if notices.is_empty() {
            return;
        }
        notices.sort_by_key(|notice| notice.kind() == NoticeKind::Default);
        let color = |notice: &Notice| match notice.kind() {
            NoticeKind::Default => theme::FAINT,
            _ => theme::WARNING,
        };
        let list = |ui: &mut Ui| {
            for notice in notices.iter().take(MAX_NOTICES) {
                ui.label(RichText::new(capitalized(notice.message())).small().color(color(notice)));
            }
            if let Some(more @ 1..) = notices.len().checked_sub(MAX_NOTICES) {
                ui.label(RichText::new(format!("And {more} more")).small().weak());
            }
        };
        let margin = egui::Margin { top: 0, ..egui::Margin::same(MARGIN) };
        let height = MAX_SHARE * ui.available_height();
        let frame = egui::Frame::new().inner_margin(margin);
        egui::Panel::bottom("notes").resizable(false).frame(frame).show(ui, |ui| {
            section(ui, "Notes");
            ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, list);
        });
    }
}
