//! What is shown over the panes: errors, toasts, prompts and the help.

use std::time::{Duration, Instant};

use egui::{Align2, Area, Color32, Frame, Id, Key, Margin, Modal, Rect, RichText, Ui, vec2};

use super::state::App;
use crate::viewer::session::{Answer, Prompt};
use crate::viewer::{theme, widgets};

/// How long a toast stays. Longer is easier to read, and covers the picture for longer.
const TOAST_TIME: Duration = Duration::from_secs(3);
const ERROR_TOAST_TIME: Duration = Duration::from_secs(8);
/// An error is cut to this many characters, so that it does not cover the whole picture.
const MAX_ERROR_CHARS: usize = 1200;

/// A section of the help: its title, and each input with its effect.
type HelpSection = (&'static str, &'static [(&'static str, &'static str)]);

/// The help's two columns.
const HELP: [&[HelpSection]; 2] = [
    &[
        (
            "Look",
            &[
                ("Drag", "Orbit a solid, or pan in 2D"),
                ("Right drag", "Pan, as Shift+drag does"),
                ("Wheel", "Zoom at the pointer"),
                ("F", "Fit the view"),
                ("1  2  3", "Front, side and top"),
                ("S", "Next style"),
                ("C", "Control polygon"),
            ],
        ),
        (
            "Window",
            &[
                ("F1", "This help"),
                ("Ctrl +  Ctrl −", "Larger and smaller text"),
                ("Ctrl+Q", "Quit"),
            ],
        ),
    ],
    &[
        (
            "Edit",
            &[
                ("E", "Show or hide the points"),
                ("Drag a point", "Move it; Shift snaps"),
                ("Click a line", "Add a point"),
                ("Right click", "Delete a point, as Del does"),
                ("Ctrl+Z", "Undo; with Shift, redo"),
            ],
        ),
        (
            "File",
            &[
                ("Ctrl+O", "Open a file, as dropping it does"),
                ("Ctrl+S", "Save the scene"),
                ("Ctrl+Shift+S", "Save it under a name"),
                ("Ctrl+E", "Export a mesh or an outline"),
                ("Ctrl+P", "Save a PNG of the view"),
                ("Ctrl+R", "Reload"),
            ],
        ),
    ],
];

pub(super) fn card(fill: Color32) -> Frame {
    Frame::new().fill(fill).corner_radius(6).inner_margin(Margin::symmetric(14, 10))
}

pub(super) fn modal(name: &str) -> Modal {
    Modal::new(Id::unique(name))
        .frame(card(theme::PANEL).inner_margin(22).stroke((1.0, theme::RAISED)))
}

/// Shows a message over the panes, without blocking the pointer.
fn banner(ui: &Ui, area: Rect, align: Align2, fill: Color32, text: RichText) {
    let inner = area.shrink2(vec2(16.0, 44.0));
    Area::new(Id::unique(("notice", align)))
        .pivot(align)
        .fixed_pos(align.pos_in_rect(&inner))
        .interactable(false)
        .show(ui.ctx(), |ui| {
            card(fill).show(ui, |ui| {
                ui.set_max_width((inner.width() - 28.0).max(40.0));
                ui.label(text.color(Color32::WHITE));
            });
        });
}

impl App {
    pub(super) fn dialogs(&mut self, ui: &Ui, area: Rect) {
        if let Some(error) = self.error() {
            let text: String = error.to_string().chars().take(MAX_ERROR_CHARS).collect();
            banner(ui, area, Align2::CENTER_TOP, theme::FAILURE, RichText::new(text).monospace());
        }
        self.show_export(ui, area);
        self.show_prompt(ui);
        if self.session.prompt.is_none() {
            self.show_file_dialog(ui);
        }
        if let Some(toast) = self.session.pending_toast.take() {
            let duration = if toast.is_error { ERROR_TOAST_TIME } else { TOAST_TIME };
            self.toast = Some((toast, Instant::now() + duration));
        }
        self.toast.take_if(|(_, end)| *end <= Instant::now());
        if ui.input(|input| !input.raw.hovered_files.is_empty()) {
            banner(
                ui,
                area,
                Align2::CENTER_CENTER,
                theme::ACCENT,
                "Drop the file to open it".into(),
            );
        } else if let Some((toast, end)) = &self.toast {
            let fill = if toast.is_error { theme::FAILURE } else { theme::PANEL };
            banner(ui, area, Align2::CENTER_BOTTOM, fill, toast.text.as_str().into());
            ui.ctx().request_repaint_after(end.saturating_duration_since(Instant::now()));
        }
        if self.shows_help && !self.is_asking() {
            self.shows_help = !modal("help").show(ui.ctx(), help).should_close();
        }
    }

    /// Shows the session's prompt, if it has one, and passes the answer back.
    fn show_prompt(&mut self, ui: &Ui) {
        let Some(prompt) = &self.session.prompt else { return };
        let name = self.session.source().name();
        // Enter picks the first answer, so that one must lose nothing.
        let (title, detail, answers) = match prompt {
            Prompt::Unsaved(_) => (
                "Save your edits?",
                format!("{name} has edits that are not saved."),
                [
                    ("Save", Answer::KeepEdits),
                    ("Discard", Answer::DiscardEdits),
                    ("Cancel", Answer::Cancel),
                ],
            ),
            Prompt::ChangedOnDisk(_) => (
                "The file has changed on disk",
                format!("{name} was saved by another program, and you have edits here."),
                [
                    ("Keep my edits", Answer::KeepEdits),
                    ("Load the file", Answer::DiscardEdits),
                    ("Save mine as new", Answer::SaveCopy),
                ],
            ),
            Prompt::Overwrite(_) => (
                "Overwrite the file?",
                format!("{name} has changes on disk that were never loaded here."),
                [
                    ("Save as new", Answer::SaveCopy),
                    ("Overwrite", Answer::KeepEdits),
                    ("Cancel", Answer::Cancel),
                ],
            ),
        };
        let response = modal("question").show(ui.ctx(), |ui| {
            ui.set_width(380.0);
            ui.heading(title);
            ui.label(RichText::new(detail).weak());
            ui.add_space(12.0);
            let labels = [0, 1, 2].map(|index| (answers[index].0, "", Some(index == 0)));
            let clicked = widgets::buttons(ui, &labels);
            clicked.or(ui.input(|input| input.key_pressed(Key::Enter)).then_some(0))
        });
        let cancel = response.should_close().then_some(Answer::Cancel);
        if let Some(answer) = response.inner.map(|index| answers[index].1).or(cancel) {
            self.session.answer(answer);
            ui.ctx().request_repaint();
        }
    }
}

fn help(ui: &mut Ui) {
    ui.heading("Mouse and keys");
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = 32.0;
        for column in HELP {
            ui.vertical(|ui| {
                for (title, lines) in column {
                    widgets::section(ui, title);
                    let grid = egui::Grid::new(title).min_col_width(92.0).min_row_height(17.0);
                    grid.spacing([10.0, 4.0]).show(ui, |ui| {
                        for (keys, effect) in *lines {
                            ui.label(RichText::new(*keys).color(theme::WARNING));
                            ui.label(*effect);
                            ui.end_row();
                        }
                    });
                }
            });
        }
    });
}
