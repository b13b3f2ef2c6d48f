//! Evaluating a field at listed points, on a grid, or into a 2D picture.
//!
//! A [`Schedule`] splits the work in two ways. The invocations are spread over submissions, so that
//! none runs for long. And if one invocation would loop too often, its edge lists are summed a share
//! at a time, in rounds (`shaders/batch.wgsl`).

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DVec3, Vec3, Vec4};

use super::job::{GpuProgram, Job};
use super::shaders;
use super::tuning::MOST_ITERATIONS;
use super::workspace::Storage;
use crate::bounds::{Block, PATCH, Patches};
use crate::compile::ShaderCost;
use crate::draw::{Canvas, RAMP};
use crate::flatten::{Vec4Bits, frame_bits};
use crate::{Error, Result};

/// The partial sums of one submission, of 16 bytes each. More makes fewer waits, in more memory.
const MOST_PARTIAL_SUMS: usize = 1 << 22;
/// The invocations of one submission, with the same trade.
const MOST_POINTS: usize = 1 << 20;
/// The listed points of one job. More make fewer waits, but their copies no longer fit the CPU's cache.
pub(super) const LISTED_POINTS: usize = 1 << 15;
/// The whole coordinates that a frame maps exactly: eleven bits (`shaders/frame.wgsl`).
const EXACT_INDICES: usize = 2048;

/// `Point` in `shaders/frame.wgsl`: a whole part and a remainder.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Point {
    pub whole: Vec3,
    pub padding: u32,
    pub rest: Vec3,
    pub end_padding: u32,
}

impl Point {
    pub fn new(point: &DVec3) -> Self {
        // Keeps products of coordinates finite in `f32`.
        let point = point.clamp(DVec3::splat(-1e18), DVec3::splat(1e18));
        // A cast is much faster than `round`, and any whole number that is near will do.
        let whole = (point + point.signum() / 2.0).as_i64vec3().as_vec3();
        Self { whole, rest: (point - whole.as_dvec3()).as_vec3(), ..Self::zeroed() }
    }
}

/// `Batch` in `shaders/batch.wgsl`, which explains the members.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Batch {
    pub frame: [Vec4Bits; 9],
    pub index_scale: [f32; 3],
    pub stride: u32,
    pub start: [u32; 2],
    pub size: [u32; 2],
    pub round: u32,
    pub share: u32,
    pub visits: u32,
    pub two: u32,
}

/// How work is split so that no invocation and no submission is too long.
pub(super) struct Schedule {
    rounds: usize,
    /// The edges that one visit to an edge list takes in one round.
    share: usize,
    visits: usize,
    /// The invocations of one submission.
    pub invocations: usize,
}

impl Schedule {
    /// Fails if one invocation would be too long even with one edge a visit.
    pub fn new(cost: ShaderCost, submission_iterations: f64) -> Result<Self> {
        let share =
            ((MOST_ITERATIONS - cost.iterations) / cost.iterations_per_edge.max(1.0)).floor() - 1.0;
        if share < 1.0 {
            return Err(too_many_steps(cost.iterations + 2.0 * cost.iterations_per_edge));
        }
        let (share, visits) = (share as usize, cost.visits as usize);
        let rounds = cost.longest.div_ceil(share).max(1);
        let room = if rounds > 1 { MOST_PARTIAL_SUMS / visits } else { usize::MAX };
        let invocations = ((submission_iterations / cost.total(share)) as usize).min(room).max(1);
        Ok(Self { rounds, share, visits, invocations })
    }
}

fn too_many_steps(steps: f64) -> Error {
    Error::limit(format!(
        "the shape takes too many steps at one point for the GPU: {steps:.0} or more, \
         and the limit is {MOST_ITERATIONS}"
    ))
}

/// The cost of one pixel of a 2D picture, from that of one evaluation.
pub(super) fn pixel_cost(cost: ShaderCost, canvas: &Canvas) -> ShaderCost {
    cost.looped(canvas.paint.samples.pow(2) as usize)
}

/// What to run a shader over.
struct Work {
    label: &'static str,
    shader: &'static str,
    cost: ShaderCost,
    /// The invocations across and down. A list is one row.
    size: [usize; 2],
    /// The shader's workgroup size.
    group: [usize; 3],
    /// From a cell's indices to its point, and how many cells there are each way.
    frame: DAffine3,
    cells: [usize; 3],
}

impl Work {
    fn list(label: &'static str, shader: &'static str, cost: ShaderCost, count: usize) -> Self {
        Self {
            label,
            shader,
            cost,
            size: [count, 1],
            group: [64, 1, 1],
            frame: DAffine3::IDENTITY,
            cells: [1; 3],
        }
    }
}

