//! One picture in the window: its camera, what has been ordered for it, and what has arrived.

use std::sync::Arc;

use egui::{Align2, Color32, FontId, Pos2, Rect, Stroke, vec2};
use glam::{DVec2, Vec2};

use super::lens::Lens;
use super::pace::Quality;
use super::painter::{Order, Painter, Picture};
use super::screen::Screen;
use super::stretch::Stretched;
use super::theme;
use crate::picture::marks::{Anchor, Mark};
use crate::scene::Built;
use crate::{Camera, Error, Result, Shape, Style, View};

pub(super) struct Pane {
    index: usize,
    pub rect: Rect,
    /// The style and the rest. Its camera is the one that fitting starts from.
    pub view: View,
    /// The camera with nothing left open, from when a picture has settled it.
    camera: Option<Camera>,
    /// Whether the user has moved the camera. Until then, a new size fits the shape anew.
    is_moved: bool,
    /// The number of the first order whose picture may settle the camera.
    settles_from: u64,
    ordered: Option<Order>,
    orders: u64,
    answered: u64,
    pub picture: Option<Box<Picture>>,
    /// The picture as it was last painted. The same shape again tells the window that nothing is new.
    painted: Option<(Stretched, Rect, egui::Shape)>,
    pub error: Option<Error>,
}

/// Whether a shape is drawn as a plane, rather than seen through a camera that turns.
pub(super) fn is_flat(shape: &Shape, style: Option<Style>) -> bool {
    let is_planar = shape.field().is_some_and(|field| field.dimension() == 2)
        || shape.map().is_some_and(|map| map.is_flat());
    is_planar && style != Some(Style::Height) || style == Some(Style::Basis)
}

impl Pane {
    pub fn new(index: usize) -> Self {
        Self {
            index,
            rect: Rect::NOTHING,
            view: View::default(),
            camera: None,
            is_moved: false,
            settles_from: 0,
            ordered: None,
            orders: 0,
            answered: 0,
            picture: None,
            painted: None,
            error: None,
        }
    }

    /// Starts from this view.
    pub fn reset(&mut self, view: View) {
        self.view = view;
        self.unsettle();
    }

    fn unsettle(&mut self) {
        (self.camera, self.is_moved, self.settles_from) = (None, false, self.orders + 1);
        self.ordered = None;
    }

    /// Frames the whole shape, from the side that it is seen from now.
    pub fn fit(&mut self) {
        let camera = self.camera.unwrap_or(self.view.camera);
        self.view.camera = Camera { target: None, span: None, zoom: 1.0, ..camera };
        self.unsettle();
    }

    /// Changes a setting of the camera that framing leaves alone.
    pub fn set_camera(&mut self, change: impl Fn(Camera) -> Camera) {
        (self.view.camera, self.camera) = (change(self.view.camera), self.camera.map(change));
    }

    /// Moves the camera. Each move starts from the last, not from the picture, which may lag.
    pub fn steer(&mut self, change: impl FnOnce(&Lens) -> Camera) {
        if let (Some(camera), Some(lens)) = (self.camera, self.lens()) {
            (self.camera, self.is_moved) = (Some(change(&Lens { camera, ..lens })), true);
        }
    }

    /// The lens of the picture on show, unless that is a plot.
    pub fn lens(&self) -> Option<Lens> {
        let size = DVec2::new(self.rect.width().into(), self.rect.height().into());
        let picture = self.picture.as_ref().filter(|picture| !picture.order.is_plot())?;
        Some(Lens { camera: picture.camera, size, is_flat: picture.order.is_flat })
    }

    /// The order for the picture on show, with its camera settled.
    pub fn seen(&self) -> Option<Order> {
        let picture = self.picture.as_ref()?;
        let view = picture.order.view.clone().camera(picture.camera);
        Some(Order { view, ..picture.order.clone() })
    }

    pub fn place(&self, position: Pos2) -> DVec2 {
        DVec2::new((position.x - self.rect.min.x).into(), (position.y - self.rect.min.y).into())
    }

    pub fn position(&self, place: DVec2) -> Pos2 {
        self.rect.min + vec2(place.x as f32, place.y as f32)
    }

    pub fn is_waiting(&self) -> bool {
        self.answered < self.orders
    }

    pub fn is_refining(&self) -> bool {
        self.error.is_none() && self.picture.as_ref().is_some_and(|it| it.quality != Quality::Final)
    }

