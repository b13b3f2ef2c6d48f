//! Evaluating a field at listed points, on a grid, or into a 2D picture.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DVec3, Vec4};

use super::load::Load;
use super::workspace::{Pass, Storage};
use super::{Job, Loaded, shaders};
use crate::flatten::{Block, Canvas, PATCH, Patches, Quad, RAMP, frame_quads};
use crate::model::Jet;
use crate::{Error, Result};

/// Software Vulkan silently ends every loop once an invocation has had 65,535 turns.
const MOST_TURNS: f64 = 60_000.0;
/// The turns of all invocations in one submission, so that no driver gives up on it.
const SUBMISSION_TURNS: f64 = 2e9;
const MOST_PARTIAL_SUMS: usize = 1 << 22;
const MOST_POINTS: usize = 1 << 20;

/// `Batch` in `shaders/batch.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Batch {
    frame: [Quad; 9],
    fold: [f32; 3],
    stride: u32,
    start: [u32; 2],
    size: [u32; 2],
    round: u32,
    share: u32,
    visits: u32,
    padding: u32,
}

/// How a load is split so that no invocation and no submission is too long.
struct Schedule {
    rounds: usize,
    share: usize,
    visits: usize,
    invocations: usize,
}

impl Schedule {
    fn new(load: Load) -> Result<Self> {
        let share = ((MOST_TURNS - load.turns) / load.turns_per_edge.max(1.0)).floor() - 1.0;
        if share < 1.0 {
            return Err(Error::limit(format!(
                "the shape takes too many steps at one point for the GPU: {:.0}, and the limit is {MOST_TURNS}; \
                 use a smaller radius, or --backend cpu",
                load.turns + 2.0 * load.turns_per_edge
            )));
        }
        let (share, visits) = (share as usize, load.visits as usize);
        let rounds = load.longest.div_ceil(share).max(1);
        let turns = 1.0 + load.turns + load.turns_per_edge * load.longest.min(share) as f64;
        let room = if rounds > 1 { MOST_PARTIAL_SUMS / visits } else { usize::MAX };
        Ok(Self {
            rounds,
            share,
            visits,
            invocations: ((SUBMISSION_TURNS / turns) as usize).min(room),
        })
    }
}

/// What to run a stage over.
struct Work {
    stage: &'static str,
    load: Load,
    /// The invocations across and down. A list has one row, and workgroups to suit.
    size: [usize; 2],
    group: [usize; 3],
    /// From a cell's indices to its point, and how many cells there are each way.
    frame: DAffine3,
    cells: [usize; 3],
}

impl Work {
    fn list(stage: &'static str, load: Load, count: usize) -> Self {
        Self {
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
            self.run(loaded, Work::list(shaders::POINTS, loaded.load, points.len()))?;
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
                ..Work::list(shaders::GRID, loaded.load, count)
            },
        )?;
        self.workspace
            .read(self.context, Storage::Output, count, |results| patches.scatter(results, values))
    }

    /// Leaves a block of a 2D picture in the output buffer.
    pub fn paint(
        &mut self,
        loaded: &Loaded,
        Canvas { frame, paint }: &Canvas,
        block: Block,
    ) -> Result<()> {
        let stops = RAMP.map(|[r, g, b]| [r, g, b, 255].map(|part| f32::from(part) / 255.0));
        self.context.write(
            &self.workspace.extra,
            &[bytemuck::bytes_of(paint), bytemuck::bytes_of(&stops)].concat(),
        );
        let (load, size) =
            (loaded.load.looped(paint.samples.pow(2) as usize), [block.size[0], block.size[1]]);
        self.run(
            loaded,
            Work {
                stage: shaders::PAINT,
                load,
                size,
                group: [8, 8, 1],
                frame: block.local(frame),
                cells: block.size,
            },
        )
    }

    fn run(
        &mut self,
        loaded: &Loaded,
        Work { stage, load, size, group, frame, cells }: Work,
    ) -> Result<()> {
        let block = Block::whole([size[0], size[1], 1]);
        let Schedule { rounds, share, visits, invocations } = Schedule::new(load)?;
        let pipeline =
            &self.context.pipeline(&shaders::batch(stage, &loaded.glue, rounds > 1), "main")?;
        if rounds > 1 {
            self.workspace.reserve(
                self.context,
                Storage::Scratch,
                block.len().min(invocations) * visits * size_of::<Vec4>(),
            );
        }
        let groups =
            &[self.context.scene_group(&loaded.numbers, None), self.workspace.group(self.context)];
        let unfold = DVec3::from(cells.map(|side| side.div_ceil(2048).next_power_of_two() as f64));
        for run in block.runs(invocations.min(MOST_POINTS)) {
            let mut batch = Batch {
                frame: frame_quads(&(frame * DAffine3::from_scale(unfold))),
                fold: unfold.recip().as_vec3().into(),
                stride: Block::PIXELS[0] as u32,
                start: [run.start[0] as u32, run.start[1] as u32],
                size: [run.size[0] as u32, run.size[1] as u32],
                share: share as u32,
                visits: visits as u32,
                ..Batch::zeroed()
            };
            for round in 0..rounds {
                batch.round = round as u32;
                self.context.write(&self.workspace.job, bytemuck::bytes_of(&batch));
                Pass { pipeline, groups }.run(self.context, run.size, group);
            }
            if run != block {
                self.context.wait()?;
            }
        }
        Ok(())
    }
}
