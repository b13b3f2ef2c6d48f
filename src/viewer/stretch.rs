//! Putting a pane's picture on the screen.
//!
//! egui could paint it, but its shader costs a software adapter more than the picture itself does.

use egui::{PaintCallbackInfo, Rect};
use egui_wgpu::{Callback, CallbackResources, CallbackTrait};

pub(super) struct Stretcher {
    pipeline: wgpu::RenderPipeline,
    sampler: wgpu::Sampler,
    /// How the pictures' sRGB bytes must be read, for the same bytes to reach the target.
    reads_as: wgpu::TextureFormat,
}

/// A picture that is ready to be painted.
#[derive(Clone)]
pub(super) struct Stretched {
    pipeline: wgpu::RenderPipeline,
    group: wgpu::BindGroup,
}

impl Stretcher {
    pub fn new(device: &wgpu::Device, target: wgpu::TextureFormat) -> Self {
        let module = &device.create_shader_module(wgpu::include_wgsl!("../../shaders/show.wgsl"));
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("show"),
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
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            label: Some("show"),
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });
        let reads_as = match target.is_srgb() {
            true => wgpu::TextureFormat::Rgba8UnormSrgb,
            false => wgpu::TextureFormat::Rgba8Unorm,
        };
        Self { pipeline, sampler, reads_as }
    }

    /// The format that pictures must be drawn in.
    pub fn format(&self) -> wgpu::TextureFormat {
        self.reads_as
    }

    pub fn bind(&self, device: &wgpu::Device, texture: &wgpu::Texture) -> Stretched {
        let view = texture.create_view(&wgpu::TextureViewDescriptor {
            label: Some("pane"),
            ..Default::default()
        });
        let entry = |binding, resource| wgpu::BindGroupEntry { binding, resource };
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("pane"),
            layout: &self.pipeline.get_bind_group_layout(0),
            entries: &[
                entry(0, wgpu::BindingResource::TextureView(&view)),
                entry(1, wgpu::BindingResource::Sampler(&self.sampler)),
            ],
        });
        Stretched { pipeline: self.pipeline.clone(), group }
    }
}

impl Stretched {
    pub fn over(self, rect: Rect) -> egui::Shape {
        Callback::new_paint_callback(rect, self).into()
    }
}

impl CallbackTrait for Stretched {
    fn paint(
        &self,
        info: PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        _: &CallbackResources,
    ) {
        // egui's own viewport stops at the window's edge, which would squeeze the picture.
        let rect = info.viewport * info.pixels_per_point;
        let [x, y, width, height] =
            [rect.min.x, rect.min.y, rect.width(), rect.height()].map(f32::round);
        pass.set_viewport(x, y, width, height, 0.0, 1.0);
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.group, &[]);
        pass.draw(0..3, 0..1);
    }
}
