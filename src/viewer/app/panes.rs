//! Placing the panes, requesting their pictures, and painting what lies over those.

use std::sync::Arc;

use egui::{Align2, FontId, Pos2, Rect, Stroke, Ui, vec2};
use glam::{DVec2, DVec3};

use super::state::{App, MAIN, PART, PaneSubject};
use crate::View;
use crate::scene::Built;
use crate::viewer::handles::hit_test;
use crate::viewer::pane::Pane;
use crate::viewer::render_thread::RenderThread;
use crate::viewer::theme;

/// The fraction of the width that the part's pane takes. More leaves less for the main pane.
const PART_FRACTION: f32 = 0.44;
/// The zoom that the part's pane starts at. Less leaves more margin to drag points into.
const PART_ZOOM: f64 = 0.85;
/// A loss that is smaller than this many logical pixels is marked by a dot of that size.
const MIN_MARK: f32 = 4.0;

impl App {
    /// Divides `area` between the panes, and requests a picture for each one that has changed.
    pub(super) fn place_panes_and_request_pictures(
        &mut self,
        area: Rect,
        pixels_per_point: f32,
        render_thread: &RenderThread,
    ) {
        // Panes start and end on physical pixels, so that a full-size picture is not resampled.
        let snap = |at: f32| (at * pixels_per_point).round() / pixels_per_point;
        let area = Rect::from_x_y_ranges(
            snap(area.left())..=snap(area.right().max(area.left() + 8.0)),
            snap(area.top())..=snap(area.bottom().max(area.top() + 8.0)),
        );
        let fraction = if self.session.part().is_some() { PART_FRACTION } else { 0.0 };
        let (left, right) = area.split_left_right_at_x(snap(area.left() + fraction * area.width()));
        let is_replaced = |old: &mut Arc<Built>| {
            !self.session.is_busy()
                || self.session.shown().is_none_or(|shown| !Arc::ptr_eq(shown, old))
        };
        if self.fit_after.take_if(is_replaced).is_some() {
            self.panes.iter_mut().for_each(Pane::fit);
            self.fit_after = self.session.shown().filter(|_| self.session.is_busy()).cloned();
        }
        let shapes = [self.session.shown().cloned(), self.session.part().cloned()];
        for (index, (built, rect)) in shapes.into_iter().zip([right, left]).enumerate() {
            let pane = &mut self.panes[index];
            let Some(built) = built else {
                pane.clear();
                self.subjects[index] = None;
                pane.rect = if index == MAIN { rect } else { Rect::NOTHING };
                continue;
            };
            // The scene's camera and style apply only to the shape that it was opened to show.
            let is_subject = index == MAIN && self.session.shows_subject();
            let view = if is_subject { built.view.clone() } else { View::default() };
            let subject =
                PaneSubject { file: self.session.opened, shape: built.name.clone(), view };
            let current = &mut self.subjects[index];
            if current.as_ref() != Some(&subject) {
                let mut view = subject.view.clone();
                if index == PART {
                    view.camera.zoom = PART_ZOOM;
                }
                let adjust =
                    self.view_override.as_ref().filter(|_| is_subject && subject.file == 1);
                pane.reset(adjust.into_iter().fold(view, |view, adjust| adjust(view)));
                *current = Some(subject);
            }
            pane.rect = rect;
            pane.request_picture(&built, pixels_per_point, render_thread);
        }
    }

