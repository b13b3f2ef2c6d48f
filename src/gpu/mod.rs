//! The GPU back end: WGSL compute shaders, within WebGPU's default limits and features.

pub(crate) mod adapter;
mod batch;
mod context;
mod facets;
mod glue;
mod load;
mod net;
mod shaders;
mod solid;
#[cfg(test)]
mod tests;
mod workspace;

use std::sync::{Arc, Mutex, PoisonError};

use glam::{DVec2, DVec3};

use crate::back_end::{BackEnd, Hit};
use crate::flatten::{Block, Identity, Occupancy, Patches, Picture, Program, Recent};
use crate::limits::Limit;
use crate::model::{Jet, Net, Spot};
use crate::{Error, Result};
pub use adapter::Adapter;
use context::{Context, Numbers, guarded};
use glue::Glue;
use load::Load;
use solid::Subject;
use workspace::{Storage, Workspace};

const RAY_EDGES: Limit = Limit {
    what: "edges near one point of a solid; a larger radius or --backend cpu draws it",
    most: crate::flatten::RAY_EDGES as u64,
};
const RAY_TURNS: Limit = Limit {
    what: "parts near one point of a solid; a smaller radius or --backend cpu draws it",
    most: 20_000,
};

pub(crate) struct Gpu {
    pub adapter: Adapter,
    context: Context,
    workspace: Mutex<Option<Workspace>>,
    facets: facets::Uploaded,
    programs: Recent<(Identity, Loaded), 2>,
    occupancies: Recent<(Arc<Occupancy>, wgpu::TextureView), 2>,
}

/// A program on the device.
struct Loaded {
    glue: String,
    numbers: Numbers,
    load: Load,
}

/// One job, which has the workspace to itself.
struct Job<'a> {
    context: &'a Context,
    workspace: &'a mut Workspace,
}

impl Gpu {
    /// Opens the best adapter that will open.
    pub fn best() -> Result<Self> {
        let mut result = Err(adapter::no_adapter());
        for adapter in adapter::ranked(&adapter::instance()) {
            result = adapter::open(&adapter).and_then(|(device, queue)| Self::new(device, queue));
            if result.is_ok() {
                break;
            }
        }
        result
    }

    pub fn new(device: wgpu::Device, queue: wgpu::Queue) -> Result<Self> {
        Ok(Self {
            adapter: Adapter::of(&device),
            context: Context::new(device, queue)?,
            workspace: Mutex::default(),
            facets: Default::default(),
            programs: Recent::default(),
            occupancies: Recent::default(),
        })
    }

    /// Draws a block into its place in a texture, with no read-back, and waits until it is there.
    /// If it is `drawn` already, that is only copied.
    pub fn draw_into(
        &self,
        picture: &Picture,
        drawn: Option<&[[u8; 4]]>,
        block: Block,
        texture: &wgpu::Texture,
    ) -> Result<()> {
        if texture.format().remove_srgb_suffix() != wgpu::TextureFormat::Rgba8Unorm {
            return Err(Error::input("the texture must be Rgba8Unorm or Rgba8UnormSrgb"));
        }
        self.job(|job| {
            match drawn {
                Some(pixels) => job.write_block(pixels, block.size[0]),
                None => self.draw_block(job, picture, block)?,
            }
            let bytes_per_row = Some((Block::PIXELS[0] * size_of::<u32>()) as u32);
            let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
            let source = wgpu::TexelCopyBufferInfo {
                buffer: job.workspace.storage(Storage::Output),
                layout,
            };
            let ([x, y, _], [width, height, _]) =
                (block.start.map(|at| at as u32), block.size.map(|side| side as u32));
            let target = wgpu::TexelCopyTextureInfo {
                origin: wgpu::Origin3d { x, y, z: 0 },
                ..texture.as_image_copy()
            };
            let size = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
            self.context.submit(|encoder| encoder.copy_buffer_to_texture(source, target, size));
            self.context.wait()
        })
    }

    fn job<T>(&self, work: impl FnOnce(&mut Job) -> Result<T>) -> Result<T> {
        let mut kept = self.workspace.lock().unwrap_or_else(PoisonError::into_inner);
        let result = guarded(&self.context.device, || {
            let workspace = kept.get_or_insert_with(|| Workspace::new(&self.context));
            work(&mut Job { context: &self.context, workspace })
        });
        if result.is_err() {
            // What was made while the device was failing cannot be trusted.
            *kept = None;
            self.clear_cache();
        }
        result
    }

    fn load(&self, program: &Program) -> Result<Arc<(Identity, Loaded)>> {
        if let Some(known) = self.programs.find(|(identity, _)| identity.is(program)) {
            return Ok(known);
        }
        let Glue { source, parameters, buffers, load } = Glue::new(program);
        let numbers = self.context.upload(&parameters, buffers)?;
        Ok(self.programs.keep((Identity::of(program), Loaded { glue: source, numbers, load })))
    }

