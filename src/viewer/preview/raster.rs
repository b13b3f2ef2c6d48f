//! Drawing a preview with `shaders/raster.wgsl`: the background, the ground, and then the shape.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Vec3, Vec4};
use wgpu::util::DeviceExt;

use super::ground::{self, Ground};
use super::mesh::{PreviewMesh, Vertex};
use crate::compile::wgsl::link;
use crate::draw::{Look, SceneUniforms};
use crate::gpu::failure::catch_loss;
use crate::viewer::texture::{
    color_attachment, create_texture, linear_sampler, view_of, write_texture,
};
use crate::{Color, Error, Result, View};

const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

/// What stands on the ground.
#[derive(Clone, Copy)]
pub(in crate::viewer) enum Foreground<'a> {
    Mesh,
    /// A picture of the target's size, with a transparent background.
    Picture(&'a wgpu::Texture),
}

/// A pipeline, by what it draws.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Layer {
    Ground,
    Picture,
    /// A mesh that is lit and uncut, which is the quickest to draw.
    Whole {
        is_solid: bool,
    },
    /// A mesh in any style, with any cut.
    Cut {
        is_solid: bool,
    },
}

/// A mesh on the device, and the shadow that was last found for it.
struct Uploaded {
    mesh: Arc<PreviewMesh>,
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
    /// With the cut that it is for.
    ground: Option<(Vec4, Ground)>,
    /// The key light and the background that the ground's texture shows.
    lighting: Option<(Vec3, Vec4)>,
}

/// Draws one pane's previews, and keeps what the next can use again.
pub(in crate::viewer) struct Rasterizer {
    device: wgpu::Device,
    queue: wgpu::Queue,
    module: wgpu::ShaderModule,
    pipelines: HashMap<(Layer, wgpu::TextureFormat), wgpu::RenderPipeline>,
    sampler: wgpu::Sampler,
    ground_texture: wgpu::Texture,
    depth: Option<wgpu::Texture>,
    uploaded: Option<Uploaded>,
}