    /// Paints each pane's picture, control points and captions, and probes under the pointer.
    pub(super) fn paint_panes(&mut self, ui: &Ui, render_thread: &RenderThread) {
        let mut probe = None;
        let pointer = ui.input(|input| input.pointer.hover_pos()).filter(|_| self.drag.is_none());
        let hovered_pane = pointer.and_then(|at| Some((self.pane_at(ui, at)?, at)));
        for pane in self.panes.iter_mut().filter(|pane| pane.rect.is_positive()) {
            pane.paint(&ui.painter_at(pane.rect));
        }
        for (index, pane) in
            self.panes.iter().enumerate().filter(|(_, pane)| pane.rect.is_positive())
        {
            let canvas = ui.painter_at(pane.rect);
            let pane_pos =
                hovered_pane.filter(|(pane, _)| *pane == index).map(|(_, at)| pane.to_pane(at));
            let handles = self.handles(index);
            let hovered = pane_pos.and_then(|pane_pos| hit_test(&handles, pane_pos));
            if index == PART {
                paint_axes(&canvas, pane);
                canvas.vline(pane.rect.right() - 0.5, pane.rect.y_range(), (1.0, theme::FAINT));
            }
            let built = pane.picture.as_ref().map(|picture| &picture.request.built);
            if let Some(inspection) = built.and_then(|built| self.inspector.of(built)) {
                paint_losses(&canvas, pane, &inspection.lost);
            }
            for shape in handles.iter().rev() {
                let is_edited = self.session.editing() == Some(&shape.net.name);
                let hovered =
                    hovered.filter(|(net, _)| net.name == shape.net.name).map(|(_, hit)| hit);
                shape.paint(&canvas, pane, hovered, self.selected.filter(|_| is_edited), is_edited);
            }
            if hovered.is_some() {
                ui.ctx().set_cursor_icon(egui::CursorIcon::PointingHand);
            }
            let Some(request) = pane.displayed_request() else { continue };
            let hint = handles.first().map(|handles| match handles.net.can_grow() {
                true => "Drag a point. Click a line to add one. Right-click one to delete it.",
                false => "Drag a point, or click one to set its numbers.",
            });
            let name = self.session.part().map(|_| request.built.name.as_str());
            paint_captions(&canvas, pane.rect, name, hint);
            if let Some(pane_pos) = pane_pos.filter(|_| !pane.is_waiting() && !request.is_plot()) {
                let pixel = pane_pos * f64::from(ui.pixels_per_point());
                probe = Some((index, request.serial, pixel));
                if probe != self.probe {
                    render_thread.request_probe(index, request, pixel);
                }
            }
        }
        self.probe = probe;
        self.probe_result.take_if(|_| probe.is_none());
    }
}

/// Paints the x and y axes of a 2D pane, since a profile is revolved about one of them.
fn paint_axes(canvas: &egui::Painter, pane: &Pane) {
    let viewport = pane.viewport().filter(|viewport| viewport.is_flat);
    if let Some(origin) = viewport.and_then(|viewport| viewport.project(DVec3::ZERO)) {
        let at = pane.to_window(origin.clamp(DVec2::splat(-9.0), DVec2::splat(1e5)));
        let stroke = Stroke::new(1.0, theme::INK.gamma_multiply(0.16));
        canvas.hline(pane.rect.x_range(), at.y, stroke);
        canvas.vline(at.x, pane.rect.y_range(), stroke);
    }
}

/// Paints the segments that the radius loses, with a key to them at the pane's top right.
fn paint_losses(canvas: &egui::Painter, pane: &Pane, lost: &[[DVec3; 2]]) {
    let Some(viewport) = pane.viewport().filter(|_| !lost.is_empty()) else { return };
    let stroke = Stroke::new(2.0, theme::LOSS);
    for chain in lost.chunk_by(|a, b| a[1] == b[0]) {
        let ends = std::iter::once(chain[0][0]).chain(chain.iter().map(|[_, end]| *end));
        let mut points: Vec<Pos2> =
            ends.filter_map(|end| Some(pane.to_window(viewport.project(end)?))).collect();
        let bounds = Rect::from_points(&points);
        if bounds.size().max_elem() < MIN_MARK {
            canvas.circle_filled(bounds.center(), MIN_MARK / 2.0, theme::LOSS);
        } else if bounds.intersects(pane.rect) {
            points.dedup_by(|a, b| a.distance(*b) < 1.0);
            canvas.line(points, stroke);
        }
    }
    let font = FontId::proportional(12.0);
    let text = canvas.layout_no_wrap("Lost or changed by the radius".into(), font, theme::INK);
    let bounds = Align2::RIGHT_TOP.align_size_within_rect(text.size(), pane.rect.shrink(16.0));
    let key = bounds.with_min_x(bounds.left() - 24.0);
    canvas.rect_filled(key.expand2(vec2(7.0, 3.0)), 4.0, theme::PAPER.gamma_multiply(0.85));
    canvas.hline(key.left()..=key.left() + 16.0, key.center().y, stroke);
    canvas.galley(bounds.min, text, theme::INK);
}

/// Paints the shape's name at a pane's top left and a hint at its bottom, each if it fits.
fn paint_captions(canvas: &egui::Painter, rect: Rect, name: Option<&str>, hint: Option<&str>) {
    let inner = rect.shrink2(vec2(16.0, 14.0));
    let lines = [(name, Align2::LEFT_TOP, 14.0), (hint, Align2::CENTER_BOTTOM, 12.0)];
    for (text, align, size) in lines {
        let Some(text) = text else { continue };
        let text = canvas.layout_no_wrap(text.into(), FontId::proportional(size), theme::INK);
        let bounds = align.align_size_within_rect(text.size(), inner);
        if bounds.width() <= inner.width() {
            canvas.rect_filled(
                bounds.expand2(vec2(7.0, 3.0)),
                4.0,
                theme::PAPER.gamma_multiply(0.85),
            );
            canvas.galley(bounds.min, text, theme::INK);
        }
    }
}
