//! One picture area of the window: its camera, the last request for it, and the last picture.
//!
//! A view may leave the camera's target and span automatic. The render thread resolves them when it
//! draws, and the pane adopts that camera, so that later edits to the shape do not move the view.

use std::sync::Arc;

use egui::{Align2, Color32, FontId, Pos2, Rect, Stroke, vec2};
use glam::{DVec2, Vec2};

use super::blit::{Blit, Underlay};
use super::frame_budget::Quality;
use super::render_thread::{PanePicture, RenderRequest, RenderThread};
use super::surface::WindowSurface;
use super::theme;
use super::viewport::Viewport;
use crate::picture::marks::{Anchor, Mark};
use crate::scene::Built;
use crate::{Camera, Error, Result, Shape, Style, View};

/// A pane's state on the main thread.
pub(super) struct Pane {
    index: usize,
    /// Where it is in the window, or `Rect::NOTHING` while it is hidden.
    pub rect: Rect,
    /// The view's settings. Its camera is used until a picture has resolved one.
    pub view: View,
    /// The resolved camera, with the user's moves since.
    camera: Option<Camera>,
    /// Whether the user has moved the camera. Until then, resizing fits the shape again.
    is_moved: bool,
    /// The first request whose picture may resolve the camera. Earlier ones predate a reset.
    first_fitting_serial: u64,
    last_request: Option<RenderRequest>,
    /// The serial number of the last request sent.
    sent_serial: u64,
    /// The serial number of the last request that had a response.
    answered_serial: u64,
    pub picture: Option<Box<PanePicture>>,
    /// The picture's blit, and the rectangle and egui shape that it was last painted with. Reusing
    /// the shape keeps egui's output equal, so that no needless frame is presented.
    painted: Option<(Blit, Rect, egui::Shape)>,
    /// Whether the picture has the format of the window's surface.
    can_copy: bool,
    /// The picture as it was last painted, if that needed no blit.
    pub underlay: Option<Underlay>,
    /// Why the last picture could not be drawn.
    pub error: Option<Error>,
}

/// Whether a shape in this style is drawn in 2D, rather than through an orbiting camera.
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
            first_fitting_serial: 0,
            last_request: None,
            sent_serial: 0,
            answered_serial: 0,
            picture: None,
            painted: None,
            can_copy: false,
            underlay: None,
            error: None,
        }
    }

    /// Replaces the view, and forgets the camera.
    pub fn reset(&mut self, view: View) {
        self.view = view;
        self.forget_camera();
    }

    /// Lets the next picture resolve the camera again.
    fn forget_camera(&mut self) {
        (self.camera, self.is_moved, self.first_fitting_serial) =
            (None, false, self.sent_serial + 1);
        self.last_request = None;
    }

    /// Frames the whole shape, keeping the direction of view.
    pub fn fit(&mut self) {
        let camera = self.camera.unwrap_or(self.view.camera);
        self.view.camera = Camera { target: None, span: None, zoom: 1.0, ..camera };
        self.forget_camera();
    }

    /// Changes a camera setting that fitting keeps, such as the direction or the projection.
    pub fn set_camera(&mut self, change: impl Fn(Camera) -> Camera) {
        (self.view.camera, self.camera) = (change(self.view.camera), self.camera.map(change));
    }

    /// Orbits, pans or zooms. It starts from the newest camera, since the picture's may lag behind.
    pub fn move_camera(&mut self, change: impl FnOnce(&Viewport) -> Camera) {
        if let (Some(camera), Some(viewport)) = (self.camera, self.viewport()) {
            (self.camera, self.is_moved) = (Some(change(&Viewport { camera, ..viewport })), true);
        }
    }

    /// The viewport of the displayed picture, unless that is a plot.
    pub fn viewport(&self) -> Option<Viewport> {
        let size = DVec2::new(self.rect.width().into(), self.rect.height().into());
        let picture = self.picture.as_ref().filter(|picture| !picture.request.is_plot())?;
        Some(Viewport {
            camera: picture.request.view.camera,
            size,
            is_flat: picture.request.is_flat,
        })
    }

    /// The request for the displayed picture, with its camera resolved.
    pub fn displayed_request(&self) -> Option<RenderRequest> {
        self.picture.as_ref().map(|picture| picture.request.clone())
    }

    /// Converts window coordinates to the pane's.
    pub fn to_pane(&self, position: Pos2) -> DVec2 {
        DVec2::new((position.x - self.rect.min.x).into(), (position.y - self.rect.min.y).into())
    }

    /// Converts the pane's coordinates to the window's.
    pub fn to_window(&self, pane_pos: DVec2) -> Pos2 {
        self.rect.min + vec2(pane_pos.x as f32, pane_pos.y as f32)
    }

    /// Whether the last request has had no response yet.
    pub fn is_waiting(&self) -> bool {
        self.answered_serial < self.sent_serial
    }

    /// Whether the displayed picture is a draft that will be replaced.
    pub fn is_refining(&self) -> bool {
        self.error.is_none()
            && self.picture.as_ref().is_some_and(|picture| picture.quality != Quality::Final)
    }

    /// Requests a picture of `built`, unless nothing has changed since the last request.
    pub fn request_picture(
        &mut self,
        built: &Arc<Built>,
        pixels_per_point: f32,
        render_thread: &RenderThread,
    ) {
        let size = (self.rect.size() * pixels_per_point).round();
        let mut view = self.view.clone().size(size.x.max(1.0) as u32, size.y.max(1.0) as u32);
        view.style = view.style.filter(|style| style.suits(&built.shape));
        let is_flat = is_flat(&built.shape, view.style);
        if let Some(last) = &self.last_request {
            if last.is_flat != is_flat || last.is_plot() != (view.style == Some(Style::Basis)) {
                self.reset(self.view.clone().camera(Camera::default()));
            } else if last.view.size != view.size && !self.is_moved {
                self.forget_camera();
            }
        }
        view.camera = self.camera.unwrap_or(self.view.camera);
        let is_same = |last: &RenderRequest| Arc::ptr_eq(&last.built, built) && last.view == view;
        if !self.last_request.as_ref().is_some_and(is_same) {
            self.sent_serial += 1;
            let request =
                RenderRequest { built: built.clone(), view, is_flat, serial: self.sent_serial };
            render_thread.request_picture(self.index, self.last_request.insert(request).clone());
        }
    }

    /// Takes the render thread's response to the request with this serial number.
    pub fn receive(
        &mut self,
        serial: u64,
        picture: Result<Box<PanePicture>>,
        surface: &WindowSurface,
    ) {
        self.answered_serial = self.answered_serial.max(serial);
        let picture = match picture {
            Ok(picture) => picture,
            Err(error) => return self.error = Some(error),
        };
        if self.camera.is_none() && serial >= self.first_fitting_serial {
            self.camera = Some(picture.request.view.camera);
            // Adopting the camera changes nothing visible, so it must not cause another request.
            if let Some(last) = self.last_request.as_mut().filter(|last| last.serial == serial) {
                last.view.camera = picture.request.view.camera;
            }
        }
        let blit = surface.blitter.bind(&surface.device, &picture.texture);
        self.can_copy = surface.can_copy(&picture.texture);
        self.painted = Some((blit, Rect::NOTHING, egui::Shape::Noop));
        (self.picture, self.error) = (Some(picture), None);
    }

    /// Drops the picture, and hides the pane until it is laid out again.
    pub fn clear(&mut self) {
        (self.picture, self.painted, self.last_request, self.error) = (None, None, None, None);
        (self.rect, self.underlay, self.answered_serial) = (Rect::NOTHING, None, self.sent_serial);
    }

    /// Paints the picture and its overlay, or a blank background if there is none.
    pub fn paint(&mut self, canvas: &egui::Painter) {
        let (Some(picture), Some((blit, painted_rect, shape))) = (&self.picture, &mut self.painted)
        else {
            canvas.rect_filled(self.rect, 0.0, theme::PAPER);
            return;
        };
        // While the window is resized, the old picture keeps its proportions.
        let [width, height] = picture.request.view.size.map(|side| side as f32);
        let scale = self.rect.height() / height;
        let size = vec2((width * scale).min(2.0 * self.rect.width()), self.rect.height());
        let rect = Rect::from_center_size(self.rect.center(), size);
        if rect.width() < self.rect.width() - 0.4 {
            canvas.rect_filled(self.rect, 0.0, theme::PAPER);
        }
        if rect != *painted_rect {
            (*painted_rect, *shape) = (rect, blit.clone().into_shape(rect));
        }
        let (pixels, texture) = (self.rect * canvas.pixels_per_point(), &picture.texture);
        let fits = pixels.size().round() == vec2(texture.width() as f32, texture.height() as f32);
        self.underlay = (self.can_copy && fits).then(|| Underlay {
            texture: texture.clone(),
            corner: [pixels.left(), pixels.top()].map(|at| at.round() as u32),
        });
        if self.underlay.is_none() {
            canvas.add(shape.clone());
        }
        let corner = rect.min;
        for mark in &picture.marks {
            paint_mark(canvas, mark, |at| corner + vec2(at.x, at.y) * scale, scale);
        }
    }
}

