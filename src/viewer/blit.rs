//! Copying a pane's texture to the window, scaled to the pane.
//!
//! egui can paint textures, but on a software adapter its shader takes longer than drawing the
//! picture. So an egui paint callback runs the minimal shader in `show.wgsl`. Even that takes a
//! third of a frame there, so a preview that needs no scaling is copied with no shader at all.

use egui::{PaintCallbackInfo, Rect};
use egui_wgpu::{Callback, CallbackResources, CallbackTrait};

use super::texture::linear_sampler;

/// The formats of the textures that pictures are drawn into.
#[derive(Clone, Copy)]
pub(super) struct PictureFormats {
    /// For the engine's pictures, which are RGBA. It decodes sRGB exactly when the surface encodes
    /// it, so that the bytes arrive unchanged.
    pub exact: wgpu::TextureFormat,
    /// For previews: the surface's own, if that has 8-bit RGBA or BGRA, so that they can be copied.
    pub preview: wgpu::TextureFormat,
}

/// The pipeline that copies textures to a surface of one format.
pub(super) struct Blitter {
    pipeline: wgpu::RenderPipeline,
    sampler: wgpu::Sampler,
    pub formats: PictureFormats,
}

/// A texture bound to that pipeline, ready to be painted.
#[derive(Clone)]
pub(super) struct Blit {
    pipeline: wgpu::RenderPipeline,
    bind_group: wgpu::BindGroup,
}

impl Blitter {
    pub fn new(device: &wgpu::Device, target: wgpu::TextureFormat) -> Self {
        let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("blit"),
            source: wgpu::ShaderSource::Wgsl(include_str!("../../shaders/show.wgsl").into()),
        });
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("blit"),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(target.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let sampler = linear_sampler(device);
        let exact = match target.is_srgb() {
            true => wgpu::TextureFormat::Rgba8UnormSrgb,
            false => wgpu::TextureFormat::Rgba8Unorm,
        };
        let is_bgra = target.remove_srgb_suffix() == wgpu::TextureFormat::Bgra8Unorm;
        let formats = PictureFormats { exact, preview: if is_bgra { target } else { exact } };
        Self { pipeline, sampler, formats }
    }

    /// Prepares `texture` for painting.
    pub fn bind(&self, device: &wgpu::Device, texture: &wgpu::Texture) -> Blit {
        let view = texture.create_view(&wgpu::TextureViewDescriptor {
            label: Some("pane picture"),
            ..Default::default()
        });
        let entry = |binding, resource| wgpu::BindGroupEntry { binding, resource };
        let bind_group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("pane picture"),
            layout: &self.pipeline.get_bind_group_layout(0),
            entries: &[
                entry(0, wgpu::BindingResource::TextureView(&view)),
                entry(1, wgpu::BindingResource::Sampler(&self.sampler)),
            ],
        });
        Blit { pipeline: self.pipeline.clone(), bind_group }
    }
}

impl Blit {
    /// An egui shape that fills `rect` with the texture.
    pub fn into_shape(self, rect: Rect) -> egui::Shape {
        Callback::new_paint_callback(rect, self).into()
    }
}

impl CallbackTrait for Blit {
    fn paint(
        &self,
        info: PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        _: &CallbackResources,
    ) {
        // egui clamps its viewport to the window, which would squeeze a picture that overhangs it.
        let rect = info.viewport * info.pixels_per_point;
        let [x, y, width, height] =
            [rect.min.x, rect.min.y, rect.width(), rect.height()].map(f32::round);
        pass.set_viewport(x, y, width, height, 0.0, 1.0);
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bind_group, &[]);
        pass.draw(0..3, 0..1);
    }
}

/// A picture that is copied to the window before egui paints.
pub(super) struct Underlay {
    pub texture: wgpu::Texture,
    /// Where its top left corner goes, in physical pixels.
    pub corner: [u32; 2],
}

impl Underlay {
    /// Copies as much as fits in `frame`, which may have shrunk since the pane was laid out.
    pub fn copy_to(&self, frame: &wgpu::Texture, encoder: &mut wgpu::CommandEncoder) {
        let [x, y] = self.corner;
        let width = self.texture.width().min(frame.width().saturating_sub(x));
        let height = self.texture.height().min(frame.height().saturating_sub(y));
        if width > 0 && height > 0 {
            let origin = wgpu::Origin3d { x, y, z: 0 };
            let target = wgpu::TexelCopyTextureInfo { origin, ..frame.as_image_copy() };
            let size = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
            encoder.copy_texture_to_texture(self.texture.as_image_copy(), target, size);
        }
    }
}
