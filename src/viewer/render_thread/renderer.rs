//! The render thread's loop.
//!
//! It draws a fast first picture for each new request. Once no request has come for
//! [`REFINE_DELAY`], it refines the panes one [`Quality`] at a time, until they are final or a
//! newer request arrives. Probes and snapshots are answered between pictures.

use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use glam::DVec2;

use super::messages::{PANES, PanePicture, ProbeResult, RenderRequest, Response};
use super::queue::RequestQueue;
use crate::bounds::Block;
use crate::picture::marks::Mark;
use crate::viewer::frame_budget::{FRAME_SECONDS, FrameBudget, Quality};
use crate::viewer::viewport::Viewport;
use crate::viewer::worker::Wake;
use crate::{Engine, Error, Result, Style, reference};

/// How long the view must be still before refining starts. Shorter sharpens sooner, but starts slow
/// tiles in the gaps of a drag, which then stutters.
const REFINE_DELAY: Duration = Duration::from_millis(140);
/// The wait when there is nothing to refine. A request ends it, so any long time will do.
const IDLE_TIMEOUT: Duration = Duration::from_secs(86_400);

/// The render thread's own state.
pub(super) struct ProgressiveRenderer {
    requests: Arc<RequestQueue>,
    device: wgpu::Device,
    format: wgpu::TextureFormat,
    /// One engine for each pane, so that neither evicts the other's cached tables.
    engines: [Engine; PANES],
    responses: Sender<Response>,
    wake: Wake,
}

