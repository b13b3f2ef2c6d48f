//! What the pointer and the keys do.
//!
//! Events are taken one by one, so that a whole drag which arrives at once still counts.

use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, Ui};
use glam::{DVec2, DVec3};

use super::{App, MAIN};
use crate::scene::edit::Handle;
use crate::viewer::document::Document;
use crate::viewer::handles::{Target, target};
use crate::viewer::pane::Pane;
use crate::viewer::session::Leave;
use crate::{Camera, Style};

/// A press that moves less than this is a click, and moves no point.
const SLACK: f32 = 3.0;
/// The zoom for one notch of a wheel, and how many points of a touchpad count as a notch.
const NOTCH: f64 = 1.2;
const POINTS_A_NOTCH: f64 = 40.0;

#[derive(Clone, Copy)]
enum Grip {
    Orbit,
    Pan,
    /// A point, and where it was when it was taken hold of.
    Point(Handle, DVec3),
}

#[derive(Clone, Copy)]
pub(super) struct Drag {
    pane: usize,
    button: PointerButton,
    grip: Grip,
    start: Pos2,
    last: Pos2,
}

impl App {
    /// The pane at a position, unless something lies over it there.
    pub(super) fn pane_at(&self, ui: &Ui, at: Pos2) -> Option<usize> {
        let is_covered = ui.ctx().layer_id_at(at).is_some_and(|layer| layer != ui.layer_id());
        let is_free = !is_covered && !self.shows_help && self.session.question.is_none();
        self.panes.iter().position(|pane| is_free && pane.rect.contains(at))
    }

    pub(super) fn take_input(&mut self, ui: &Ui) {
        let (events, pointer, snaps) = ui.input(|input| {
            (input.events.clone(), input.pointer.latest_pos(), input.modifiers.shift)
        });
        if self.session.question.is_some() {
            self.drag = None;
        }
        let is_typing = ui.ctx().text_edit_focused();
        let mut events =
            events.into_iter().filter(|event| !matches!(event, Event::MouseMoved(_))).peekable();
        while let Some(event) = events.next() {
            match event {
                Event::PointerButton { pos, button, pressed: true, modifiers } => {
                    if let Some(pane) = self.pane_at(ui, pos).filter(|_| self.drag.is_none()) {
                        self.press(pane, pos, button, modifiers);
                    }
                }
                Event::PointerButton { button, .. } => {
                    self.drag.take_if(|drag| drag.button == button);
                }
                Event::WindowFocused(false) => self.drag = None,
                Event::PointerMoved(_) if matches!(events.peek(), Some(Event::PointerMoved(_))) => {
                }
                Event::PointerMoved(to) => self.pull(to, snaps),
                Event::MouseWheel { unit, delta, .. } => {
                    let notch = if unit == MouseWheelUnit::Point { POINTS_A_NOTCH } else { 1.0 };
                    self.zoom(ui, pointer, NOTCH.powf(f64::from(delta.y) / notch));
                }
                Event::Zoom(factor) => self.zoom(ui, pointer, factor.into()),
                Event::Key { key, pressed: true, modifiers, .. } => {
                    let is_for_text =
                        is_typing && !(modifiers.command && matches!(key, Key::S | Key::Q));
                    if !is_for_text && self.session.question.is_none() {
                        self.key(key, modifiers);
                    }
                }
                _ => {}
            }
        }
    }

    fn press(&mut self, pane: usize, at: Pos2, button: PointerButton, modifiers: Modifiers) {
        self.session.change(Document::end_step);
        let own = &self.panes[pane];
        let found = target(&self.handles(pane), own.place(at));
        let found = found.map(|(net, target)| (net.name.clone(), target));
        let turns = own.lens().is_some_and(|lens| !lens.is_flat) && !modifiers.shift;
        if let Some((name, _)) =
            found.as_ref().filter(|(name, _)| self.session.editing() != Some(name))
        {
            self.set_editing(Some(name.clone()));
        }
        let net = self.session.net();
        let grip = match (button, found.map(|(_, target)| target).zip(net.as_deref())) {
            (PointerButton::Primary, Some((Target::Point(handle), net))) => {
                net.get(handle).map(|point| Grip::Point(handle, point.at))
            }
            (PointerButton::Primary, Some((Target::Line(after, spot), net))) => {
                let added = self.session.edit(|draft| draft.add_point(net, after, spot));
                added.flatten().map(|handle| Grip::Point(handle, spot))
            }
            (PointerButton::Secondary, Some((Target::Point(handle), _))) => {
                return self.delete(handle);
            }
            (PointerButton::Primary, None) if turns => Some(Grip::Orbit),
            _ => Some(Grip::Pan),
        };
        if let Some(Grip::Point(handle, _)) = grip {
            self.selected = Some(handle);
        }
        self.drag = grip.map(|grip| Drag { pane, button, grip, start: at, last: at });
    }

