//! Handling the pointer and the keyboard.
//!
//! Events are handled one by one, not through egui's state at the end of an update, so that a
//! press, a move and a release that arrive together still make a drag.

use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, Ui};
use glam::DVec2;

use super::state::{App, Drag, DragMode, MAIN};
use crate::Camera;
use crate::viewer::document::Document;
use crate::viewer::file_dialog::FileAction;
use crate::viewer::handles::{Hit, hit_test};
use crate::viewer::pane::Pane;
use crate::viewer::session::CloseAction;

/// A point does not move until the pointer has gone this far, in logical pixels. More tolerates a
/// shakier click, but makes tiny moves harder.
const DRAG_THRESHOLD: f32 = 3.0;
/// The zoom factor of one notch of a wheel. More zooms faster, in coarser steps.
const ZOOM_PER_NOTCH: f64 = 1.2;
/// The logical pixels of touchpad scrolling that count as one notch. More zooms more slowly.
const PIXELS_PER_NOTCH: f64 = 40.0;

impl App {
    /// Handles the events since the last update.
    pub(super) fn handle_input(&mut self, ui: &Ui) {
        let (events, pointer, snaps) = ui.input(|input| {
            (input.events.clone(), input.pointer.latest_pos(), input.modifiers.shift)
        });
        if self.is_asking() {
            self.drag = None;
        }
        let is_typing = ui.ctx().text_edit_focused();
        let mut events =
            events.into_iter().filter(|event| !matches!(event, Event::MouseMoved(_))).peekable();
        while let Some(event) = events.next() {
            match event {
                Event::PointerButton { pos, button, pressed: true, modifiers } => {
                    if let Some(pane) = self.pane_at(ui, pos).filter(|_| self.drag.is_none()) {
                        self.start_drag(pane, pos, button, modifiers);
                    }
                }
                Event::PointerButton { button, .. } => {
                    self.drag.take_if(|drag| drag.button == button);
                }
                Event::WindowFocused(false) => self.drag = None,
                // Of several moves in a row, only the last matters.
                Event::PointerMoved(_) if matches!(events.peek(), Some(Event::PointerMoved(_))) => {
                }
                Event::PointerMoved(to) => self.continue_drag(to, snaps),
                Event::MouseWheel { unit, delta, .. } => {
                    let notch = if unit == MouseWheelUnit::Point { PIXELS_PER_NOTCH } else { 1.0 };
                    self.zoom(ui, pointer, ZOOM_PER_NOTCH.powf(f64::from(delta.y) / notch));
                }
                Event::Zoom(factor) => self.zoom(ui, pointer, factor.into()),
                Event::Key { key, pressed: true, modifiers, .. } => {
                    let is_for_text = is_typing
                        && !(modifiers.command && matches!(key, Key::S | Key::Q | Key::O | Key::E));
                    if !is_for_text && !self.is_asking() {
                        self.handle_key(key, modifiers);
                    }
                }
                _ => {}
            }
        }
    }

    /// Handles a press in a pane: it grabs, adds or deletes a point, or starts moving the camera.
    fn start_drag(&mut self, pane: usize, at: Pos2, button: PointerButton, modifiers: Modifiers) {
        self.session.change(Document::end_undo_step);
        let pressed = &self.panes[pane];
        let found = hit_test(&self.handles(pane), pressed.to_pane(at));
        let found = found.map(|(net, hit)| (net.name.clone(), hit));
        let orbits =
            pressed.viewport().is_some_and(|viewport| !viewport.is_flat) && !modifiers.shift;
        if let Some((name, _)) =
            found.as_ref().filter(|(name, _)| self.session.editing() != Some(name))
        {
            self.set_editing(Some(name.clone()));
        }
        let net = self.session.net();
        let mode = match (button, found.map(|(_, hit)| hit).zip(net.as_deref())) {
            (PointerButton::Primary, Some((Hit::Point(handle), net))) => {
                net.get(handle).map(|point| DragMode::Point(handle, point.at))
            }
            (PointerButton::Primary, Some((Hit::Line(after, position), net))) => {
                let added = self.session.edit(|editor| editor.add_point(net, after, position));
                added.flatten().map(|handle| DragMode::Point(handle, position))
            }
            (PointerButton::Secondary, Some((Hit::Point(handle), _))) => {
                return self.delete(handle);
            }
            (PointerButton::Primary, None) if orbits => Some(DragMode::Orbit),
            _ => Some(DragMode::Pan),
        };
        if let Some(DragMode::Point(handle, _)) = mode {
            self.selected = Some(handle);
        }
        self.drag = mode.map(|mode| Drag { pane, button, mode, start: at, last: at });
    }

    /// Continues the current drag, if any, to a new position of the pointer.
    fn continue_drag(&mut self, to: Pos2, snaps: bool) {
        let Some(drag @ Drag { pane, mode, start, last, .. }) = self.drag else { return };
        let since = |from: Pos2| DVec2::new((to.x - from.x).into(), (to.y - from.y).into());
        match mode {
            DragMode::Orbit => {
                self.panes[pane].move_camera(|viewport| viewport.orbited(since(last)))
            }
            DragMode::Pan => self.panes[pane].move_camera(|viewport| viewport.panned(since(last))),
            DragMode::Point(..) if last == start && to.distance(start) < DRAG_THRESHOLD => return,
            DragMode::Point(handle, from) => {
                let handles = self.handles(pane);
                let at =
                    handles.first().and_then(|handles| handles.dragged(from, since(start), snaps));
                if let Some((net, at)) = self.session.net().zip(at) {
                    self.session.edit(|editor| editor.move_point(&net, handle, at));
                }
            }
        }
        self.drag = Some(Drag { last: to, ..drag });
    }

    /// Zooms the pane under the pointer, unless a point is being dragged.
    fn zoom(&mut self, ui: &Ui, pointer: Option<Pos2>, factor: f64) {
        let holds_point = matches!(self.drag, Some(Drag { mode: DragMode::Point(..), .. }));
        if let Some(at) = pointer.filter(|_| !holds_point && factor.is_normal())
            && let Some(pane) = self.pane_at(ui, at)
        {
            let pane_pos = self.panes[pane].to_pane(at);
            self.panes[pane].move_camera(|viewport| viewport.zoomed(factor, pane_pos));
        }
    }

    fn handle_key(&mut self, key: Key, modifiers: Modifiers) {
        self.session.change(Document::end_undo_step);
        let mut look_from = |azimuth: f64, elevation: f64| {
            self.panes[MAIN]
                .set_camera(|camera: Camera| camera.azimuth(azimuth).elevation(elevation));
        };
        match (modifiers.command, key) {
            (true, Key::Q) => self.session.request_close(CloseAction::Quit),
            (true, Key::S) if modifiers.shift => self.ask_for_file(FileAction::SaveAs),
            (true, Key::O) => self.ask_for_file(FileAction::Open),
            (true, Key::E) => self.ask_for_export(),
            (true, Key::S) => self.session.save(None),
            (true, Key::Z) if !modifiers.shift => self.undo_or_redo(Document::undo),
            (true, Key::Z | Key::Y) => self.undo_or_redo(Document::redo),
            (true, Key::P) => self.wants_snapshot = true,
            (true, Key::R) | (false, Key::F5) => self.session.reload(),
            (false, Key::F1 | Key::H | Key::Questionmark) => self.shows_help ^= true,
            (false, Key::Escape) if self.shows_help => self.shows_help = false,
            (false, Key::Escape) => match &self.export {
                Some(job) => job.monitor.cancel(),
                None => self.selected = None,
            },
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