    fn implicit(&self, program: &Program, occupancy: &Arc<Occupancy>) -> Result<Subject> {
        let loaded = &self.load(program)?.1;
        RAY_EDGES.check(loaded.load.longest)?;
        RAY_TURNS.check(loaded.load.turns as u64)?;
        let grid = match self.occupancies.find(|(known, _)| Arc::ptr_eq(known, occupancy)) {
            Some(known) => known,
            None => self.occupancies.keep((
                occupancy.clone(),
                self.context.array(wgpu::TextureFormat::R8Uint, &occupancy.levels)?,
            )),
        };
        let source = shaders::implicit_subject(&loaded.glue, program.color.is_none());
        Ok(Subject { source, group: self.context.scene_group(&loaded.numbers, Some(&grid.1)) })
    }

    fn draw_block(&self, job: &mut Job, picture: &Picture, block: Block) -> Result<()> {
        job.workspace.reserve(
            job.context,
            Storage::Output,
            Block::PIXELS[0] * Block::PIXELS[1] * size_of::<u32>(),
        );
        match picture {
            Picture::Flat { program, canvas } => job.paint(&self.load(program)?.1, canvas, block),
            Picture::Facets { hierarchy, stage } => {
                job.draw_solid(&self.faceted(hierarchy)?, &stage.for_block(&block))
            }
            Picture::Solid { program, occupancy, stage } => {
                job.draw_solid(&self.implicit(program, occupancy)?, &stage.for_block(&block))
            }
        }
    }
}

impl Job<'_> {
    /// Puts rows of pixels in the output buffer, as a shader would have left them.
    fn write_block(&mut self, pixels: &[[u8; 4]], width: usize) {
        let mut rows = vec![[0u8; 4]; Block::PIXELS[0] * (pixels.len() / width)];
        for (row, pixels) in rows.chunks_exact_mut(Block::PIXELS[0]).zip(pixels.chunks_exact(width))
        {
            row[..width].copy_from_slice(pixels);
        }
        let buffer = self.workspace.reserve(self.context, Storage::Output, size_of_val(&rows[..]));
        self.context.write(buffer, rows.as_flattened());
    }

    /// The pixels of a block, from a buffer whose rows are as long as the widest block's.
    fn read_block<T: bytemuck::Pod, R>(
        &mut self,
        which: Storage,
        [width, height, _]: [usize; 3],
        convert: impl Fn(T) -> R,
    ) -> Result<Vec<R>> {
        self.workspace.read(self.context, which, Block::PIXELS[0] * height, |items: &[T]| {
            let mut pixels: Vec<R> = Vec::with_capacity(width * height);
            for row in items.chunks_exact(Block::PIXELS[0]) {
                pixels.extend(row[..width].iter().map(|item| convert(*item)));
            }
            pixels
        })
    }
}

impl BackEnd for Gpu {
    fn edge_cost(&self) -> f64 {
        // The first is measured on lavapipe. The second is a guess, which can cost only speed.
        if self.adapter.is_software() { 2.5 } else { 0.1 }
    }

    fn evaluate(&self, program: &Program, points: &[DVec3]) -> Result<Vec<Jet>> {
        self.job(|job| job.evaluate(&self.load(program)?.1, points))
    }

    fn spots(&self, net: &Net, at: &[DVec2]) -> Result<Vec<Spot>> {
        self.job(|job| job.spots(net, at))
    }

    fn sample(&self, program: &Program, patches: &Patches, values: &mut [f32]) -> Result<()> {
        self.job(|job| job.sample(&self.load(program)?.1, patches, values))
    }

    fn draw(&self, picture: &Picture, block: Block) -> Result<Vec<[u8; 4]>> {
        self.job(|job| {
            self.draw_block(job, picture, block)?;
            job.read_block(Storage::Output, block.size, |pixel| pixel)
        })
    }

    fn trace(&self, picture: &Picture, block: Block) -> Result<Vec<Hit>> {
        match picture {
            Picture::Flat { .. } => Ok(vec![None; block.len()]),
            Picture::Facets { hierarchy, stage } => {
                self.job(|job| job.hits(&self.faceted(hierarchy)?, &stage.for_block(&block)))
            }
            Picture::Solid { program, occupancy, stage } => self
                .job(|job| job.hits(&self.implicit(program, occupancy)?, &stage.for_block(&block))),
        }
    }

    fn clear_cache(&self) {
        self.facets.clear();
        self.programs.clear();
        self.occupancies.clear();
    }
}
