//! One update of the whole interface.

use egui::Ui;

use super::panel::PANEL_WIDTH;
use super::state::{App, MAIN};
use crate::Adapter;
use crate::viewer::document::Document;
use crate::viewer::render_thread::RenderThread;

const STATUS_HEIGHT: f32 = 28.0;

impl App {
    /// Runs one update: handles input, lays out the interface, and sends any new requests.
    pub fn show(&mut self, ui: &mut Ui, render_thread: &RenderThread, adapter: &Adapter) {
        self.handle_input(ui);
        let unfilled = |margin: egui::Margin| egui::Frame::new().inner_margin(margin);
        egui::Panel::bottom("status")
            .exact_size(STATUS_HEIGHT)
            .resizable(false)
            .frame(unfilled(egui::Margin::symmetric(14, 0)))
            .show(ui, |ui| self.status(ui, adapter));
        egui::Panel::left("panel")
            .exact_size(PANEL_WIDTH)
            .resizable(false)
            .show_separator_line(false)
            .frame(unfilled(egui::Margin::ZERO))
            .show(ui, |ui| self.panel(ui));
        let area = ui.available_rect_before_wrap();
        self.place_panes_and_request_pictures(area, ui.pixels_per_point(), render_thread);
        self.paint_panes(ui, render_thread);
        self.dialogs(ui, area);
        // A whole drag is one undo step, so a step ends only when no button is held.
        if !ui.input(|input| input.pointer.any_down()) {
            self.session.change(Document::end_undo_step);
        }
        if std::mem::take(&mut self.wants_snapshot)
            && let Some(request) = self.panes[MAIN].displayed_request()
        {
            render_thread.request_snapshot(MAIN, request, self.session.source().unused_file("png"));
        }
    }
}
