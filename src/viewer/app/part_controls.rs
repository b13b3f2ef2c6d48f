//! The side panel's Size section: the part's dimensions, and the size and extrusion of an import.

use std::sync::Arc;

use egui::{Label, RichText, Ui};

use super::state::App;
use crate::scene::edit::{ImportedPart, Slider};
use crate::scene::{Built, Options};
use crate::util::digits::{decade, round_down, rounded, significant};
use crate::viewer::document::Document;
use crate::viewer::theme;
use crate::viewer::widgets::{self, row, section};

/// A new extrusion is this share of the outline's longest side high.
const EXTRUSION_SHARE: f64 = 0.1;
/// The significant digits of a dimension, about as many as measuring it gives.
const DIGITS: usize = 4;

impl App {
    pub(super) fn part_controls(&mut self, ui: &mut Ui, built: &Arc<Built>) {
        section(ui, "Size");
        self.dimensions(ui, built);
        let editor = self.session.document.as_ref().map(Document::editor);
        let Some(part) = editor.and_then(|editor| editor.imported_part(built)) else { return };
        let has_formula = part.sides.iter().any(|side| side.formula.is_some());
        ui.columns(2, |columns| {
            for (index, (ui, side)) in columns.iter_mut().zip(&part.sides).enumerate() {
                let typed = ui.horizontal(|ui| {
                    ui.label(&side.label).on_hover_text("As drawn, before smoothing");
                    ui.add_enabled_ui(!has_formula, |ui| length(ui, side)).inner
                });
                if let Some(length) = typed.inner {
                    self.session.edit(|editor| editor.set_side(&part, index, length));
                    self.fit_after = Some(built.clone());
                }
            }
        });
        self.extrusion_controls(ui, built, &part);
    }

    /// The measured size. While a new one is being found, the last is shown faintly.
    fn dimensions(&self, ui: &mut Ui, built: &Arc<Built>) {
        let current = self.inspector.of(built);
        let bounds = current.or(self.inspector.inspections.first()).and_then(|found| found.bounds);
        let text = bounds.map_or("–".into(), |bounds| {
            let step = decade(bounds.longest()) * 1e-5;
            let sides =
                bounds.size().to_array().map(|side| significant(rounded(side, step), DIGITS));
            let sides: Vec<String> =
                sides[..bounds.dimension()].iter().map(f64::to_string).collect();
            sides.join(" × ")
        });
        let color = if current.is_some() { theme::TEXT } else { theme::FAINT };
        row(ui, "Measures", |ui| ui.add(Label::new(RichText::new(text).color(color)).truncate()))
            .on_hover_text(
                "Along x, y and z, after smoothing. A mesh file has these in millimetres.",
            );
    }

    fn extrusion_controls(&mut self, ui: &mut Ui, built: &Built, part: &ImportedPart) {
        let flat = built.shape.bounds().filter(|bounds| bounds.dimension() == 2);
        if flat.is_none() && part.top.is_none() {
            return;
        }
        ui.columns(2, |columns| {
            let mut is_extruded = part.top.is_some();
            // Until the last change is built, `built` may be a shape that the scene no longer shows.
            if columns[0].checkbox(&mut is_extruded, "Extrude").changed() && !self.session.is_busy()
            {
                self.session.edit(|editor| match flat {
                    Some(bounds) => {
                        let height = round_down(EXTRUSION_SHARE * bounds.longest());
                        editor.write_options(&Options::default().extrude(height), &part.source);
                    }
                    None => editor.unextrude(part, &built.name),
                });
                self.session.follow_scene();
            }
            let Some(top) = &part.top else { return };
            let typed = columns[1].horizontal(|ui| {
                ui.label("Up to z");
                length(ui, top)
            });
            if let Some(value) = typed.inner {
                self.session.edit(|editor| editor.set_slider(top, value));
            }
        });
    }
}

/// A box for a length, or its formula. Returns a new length, if that is above 0.
fn length(ui: &mut Ui, slider: &Slider) -> Option<f64> {
    let shown = significant(slider.value, DIGITS + 1);
    match &slider.formula {
        Some(text) => widgets::formula(ui, text),
        None => widgets::number(ui, shown, decade(shown.abs() / 30.0), ui.available_width()),
    }
    .filter(|length| *length > 0.0)
}
