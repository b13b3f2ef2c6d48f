//! The window's wgpu surface and device, and presenting egui's output on them.

use std::sync::{Arc, Mutex, PoisonError};

use egui::{ClippedPrimitive, TexturesDelta};
use egui_wgpu::{Renderer, RendererOptions, ScreenDescriptor};
use wgpu::CurrentSurfaceTexture;
use winit::window::Window;

use super::blit::{Blitter, Underlay};
use super::render_thread::RenderThread;
use super::texture::color_attachment;
use super::theme;
use crate::gpu::adapter;
use crate::{Adapter, Error, Result};

/// The result of trying to present a frame.
#[derive(PartialEq)]
pub(super) enum PresentOutcome {
    Shown,
    /// The surface is not ready. Try again shortly.
    Retry,
    /// The window is minimised or covered. An event will arrive when it is visible again.
    Hidden,
}

/// The surface, and the device that the main thread shares with the render thread.
pub(super) struct WindowSurface {
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    renderer: Renderer,
    /// The first uncaptured error or loss of the device, after which it must be replaced.
    loss: Arc<Mutex<Option<String>>>,
    pub blitter: Blitter,
    pub adapter: Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    instance: wgpu::Instance,
    window: Arc<Window>,
}

impl WindowSurface {
    /// Opens the best adapter that can present to the window, among those that `name` picks.
    pub fn new(window: Arc<Window>, name: Option<&str>) -> Result<Self> {
        let instance = adapter::instance();
        let adapters = match name {
            Some(name) => adapter::named(&instance, name)?,
            None => adapter::ranked(&instance),
        };
        if adapters.is_empty() {
            return Err(adapter::no_adapter());
        }
        let surface = instance.create_surface(window.clone()).map_err(|error| {
            Error::device(format!("the window has no surface to draw on: {error}"))
        })?;
        let open = |adapter: &wgpu::Adapter| {
            let config = surface.get_default_config(adapter, 1, 1)?;
            Some((config, surface.get_capabilities(adapter), adapter::open(adapter).ok()?))
        };
        let (mut config, abilities, (device, queue)) = (adapters.iter().find_map(open))
            .ok_or_else(|| {
                Error::device("there is no GPU adapter that can draw on this display")
            })?;
        let adapter = Adapter::of(&device);
        // Prefer a format with no sRGB conversion: egui blends encoded values, and the pictures are
        // already encoded.
        let unconverted = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        config.usage |= abilities.usages & wgpu::TextureUsages::COPY_DST;
        config.format = abilities
            .formats
            .into_iter()
            .find(|format| unconverted.contains(format))
            .unwrap_or(config.format);
        config.present_mode = match adapter.is_software() {
            true => wgpu::PresentMode::AutoNoVsync,
            false => wgpu::PresentMode::AutoVsync,
        };
        let loss = Arc::<Mutex<Option<String>>>::default();
        let first_loss = loss.clone();
        let record_loss = move |cause: String| {
            first_loss.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(cause);
        };
        let on_error = record_loss.clone();
        device.on_uncaptured_error(Arc::new(move |error| on_error(error.to_string())));
        device.set_device_lost_callback(move |_, cause| {
            record_loss(format!("the device was lost {cause}"))
        });
        let options = RendererOptions { dithering: false, ..RendererOptions::default() };
        let renderer = Renderer::new(&device, config.format, options);
        let (blitter, is_configured) = (Blitter::new(&device, config.format), false);
        Ok(Self {
            surface,
            config,
            is_configured,
            renderer,
            loss,
            blitter,
            adapter,
            device,
            queue,
            instance,
            window,
        })
    }

