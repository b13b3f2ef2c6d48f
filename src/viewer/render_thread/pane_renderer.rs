//! Which picture of one pane is drawn next, and by what means.
//!
//! A request's first picture is the first of these that the adapter can draw within a frame:
//!
//! 1. The final picture.
//! 2. An exact draft with every pixel.
//! 3. In 2D, a draft that the CPU evaluates only near edges. In 3D, the preview mesh, unless the
//!    view is too close for it. Just after an edit, the pane waits a moment for the new mesh.
//! 4. An exact draft with fewer pixels.

use std::sync::Arc;
use std::time::Instant;

use super::canvas::PaneCanvas;
use super::messages::{PanePicture, RenderRequest, Response};
use super::queue::Link;
use crate::viewer::blit::PictureFormats;
use crate::viewer::frame_budget::Quality;
use crate::viewer::preview::{Detail, MeshSubject, Mesher};
use crate::{Engine, Result};

/// What is left to do for the pane's newest request.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    AwaitMesh,
    Refine(Quality),
    Done,
}

/// One pane's state on the render thread.
pub(super) struct PaneRenderer {
    index: usize,
    link: Arc<Link>,
    canvas: PaneCanvas,
    mesher: Mesher,
    /// The newest request, with its camera resolved.
    request: Option<RenderRequest>,
    step: Step,
    /// The texture on screen, if it has every pixel and is of the newest request.
    shown: Option<wgpu::Texture>,
}

impl PaneRenderer {
    pub fn new(
        index: usize,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        formats: PictureFormats,
        link: Arc<Link>,
    ) -> Result<Self> {
        let (canvas, requests) =
            (PaneCanvas::new(device, queue, formats, link.clone())?, link.requests.clone());
        let mesher = Mesher::new(Arc::new(move || requests.update(|state| state.has_mesh = true)));
        Ok(Self { index, link, canvas, mesher, request: None, step: Step::Done, shown: None })
    }

    pub fn engine(&self) -> &Engine {
        &self.canvas.engine
    }

    /// When this pane next has work, if no request comes first.
    pub fn next_step(&self, refine_at: Instant) -> Option<Instant> {
        match self.step {
            Step::AwaitMesh => Some(self.mesher.deadline().unwrap_or_else(Instant::now)),
            Step::Refine(_) => Some(refine_at),
            Step::Done => None,
        }
    }

    pub fn can_refine(&self) -> bool {
        matches!(self.step, Step::Refine(_))
    }

    /// Acts on a new request or a new mesh, within about `seconds`. Returns whether it drew.
    pub fn update(&mut self, request: Option<RenderRequest>, seconds: f64) -> bool {
        let has_new_mesh = self.mesher.poll();
        let is_awaiting = self.step == Step::AwaitMesh;
        let Some(mut request) = request.or_else(|| self.request.clone().filter(|_| is_awaiting))
        else {
            if has_new_mesh && self.step == Step::Done {
                self.warm_up();
            }
            return false;
        };
        self.shown = None;
        let picture = self.first_picture(&mut request, seconds, has_new_mesh).transpose();
        self.request = Some(request);
        picture.map(|picture| self.send(picture)).is_some()
    }

    /// Draws a request's first picture and sets the next step, or returns `None` to wait for a mesh.
    fn first_picture(
        &mut self,
        request: &mut RenderRequest,
        seconds: f64,
        has_new_mesh: bool,
    ) -> Result<Option<PanePicture>> {
        let (start, was_framed) = (Instant::now(), request.view.camera.span.is_some());
        let (subject, pixels) = (request.subject(), request.pixel_count());
        let is_edit = self.request.as_ref().is_none_or(|last| last.subject() != subject);
        self.mesher.abandon_unless(&subject);
        self.canvas.frame(request)?;
        let budget = &self.canvas.budget;
        if budget.affords_final(pixels, seconds) {
            self.step = Step::Done;
            return self.canvas.finished(request, None, false, start);
        }
        let scale = budget.scale(pixels, seconds);
        if request.is_flat {
            self.step = Step::Refine(Quality::Final);
            return match scale < 1.0 {
                true => self.canvas.adaptive(request, start).map(Some),
                false => self.canvas.draft(request, Quality::Moving, 1.0, None, start),
            };
        }
        self.step = Step::Refine(if scale < 1.0 { Quality::Sharp } else { Quality::Final });
        let mesh = self.mesher.mesh_of(&subject);
        if scale == 1.0 {
            return self.canvas.draft(request, Quality::Moving, 1.0, mesh.as_ref(), start);
        }
        let recent = self.mesher.recent_mesh_of(&subject).filter(|_| was_framed);
        let recent = recent.filter(|mesh| mesh.suits(&request.view));
        match &mesh {
            Some(_) if !is_edit && !has_new_mesh => self.mesher.request(&subject, Detail::Fine),
            // A mesh that cannot keep up with the edits would only take time from the rays.
            None if recent.is_some() || !is_edit => self.mesher.request(&subject, Detail::Coarse),
            _ => {}
        }
        if let Some(mesh) = mesh.as_ref().filter(|mesh| mesh.suits(&request.view)) {
            return self.canvas.preview(request, mesh, start).map(Some);
        }
        let is_coming = self.mesher.deadline().is_some_and(|deadline| deadline > start);
        if let Some(recent) = recent.filter(|_| mesh.is_none() && is_coming) {
            self.step = Step::AwaitMesh;
            return has_new_mesh.then(|| self.canvas.preview(request, &recent, start)).transpose();
        }
        self.canvas.draft(request, Quality::Moving, scale, mesh.as_ref(), start)
    }

    /// Draws the next better picture, unless a new request interrupts it.
    pub fn refine(&mut self) {
        let (Some(request), Step::Refine(quality)) = (self.request.clone(), self.step) else {
            return;
        };
        let (subject, start) = (request.subject(), Instant::now());
        let picture = if quality == Quality::Sharp {
            self.mesher.request(&subject, Detail::Coarse);
            self.canvas.draft(&request, quality, 1.0, self.mesher.mesh_of(&subject).as_ref(), start)
        } else {
            self.canvas.finished(&request, self.shown.clone(), true, start)
        };
        let Some(picture) = picture.transpose() else { return };
        self.step =
            if quality == Quality::Sharp { Step::Refine(Quality::Final) } else { Step::Done };
        if self.step == Step::Done && picture.is_ok() && self.canvas.needs_preview(&request) {
            self.mesher.poll();
            self.mesher.request(&subject, Detail::Fine);
        }
        self.send(picture);
    }

    /// Draws a new mesh unseen, so that the first frame of a drag neither uploads nor compiles.
    fn warm_up(&mut self) {
        if let Some(request) = &self.request
            && let Some(mesh) = self.mesher.mesh_of(&request.subject())
        {
            _ = self.canvas.preview(request, &mesh, Instant::now());
        }
    }

    fn send(&mut self, picture: Result<PanePicture>) {
        let Some(RenderRequest { serial, view, .. }) = &self.request else { return };
        match &picture {
            Ok(PanePicture { texture, .. }) => {
                self.shown =
                    ([texture.width(), texture.height()] == view.size).then(|| texture.clone());
            }
            Err(_) => self.step = Step::Done,
        }
        let (pane, serial, picture) = (self.index, *serial, picture.map(Box::new));
        self.link.respond(Response::Drawn { pane, serial, picture });
    }
}

impl RenderRequest {
    fn subject(&self) -> MeshSubject {
        MeshSubject::new(&self.built, &self.view)
    }
}
