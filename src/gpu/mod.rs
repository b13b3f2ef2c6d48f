//! The GPU back end: WGSL compute shaders, within WebGPU's default limits and features.
//!
//! A [`Gpu`] owns a device ([`context`]), one set of working buffers ([`workspace`]), and the last
//! few shapes that were uploaded. Each call takes the workspace for one [`job`]: [`batch`]
//! evaluates a field at points, on a grid or into a 2D picture, [`net`] evaluates control points,
//! and [`solid`] draws a 3D picture with [`rays`].
//!
//! Drivers kill a submission that runs for long, and Mesa's software Vulkan ends long loops, so all
//! work is split by its estimated cost ([`tuning`]), and checked when it is read back.

pub(crate) mod adapter;
mod batch;
mod bvh;
mod context;
pub(crate) mod failure;
#[cfg(test)]
mod fault_tests;
mod job;
#[cfg(test)]
mod layout_tests;
mod net;
mod rays;
mod shaders;
mod solid;
#[cfg(test)]
mod tests;
mod tuning;
mod workspace;

use std::sync::{Arc, Mutex, PoisonError};

use glam::{DVec2, DVec3, Vec3};
use rayon::prelude::*;

use crate::bounds::{Block, Occupancy, Patches};
use crate::compile::{GeneratedShader, ShaderCost};
use crate::draw::{Canvas, Picture, SceneUniforms};
use crate::executor::{Executor, Hit};
use crate::limits::Limit;
use crate::math::Jet;
use crate::model::{Net, SurfaceJet};
use crate::program::{Program, ProgramKey};
use crate::util::lru::LruCache;
use crate::{Error, Result};
pub use adapter::Adapter;
use batch::{Point, Schedule};
use bvh::MeshCache;
use context::Context;
use failure::guarded;
use job::{GpuProgram, Job};
use rays::Subject;
use tuning::Tuning;
use workspace::{Storage, Workspace};

/// One step of a ray cannot be split over dispatches, so these bound what it may cost.
const RAY_EDGES: Limit = Limit {
    what: "edges near one point of a solid for the GPU",
    most: crate::draw::RAY_EDGES as u64,
};
const RAY_ITERATIONS: Limit =
    Limit { what: "parts near one point of a solid for the GPU", most: 20_000 };

const REGISTERS: Limit = Limit {
    what: "values of a formula to hold at once on the GPU",
    most: ShaderCost::MOST_REGISTERS as u64,
};

/// An edge cost so high that every outline gets a table, if one fits the budgets.
const PROHIBITIVE_EDGE_COST: f64 = 1e12;

pub(crate) struct Gpu {
    pub adapter: Adapter,
    context: Context,
    workspace: Mutex<Option<Workspace>>,
    meshes: MeshCache,
    programs: LruCache<(ProgramKey, GpuProgram), 2>,
    occupancies: LruCache<(Arc<Occupancy>, wgpu::TextureView), 2>,
}

impl Gpu {
    /// Opens the best adapter that will open.
    pub fn best() -> Result<Self> {
        Self::first_of(adapter::ranked(&adapter::instance()))
    }

    /// Opens the best adapter of this name that will open.
    pub fn named(name: &str) -> Result<Self> {
        Self::first_of(adapter::named(&adapter::instance(), name)?)
    }

    fn first_of(adapters: Vec<wgpu::Adapter>) -> Result<Self> {
        let mut result = Err(adapter::no_adapter());
        for adapter in adapters {
            result = adapter::open(&adapter).and_then(|(device, queue)| Self::new(device, queue));
            if result.is_ok() {
                break;
            }
        }
        result
    }

    pub fn new(device: wgpu::Device, queue: wgpu::Queue) -> Result<Self> {
        let adapter = Adapter::of(&device);
        let tuning = if adapter.is_software() { Tuning::SOFTWARE } else { Tuning::HARDWARE };
        Ok(Self {
            adapter,
            context: Context::new(device, queue, tuning)?,
            workspace: Mutex::default(),
            meshes: MeshCache::default(),
            programs: LruCache::default(),
            occupancies: LruCache::default(),
        })
    }

