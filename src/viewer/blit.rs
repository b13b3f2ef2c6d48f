//! Copying a pane's texture to the window, scaled to the pane.
//!
//! egui can paint textures, but on a software adapter its shader takes longer than drawing the
//! picture. So an egui paint callback runs the minimal shader in `show.wgsl`.

use egui::{PaintCallbackInfo, Rect};
use egui_wgpu::{Callback, CallbackResources, CallbackTrait};

use super::texture::linear_sampler;

/// The pipeline that copies textures to a surface of one format.
pub(super) struct Blitter {
    pipeline: wgpu::RenderPipeline,
    sampler: wgpu::Sampler,
    /// It decodes sRGB exactly when the surface encodes it, so that the bytes arrive unchanged.
    source_format: wgpu::TextureFormat,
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
        let source_format = match target.is_srgb() {
            true => wgpu::TextureFormat::Rgba8UnormSrgb,
            false => wgpu::TextureFormat::Rgba8Unorm,
        };
        Self { pipeline, sampler, source_format }
    }

    /// The format that pictures must be drawn in.
    pub fn format(&self) -> wgpu::TextureFormat {
        self.source_format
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
