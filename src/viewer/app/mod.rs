//! The window's contents: the panes, the panel beside them, and what input does to them.

mod dialogs;
mod input;
mod panel;
mod status;
mod view;

use std::time::Instant;

use egui::{Align2, FontId, Rect, Stroke, Ui, vec2};
use glam::{DVec2, DVec3};

use super::document::{Document, Origin};
use super::handles::{Handles, target};
use super::painter::{PANES, Painter, Probed, Report};
use super::pane::Pane;
use super::screen::Screen;
use super::session::Session;
use super::worker::Wake;
use super::{Adjust, Viewer, theme};
use crate::scene::edit::Handle;
use crate::{Adapter, Error, Style, View};
use input::Drag;
use status::Meter;

/// The pane for the shape on show, and the one for a part of it that is being edited.
const MAIN: usize = 0;
const PART: usize = 1;
const PANEL_WIDTH: f32 = 272.0;
/// The share of the room that the part's pane takes.
const PART_SHARE: f32 = 0.44;

pub(super) struct App {
    pub session: Session,
    adjust: Option<Adjust>,
    panes: [Pane; PANES],
    /// What each pane was set up for: the file, the shape's name, and the scene's view.
    subjects: [Option<(u64, String, View)>; PANES],
    selected: Option<Handle>,
    drag: Option<Drag>,
    /// The pane, picture and pixel that were last asked about, and the answer.
    probe: Option<(usize, u64, DVec2)>,
    probed: Option<Probed>,
    /// A passing message, whether it is bad news, and when it goes.
    toast: Option<(String, bool, Instant)>,
    shows_help: bool,
    wants_snapshot: bool,
    meter: Meter,
    has_round: bool,
}

impl App {
    pub fn new(Viewer { input, options, adjust, stats, .. }: Viewer, wake: Wake) -> Self {
        Self {
            session: Session::new(input.map_or(Origin::Example, Origin::of), options, wake),
            adjust,
            panes: [Pane::new(MAIN), Pane::new(PART)],
            subjects: Default::default(),
            selected: None,
            drag: None,
            probe: None,
            probed: None,
            toast: None,
            shows_help: false,
            wants_snapshot: false,
            meter: Meter::new(stats),
            has_round: false,
        }
    }

    pub fn title(&self) -> String {
        let edited = if self.session.is_edited() { "*" } else { "" };
        let state = if self.error().is_some() { " (error)" } else { "" };
        format!("{}{edited}{state} - polyfield", self.session.origin().name())
    }

    fn error(&self) -> Option<&Error> {
        self.session.error().or(self.panes.iter().find_map(|pane| pane.error.as_ref()))
    }

    /// Saves any edits to a new file when the window cannot go on, and says so in the error.
    pub fn rescue(&mut self, error: Error) -> Error {
        match self.session.is_edited().then(|| self.session.write(true, None)).flatten() {
            Some(path) => Error::device(format!("{error}; the edits are in {}", path.display())),
            None => error,
        }
    }

    pub fn forget_pictures(&mut self) {
        self.panes.iter_mut().for_each(Pane::clear);
    }

    /// Whether what is on show is known to be about to change.
    pub fn awaits_picture(&self) -> bool {
        self.session.is_busy() || self.panes.iter().any(Pane::is_waiting)
    }

    pub fn has_new_picture(&self) -> bool {
        self.meter.has_unseen()
    }

    /// Whether each pane has caught up once since the last frame.
    pub fn has_round(&self) -> bool {
        self.has_round
    }

    pub fn presented(&mut self) {
        self.has_round = false;
        self.meter.presented();
    }

