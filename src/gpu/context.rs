//! The device, the one layout that every shader uses, and the pipelines compiled so far.

use std::borrow::Cow;

use wgpu::{BindGroupLayoutEntry, BindingType, BufferBindingType, BufferUsages, TextureFormat};

use super::failure::{catch_loss, failure, guarded};
use super::shaders;
use super::tuning::Tuning;
use crate::Result;
use crate::compile::wgsl;
use crate::flatten::{Buffers, Vec4Bits};
use crate::limits::Limit;
use crate::util::lru::LruCache;

/// The width of the textures that are read as arrays, and the most rows that they may have.
pub(super) const TEXTURE_SIDE: usize = 8192;
const TEXELS: Limit =
    Limit { what: "values in one of the GPU's arrays", most: (TEXTURE_SIDE * TEXTURE_SIDE) as u64 };
/// The `vec4`s in the 64 KiB that WebGPU allows a uniform buffer.
pub(super) const PARAMETERS: Limit =
    Limit { what: "parameters for one shader on the GPU", most: 4096 };

pub(super) struct Context {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub tuning: Tuning,
    /// In tests, the submission with this serial number loses its work, as if it had been killed.
    #[cfg(test)]
    pub killed_submission: Option<u32>,
    /// Group 1, which holds the workspace. Group 0 holds the shape.
    pub job_layout: wgpu::BindGroupLayout,
    scene_layout: wgpu::BindGroupLayout,
    layout: wgpu::PipelineLayout,
    pipelines: LruCache<(String, &'static str, wgpu::ComputePipeline), 128>,
}

/// A shape's parameters and arrays on the device (`shaders/scene.wgsl`).
pub(super) struct ShapeData {
    parameters: wgpu::Buffer,
    vec4s: wgpu::TextureView,
    words: wgpu::TextureView,
}

impl Context {
    pub fn new(device: wgpu::Device, queue: wgpu::Queue, tuning: Tuning) -> Result<Self> {
        let buffer = |ty: BufferBindingType| BindingType::Buffer {
            ty,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let (uniform, storage) = (
            buffer(BufferBindingType::Uniform),
            buffer(BufferBindingType::Storage { read_only: false }),
        );
        let texture = BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Uint,
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        let group = |label: &str, types: &[BindingType]| {
            let entry = |(binding, ty): (u32, &BindingType)| BindGroupLayoutEntry {
                binding,
                visibility: wgpu::ShaderStages::COMPUTE,
                ty: *ty,
                count: None,
            };
            let entries: Vec<BindGroupLayoutEntry> = (0..).zip(types).map(entry).collect();
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label: Some(label),
                entries: &entries,
            })
        };
        let (scene_layout, job_layout, layout) = guarded(&device, || {
            let scene = group("scene", &[uniform, texture, texture, texture]);
            let job = group(
                "job",
                &[uniform, storage, storage, storage, storage, uniform, storage, storage],
            );
            let bind_group_layouts = &[Some(&scene), Some(&job)];
            let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label: Some("scene and job"),
                bind_group_layouts,
                ..Default::default()
            });
            Ok((scene, job, layout))
        })?;
        Ok(Self {
            device,
            queue,
            tuning,
            #[cfg(test)]
            killed_submission: None,
            job_layout,
            scene_layout,
            layout,
            pipelines: LruCache::default(),
        })
    }

    /// The pipeline for an entry point with the common layout, compiled unless it is known.
    pub fn pipeline(
        &self,
        label: &str,
        source: &str,
        entry: &'static str,
    ) -> Result<wgpu::ComputePipeline> {
        if let Some(known) = self.pipelines.find(|(text, name, _)| *name == entry && text == source)
        {
            return Ok(known.2.clone());
        }
        let pipeline = self.compile(label, source, entry, Some(&self.layout))?;
        Ok(self.pipelines.keep((source.to_owned(), entry, pipeline)).2.clone())
    }

    /// A new pipeline. With no `layout`, it has the one that its shader declares.
    pub fn compile(
        &self,
        label: &str,
        source: &str,
        entry: &str,
        layout: Option<&wgpu::PipelineLayout>,
    ) -> Result<wgpu::ComputePipeline> {
        let source = &wgsl::link(source);
        shaders::validate(source)?;
        guarded(&self.device, || {
            let (label, source) = (Some(label), wgpu::ShaderSource::Wgsl(Cow::Borrowed(source)));
            let module =
                self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source });
            Ok(self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label,
                layout,
                module: &module,
                entry_point: Some(entry),
                compilation_options: Default::default(),
                cache: None,
            }))
        })
    }

    #[cfg(test)]
    pub fn pipeline_count(&self) -> usize {
        self.pipelines.items().len()
    }

    pub fn buffer(&self, label: &str, bytes: usize, usage: BufferUsages) -> wgpu::Buffer {
        let (size, usage) = (bytes as u64, usage | BufferUsages::COPY_DST);
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    pub fn write(&self, buffer: &wgpu::Buffer, bytes: &[u8]) {
        if !bytes.is_empty() {
            self.queue.write_buffer(buffer, 0, bytes);
        }
    }

    /// A texture that holds an array, row after row.
    pub fn array(
        &self,
        label: &str,
        format: TextureFormat,
        bytes: &[u8],
    ) -> Result<wgpu::TextureView> {
        let texel = format.block_copy_size(None).unwrap_or(1) as usize;
        let count = bytes.len() / texel;
        TEXELS.check(count)?;
        let extent = |width: usize, height: usize| wgpu::Extent3d {
            width: width as u32,
            height: height as u32,
            depth_or_array_layers: 1,
        };
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: extent(count.clamp(1, TEXTURE_SIDE), count.div_ceil(TEXTURE_SIDE).max(1)),
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        });
        // Covering the whole texture in one write spares it from being cleared first.
        let whole = texture.width() as usize * texture.height() as usize * texel;
        let padded: Cow<[u8]> = if bytes.len() == whole {
            bytes.into()
        } else {
            [bytes, &vec![0; whole - bytes.len()]].concat().into()
        };
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(texture.width() * texel as u32),
            rows_per_image: None,
        };
        self.queue.write_texture(texture.as_image_copy(), &padded, layout, texture.size());
        Ok(texture
            .create_view(&wgpu::TextureViewDescriptor { label: Some(label), ..Default::default() }))
    }

    /// Copies a shape's parameters and arrays to the device.
    pub fn upload(
        &self,
        parameters: &[Vec4Bits],
        Buffers { mut vec4s, mut words }: Buffers,
    ) -> Result<ShapeData> {
        PARAMETERS.check(parameters.len())?;
        let uniform = self.buffer(
            "parameters",
            PARAMETERS.most as usize * size_of::<Vec4Bits>(),
            BufferUsages::UNIFORM,
        );
        self.write(&uniform, bytemuck::cast_slice(parameters));
        vec4s.resize(vec4s.len().next_multiple_of(TEXTURE_SIDE), Vec4Bits::default());
        words.resize(words.len().next_multiple_of(TEXTURE_SIDE), 0);
        Ok(ShapeData {
            parameters: uniform,
            vec4s: self.array("vec4s", TextureFormat::Rgba32Uint, bytemuck::cast_slice(&vec4s))?,
            words: self.array("words", TextureFormat::R32Uint, bytemuck::cast_slice(&words))?,
        })
    }

    /// Group 0 of `scene.wgsl`. Shaders that cast no ray never read the occupancy.
    pub fn scene_group(
        &self,
        data: &ShapeData,
        occupancy: Option<&wgpu::TextureView>,
    ) -> wgpu::BindGroup {
        let [vec4s, words, occupancy] =
            [&data.vec4s, &data.words, occupancy.unwrap_or(&data.words)]
                .map(wgpu::BindingResource::TextureView);
        self.group(
            "scene",
            &self.scene_layout,
            [data.parameters.as_entire_binding(), vec4s, words, occupancy],
        )
    }

    pub fn group<const N: usize>(
        &self,
        label: &str,
        layout: &wgpu::BindGroupLayout,
        resources: [wgpu::BindingResource; N],
    ) -> wgpu::BindGroup {
        let entries: Vec<wgpu::BindGroupEntry> = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(label),
            layout,
            entries: &entries,
        })
    }

    /// Returns once the device has stopped working on all that was submitted.
    pub fn wait(&self) -> Result<()> {
        let polled = catch_loss(|| self.device.poll(wgpu::PollType::wait_indefinitely()))?;
        polled.map(drop).map_err(failure)
    }
}
