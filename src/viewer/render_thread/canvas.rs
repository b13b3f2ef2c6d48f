//! The ways of drawing one pane's picture into a texture.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::messages::{PanePicture, RenderRequest, Response, pixel_count};
use super::queue::Link;
use crate::picture::Composition;
use crate::picture::marks::Mark;
use crate::viewer::blit::PictureFormats;
use crate::viewer::frame_budget::{FRAME_SECONDS, FrameBudget, Quality};
use crate::viewer::preview::{Foreground, PreviewMesh, Rasterizer};
use crate::viewer::texture::{create_texture, write_texture};
use crate::{Engine, Error, Result, View};

/// The time between frames while a final picture fills in. Shorter shows progress more smoothly,
/// and takes time from it on a software adapter.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

/// What one pane draws with. Each has its own engine, so that neither evicts the other's tables.
pub(super) struct PaneCanvas {
    pub engine: Engine,
    pub budget: FrameBudget,
    /// Made when a preview is first drawn, which on a fast adapter is never.
    rasterizer: Option<Rasterizer>,
    device: wgpu::Device,
    queue: wgpu::Queue,
    formats: PictureFormats,
    link: Arc<Link>,
}

impl PaneCanvas {
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        formats: PictureFormats,
        link: Arc<Link>,
    ) -> Result<Self> {
        let own_link = link.clone();
        let engine = Engine::with_device(device, queue)?
            .on_notice(move |notice| own_link.respond(Response::Notice(notice.clone())));
        let budget = FrameBudget::new(engine.adapter().is_some_and(|it| it.is_software()));
        let (device, queue) = (device.clone(), queue.clone());
        Ok(Self { engine, budget, rasterizer: None, device, queue, formats, link })
    }

    /// Whether the request is for a 3D picture whose rays take longer than a frame.
    pub fn needs_preview(&self, request: &RenderRequest) -> bool {
        !request.is_flat && self.budget.scale(request.pixel_count(), FRAME_SECONDS) < 1.0
    }

    /// Resolves the request's camera, at full size so that it does not depend on a draft's.
    pub fn frame(&self, request: &mut RenderRequest) -> Result<()> {
        let (shape, view) = (&request.built.shape, &mut request.view);
        // Setting up a field uses only the CPU, but a curve or a surface is evaluated on the GPU.
        self.link.requests.set_using_gpu(shape.map().is_some());
        let camera = view.camera;
        let has_angles = request.is_flat || camera.azimuth.and(camera.elevation).is_some();
        if camera.span.is_none() || camera.target.is_none() || !has_angles {
            let with_points = view.control_polygon || shape.map().is_some();
            let framed = view.clone().draft(true).control_polygon(with_points);
            view.camera = self.engine.frame(shape, &framed)?;
        }
        Ok(())
    }

    /// Rasterises a mesh, at full size.
    pub fn preview(
        &mut self,
        request: &RenderRequest,
        mesh: &Arc<PreviewMesh>,
        start: Instant,
    ) -> Result<PanePicture> {
        let texture = self.rasterize(mesh, Foreground::Mesh, &request.view)?;
        Ok(picture(request, texture, Vec::new(), Quality::Moving, start))
    }

    /// Draws a 2D draft on the CPU. It has every pixel, unless that is far too slow.
    pub fn adaptive(&mut self, request: &RenderRequest, start: Instant) -> Result<PanePicture> {
        let (shape, view) = (&request.built.shape, request.view.clone().transparent(false));
        let scale = self.budget.adaptive_scale(request.pixel_count());
        let (mut image, marks, time) = self.engine.draw_adaptively(shape, &view, scale)?;
        let size = image.size.map(|side| side as u32);
        self.budget.record_adaptive(pixel_count(size), time.as_secs_f64());
        if self.formats.preview != self.formats.exact {
            image.pixels.iter_mut().for_each(|pixel| {
                let [red, green, blue, alpha] = *pixel;
                *pixel = [blue, green, red, alpha];
            });
        }
        let texture = self.create_texture(size, self.formats.preview)?;
        self.link.requests.set_using_gpu(true);
        write_texture(&self.queue, &texture, &image.pixels);
        Ok(picture(request, texture, marks, Quality::Moving, start))
    }

    /// Draws an exact draft, at `scale` times the width and the height. If there is a mesh, its
    /// shadow goes on the ground. Returns `None` if it was interrupted.
    pub fn draft(
        &mut self,
        request: &RenderRequest,
        quality: Quality,
        scale: f64,
        mesh: Option<&Arc<PreviewMesh>>,
        start: Instant,
    ) -> Result<Option<PanePicture>> {
        let mut view = request.view.clone().draft(true).transparent(mesh.is_some());
        view.size = view.size.map(|side| (f64::from(side) * scale).ceil() as u32);
        let mut texture = self.create_texture(view.size, self.formats.exact)?;
        let can_yield = quality != Quality::Moving;
        let Some(marks) = self.draw_tiles(request, &view, quality, &texture, can_yield)? else {
            return Ok(None);
        };
        if let Some(mesh) = mesh {
            texture = self.rasterize(mesh, Foreground::Picture(&texture), &view)?;
        }
        Ok(Some(picture(request, texture, marks, quality, start)))
    }

    /// Draws the final picture, over the draft on screen if there is one, so that it fills in tile
    /// by tile. Returns `None` if it was interrupted.
    pub fn finished(
        &mut self,
        request: &RenderRequest,
        shown: Option<wgpu::Texture>,
        can_yield: bool,
        start: Instant,
    ) -> Result<Option<PanePicture>> {
        let view = request.view.clone().draft(false).transparent(false);
        let shown = shown.filter(|texture| texture.format() == self.formats.exact);
        let texture =
            shown.map_or_else(|| self.create_texture(view.size, self.formats.exact), Ok)?;
        let marks = self.draw_tiles(request, &view, Quality::Final, &texture, can_yield)?;
        Ok(marks.map(|marks| picture(request, texture, marks, Quality::Final, start)))
    }

    /// Draws the exact field into a texture, and returns the marks that go over it. Returns `None`
    /// if the window is closing, or if it `can_yield` and a new request has come.
    fn draw_tiles(
        &mut self,
        request: &RenderRequest,
        view: &View,
        quality: Quality,
        texture: &wgpu::Texture,
        can_yield: bool,
    ) -> Result<Option<Vec<Mark>>> {
        let Self { engine, budget, link, .. } = self;
        link.requests.set_using_gpu(request.built.shape.map().is_some());
        engine.compose(&request.built.shape, view, |composition: &Composition| {
            let (start, mut last_progress) = (Instant::now(), Instant::now());
            for tile in composition.tiles(budget.tile_pixels(quality)) {
                let state = link.requests.lock();
                if state.is_closed || can_yield && state.has_picture_request() {
                    return Ok(None);
                }
                drop(state);
                link.requests.set_using_gpu(true);
                engine.draw_into(composition, tile, texture)?;
                if quality == Quality::Final && last_progress.elapsed() > PROGRESS_INTERVAL {
                    link.respond(Response::Progress);
                    last_progress = Instant::now();
                }
            }
            let (pixels, seconds) = (pixel_count(view.size), start.elapsed().as_secs_f64());
            budget.record(quality, request.is_flat, pixels, seconds);
            Ok(Some(composition.marks.clone()))
        })
    }

    fn rasterize(
        &mut self,
        mesh: &Arc<PreviewMesh>,
        foreground: Foreground,
        view: &View,
    ) -> Result<wgpu::Texture> {
        // The final picture may be drawn over an exact draft, so that keeps the engine's format.
        let is_exact = matches!(foreground, Foreground::Picture(_));
        let format = if is_exact { self.formats.exact } else { self.formats.preview };
        let texture = self.create_texture(view.size, format)?;
        self.link.requests.set_using_gpu(true);
        (self.rasterizer.get_or_insert_with(|| Rasterizer::new(&self.device, &self.queue))).draw(
            mesh,
            foreground,
            &view.clone().transparent(false),
            &texture,
        )?;
        Ok(texture)
    }

    fn create_texture(
        &self,
        size @ [width, height]: [u32; 2],
        format: wgpu::TextureFormat,
    ) -> Result<wgpu::Texture> {
        if width.max(height) > self.device.limits().max_texture_dimension_2d {
            return Err(Error::limit("the window is too large for the GPU's textures"));
        }
        use wgpu::TextureUsages as Usages;
        let usage = Usages::TEXTURE_BINDING
            | Usages::COPY_SRC
            | Usages::COPY_DST
            | Usages::RENDER_ATTACHMENT;
        Ok(create_texture(&self.device, size, format, usage))
    }
}

fn picture(
    request: &RenderRequest,
    texture: wgpu::Texture,
    marks: Vec<Mark>,
    quality: Quality,
    start: Instant,
) -> PanePicture {
    let (request, time) = (request.clone(), start.elapsed());
    PanePicture { request, texture, marks, quality, time }
}
