//! The side panel: the file's buttons, the list of shapes, and the sliders.

use egui::{Align, Label, Layout, Rect, RichText, ScrollArea, Sense, Ui, UiBuilder, vec2};

use super::state::{App, MAIN, PART};
use crate::scene::edit::{SceneDocument, ShapeSummary, Slider};
use crate::viewer::document::Document;
use crate::viewer::file_dialog::FileAction;
use crate::viewer::theme;
use crate::viewer::widgets::{self, buttons, section};

pub(super) const PANEL_WIDTH: f32 = 272.0;
pub(super) const MARGIN: i8 = 14;
const ROW_HEIGHT: f32 = 24.0;
/// The height of the list of shapes, in rows. The half row shows that it scrolls. More leaves less
/// space for the sliders.
const ROWS_SHOWN: f32 = 8.5;

impl App {
    pub(super) fn panel(&mut self, ui: &mut Ui) {
        self.notes(ui);
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            egui::Frame::new().inner_margin(MARGIN).show(ui, |ui| {
                ui.set_width(PANEL_WIDTH - 2.0 * f32::from(MARGIN));
                self.file_controls(ui);
                if self.session.document.is_none() {
                    return;
                }
                self.shape_list(ui);
                let Some(built) = self.session.shown().cloned() else { return };
                self.part_controls(ui, &built);
                let beside = self.session.part().cloned();
                self.slider_section(ui, "Smoothing", |editor| {
                    editor.smoothing_sliders(&built, beside.as_deref())
                });
                self.slider_section(ui, "Parameters", SceneDocument::parameter_sliders);
                let part =
                    self.session.editing().filter(|name| *name != built.name).map(str::to_owned);
                for name in std::iter::once(&built.name).chain(&part) {
                    self.slider_section(ui, &format!("Only for {name}"), |editor| {
                        editor.own_sliders(name)
                    });
                }
                self.view_controls(ui, &built);
                self.point_controls(ui);
            });
        });
    }

    /// The file's name, and the buttons that act on the whole scene.
    fn file_controls(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if self.session.is_edited() {
                    ui.label(RichText::new("edited").small().color(theme::WARNING));
                }
                let name = RichText::new(self.session.source().name()).heading();
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.add(Label::new(name.color(egui::Color32::WHITE)).truncate());
                });
            });
        });
        ui.add_space(3.0);
        let enabled_if = |can: fn(&Document) -> bool| {
            self.session.document.as_ref().is_some_and(can).then_some(false)
        };
        let files = [
            ("Open…", "Open a scene or a drawing (Ctrl+O)", Some(false)),
            ("Save", "Save the scene (Ctrl+S)", enabled_if(|_| true)),
            ("Save as…", "Save the scene under a name (Ctrl+Shift+S)", enabled_if(|_| true)),
        ];
        let others = [
            ("Undo", "Ctrl+Z", enabled_if(Document::can_undo)),
            ("Redo", "Ctrl+Shift+Z", enabled_if(Document::can_redo)),
            ("PNG", "Save a picture of the view (Ctrl+P)", enabled_if(|_| true)),
            ("Export…", "Write a mesh or an outline (Ctrl+E)", self.can_export().then_some(true)),
        ];
        match buttons(ui, &files) {
            Some(0) => self.ask_for_file(FileAction::Open),
            Some(1) => self.session.save(None),
            Some(_) => self.ask_for_file(FileAction::SaveAs),
            None => {}
        }
        match buttons(ui, &others) {
            Some(0) => self.undo_or_redo(Document::undo),
            Some(1) => self.undo_or_redo(Document::redo),
            Some(2) => self.wants_snapshot = true,
            Some(_) => self.ask_for_export(),
            None => {}
        }
    }

    fn shape_list(&mut self, ui: &mut Ui) {
        section(ui, "Shapes");
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            let list = ScrollArea::vertical().id_salt("shapes").max_height(ROWS_SHOWN * ROW_HEIGHT);
            list.show_rows(ui, ROW_HEIGHT, self.session.listings.len(), |ui, rows| {
                rows.for_each(|index| self.shape_row(ui, index));
            });
        });
    }

    /// A row of the list. Clicking it shows the shape, and its switch starts or stops editing.
    fn shape_row(&mut self, ui: &mut Ui, index: usize) {
        let Some(shape) = self.session.listings.get(index) else { return };
        let (name, kind) = (shape.name.clone(), shape.kind.clone());
        let is_editable = shape.has_points || ["import", "text"].contains(&kind.as_str());
        let is_shown = self.session.shown().is_some_and(|built| built.name == name);
        let is_edited = self.session.editing() == Some(&name);
        let (rect, row) =
            ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
        if is_shown || row.hovered() {
            ui.painter().rect_filled(
                rect,
                4.0,
                if is_shown { theme::ACCENT } else { theme::RAISED },
            );
        }
        let (label_rect, switch) =
            rect.shrink2(vec2(8.0, 3.0)).split_left_right_at_x(rect.right() - 44.0);
        let mut inner = ui.new_child(
            UiBuilder::new().max_rect(label_rect).layout(Layout::left_to_right(Align::Center)),
        );
        inner.add(Label::new(&name).truncate());
        if inner.available_width() > 56.0 {
            let color = if is_shown { theme::TEXT.gamma_multiply(0.8) } else { theme::FAINT };
            inner.label(RichText::new(kind).small().color(color));
        }
        if row.clicked() {
            self.selected = None;
            self.session.show(&name);
        }
        if is_editable {
            let rect = Rect::from_min_size(switch.min, vec2(40.0, switch.height()));
            let switch = ui.interact(rect, row.id.with("edit"), Sense::click());
            let (fill, color) = match (is_edited, switch.hovered()) {
                (true, _) => (theme::HANDLE, egui::Color32::WHITE),
                (false, true) => (theme::PANEL, theme::TEXT),
                (false, false) => (theme::RAISED, theme::FAINT),
            };
            ui.painter().rect_filled(rect, 9.0, fill);
            let font = egui::FontId::proportional(12.0);
            ui.painter().text(rect.center(), egui::Align2::CENTER_CENTER, "edit", font, color);
            if switch.clicked() {
                self.set_editing((!is_edited).then_some(name));
            }
        }
    }

    /// The sliders that `list` finds in the document, or none if no document is open.
    fn list_sliders(&self, list: impl FnOnce(&SceneDocument) -> Vec<Slider>) -> Vec<Slider> {
        self.session.document.as_ref().map(Document::editor).map(list).unwrap_or_default()
    }

    /// A section of sliders, which is left out if there are none. An empty title has no heading.
    fn slider_section(
        &mut self,
        ui: &mut Ui,
        title: &str,
        list: impl FnOnce(&SceneDocument) -> Vec<Slider>,
    ) {
        let sliders = self.list_sliders(list);
        if !sliders.is_empty() && !title.is_empty() {
            section(ui, title);
        }
        for slider in sliders {
            if let Some(value) = widgets::scene_slider(ui, &slider, self.session.opened) {
                self.session.edit(|editor| editor.set_slider(&slider, value));
            }
        }
    }

    /// The selected point's coordinates and weights, or the button that converts an import or a
    /// text to polygons.
    fn point_controls(&mut self, ui: &mut Ui) {
        let Some(net) = self.session.net() else {
            let needs_conversion = |shape: &ShapeSummary| {
                self.session.editing() == Some(&shape.name) && !shape.has_points
            };
            if self.session.listings.iter().any(needs_conversion) {
                section(ui, "Points");
                let explanation =
                    "To move its points, copy the outline into the scene. No other file changes.";
                ui.label(RichText::new(explanation).small().weak());
                let state = (!self.session.is_busy()).then_some(false);
                if buttons(ui, &[("Convert to polygons", "", state)]).is_some() {
                    self.session.convert();
                }
            }
            return;
        };
        let Some(handle) = self.selected.filter(|handle| net.get(*handle).is_some()) else {
            return;
        };
        section(ui, &net.describe(handle));
        let handles =
            [PART, MAIN].into_iter().find_map(|pane| self.handles(pane).into_iter().next());
        let step = handles.map_or(0.01, |handles| handles.step());
        let coordinates = self.list_sliders(|editor| editor.coordinate_sliders(&net, handle));
        ui.columns(coordinates.len().max(1), |columns| {
            for (ui, slider) in columns.iter_mut().zip(&coordinates) {
                let typed = ui.horizontal(|ui| {
                    ui.label(&slider.label);
                    match &slider.formula {
                        Some(text) => widgets::formula(ui, text),
                        None => widgets::number(ui, slider.value, step, ui.available_width()),
                    }
                });
                if let Some(value) = typed.inner {
                    self.session.edit(|editor| editor.set_slider(slider, value));
                }
            }
        });
        self.slider_section(ui, "", |editor| editor.point_sliders(&net, handle));
    }
}
