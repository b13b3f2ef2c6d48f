//! The line at the foot of the window, and the timing that it shows.

use std::io::Write;
use std::time::Instant;

use egui::{Align, Label, Layout, RichText, Ui};

use super::{App, MAIN};
use crate::Adapter;
use crate::util::digits::{decade, label};
use crate::viewer::pace::Quality;
use crate::viewer::painter::{Picture, Probed};
use crate::viewer::pane::Pane;

/// Notes when pictures reach the screen.
pub(super) struct Meter {
    prints: bool,
    start: Instant,
    /// For each pane, the columns that describe a picture which has yet to be presented.
    unseen: [Option<String>; 2],
}

impl Meter {
    pub fn new(prints: bool) -> Self {
        let meter = Self { prints, start: Instant::now(), unseen: Default::default() };
        meter.print("shown_ms,pane,quality,width,height,full_width,full_height,draw_ms");
        meter
    }

    fn print(&self, line: &str) {
        if self.prints {
            _ = writeln!(std::io::stdout(), "{line}");
        }
    }

    pub fn arrived(&mut self, pane: usize, picture: &Picture) {
        let quality = match picture.quality {
            Quality::Moving => "moving",
            Quality::Sharp => "sharp",
            Quality::Final => "final",
        };
        let name = if pane == MAIN { "main" } else { "part" };
        let (width, height) = (picture.texture.width(), picture.texture.height());
        let ([across, down], time) = (picture.order.view.size, picture.time.as_secs_f64() * 1e3);
        self.unseen[pane] =
            Some(format!("{name},{quality},{width},{height},{across},{down},{time:.1}"));
    }

    pub fn has_unseen(&self) -> bool {
        self.unseen.iter().any(Option::is_some)
    }

    pub fn presented(&mut self) {
        for columns in std::mem::take(&mut self.unseen).into_iter().flatten() {
            self.print(&format!("{:.1},{columns}", self.start.elapsed().as_secs_f64() * 1e3));
        }
    }
}

impl App {
    pub(super) fn status(&mut self, ui: &mut Ui, adapter: &Adapter) {
        let faint = |text: String| Label::new(RichText::new(text).small().weak()).truncate();
        ui.horizontal_centered(|ui| {
            let help = egui::Button::new(RichText::new("Help  F1").small()).frame(false);
            self.shows_help |= ui.add(help).clicked();
            ui.add_space((super::PANEL_WIDTH - ui.cursor().left()).max(0.0));
            if let Some(text) = self.probed.and_then(|probed| self.readout(probed)) {
                ui.add(Label::new(RichText::new(text).monospace()).truncate());
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.spacing_mut().item_spacing.x = 18.0;
                let room = ui.available_width();
                if room > 480.0 {
                    ui.add(faint(adapter.name().into())).on_hover_text(adapter.to_string());
                }
                if let Some(picture) = self.panes[MAIN].picture.as_ref().filter(|_| room > 140.0) {
                    let (width, height) = (picture.texture.width(), picture.texture.height());
                    let time = picture.time.as_secs_f64() * 1e3;
                    ui.add(faint(format!("{width} × {height} in {time:.0} ms")));
                }
                let is_busy = self.awaits_picture() || self.panes.iter().any(Pane::is_refining);
                if is_busy && room > 200.0 {
                    ui.add(faint("Drawing…".into()));
                }
            });
        });
    }

    /// The point under the pointer, with as many digits as a pixel has, and the field there.
    fn readout(&self, Probed { point, is_flat, value }: Probed) -> Option<String> {
        let step = decade(self.panes[self.probe?.0].lens()?.pixel());
        let decimals = (-step.log10()).round().max(0.0) as usize;
        let axes =
            ["x", "y", "z"].into_iter().zip(point.to_array()).take(if is_flat { 2 } else { 3 });
        let parts = axes.map(|(name, at)| format!("{name} {at:.decimals$}").replace('-', "−"));
        let value = value.map(|value| format!("field {}", label(value, 1e-4)));
        Some(parts.chain(value).collect::<Vec<String>>().join("   "))
    }
}