    /// Takes in what the other threads have done.
    pub fn collect(&mut self, painter: &Painter, screen: &Screen) {
        self.session.update();
        for report in painter.reports.try_iter() {
            match report {
                Report::Drawn { pane, number, picture } => {
                    picture.iter().for_each(|picture| self.meter.arrived(pane, picture));
                    self.panes[pane].receive(number, picture, screen);
                }
                Report::Round => self.has_round = self.meter.has_unseen(),
                Report::Probed(probed) => self.probed = probed.filter(|_| self.probe.is_some()),
                Report::Saved(Ok(path)) => {
                    self.session.news = Some((format!("Saved {}", path.display()), false));
                }
                Report::Saved(Err(error)) => self.session.complain(&error),
            }
        }
    }

    pub fn show(&mut self, ui: &mut Ui, painter: &Painter, adapter: &Adapter) {
        self.take_input(ui);
        let bare = |margin: egui::Margin| egui::Frame::new().inner_margin(margin);
        egui::Panel::bottom("status")
            .exact_size(28.0)
            .resizable(false)
            .frame(bare(egui::Margin::symmetric(14, 0)))
            .show(ui, |ui| self.status(ui, adapter));
        egui::Panel::left("panel")
            .exact_size(PANEL_WIDTH)
            .resizable(false)
            .show_separator_line(false)
            .frame(bare(egui::Margin::ZERO))
            .show(ui, |ui| self.panel(ui));
        let room = ui.available_rect_before_wrap();
        self.arrange(room, ui.pixels_per_point(), painter);
        self.paint_panes(ui, painter);
        self.dialogs(ui, room);
        if !ui.input(|input| input.pointer.any_down()) {
            self.session.change(Document::end_step);
        }
        if std::mem::take(&mut self.wants_snapshot)
            && let Some(order) = self.panes[MAIN].seen()
        {
            painter.snapshot(MAIN, order, self.session.origin().unused_file("png"));
        }
    }

    /// Gives each pane its place and its shape, and orders what has changed.
    fn arrange(&mut self, room: Rect, pixels_per_point: f32, painter: &Painter) {
        let whole = |at: f32| (at * pixels_per_point).round() / pixels_per_point;
        let room = Rect::from_x_y_ranges(
            whole(room.left())..=whole(room.right().max(room.left() + 8.0)),
            whole(room.top())..=whole(room.bottom().max(room.top() + 8.0)),
        );
        let share = if self.session.part().is_some() { PART_SHARE } else { 0.0 };
        let (left, right) = room.split_left_right_at_x(whole(room.left() + share * room.width()));
        let shapes = [self.session.shown().cloned(), self.session.part().cloned()];
        for (index, (built, rect)) in shapes.into_iter().zip([right, left]).enumerate() {
            let pane = &mut self.panes[index];
            let Some(built) = built else {
                pane.clear();
                self.subjects[index] = None;
                pane.rect = if index == MAIN { rect } else { Rect::NOTHING };
                continue;
            };
            // The scene's camera and style were chosen for one shape, and suit no other.
            let is_subject = index == MAIN && self.session.shows_subject();
            let own = if is_subject { built.view.clone() } else { View::default() };
            let subject = (self.session.opened, built.name.clone(), own);
            let known = &mut self.subjects[index];
            if known.as_ref() != Some(&subject) {
                let mut view = subject.2.clone();
                if index == PART {
                    view.camera.zoom = 0.85;
                }
                let adjust = self.adjust.as_ref().filter(|_| is_subject && subject.0 == 1);
                pane.reset(adjust.into_iter().fold(view, |view, adjust| adjust(view)));
                *known = Some(subject);
            }
            pane.rect = rect;
            pane.order(&built, pixels_per_point, painter);
        }
    }