    /// Orders a picture, unless the last order was for the same one.
    pub fn order(&mut self, built: &Arc<Built>, pixels_per_point: f32, painter: &Painter) {
        let size = (self.rect.size() * pixels_per_point).round();
        let mut view = self.view.clone().size(size.x.max(1.0) as u32, size.y.max(1.0) as u32);
        view.style = view.style.filter(|style| style.suits(&built.shape));
        let is_flat = is_flat(&built.shape, view.style);
        if let Some(last) = &self.ordered {
            if last.is_flat != is_flat || last.is_plot() != (view.style == Some(Style::Basis)) {
                self.reset(self.view.clone().camera(Camera::default()));
            } else if last.view.size != view.size && !self.is_moved {
                self.unsettle();
            }
        }
        view.camera = self.camera.unwrap_or(self.view.camera);
        let is_same = |last: &Order| Arc::ptr_eq(&last.built, built) && last.view == view;
        if !self.ordered.as_ref().is_some_and(is_same) {
            self.orders += 1;
            let order = Order { built: built.clone(), view, is_flat, number: self.orders };
            painter.order(self.index, self.ordered.insert(order).clone());
        }
    }

    pub fn receive(&mut self, number: u64, picture: Result<Box<Picture>>, screen: &Screen) {
        self.answered = self.answered.max(number);
        let picture = match picture {
            Ok(picture) => picture,
            Err(error) => return self.error = Some(error),
        };
        if self.camera.is_none() && number >= self.settles_from {
            self.camera = Some(picture.camera);
            if let Some(last) = self.ordered.as_mut().filter(|last| last.number == number) {
                last.view.camera = picture.camera;
            }
        }
        let stretched = screen.stretcher.bind(&screen.device, &picture.texture);
        self.painted = Some((stretched, Rect::NOTHING, egui::Shape::Noop));
        (self.picture, self.error) = (Some(picture), None);
    }

    /// Shows nothing, and stays so until the next order.
    pub fn clear(&mut self) {
        (self.picture, self.painted, self.ordered, self.error) = (None, None, None, None);
        (self.rect, self.answered) = (Rect::NOTHING, self.orders);
    }

    pub fn paint(&mut self, canvas: &egui::Painter) {
        let (Some(picture), Some((stretched, place, shape))) = (&self.picture, &mut self.painted)
        else {
            canvas.rect_filled(self.rect, 0.0, theme::PAPER);
            return;
        };
        // While the window is resized, the old picture keeps its proportions.
        let [width, height] = picture.order.view.size.map(|side| side as f32);
        let scale = self.rect.height() / height;
        let size = vec2((width * scale).min(2.0 * self.rect.width()), self.rect.height());
        let rect = Rect::from_center_size(self.rect.center(), size);
        if rect.width() < self.rect.width() - 0.4 {
            canvas.rect_filled(self.rect, 0.0, theme::PAPER);
        }
        if rect != *place {
            (*place, *shape) = (rect, stretched.clone().over(rect));
        }
        canvas.add(shape.clone());
        let corner = rect.min;
        for mark in &picture.marks {
            paint_mark(canvas, mark, |at| corner + vec2(at.x, at.y) * scale, scale);
        }
    }
}

fn paint_mark(canvas: &egui::Painter, mark: &Mark, place: impl Fn(Vec2) -> Pos2, scale: f32) {
    let color = |[r, g, b, a]: [u8; 4]| Color32::from_rgba_unmultiplied(r, g, b, a);
    match mark {
        Mark::Lines { segments, width, color: own } => {
            for chain in segments.chunk_by(|a, b| a[1].distance(b[0]) < 1e-3) {
                let ends = std::iter::once(chain[0][0]).chain(chain.iter().map(|[_, end]| *end));
                let mut points: Vec<Pos2> = ends.map(&place).collect();
                points.dedup_by(|a, b| a.distance(*b) < 0.4);
                canvas.line(points, Stroke::new(width * scale, color(*own)));
            }
        }
        Mark::Dot { centre, radius, color: own } => {
            canvas.circle_filled(place(*centre), radius * scale, color(*own));
        }
        Mark::Box { corners: [low, high], color: own } => {
            // A mesh has no soft edge, so boxes that touch show no seam.
            let mut mesh = egui::Mesh::default();
            mesh.add_colored_rect(Rect::from_min_max(place(*low), place(*high)), color(*own));
            canvas.add(mesh);
        }
        Mark::Text { at, anchor, size, text, color: own } => {
            let align = match anchor {
                Anchor::Left => Align2::LEFT_CENTER,
                Anchor::Middle => Align2::CENTER_CENTER,
                Anchor::Right => Align2::RIGHT_CENTER,
            };
            // A mark's size is the height of a line, and egui's is the em.
            let font = FontId::monospace((0.86 * size * scale).round().max(1.0));
            canvas.text(place(*at), align, text, font, color(*own));
        }
    }
}
