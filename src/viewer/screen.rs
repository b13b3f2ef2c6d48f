//! The window's surface and device, and painting egui's output on them.

use std::sync::{Arc, Mutex, PoisonError};

use egui::{ClippedPrimitive, TexturesDelta};
use egui_wgpu::{Renderer, RendererOptions, ScreenDescriptor};
use wgpu::CurrentSurfaceTexture;
use winit::window::Window;

use super::painter::Painter;
use super::stretch::Stretcher;
use super::theme;
use crate::gpu::adapter;
use crate::{Adapter, Error, Result};

/// How an attempt to present went.
#[derive(PartialEq)]
pub(super) enum Presented {
    Yes,
    /// Try again in a moment.
    NotYet,
    /// Nothing can be seen, until the window says otherwise.
    Hidden,
}

pub(super) struct Screen {
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    renderer: Renderer,
    /// Why the device is of no more use.
    loss: Arc<Mutex<Option<String>>>,
    pub stretcher: Stretcher,
    pub adapter: Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    instance: wgpu::Instance,
    window: Arc<Window>,
}

/// An error that says what works without the thing that is missing.
pub(super) fn unavailable(cause: impl std::fmt::Display) -> Error {
    Error::device(format!(
        "{cause}; `polyfield render INPUT -o out.png` draws a picture without one"
    ))
}

impl Screen {
    /// Opens the best adapter that can draw on the window, of those with this name if there is one.
    pub fn new(window: Arc<Window>, name: Option<&str>) -> Result<Self> {
        let instance = adapter::instance();
        let adapters = match name {
            Some(name) => adapter::named(&instance, name)?,
            None => adapter::ranked(&instance),
        };
        if adapters.is_empty() {
            return Err(unavailable(adapter::no_adapter()));
        }
        let surface = instance.create_surface(window.clone()).map_err(|error| {
            unavailable(format!("the window has no surface to draw on: {error}"))
        })?;
        let open = |adapter: &wgpu::Adapter| {
            let config = surface.get_default_config(adapter, 1, 1)?;
            Some((config, surface.get_capabilities(adapter).formats, adapter::open(adapter).ok()?))
        };
        let (mut config, formats, (device, queue)) = (adapters.iter().find_map(open))
            .ok_or_else(|| unavailable("there is no GPU adapter that can draw on this display"))?;
        let adapter = Adapter::of(&device);
        // egui blends in sRGB, and the pictures are in sRGB already.
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        config.format =
            formats.into_iter().find(|own| plain.contains(own)).unwrap_or(config.format);
        config.present_mode = match adapter.is_software() {
            true => wgpu::PresentMode::AutoNoVsync,
            false => wgpu::PresentMode::AutoVsync,
        };
        let loss = Arc::<Mutex<Option<String>>>::default();
        let noted = loss.clone();
        let note = move |cause: String| {
            noted.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(cause);
        };
        let on_error = note.clone();
        device.on_uncaptured_error(Arc::new(move |error| on_error(error.to_string())));
        device
            .set_device_lost_callback(move |_, cause| note(format!("the device was lost {cause}")));
        let options = RendererOptions { dithering: false, ..RendererOptions::default() };
        let renderer = Renderer::new(&device, config.format, options);
        let (stretcher, is_configured) = (Stretcher::new(&device, config.format), false);
        Ok(Self {
            surface,
            config,
            is_configured,
            renderer,
            loss,
            stretcher,
            adapter,
            device,
            queue,
            instance,
            window,
        })
    }

    pub fn loss(&self) -> Option<String> {
        self.loss.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The surface's next texture, at the window's present size.
    fn acquire(&mut self, painter: &Painter) -> Result<wgpu::SurfaceTexture, Presented> {
        let (size, most) =
            (self.window.inner_size(), self.device.limits().max_texture_dimension_2d);
        let size = [size.width, size.height].map(|side| side.min(most));
        if size.contains(&0) {
            painter.pause(false);
            return Err(Presented::Hidden);
        }
        if !self.is_configured || size != [self.config.width, self.config.height] {
            self.is_configured = false;
            if !painter.pause(true) {
                return Err(Presented::NotYet);
            }
            [self.config.width, self.config.height] = size;
            self.surface.configure(&self.device, &self.config);
            self.is_configured = true;
            painter.pause(false);
        }
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(texture) => return Ok(texture),
            CurrentSurfaceTexture::Suboptimal(texture) => {
                self.is_configured = false;
                return Ok(texture);
            }
            CurrentSurfaceTexture::Occluded => return Err(Presented::Hidden),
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
        Err(Presented::NotYet)
    }

    /// Paints a frame. The changes to egui's textures are used up if it could be.
    pub fn present(
        &mut self,
        shapes: &[ClippedPrimitive],
        pixels_per_point: f32,
        textures: &mut TexturesDelta,
        painter: &Painter,
    ) -> Presented {
        let frame = match self.acquire(painter) {
            Ok(frame) => frame,
            Err(outcome) => return outcome,
        };
        let Self { device, queue, renderer, .. } = self;
        for (id, changes) in textures.set.drain() {
            changes.iter().for_each(|change| renderer.update_texture(device, queue, id, change));
        }
        let label = Some("window");
        let size_in_pixels = [self.config.width, self.config.height];
        let screen = ScreenDescriptor { size_in_pixels, pixels_per_point };
        let mut encoder = device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label });
        let uploads = renderer.update_buffers(device, queue, &mut encoder, shapes, &screen);
        // Clearing is far cheaper than filling on a software adapter, so it paints the panels.
        let [r, g, b, a] = match self.config.format.is_srgb() {
            true => egui::Rgba::from(theme::PANEL).to_array().map(f64::from),
            false => theme::PANEL.to_normalized_gamma_f32().map(f64::from),
        };
        let load = wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a });
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label,
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &frame
                    .texture
                    .create_view(&wgpu::TextureViewDescriptor { label, ..Default::default() }),
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations { load, store: wgpu::StoreOp::Store },
            })],
            ..Default::default()
        });
        renderer.render(&mut pass.forget_lifetime(), shapes, &screen);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        textures.free.drain().for_each(|id| renderer.free_texture(&id));
        self.window.pre_present_notify();
        queue.present(frame);
        Presented::Yes
    }
}