    /// The nets on a pane, the one being edited first.
    fn handles(&self, pane: usize) -> Vec<Handles<'_>> {
        let pane = &self.panes[pane];
        let order = pane.picture.as_ref().map(|picture| &picture.order);
        let order = order.filter(|order| order.view.style != Some(Style::Height));
        let Some((order, lens)) = order.zip(pane.lens()) else { return Vec::new() };
        let nets = self.session.nets_on(&order.built.name).iter();
        let mut all: Vec<Handles> = nets.map(|net| Handles { net, lens }).collect();
        all.sort_by_key(|handles| self.session.editing() != Some(&handles.net.name));
        all
    }

    fn paint_panes(&mut self, ui: &Ui, painter: &Painter) {
        let mut probe = None;
        let pointer = ui.input(|input| input.pointer.hover_pos()).filter(|_| self.drag.is_none());
        let under = pointer.and_then(|at| Some((self.pane_at(ui, at)?, at)));
        for pane in self.panes.iter_mut().filter(|pane| pane.rect.is_positive()) {
            pane.paint(&ui.painter_at(pane.rect));
        }
        for (index, pane) in self.panes.iter().enumerate().filter(|(_, it)| it.rect.is_positive()) {
            let canvas = ui.painter_at(pane.rect);

            let place = under.filter(|(own, _)| *own == index).map(|(_, at)| pane.place(at));
            let handles = self.handles(index);
            let hovered = place.and_then(|place| target(&handles, place));
            if index == PART {
                paint_axes(&canvas, pane);
                canvas.vline(pane.rect.right() - 0.5, pane.rect.y_range(), (1.0, theme::FAINT));
            }
            for own in handles.iter().rev() {
                let is_edited = self.session.editing() == Some(&own.net.name);
                let hovered = hovered.filter(|(net, _)| net.name == own.net.name).map(|(_, it)| it);
                own.paint(&canvas, pane, hovered, self.selected.filter(|_| is_edited), is_edited);
            }
            if hovered.is_some() {
                ui.ctx().set_cursor_icon(egui::CursorIcon::PointingHand);
            }
            let Some(order) = pane.seen() else { continue };
            let hint = handles.first().map(|handles| match handles.net.can_grow() {
                true => "Drag a point. Click a line to add one. Right-click one to delete it.",
                false => "Drag a point, or click one to set its numbers.",
            });
            let name = self.session.part().map(|_| order.built.name.as_str());
            caption(&canvas, pane.rect, name, hint);
            if let Some(place) = place.filter(|_| !pane.is_waiting() && !order.is_plot()) {
                let pixel = place * f64::from(ui.pixels_per_point());
                probe = Some((index, order.number, pixel));
                if probe != self.probe {
                    painter.probe(index, order, pixel);
                }
            }
        }
        self.probe = probe;
        self.probed.take_if(|_| probe.is_none());
    }
}

/// Faint lines through the origin of a flat pane: a profile is revolved about one of them.
fn paint_axes(canvas: &egui::Painter, pane: &Pane) {
    let lens = pane.lens().filter(|lens| lens.is_flat);
    if let Some(origin) = lens.and_then(|lens| lens.project(DVec3::ZERO)) {
        let at = pane.position(origin.clamp(DVec2::splat(-9.0), DVec2::splat(1e5)));
        let stroke = Stroke::new(1.0, theme::INK.gamma_multiply(0.16));
        canvas.hline(pane.rect.x_range(), at.y, stroke);
        canvas.vline(at.x, pane.rect.y_range(), stroke);
    }
}

/// The shape's name in a pane's top corner, and a hint at its foot if there is room.
fn caption(canvas: &egui::Painter, rect: Rect, name: Option<&str>, hint: Option<&str>) {
    let inner = rect.shrink2(vec2(16.0, 14.0));
    let lines = [(name, Align2::LEFT_TOP, 14.0), (hint, Align2::CENTER_BOTTOM, 12.0)];
    for (text, align, size) in lines {
        let Some(text) = text else { continue };
        let text = canvas.layout_no_wrap(text.into(), FontId::proportional(size), theme::INK);
        let place = align.align_size_within_rect(text.size(), inner);
        if place.width() <= inner.width() {
            canvas.rect_filled(
                place.expand2(vec2(7.0, 3.0)),
                4.0,
                theme::PAPER.gamma_multiply(0.85),
            );
            canvas.galley(place.min, text, theme::INK);
        }
    }
}