    fn pull(&mut self, to: Pos2, snaps: bool) {
        let Some(drag @ Drag { pane, grip, start, last, .. }) = self.drag else { return };
        let since = |from: Pos2| DVec2::new((to.x - from.x).into(), (to.y - from.y).into());
        match grip {
            Grip::Orbit => self.panes[pane].steer(|lens| lens.orbited(since(last))),
            Grip::Pan => self.panes[pane].steer(|lens| lens.panned(since(last))),
            Grip::Point(..) if last == start && to.distance(start) < SLACK => return,
            Grip::Point(handle, from) => {
                let handles = self.handles(pane);
                let at = handles.first().and_then(|it| it.dragged(from, since(start), snaps));
                if let Some((net, at)) = self.session.net().zip(at) {
                    self.session.edit(|draft| draft.move_point(&net, handle, at));
                }
            }
        }
        self.drag = Some(Drag { last: to, ..drag });
    }

    fn zoom(&mut self, ui: &Ui, pointer: Option<Pos2>, factor: f64) {
        let holds_point = matches!(self.drag, Some(Drag { grip: Grip::Point(..), .. }));
        if let Some(at) = pointer.filter(|_| !holds_point && factor.is_normal())
            && let Some(pane) = self.pane_at(ui, at)
        {
            let place = self.panes[pane].place(at);
            self.panes[pane].steer(|lens| lens.zoomed(factor, place));
        }
    }

    pub(super) fn delete(&mut self, handle: Handle) {
        let Some(net) = self.session.net() else { return };
        match self.session.edit(|draft| draft.delete_point(&net, handle)) {
            Some(Err(error)) => self.session.complain(&error),
            _ => (self.selected, self.drag) = (None, None),
        }
    }

    /// Undoes or redoes. The points may be others afterwards, so none stays in hand.
    pub(super) fn travel(&mut self, step: fn(&mut Document)) {
        let count = |app: &Self| app.session.net().map(|net| net.handles().count());
        let before = count(self);
        self.session.change(step);
        (self.drag, self.selected) = (None, self.selected.filter(|_| count(self) == before));
    }

    pub(super) fn set_editing(&mut self, name: Option<String>) {
        (self.selected, self.drag) = (None, None);
        self.session.set_editing(name);
    }

    /// The styles that can show the shape on show, and the one that does.
    pub(super) fn styles(&self) -> (Vec<Style>, Option<Style>) {
        let Some(built) = self.session.shown() else { return (Vec::new(), None) };
        let all = Style::NAMES.iter().map(|(_, style)| *style);
        let styles: Vec<Style> = all.filter(|style| style.suits(&built.shape)).collect();
        let chosen = self.panes[MAIN].view.style.filter(|style| styles.contains(style));
        let default = built.shape.field().map(crate::picture::default_style);
        let current = chosen.or(default).or(styles.first().copied());
        (styles, current)
    }

    fn key(&mut self, key: Key, modifiers: Modifiers) {
        self.session.change(Document::end_step);
        let mut look_from = |azimuth: f64, elevation: f64| {
            self.panes[MAIN].set_camera(|it: Camera| it.azimuth(azimuth).elevation(elevation));
        };
        match (modifiers.command, key) {
            (true, Key::Q) => self.session.leave(Leave::Quit),
            (true, Key::S) if modifiers.shift => _ = self.session.write(true, None),
            (true, Key::S) => self.session.save(None),
            (true, Key::Z) if !modifiers.shift => self.travel(Document::undo),
            (true, Key::Z | Key::Y) => self.travel(Document::redo),
            (true, Key::P) => self.wants_snapshot = true,
            (true, Key::R) | (false, Key::F5) => self.session.reload(),
            (false, Key::F1 | Key::H | Key::Questionmark) => self.shows_help ^= true,
            (false, Key::Escape) => (self.shows_help, self.selected) = (false, None),
            (false, Key::F | Key::Home) => self.panes.iter_mut().for_each(Pane::fit),
            (false, Key::Num1) => look_from(0.0, 0.0),
            (false, Key::Num2) => look_from(90.0, 0.0),
            (false, Key::Num3) => look_from(0.0, 90.0),
            (false, Key::C) => self.panes[MAIN].view.control_polygon ^= true,
            (false, Key::S) => {
                let (styles, current) = self.styles();
                let after = styles.iter().skip_while(|style| Some(**style) != current).nth(1);
                self.panes[MAIN].view.style = after.or(styles.first()).copied();
            }
            (false, Key::E) => {
                let is_off = self.session.editing().is_none();
                self.set_editing(self.session.first_editable().filter(|_| is_off));
            }
            (false, Key::Delete | Key::Backspace) => {
                self.selected.into_iter().for_each(|handle| self.delete(handle));
            }
            _ => {}
        }
    }
}
