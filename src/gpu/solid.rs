//! The passes of a 3D picture, which `shaders/stage.wgsl` lists.

use glam::Vec3;

use super::job::Job;
use super::rays::Subject;
use super::shaders;
use super::workspace::Storage;
use crate::Result;
use crate::bounds::Block;
use crate::draw::{Look, SceneUniforms};
use crate::executor::Hit;

const BLOCK: usize = Block::PIXELS[0] * Block::PIXELS[1];
const GROUP: [usize; 3] = [8, 8, 1];
/// The kind of surface, as `shaders/stage.wgsl` numbers it.
const SOLID: u32 = 2;
/// The rays of each pixel in `shaders/occlude.wgsl`, and the side of the squares that it works in.
const SHADOW_RAYS: usize = 3;
const SHADOW_TILE: usize = 64;
/// The rays of each pixel on an edge in `shaders/refine.wgsl`.
const EDGE_RAYS: usize = 16;

impl Job<'_> {
    /// Leaves a block of a 3D picture in the output buffer.
    pub fn draw_solid(&mut self, subject: &Subject, stage: &SceneUniforms) -> Result<()> {
        let (context, size) = (self.context, pixels(stage));
        self.trace(subject, stage)?;
        if !stage.is(Look::Lit) {
            return self.filter("finish", subject, shaders::FINISH, "main", size, GROUP);
        }
        self.workspace.reserve(context, Storage::Input, 4 * BLOCK * size_of::<u32>());
        self.workspace.reserve(context, Storage::Edges, (1 + 5 * BLOCK) * size_of::<u32>());
        self.workspace.finish_with(context, |workspace, encoder| {
            let counts = (BLOCK * size_of::<u32>()) as u64;
            encoder.clear_buffer(workspace.storage(Storage::Input), 0, Some(counts));
            encoder.clear_buffer(workspace.storage(Storage::Edges), 0, None);
        })?;
        self.cast(
            "occlude",
            subject,
            shaders::OCCLUDE,
            SHADOW_RAYS * padded_area(size, SHADOW_TILE),
        )?;
        for entry in ["main", "down", "across"] {
            self.filter("blur", subject, shaders::BLUR, entry, size, GROUP)?;
        }
        self.filter("finish", subject, shaders::FINISH, "lit", size, GROUP)?;
        let edges =
            self.workspace.read(context, Storage::Edges, 1, |count: &[u32]| count[0] as usize)?;
        self.cast("refine", subject, shaders::REFINE, EDGE_RAYS * edges)?;
        self.filter(
            "resolve",
            subject,
            shaders::FINISH,
            "resolve",
            [edges.max(1), 1, 1],
            [64, 1, 1],
        )
    }

    pub fn hits(&mut self, subject: &Subject, stage: &SceneUniforms) -> Result<Vec<Hit>> {
        self.trace(subject, stage)?;
        let unpack = |[depth, xy, rest, _]: [u32; 4]| {
            let normal = [xy, xy >> 16, rest].map(|half| f32::from(half as i16) / 32767.0);
            (rest >> 16 == SOLID).then(|| (f32::from_bits(depth), Vec3::from(normal)))
        };
        self.read_block(Storage::Scratch, pixels(stage), unpack)
    }

    fn trace(&mut self, subject: &Subject, stage: &SceneUniforms) -> Result<()> {
        self.workspace.reserve(self.context, Storage::Scratch, BLOCK * size_of::<[u32; 4]>());
        self.context.write(&self.workspace.job, bytemuck::bytes_of(stage));
        self.cast("trace", subject, shaders::TRACE, padded_area(pixels(stage), GROUP[0]))
    }

    /// Submits a pass that casts no ray. Its cost for each pixel is small and fixed.
    fn filter(
        &mut self,
        label: &'static str,
        subject: &Subject,
        source: &str,
        entry: &'static str,
        size: [usize; 3],
        group: [usize; 3],
    ) -> Result<()> {
        let pass = self.pass(label, source, entry, &subject.group)?;
        self.workspace.dispatch(self.context, &pass, size, group);
        Ok(())
    }
}

/// The pixels of the squares of this side that cover a block.
fn padded_area([width, height, _]: [usize; 3], side: usize) -> usize {
    width.next_multiple_of(side) * height.next_multiple_of(side)
}

fn pixels(stage: &SceneUniforms) -> [usize; 3] {
    [stage.size.x as usize, stage.size.y as usize, 1]
}
