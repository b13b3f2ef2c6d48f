//! The status line at the bottom of the window.

use egui::{Align, Label, Layout, RichText, Ui};

use super::panel::PANEL_WIDTH;
use super::state::{App, MAIN};
use crate::Adapter;
use crate::util::digits::{decade, label};
use crate::viewer::pane::Pane;
use crate::viewer::render_thread::ProbeResult;

impl App {
    /// Lays out the status line, leaving out the items that do not fit.
    pub(super) fn status(&mut self, ui: &mut Ui, adapter: &Adapter) {
        let faint = |text: String| Label::new(RichText::new(text).small().weak()).truncate();
        ui.horizontal_centered(|ui| {
            let help = egui::Button::new(RichText::new("Help  F1").small()).frame(false);
            self.shows_help |= ui.add(help).clicked();
            ui.add_space((PANEL_WIDTH - ui.cursor().left()).max(0.0));
            if let Some(text) =
                self.probe_result.and_then(|probe_result| self.readout(probe_result))
            {
                ui.add(Label::new(RichText::new(text).monospace()).truncate());
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.spacing_mut().item_spacing.x = 18.0;
                let free_width = ui.available_width();
                if free_width > 480.0 {
                    ui.add(faint(adapter.name().into())).on_hover_text(adapter.to_string());
                }
                if let Some(picture) =
                    self.panes[MAIN].picture.as_ref().filter(|_| free_width > 140.0)
                {
                    let (width, height) = (picture.texture.width(), picture.texture.height());
                    let time = picture.time.as_secs_f64() * 1e3;
                    ui.add(faint(format!("{width} × {height} in {time:.0} ms")));
                }
                let is_busy = self.awaits_picture() || self.panes.iter().any(Pane::is_refining);
                if is_busy && free_width > 200.0 {
                    ui.add(faint("Drawing…".into()));
                }
            });
        });
    }

    /// Formats the point under the pointer, to about a pixel's precision, and the field there.
    fn readout(&self, ProbeResult { point, is_flat, value }: ProbeResult) -> Option<String> {
        let step = decade(self.panes[self.probe?.0].viewport()?.pixel_size());
        let decimals = (-step.log10()).round().max(0.0) as usize;
        let axes =
            ["x", "y", "z"].into_iter().zip(point.to_array()).take(if is_flat { 2 } else { 3 });
        let parts = axes.map(|(name, at)| format!("{name} {at:.decimals$}").replace('-', "−"));
        let value = value.map(|value| format!("field {}", label(value, 1e-4)));
        Some(parts.chain(value).collect::<Vec<String>>().join("   "))
    }
}