impl ProgressiveRenderer {
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        format: wgpu::TextureFormat,
        requests: Arc<RequestQueue>,
        responses: Sender<Response>,
        wake: Wake,
    ) -> Result<Self> {
        let engines = [Engine::with_device(device, queue)?, Engine::with_device(device, queue)?];
        Ok(Self { requests, device: device.clone(), format, engines, responses, wake })
    }

    fn respond(&self, response: Response) {
        _ = self.responses.send(response);
        (self.wake)();
    }

    /// Serves requests until the queue is closed.
    pub fn run(&self) {
        let mut budgets = [FrameBudget::new(), FrameBudget::new()];
        // For each pane that is not final, its request and the next quality to draw.
        let mut unfinished: [Option<(RenderRequest, Quality)>; PANES] = Default::default();
        let mut refine_at = Instant::now();
        loop {
            let timeout = match unfinished.iter().any(Option::is_some) {
                true => refine_at.saturating_duration_since(Instant::now()),
                false => IDLE_TIMEOUT,
            };
            self.requests.set_using_gpu(false);
            self.requests.wait(timeout);
            self.run_probe_and_snapshot();
            if self.requests.lock().is_closed {
                return;
            }
            let batch = std::mem::take(&mut self.requests.lock().pictures);
            let count = batch.iter().flatten().count();
            for (pane, request) in batch.into_iter().enumerate().rev() {
                let Some(request) = request else { continue };
                let seconds = FRAME_SECONDS / count as f64;
                let quality =
                    match budgets[pane].affords_final(pixel_count(request.view.size), seconds) {
                        true => Quality::Final,
                        false => Quality::Moving,
                    };
                unfinished[pane] =
                    self.draw_and_send(pane, request, quality, Some(seconds), &mut budgets[pane]);
            }
            if count > 0 {
                self.respond(Response::BatchDone);
                refine_at = Instant::now() + REFINE_DELAY;
            } else if Instant::now() >= refine_at
                && let Some(pane) = (0..PANES).rfind(|pane| unfinished[*pane].is_some())
                && let Some((request, quality)) = unfinished[pane].take()
            {
                unfinished[pane] =
                    self.draw_and_send(pane, request, quality, None, &mut budgets[pane]);
            }
        }
    }

    /// Draws and sends one picture. Returns the request with the next quality to draw, if any.
    ///
    /// `seconds` is the time budget of a request's first picture. A refinement has none, and can be
    /// interrupted by a new request.
    fn draw_and_send(
        &self,
        pane: usize,
        mut request: RenderRequest,
        quality: Quality,
        seconds: Option<f64>,
        budget: &mut FrameBudget,
    ) -> Option<(RenderRequest, Quality)> {
        let serial = request.serial;
        let Some(picture) = self.draw(pane, &request, quality, seconds, budget).transpose() else {
            return Some((request, quality));
        };
        let next = picture.as_ref().ok().and_then(|picture| {
            request.view.camera = picture.camera;
            let is_reduced = picture.texture.height() < request.view.size[1];
            match quality {
                Quality::Final => None,
                _ if is_reduced && !request.is_flat => Some(Quality::Sharp),
                _ => Some(Quality::Final),
            }
        });
        self.respond(Response::Drawn { pane, serial, picture: picture.map(Box::new) });
        next.map(|next| (request, next))
    }

    /// Draws one picture. Returns `None` if a new request or shutdown interrupted it.
    fn draw(
        &self,
        pane: usize,
        request: &RenderRequest,
        quality: Quality,
        seconds: Option<f64>,
        budget: &mut FrameBudget,
    ) -> Result<Option<PanePicture>> {
        let (engine, shape, start) = (&self.engines[pane], &request.built.shape, Instant::now());
        let mut view = request.view.clone().draft(quality != Quality::Final).transparent(false);
        let scale = match (quality, seconds) {
            (Quality::Moving, Some(seconds)) => budget.scale(pixel_count(view.size), seconds),
            _ => 1.0,
        };
        // Setting up a field uses only the CPU, but a curve or a surface is evaluated on the GPU.
        self.requests.set_using_gpu(shape.map().is_some());
        // The camera and the overlay are computed at full size, so that they do not change with the
        // draft's resolution.
        if view.camera.span.is_none() || view.camera.target.is_none() {
            let with_points = view.control_polygon || shape.map().is_some();
            view.camera = engine.frame(shape, &view.clone().control_polygon(with_points))?;
        }
        let mut marks: Option<Vec<Mark>> = None;
        if scale < 1.0 {
            if request.is_flat {
                marks = Some(engine.compose(shape, &view, |full| Ok(full.marks.clone()))?);
            }
            view.size = view.size.map(|side| (f64::from(side) * scale).ceil() as u32);
        }
        engine.compose(shape, &view, |composition| {
            let (texture, draw_start) = (self.create_texture(view.size)?, Instant::now());
            for block in composition.blocks() {
                let splits = budget.tiles_per_side(quality, block.len() as f64);
                for tile in block.tiles(block.size.map(|side| side.div_ceil(splits))) {
                    let state = self.requests.lock();
                    let is_stale = seconds.is_none() && state.has_picture_request();
                    if is_stale || state.is_closed {
                        return Ok(None);
                    }
                    drop(state);
                    self.requests.set_using_gpu(true);
                    engine.draw_into(composition, tile, &texture)?;
                }
            }
            budget.record(quality, pixel_count(view.size), draw_start.elapsed().as_secs_f64());
            let marks = marks.unwrap_or_else(|| composition.marks.clone());
            let (request, camera, time) = (request.clone(), composition.camera, start.elapsed());
            Ok(Some(PanePicture { request, texture, camera, marks, quality, time }))
        })
    }

    fn create_texture(&self, [width, height]: [u32; 2]) -> Result<wgpu::Texture> {
        if width.max(height) > self.device.limits().max_texture_dimension_2d {
            return Err(Error::limit("the window is too large for the GPU's textures"));
        }
        Ok(self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("pane picture"),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: self.format,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        }))
    }

    /// Answers the pending probe and writes the pending snapshot, if there are any.
    fn run_probe_and_snapshot(&self) {
        let (probe, snapshot) =
            self.requests.update(|state| (state.probe.take(), state.snapshot.take()));
        self.requests.set_using_gpu(probe.is_some() || snapshot.is_some());
        if let Some((pane, request, pixel)) = probe {
            self.respond(Response::Probe(self.probe(&self.engines[pane], &request, pixel)));
        }
        if let Some((pane, request, path)) = snapshot {
            let image = self.engines[pane].render(&request.built.shape, &request.view);
            let saved = image.and_then(|image| image.save_png(&path));
            self.respond(Response::Snapshot(saved.map(|()| path)));
        }
    }

    /// Finds where a pixel's ray meets the 2D plane, the solid or its cut face, and the field
    /// there.
    fn probe(&self, engine: &Engine, request: &RenderRequest, pixel: DVec2) -> Option<ProbeResult> {
        let RenderRequest { built, view, is_flat, .. } = request;
        let size = DVec2::from(view.size.map(f64::from));
        let viewport = Viewport { camera: view.camera, size, is_flat: *is_flat };
        let point = if *is_flat {
            viewport.unproject(pixel, 0.0).with_z(0.0)
        } else {
            let pixel = pixel.min(size - 1.0).floor();
            let block = Block { start: [pixel.x as usize, pixel.y as usize, 0], size: [1; 3] };
            let depth = engine.compose(&built.shape, &view.clone().draft(true), |composition| {
                let picture = &composition.picture;
                let hits = engine.executor().trace(picture, block)?;
                Ok(hits.first().map(|hit| f64::from(hit.depth) / picture.unit()))
            });
            viewport.unproject(pixel + 0.5, depth.ok()??)
        };
        let value = built.shape.field().map(|field| reference::eval(field, point.into()).value);
        Some(ProbeResult { point, is_flat: *is_flat || view.style == Some(Style::Height), value })
    }
}

fn pixel_count([width, height]: [u32; 2]) -> f64 {
    f64::from(width) * f64::from(height)
}
