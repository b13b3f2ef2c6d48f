//! What lies over the panes: errors, passing messages, questions and help.

use std::time::{Duration, Instant};

use egui::{Align2, Area, Color32, Frame, Id, Key, Margin, Modal, Rect, RichText, Ui, vec2};

use super::App;
use crate::viewer::session::{Answer, Question};
use crate::viewer::{theme, widgets};

/// A title, and keys with what they do.
type Topic = (&'static str, &'static [(&'static str, &'static str)]);

const HELP: [&[Topic]; 2] = [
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
                ("Ctrl+S", "Save the scene"),
                ("Ctrl+Shift+S", "Save it as a new file"),
                ("Ctrl+P", "Save a PNG of the view"),
                ("Ctrl+R", "Reload"),
                ("Drop a file", "Open it"),
            ],
        ),
    ],
];

fn card(fill: Color32) -> Frame {
    Frame::new().fill(fill).corner_radius(6).inner_margin(Margin::symmetric(14, 10))
}

fn modal(name: &str) -> Modal {
    Modal::new(Id::unique(name))
        .frame(card(theme::PANEL).inner_margin(22).stroke((1.0, theme::RAISED)))
}

/// A card at the top or the foot of the panes, which lets the pointer through.
fn notice(ui: &Ui, room: Rect, align: Align2, fill: Color32, text: RichText) {
    let inner = room.shrink2(vec2(16.0, 44.0));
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
    pub(super) fn dialogs(&mut self, ui: &Ui, room: Rect) {
        if let Some(error) = self.error() {
            let text: String = error.to_string().chars().take(1200).collect();
            notice(ui, room, Align2::CENTER_TOP, theme::FAILURE, RichText::new(text).monospace());
        }
        self.ask(ui);
        if let Some((text, is_bad)) = self.session.news.take() {
            let stay = Duration::from_secs(if is_bad { 8 } else { 3 });
            self.toast = Some((text, is_bad, Instant::now() + stay));
        }
        self.toast.take_if(|(.., end)| *end <= Instant::now());
        if ui.input(|input| !input.raw.hovered_files.is_empty()) {
            notice(
                ui,
                room,
                Align2::CENTER_CENTER,
                theme::ACCENT,
                "Drop the file to open it".into(),
            );
        } else if let Some((text, is_bad, end)) = &self.toast {
            let fill = if *is_bad { theme::FAILURE } else { theme::PANEL };
            notice(ui, room, Align2::CENTER_BOTTOM, fill, text.into());
            ui.ctx().request_repaint_after(end.saturating_duration_since(Instant::now()));
        }
        if self.shows_help && self.session.question.is_none() {
            self.shows_help = !modal("help").show(ui.ctx(), help).should_close();
        }
    }

    fn ask(&mut self, ui: &Ui) {
        let Some(question) = &self.session.question else { return };
        let name = self.session.origin().name();
        // The first answer is the one that Enter gives, and loses nothing.
        let (title, detail, answers) = match question {
            Question::Unsaved(_) => (
                "Save your edits?",
                format!("{name} has edits that are not saved."),
                [("Save", Answer::Mine), ("Discard", Answer::Theirs), ("Cancel", Answer::Cancel)],
            ),
            Question::Changed(_) => (
                "The file has changed on disk",
                format!("{name} was saved by another program, and you have edits here."),
                [
                    ("Keep my edits", Answer::Mine),
                    ("Load the file", Answer::Theirs),
                    ("Save mine as new", Answer::Copy),
                ],
            ),
            Question::Overwrite(_) => (
                "Overwrite the file?",
                format!("{name} has changes on disk that were never loaded here."),
                [
                    ("Save as new", Answer::Copy),
                    ("Overwrite", Answer::Mine),
                    ("Cancel", Answer::Cancel),
                ],
            ),
        };
        let shown = modal("question").show(ui.ctx(), |ui| {
            ui.set_width(380.0);
            ui.heading(title);
            ui.label(RichText::new(detail).weak());
            ui.add_space(12.0);
            let labels = [0, 1, 2].map(|index| (answers[index].0, "", Some(index == 0)));
            let clicked = widgets::buttons(ui, &labels);
            clicked.or(ui.input(|input| input.key_pressed(Key::Enter)).then_some(0))
        });
        let cancel = shown.should_close().then_some(Answer::Cancel);
        if let Some(answer) = shown.inner.map(|index| answers[index].1).or(cancel) {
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
