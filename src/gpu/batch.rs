//! Evaluating a field at listed points, on a grid, or into a 2D picture.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DVec3, Vec4};

use super::job::{Job, Loaded};
use super::shaders;
use super::tuning::MOST_ITERATIONS;
use super::workspace::Storage;
use crate::bounds::{Block, PATCH, Patches};
use crate::compile::ShaderCost;
use crate::draw::{Canvas, RAMP};
use crate::flatten::{Vec4Bits, frame_bits};
use crate::math::Jet;
use crate::{Error, Result};

const MOST_PARTIAL_SUMS: usize = 1 << 22;
const MOST_POINTS: usize = 1 << 20;

/// `Batch` in `shaders/batch.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Batch {
    frame: [Vec4Bits; 9],
    fold: [f32; 3],
    stride: u32,
    start: [u32; 2],
    size: [u32; 2],
    round: u32,
    share: u32,
    visits: u32,
    two: u32,
}

/// How a load is split so that no invocation and no submission is too long.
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
    pub fn new(load: ShaderCost, submission_iterations: f64) -> Result<Self> {
        let share =
            ((MOST_ITERATIONS - load.iterations) / load.iterations_per_edge.max(1.0)).floor() - 1.0;
        if share < 1.0 {
            return Err(too_many_steps(load.iterations + 2.0 * load.iterations_per_edge));
        }
        let (share, visits) = (share as usize, load.visits as usize);
        let rounds = load.longest.div_ceil(share).max(1);
        let room = if rounds > 1 { MOST_PARTIAL_SUMS / visits } else { usize::MAX };
        let invocations = ((submission_iterations / load.total(share)) as usize).min(room).max(1);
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
pub(super) fn pixel_load(load: ShaderCost, canvas: &Canvas) -> ShaderCost {
    load.looped(canvas.paint.samples.pow(2) as usize)
}

/// What to run a stage over.
struct Work {
    label: &'static str,
    stage: &'static str,
    load: ShaderCost,
    /// The invocations across and down. A list has one row, and workgroups to suit.
    size: [usize; 2],
    group: [usize; 3],
    /// From a cell's indices to its point, and how many cells there are each way.
    frame: DAffine3,
    cells: [usize; 3],
}

impl Work {
    fn list(label: &'static str, stage: &'static str, load: ShaderCost, count: usize) -> Self {
        Self {
            label,
            stage,
            load,
            size: [count, 1],
            group: [64, 1, 1],
            frame: DAffine3::IDENTITY,
            cells: [1; 3],
        }
    }
}

impl Job<'_> {
    pub fn evaluate(&mut self, loaded: &Loaded, points: &[DVec3]) -> Result<Vec<Jet>> {
        let mut jets: Vec<Jet> = Vec::with_capacity(points.len());
        for points in points.chunks(MOST_POINTS) {
            let split = |point: &DVec3| {
                let point = point.clamp(DVec3::splat(-1e18), DVec3::splat(1e18));
                let whole = point.round().as_vec3();
                [whole, (point - whole.as_dvec3()).as_vec3()].map(|part| part.extend(0.0))
            };
            let input: Vec<[Vec4; 2]> = points.iter().map(split).collect();
            let buffer =
                self.workspace.reserve(self.context, Storage::Input, size_of_val(&input[..]));
            self.context.write(buffer, bytemuck::cast_slice(&input));
            self.workspace.reserve(self.context, Storage::Output, points.len() * size_of::<Vec4>());
            self.run(loaded, Work::list("points", shaders::POINTS, loaded.load, points.len()))?;
            self.workspace.read(
                self.context,
                Storage::Output,
                points.len(),
                |results: &[[f32; 4]]| {
                    let wide = results.iter().map(|jet| jet.map(f64::from));
                    jets.extend(wide.map(|[x, y, z, value]| Jet::new(value, DVec3::new(x, y, z))));
                },
            )?;
        }
        Ok(jets)
    }

    pub fn sample(&mut self, loaded: &Loaded, patches: &Patches, values: &mut [f32]) -> Result<()> {
        let corners: Vec<[u32; 2]> =
            patches.corners.iter().map(|[x, y, z]| [x | y << 16, *z]).collect();
        let buffer =
            self.workspace.reserve(self.context, Storage::Input, size_of_val(&corners[..]));
        self.context.write(buffer, bytemuck::cast_slice(&corners));
        let count = corners.len() * PATCH * PATCH;
        self.workspace.reserve(self.context, Storage::Output, count * size_of::<f32>());
        self.run(
            loaded,
            Work {
                frame: patches.frame,
                cells: patches.size,
                ..Work::list("grid", shaders::GRID, loaded.load, count)
            },
        )?;
        self.workspace
            .read(self.context, Storage::Output, count, |results| patches.scatter(results, values))
    }

    /// Leaves a block of a 2D picture in the output buffer.
    pub fn paint(&mut self, loaded: &Loaded, canvas: &Canvas, block: Block) -> Result<()> {
        let Canvas { frame, paint } = canvas;
        let stops = RAMP.map(|[r, g, b]| [r, g, b, 255].map(|part| f32::from(part) / 255.0));
        self.context.write(
            &self.workspace.extra,
            &[bytemuck::bytes_of(paint), bytemuck::bytes_of(&stops)].concat(),
        );
        let (load, size) = (pixel_load(loaded.load, canvas), [block.size[0], block.size[1]]);
        self.run(
            loaded,
            Work {
                label: "paint",
                stage: shaders::PAINT,
                load,
                size,
                group: [8, 8, 1],
                frame: block.local(frame),
                cells: block.size,
            },
        )
    }

    /// Runs a stage to its end. The load of a sweep is only an estimate, so if an invocation
    /// overran, the stage is run again in shorter rounds.
    fn run(&mut self, loaded: &Loaded, mut work: Work) -> Result<()> {
        while !self.attempt(loaded, &work)? {
            if work.load.visits == 0.0 {
                return Err(too_many_steps(MOST_ITERATIONS + 1.0));
            }
            work.load = work.load.with_more_visits();
        }
        Ok(())
    }

    /// Runs a stage as its load suggests, and says whether every invocation kept to the plan.
    fn attempt(&mut self, loaded: &Loaded, work: &Work) -> Result<bool> {
        let Work { label, stage, load, size, group, frame, cells } = *work;
        let block = Block::whole([size[0], size[1], 1]);
        let Schedule { rounds, share, visits, invocations } =
            Schedule::new(load, self.context.tuning.submission_iterations)?;
        if rounds > 1 {
            self.workspace.reserve(
                self.context,
                Storage::Scratch,
                block.len().min(invocations) * visits * size_of::<Vec4>(),
            );
        }
        let scene = self.context.scene_group(&loaded.numbers, None);
        let source = shaders::batch(stage, &loaded.glue, rounds > 1);
        let pass = self.pass(label, &source, "main", &scene)?;
        let unfold = DVec3::from(cells.map(|side| side.div_ceil(2048).next_power_of_two() as f64));
        for run in block.runs(invocations.min(MOST_POINTS)) {
            let mut batch = Batch {
                frame: frame_bits(&(frame * DAffine3::from_scale(unfold))),
                fold: unfold.recip().as_vec3().into(),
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