    /// Draws a block into its place in a texture, without reading it back, and waits until it is
    /// there. If it is `drawn` already, that is only copied.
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
        let loaded = drawn.is_none().then(|| self.load(picture)).transpose()?;
        self.job(|job| {
            match &loaded {
                Some(loaded) => loaded.draw_block(job, block)?,
                None => job.write_block(drawn.unwrap_or_default(), block.size[0]),
            }
            let bytes_per_row = Some((Block::PIXELS[0] * size_of::<u32>()) as u32);
            let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
            let ([x, y, _], [width, height, _]) =
                (block.start.map(|at| at as u32), block.size.map(|side| side as u32));
            let target = wgpu::TexelCopyTextureInfo {
                origin: wgpu::Origin3d { x, y, z: 0 },
                ..texture.as_image_copy()
            };
            let size = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
            let copied = job.workspace.finish_with(job.context, |workspace, encoder| {
                let buffer = workspace.storage(Storage::Output);
                encoder.copy_buffer_to_texture(
                    wgpu::TexelCopyBufferInfo { buffer, layout },
                    target,
                    size,
                );
            });
            copied.map(drop)
        })
    }

    /// Runs `work` with the workspace to itself, and turns what the device reports into an error.
    fn job<T>(&self, work: impl FnOnce(&mut Job) -> Result<T>) -> Result<T> {
        let mut kept = self.workspace.lock().unwrap_or_else(PoisonError::into_inner);
        let result = guarded(&self.context.device, || {
            let workspace = match &mut *kept {
                Some(workspace) => workspace,
                none => none.insert(Workspace::new(&self.context)?),
            };
            work(&mut Job { context: &self.context, workspace })
        });
        if result.is_err() {
            // What was made while the device was failing cannot be trusted.
            *kept = None;
            self.clear_cache();
        }
        result
    }

    /// The program on the device, uploaded unless it is cached.
    ///
    /// Call it outside any job. Pruning waits for other threads, which may be waiting for the workspace.
    fn upload(&self, program: &Program) -> Result<Arc<(ProgramKey, GpuProgram)>> {
        if let Some(known) = self.programs.find(|(key, _)| key.is(program)) {
            return Ok(known);
        }
        let GeneratedShader { source, parameters, buffers, cost } = program.shader();
        REGISTERS.check(cost.registers)?;
        let data = self.job(|_| self.context.upload(&parameters, buffers))?;
        Ok(self
            .programs
            .keep((ProgramKey::of(program), GpuProgram { field_source: source, data, cost })))
    }

    /// What a picture needs on the device. Call it outside any job, as [`upload`](Self::upload).
    fn load<'a>(&self, picture: &'a Picture) -> Result<Loaded<'a>> {
        Ok(match picture {
            Picture::Flat { program, canvas } => Loaded::Flat(self.upload(program)?, canvas),
            Picture::TriangleMesh { bvh, uniforms } => {
                Loaded::Solid(self.job(|_| self.meshes.subject(&self.context, bvh))?, uniforms)
            }
            Picture::Solid { program, occupancy, uniforms } => {
                let loaded = &self.upload(program)?.1;
                RAY_EDGES.check(loaded.cost.longest)?;
                RAY_ITERATIONS.check(loaded.cost.iterations as u64)?;
                Loaded::Solid(
                    self.job(|_| self.implicit_subject(program, loaded, occupancy))?,
                    uniforms,
                )
            }
        })
    }

    fn implicit_subject(
        &self,
        program: &Program,
        loaded: &GpuProgram,
        occupancy: &Arc<Occupancy>,
    ) -> Result<Subject> {
        let grid = match self.occupancies.find(|(known, _)| Arc::ptr_eq(known, occupancy)) {
            Some(known) => known,
            None => self.occupancies.keep((
                occupancy.clone(),
                self.context.array("occupancy", wgpu::TextureFormat::R8Uint, &occupancy.levels)?,
            )),
        };
        let source = shaders::implicit_subject(
            &loaded.field_source,
            program.color.is_none(),
            program.has_cuts,
        );
        let group = self.context.scene_group(&loaded.data, Some(&grid.1));
        Ok(Subject { source, group, cost: loaded.cost, occupancy: Some(occupancy.clone()) })
    }
}