impl Job<'_> {
    /// The gradient and then the value at each of up to [`LISTED_POINTS`] points.
    pub fn evaluate(&mut self, program: &GpuProgram, points: &[Point]) -> Result<Vec<[f32; 4]>> {
        let buffer = self.workspace.reserve(self.context, Storage::Input, size_of_val(points));
        self.context.write(buffer, bytemuck::cast_slice(points));
        self.workspace.reserve(self.context, Storage::Output, points.len() * size_of::<Vec4>());
        self.run(program, Work::list("points", shaders::POINTS, program.cost, points.len()))?;
        self.workspace.read(self.context, Storage::Output, points.len(), <[[f32; 4]]>::to_vec)
    }

    pub fn sample(
        &mut self,
        program: &GpuProgram,
        patches: &Patches,
        values: &mut [f32],
    ) -> Result<()> {
        let corners: Vec<[u32; 2]> =
            patches.corners.iter().map(|[x, y, z]| [x | y << 16, *z]).collect();
        let buffer =
            self.workspace.reserve(self.context, Storage::Input, size_of_val(&corners[..]));
        self.context.write(buffer, bytemuck::cast_slice(&corners));
        let count = corners.len() * PATCH * PATCH;
        self.workspace.reserve(self.context, Storage::Output, count * size_of::<f32>());
        self.run(
            program,
            Work {
                frame: patches.frame,
                cells: patches.size,
                ..Work::list("grid", shaders::GRID, program.cost, count)
            },
        )?;
        self.workspace
            .read(self.context, Storage::Output, count, |results| patches.scatter(results, values))
    }

    /// Leaves a block of a 2D picture in the output buffer.
    pub fn paint(&mut self, program: &GpuProgram, canvas: &Canvas, block: Block) -> Result<()> {
        let Canvas { frame, paint } = canvas;
        let stops = RAMP.map(|[r, g, b]| [r, g, b, 255].map(|part| f32::from(part) / 255.0));
        self.context.write(
            &self.workspace.extra,
            &[bytemuck::bytes_of(paint), bytemuck::bytes_of(&stops)].concat(),
        );
        let (cost, size) = (pixel_cost(program.cost, canvas), [block.size[0], block.size[1]]);
        self.run(
            program,
            Work {
                label: "paint",
                shader: shaders::PAINT,
                cost,
                size,
                group: [8, 8, 1],
                frame: block.local(frame),
                cells: block.size,
            },
        )
    }

    /// Runs a shader over all its work. The cost of a sweep is only an estimate, so if an
    /// invocation overran, the shader is run again in shorter rounds.
    fn run(&mut self, program: &GpuProgram, mut work: Work) -> Result<()> {
        while !self.attempt(program, &work)? {
            if work.cost.visits == 0.0 {
                return Err(too_many_steps(MOST_ITERATIONS + 1.0));
            }
            work.cost = work.cost.with_more_visits();
        }
        Ok(())
    }

    /// Runs a shader as its cost suggests, and says whether every invocation kept to the schedule.
    fn attempt(&mut self, program: &GpuProgram, work: &Work) -> Result<bool> {
        let Work { label, shader, cost, size, group, frame, cells } = *work;
        let block = Block::whole([size[0], size[1], 1]);
        let Schedule { rounds, share, visits, invocations } =
            Schedule::new(cost, self.context.tuning.submission_iterations)?;
        if rounds > 1 {
            self.workspace.reserve(
                self.context,
                Storage::Scratch,
                block.len().min(invocations) * visits * size_of::<Vec4>(),
            );
        }
        let scene = self.context.scene_group(&program.data, None);
        let source =
            shaders::batch(shader, &program.field_source, rounds > 1, cost.iterations > 0.0);
        let pass = self.pass(label, &source, "main", &scene)?;
        let cells_per_index =
            DVec3::from(cells.map(|side| side.div_ceil(EXACT_INDICES).next_power_of_two() as f64));
        for run in block.runs(invocations.min(MOST_POINTS)) {
            let mut batch = Batch {
                frame: frame_bits(&(frame * DAffine3::from_scale(cells_per_index))),
                index_scale: cells_per_index.recip().as_vec3().into(),
                stride: Block::PIXELS[0] as u32,
                start: [run.start[0] as u32, run.start[1] as u32],
                size: [run.size[0] as u32, run.size[1] as u32],
                share: share as u32,
                visits: visits as u32,
                two: 2,
                ..Batch::zeroed()
            };
            for round in 0..rounds {
                batch.round = round as u32;
                self.context.write(&self.workspace.job, bytemuck::bytes_of(&batch));
                self.workspace.dispatch(self.context, &pass, run.size, group);
            }
            if self.workspace.finish(self.context)?.overran != 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