impl Rasterizer {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("preview"),
            source: wgpu::ShaderSource::Wgsl(link("#import raster").into()),
        });
        let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
        Self {
            device: device.clone(),
            queue: queue.clone(),
            module,
            pipelines: HashMap::new(),
            sampler: linear_sampler(device),
            ground_texture: create_texture(
                device,
                [ground::SIDE as u32; 2],
                wgpu::TextureFormat::Rgba8Unorm,
                usage,
            ),
            depth: None,
            uploaded: None,
        }
    }

    /// Draws the ground under `mesh` and then the foreground into `target`, and waits for that.
    ///
    /// The view's camera must be resolved, and its size must be the target's.
    pub fn draw(
        &mut self,
        mesh: &Arc<PreviewMesh>,
        foreground: Foreground,
        view: &View,
        target: &wgpu::Texture,
    ) -> Result<()> {
        // The shader encodes sRGB itself.
        let (uniforms, format) = (mesh.uniforms(view)?, target.format().remove_srgb_suffix());
        let kept = self.uploaded.take().filter(|uploaded| Arc::ptr_eq(&uploaded.mesh, mesh));
        let mut uploaded = kept.unwrap_or_else(|| Uploaded {
            mesh: mesh.clone(),
            vertices: self.buffer(bytemuck::cast_slice(&mesh.vertices), wgpu::BufferUsages::VERTEX),
            indices: self.buffer(bytemuck::cast_slice(&mesh.triangles), wgpu::BufferUsages::INDEX),
            ground: None,
            lighting: None,
        });
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut pass = self.begin_pass(&mut encoder, &uniforms, target);
        let scene = self.buffer(bytemuck::bytes_of(&uniforms), wgpu::BufferUsages::UNIFORM);
        if uniforms.has_ground != 0 {
            let square = self.update_ground(&mut uploaded, &uniforms);
            let square = self.buffer(bytemuck::bytes_of(&square), wgpu::BufferUsages::UNIFORM);
            let (texture, sampler) = (view_of(&self.ground_texture), self.sampler.clone());
            let own = [
                wgpu::BindingResource::TextureView(&texture),
                wgpu::BindingResource::Sampler(&sampler),
                square.as_entire_binding(),
            ];
            self.bind(&mut pass, (Layer::Ground, format), [&own, &[scene.as_entire_binding()]]);
            pass.draw(0..6, 0..1);
        }
        if let Foreground::Picture(picture) = foreground {
            let picture = view_of(picture);
            self.bind(
                &mut pass,
                (Layer::Picture, format),
                [&[wgpu::BindingResource::TextureView(&picture)], &[]],
            );
            pass.draw(0..3, 0..1);
        } else {
            let layer = match view.cut.is_none() && uniforms.is(Look::Lit) {
                true => Layer::Whole { is_solid: mesh.is_solid },
                false => Layer::Cut { is_solid: mesh.is_solid },
            };
            self.bind(&mut pass, (layer, format), [&[], &[scene.as_entire_binding()]]);
            pass.set_vertex_buffer(0, uploaded.vertices.slice(..));
            pass.set_index_buffer(uploaded.indices.slice(..), wgpu::IndexFormat::Uint32);
            let mut chunks = mesh.chunks.clone();
            chunks.sort_by(|a, b| b.1.dot(uniforms.back).total_cmp(&a.1.dot(uniforms.back)));
            for (triangles, _) in chunks {
                pass.draw_indexed(3 * triangles.start..3 * triangles.end, 0, 0..1);
            }
        }
        drop(pass);
        self.uploaded = Some(uploaded);
        let submission_index = Some(self.queue.submit([encoder.finish()]));
        let wait = wgpu::PollType::Wait { submission_index, timeout: None };
        let waited = catch_loss(|| self.device.poll(wait))?;
        waited.map(drop).map_err(|error| Error::device(format!("the GPU failed: {error}")))
    }

    fn buffer(&self, contents: &[u8], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let label = Some("preview");
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label, contents, usage })
    }

    /// Brings the ground's texture up to date, and returns `square` for the shader.
    fn update_ground(&self, uploaded: &mut Uploaded, uniforms: &SceneUniforms) -> Vec4 {
        if uploaded.ground.take_if(|(cut, _)| *cut != uniforms.cut).is_some() {
            uploaded.lighting = None;
        }
        let (_, ground) = (uploaded.ground)
            .get_or_insert_with(|| (uniforms.cut, Ground::new(&uploaded.mesh, uniforms)));
        let lighting = (uniforms.key_light, uniforms.background);
        if uploaded.lighting.replace(lighting) != Some(lighting) {
            write_texture(&self.queue, &self.ground_texture, &ground.texels(uniforms));
        }
        ground.corner.extend(ground.side).extend(0.0)
    }

    /// Starts a pass that clears `target` to the background.
    fn begin_pass(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        uniforms: &SceneUniforms,
        target: &wgpu::Texture,
    ) -> wgpu::RenderPass<'static> {
        self.depth.take_if(|depth| depth.size() != target.size());
        let depth = self.depth.get_or_insert_with(|| {
            let usage = wgpu::TextureUsages::RENDER_ATTACHMENT;
            create_texture(&self.device, [target.width(), target.height()], DEPTH_FORMAT, usage)
        });
        let background = Color::from_linear(uniforms.background.truncate());
        let [r, g, b] = background.bytes().map(|byte| f64::from(byte) / 255.0);
        let load = wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a: 1.0 });
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("preview"),
            color_attachments: &[Some(color_attachment(&view_of(target), load))],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &view_of(depth),
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(1.0),
                    store: wgpu::StoreOp::Discard,
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.forget_lifetime()
    }

    /// Sets a layer's pipeline, and binds the resources of each of its groups in order.
    fn bind(
        &mut self,
        pass: &mut wgpu::RenderPass,
        layer: (Layer, wgpu::TextureFormat),
        groups: [&[wgpu::BindingResource]; 2],
    ) {
        let pipeline = (self.pipelines.entry(layer))
            .or_insert_with(|| create_pipeline(&self.device, &self.module, layer));
        pass.set_pipeline(pipeline);
        for (index, resources) in (0..).zip(groups).filter(|(_, group)| !group.is_empty()) {
            let entries = (0..).zip(resources.iter().cloned());
            let entries: Vec<_> = entries
                .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
                .collect();
            let group = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: Some("preview"),
                layout: &pipeline.get_bind_group_layout(index),
                entries: &entries,
            });
            pass.set_bind_group(index, &group, &[]);
        }
    }
}

fn create_pipeline(
    device: &wgpu::Device,
    module: &wgpu::ShaderModule,
    (layer, format): (Layer, wgpu::TextureFormat),
) -> wgpu::RenderPipeline {
    let (vertex, fragment) = match layer {
        Layer::Ground => ("ground_vertex", "ground_fragment"),
        Layer::Picture => ("picture_vertex", "picture_fragment"),
        Layer::Whole { .. } => ("mesh_vertex", "whole_fragment"),
        Layer::Cut { is_solid: true } => ("mesh_vertex", "cut_solid_fragment"),
        Layer::Cut { is_solid: false } => ("mesh_vertex", "cut_surface_fragment"),
    };
    let is_mesh = !matches!(layer, Layer::Ground | Layer::Picture);
    let vertices = wgpu::VertexBufferLayout {
        array_stride: size_of::<Vertex>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x3],
    };
    let compare = if is_mesh { wgpu::CompareFunction::Less } else { wgpu::CompareFunction::Always };
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some(fragment),
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: Some(vertex),
            compilation_options: Default::default(),
            buffers: &[Some(vertices)][..usize::from(is_mesh)],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some(fragment),
            compilation_options: Default::default(),
            targets: &[Some(format.into())],
        }),
        primitive: wgpu::PrimitiveState {
            cull_mode: (layer == Layer::Whole { is_solid: true }).then_some(wgpu::Face::Back),
            ..Default::default()
        },
        depth_stencil: Some(wgpu::DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(is_mesh),
            depth_compare: Some(compare),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}
