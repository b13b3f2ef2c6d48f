//! The passes of a 3D picture, which `shaders/stage.wgsl` lists.

use glam::Vec3;

use super::workspace::{Pass, Storage};
use super::{Job, shaders};
use crate::Result;
use crate::back_end::Hit;
use crate::flatten::{Block, Look, Stage};

const BLOCK: usize = Block::PIXELS[0] * Block::PIXELS[1];
const GROUP: [usize; 3] = [8, 8, 1];
/// The kind of surface, as `shaders/stage.wgsl` numbers it.
const SOLID: u32 = 2;

/// What rays can meet: WGSL that defines `first_surface` and `is_blocked`, and its group 0.
pub(super) struct Subject {
    pub source: String,
    pub group: wgpu::BindGroup,
}

impl Job<'_> {
    /// Leaves a block of a 3D picture in the output buffer.
    pub fn draw_solid(&mut self, subject: &Subject, stage: &Stage) -> Result<()> {
        let (context, size) = (self.context, pixels(stage));
        if stage.is(Look::Lit) {
            self.workspace.reserve(context, Storage::Input, 4 * BLOCK * size_of::<u32>());
            self.workspace.reserve(context, Storage::Edges, (2 + 5 * BLOCK) * size_of::<u32>());
        }
        let groups = &self.trace(subject, stage)?;
        let run = |source: &str,
                   entry: &'static str,
                   size: [usize; 3],
                   group: [usize; 3]|
         -> Result<()> {
            Pass { pipeline: &context.pipeline(source, entry)?, groups }.run(context, size, group);
            Ok(())
        };
        if !stage.is(Look::Lit) {
            return run(shaders::FINISH, "main", size, GROUP);
        }
        let edges = self.workspace.storage(Storage::Edges);
        context.submit(|encoder| {
            encoder.clear_buffer(
                self.workspace.storage(Storage::Input),
                0,
                Some((BLOCK * size_of::<u32>()) as u64),
            );
            encoder.clear_buffer(edges, 0, None);
        });
        let rays = [size[0].next_multiple_of(64), size[1].next_multiple_of(64), 3];
        run(&(subject.source.clone() + shaders::OCCLUDE), "main", rays, GROUP)?;
        for entry in ["main", "down", "across"] {
            run(shaders::BLUR, entry, size, GROUP)?;
        }
        run(shaders::FINISH, "lit", size, GROUP)?;
        let pipeline = &context.pipeline(&(subject.source.clone() + shaders::REFINE), "main")?;
        Pass { pipeline, groups }.run_counted(context, edges, &self.workspace.indirect);
        run(shaders::FINISH, "resolve", [size[0] * size[1], 1, 1], [64, 1, 1])
    }

    pub fn hits(&mut self, subject: &Subject, stage: &Stage) -> Result<Vec<Hit>> {
        self.trace(subject, stage)?;
        let unpack = |[depth, xy, rest, _]: [u32; 4]| {
            let normal = [xy, xy >> 16, rest].map(|half| f32::from(half as i16) / 32767.0);
            (rest >> 16 == SOLID).then(|| (f32::from_bits(depth), Vec3::from(normal)))
        };
        self.read_block(Storage::Scratch, pixels(stage), unpack)
    }

    fn trace(&mut self, subject: &Subject, stage: &Stage) -> Result<[wgpu::BindGroup; 2]> {
        self.workspace.reserve(self.context, Storage::Scratch, BLOCK * size_of::<[u32; 4]>());
        self.context.write(&self.workspace.job, bytemuck::bytes_of(stage));
        let pipeline =
            &self.context.pipeline(&(subject.source.clone() + shaders::TRACE), "main")?;
        let groups = [subject.group.clone(), self.workspace.group(self.context)];
        Pass { pipeline, groups: &groups }.run(self.context, pixels(stage), GROUP);
        Ok(groups)
    }
}

fn pixels(stage: &Stage) -> [usize; 3] {
    [stage.size.x as usize, stage.size.y as usize, 1]
}