/// A picture whose subject is on the device.
enum Loaded<'a> {
    Flat(Arc<(ProgramKey, GpuProgram)>, &'a Canvas),
    Solid(Subject, &'a SceneUniforms),
}

impl Loaded<'_> {
    /// Leaves a block of the picture in the output buffer.
    fn draw_block(&self, job: &mut Job, block: Block) -> Result<()> {
        job.workspace.reserve(job.context, Storage::Output, solid::BLOCK_PIXELS * size_of::<u32>());
        match self {
            Self::Flat(program, canvas) => job.paint(&program.1, canvas, block),
            Self::Solid(subject, uniforms) => job.draw_solid(subject, &uniforms.for_block(&block)),
        }
    }
}

impl Executor for Gpu {
    fn edge_cost(&self) -> f64 {
        self.context.tuning.edge_cost
    }

    /// Edge lists take loops and tables do not, so a plan with too many loops is made again as a
    /// software adapter would make it, and then with all the tables that it can have.
    fn revised_edge_cost(
        &self,
        program: &Program,
        canvas: Option<&Canvas>,
        tried: f64,
    ) -> Option<f64> {
        if program.longest_edge_list() == 0 {
            return None;
        }
        let cost = program.shader_cost();
        let cost = canvas.map_or(cost, |canvas| batch::pixel_cost(cost, canvas));
        Schedule::new(cost, self.context.tuning.submission_iterations).err()?;
        [Tuning::SOFTWARE.edge_cost, PROHIBITIVE_EDGE_COST].into_iter().find(|cost| *cost > tried)
    }

    fn evaluate(&self, program: &Program, points: &[DVec3]) -> Result<Vec<Jet>> {
        let (loaded, mut jets) = (self.upload(program)?, Vec::with_capacity(points.len()));
        for points in points.chunks(batch::LISTED_POINTS) {
            let input: Vec<Point> = points.par_iter().map(Point::new).collect();
            let results = self.job(|job| job.evaluate(&loaded.1, &input))?;
            let widen =
                |[x, y, z, value]: [f32; 4]| Jet::new(value.into(), Vec3::new(x, y, z).into());
            jets.par_extend(results.into_par_iter().map(widen));
        }
        Ok(jets)
    }

    fn evaluate_net(&self, net: &Net, at: &[DVec2]) -> Result<Vec<SurfaceJet>> {
        self.job(|job| job.evaluate_net(net, at))
    }

    fn sample(&self, program: &Program, patches: &Patches, values: &mut [f32]) -> Result<()> {
        let loaded = self.upload(program)?;
        self.job(|job| job.sample(&loaded.1, patches, values))
    }

    fn draw(&self, picture: &Picture, block: Block) -> Result<Vec<[u8; 4]>> {
        let loaded = self.load(picture)?;
        self.job(|job| {
            loaded.draw_block(job, block)?;
            job.read_block(block.size)
        })
    }

    fn trace(&self, picture: &Picture, block: Block) -> Result<Vec<Hit>> {
        match self.load(picture)? {
            Loaded::Flat(..) => Ok(Vec::new()),
            Loaded::Solid(subject, uniforms) => {
                self.job(|job| job.hits(&subject, &uniforms.for_block(&block)))
            }
        }
    }

    fn clear_cache(&self) {
        self.meshes.clear();
        self.programs.clear();
        self.occupancies.clear();
    }
}