    /// Why the device can no longer be used, if it has failed.
    pub fn loss(&self) -> Option<String> {
        self.loss.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Returns the surface's next texture, first reconfiguring the surface if the size has changed.
    ///
    /// wgpu cannot configure a surface while another thread submits work, so the render thread is
    /// paused for that.
    fn acquire(
        &mut self,
        render_thread: &RenderThread,
    ) -> Result<wgpu::SurfaceTexture, PresentOutcome> {
        let (size, max_side) =
            (self.window.inner_size(), self.device.limits().max_texture_dimension_2d);
        let size = [size.width, size.height].map(|side| side.min(max_side));
        if size.contains(&0) {
            render_thread.resume();
            return Err(PresentOutcome::Hidden);
        }
        if !self.is_configured || size != [self.config.width, self.config.height] {
            self.is_configured = false;
            if !render_thread.pause() {
                return Err(PresentOutcome::Retry);
            }
            [self.config.width, self.config.height] = size;
            self.surface.configure(&self.device, &self.config);
            self.is_configured = true;
            render_thread.resume();
        }
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(texture) => return Ok(texture),
            CurrentSurfaceTexture::Suboptimal(texture) => {
                self.is_configured = false;
                return Ok(texture);
            }
            CurrentSurfaceTexture::Occluded => return Err(PresentOutcome::Hidden),
            CurrentSurfaceTexture::Timeout => {}
            CurrentSurfaceTexture::Outdated | CurrentSurfaceTexture::Validation => {
                self.is_configured = false;
            }
            CurrentSurfaceTexture::Lost => {
                self.is_configured = false;
                if let Ok(surface) = self.instance.create_surface(self.window.clone()) {
                    self.surface = surface;
                }
            }
        }
        Err(PresentOutcome::Retry)
    }

    /// Whether a texture can be copied to the surface as it is.
    pub fn can_copy(&self, texture: &wgpu::Texture) -> bool {
        self.config.usage.contains(wgpu::TextureUsages::COPY_DST)
            && texture.format() == self.config.format
    }

    /// Paints and presents a frame: the underlays, and egui's shapes over them. `textures` is drained only if that succeeds.
    pub fn present(
        &mut self,
        underlays: &[&Underlay],
        shapes: &[ClippedPrimitive],
        pixels_per_point: f32,
        textures: &mut TexturesDelta,
        render_thread: &RenderThread,
    ) -> PresentOutcome {
        let frame = match self.acquire(render_thread) {
            Ok(frame) => frame,
            Err(outcome) => return outcome,
        };
        let Self { device, queue, renderer, .. } = self;
        for (id, changes) in textures.set.drain() {
            changes.iter().for_each(|change| renderer.update_texture(device, queue, id, change));
        }
        let label = Some("window");
        let size_in_pixels = [self.config.width, self.config.height];
        let descriptor = ScreenDescriptor { size_in_pixels, pixels_per_point };
        let mut encoder = device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label });
        let uploads = renderer.update_buffers(device, queue, &mut encoder, shapes, &descriptor);
        // The clear colour is the panels' background: on a software adapter, clearing is far
        // cheaper than filling rectangles.
        let [r, g, b, a] = match self.config.format.is_srgb() {
            true => egui::Rgba::from(theme::PANEL).to_array().map(f64::from),
            false => theme::PANEL.to_normalized_gamma_f32().map(f64::from),
        };
        let view = frame.texture.create_view(&Default::default());
        let mut load = wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a });
        if !underlays.is_empty() {
            drop(begin_pass(&mut encoder, &view, std::mem::replace(&mut load, wgpu::LoadOp::Load)));
            underlays.iter().for_each(|underlay| underlay.copy_to(&frame.texture, &mut encoder));
        }
        renderer.render(&mut begin_pass(&mut encoder, &view, load), shapes, &descriptor);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        textures.free.drain().for_each(|id| renderer.free_texture(&id));
        self.window.pre_present_notify();
        queue.present(frame);
        PresentOutcome::Shown
    }
}

fn begin_pass(
    encoder: &mut wgpu::CommandEncoder,
    view: &wgpu::TextureView,
    load: wgpu::LoadOp<wgpu::Color>,
) -> wgpu::RenderPass<'static> {
    let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some("window"),
        color_attachments: &[Some(color_attachment(view, load))],
        ..Default::default()
    });
    pass.forget_lifetime()
}