/// Paints one line set, dot, box or label of a picture's overlay.
fn paint_mark(canvas: &egui::Painter, mark: &Mark, to_window: impl Fn(Vec2) -> Pos2, scale: f32) {
    let color = |[r, g, b, a]: [u8; 4]| Color32::from_rgba_unmultiplied(r, g, b, a);
    match mark {
        Mark::Lines { segments, width, color: rgba } => {
            for chain in segments.chunk_by(|a, b| a[1].distance(b[0]) < 1e-3) {
                let ends = std::iter::once(chain[0][0]).chain(chain.iter().map(|[_, end]| *end));
                let mut points: Vec<Pos2> = ends.map(&to_window).collect();
                points.dedup_by(|a, b| a.distance(*b) < 0.4);
                canvas.line(points, Stroke::new(width * scale, color(*rgba)));
            }
        }
        Mark::Dot { centre, radius, color: rgba } => {
            canvas.circle_filled(to_window(*centre), radius * scale, color(*rgba));
        }
        Mark::Box { corners: [low, high], color: rgba } => {
            // egui does not anti-alias a mesh, so boxes that touch show no seam.
            let mut mesh = egui::Mesh::default();
            mesh.add_colored_rect(
                Rect::from_min_max(to_window(*low), to_window(*high)),
                color(*rgba),
            );
            canvas.add(mesh);
        }
        Mark::Glyphs { coverage, color: rgba } => {
            let mut mesh = egui::Mesh::default();
            for (pixel, share) in coverage.pixels() {
                let [low, high] = [pixel, pixel + 1].map(|corner| to_window(corner.as_vec2()));
                let shade = color(*rgba).gamma_multiply(share);
                mesh.add_colored_rect(Rect::from_min_max(low, high), shade);
            }
            canvas.add(mesh);
        }
        Mark::Text { at, anchor, size, text, color: rgba } => {
            let align = match anchor {
                Anchor::Left => Align2::LEFT_CENTER,
                Anchor::Middle => Align2::CENTER_CENTER,
                Anchor::Right => Align2::RIGHT_CENTER,
            };
            // A mark's size is its line height, while egui takes the size of the em.
            let font = FontId::monospace((0.86 * size * scale).round().max(1.0));
            canvas.text(to_window(*at), align, text, font, color(*rgba));
        }
    }
}
