//! The passes of a 3D picture, for one block and its margin.
//!
//! | pass | shader | what it does |
//! | --- | --- | --- |
//! | trace | `trace.wgsl` | Casts one ray for each pixel, and stores its surface in the G-buffer. |
//! | shadows | `shadows.wgsl` | Casts two rays to the sky and one to the key light from each surface. |
//! | blur | `blur.wgsl` | Averages their results over nearby pixels of the same surface. |
//! | shade | `shade.wgsl` | Colours each pixel, and lists those on an edge. |
//! | antialias | `antialias.wgsl` | Casts more rays through each listed pixel, and sums their colours. |
//! | resolve | `shade.wgsl` | Replaces each listed pixel with the mean. |
//!
//! A draft, and a picture of normals or depth, needs only trace and shade.

use glam::Vec3;

use super::job::Job;
use super::rays::Subject;
use super::shaders;
use super::workspace::Storage;
use crate::Result;
use crate::bounds::Block;
use crate::draw::tuning::EDGE_SAMPLES;
use crate::draw::{Look, SceneUniforms};
use crate::executor::Hit;

pub(super) const BLOCK_PIXELS: usize = Block::PIXELS[0] * Block::PIXELS[1];
const GROUP: [usize; 3] = [8, 8, 1];
/// The kind of surface, as `shaders/view.wgsl` numbers it.
pub(super) const SOLID: u32 = 2;
/// The rays of each pixel in `shaders/shadows.wgsl`, and the side of the squares that it works in.
pub(super) const SHADOW_RAYS: usize = 3;
pub(super) const SHADOW_TILE: usize = 64;
/// The rays of each pixel on an edge in `shaders/antialias.wgsl`.
const EDGE_RAYS: usize = (EDGE_SAMPLES * EDGE_SAMPLES) as usize;

impl Job<'_> {
    /// Leaves a block of a 3D picture in the output buffer.
    pub fn draw_solid(&mut self, subject: &Subject, uniforms: &SceneUniforms) -> Result<()> {
        let (context, size) = (self.context, pixels(uniforms));
        self.trace(subject, uniforms)?;
        if !uniforms.is(Look::Lit) {
            return self.filter("shade", subject, shaders::SHADE, "shade_unshadowed", size, GROUP);
        }
        // `light` in blur.wgsl, and `Edges` in light.wgsl. Rays add to both, so they start at 0.
        self.workspace.reserve(context, Storage::Input, 4 * BLOCK_PIXELS * size_of::<u32>());
        self.workspace.reserve(context, Storage::Edges, (1 + 5 * BLOCK_PIXELS) * size_of::<u32>());
        self.workspace.finish_with(context, |workspace, encoder| {
            let counts = (BLOCK_PIXELS * size_of::<u32>()) as u64;
            encoder.clear_buffer(workspace.storage(Storage::Input), 0, Some(counts));
            encoder.clear_buffer(workspace.storage(Storage::Edges), 0, None);
        })?;
        self.cast(
            "shadows",
            subject,
            shaders::SHADOWS,
            SHADOW_RAYS * padded_area(size, SHADOW_TILE),
        )?;
        for entry in ["blur_rows", "blur_columns", "blur_streaks"] {
            self.filter("blur", subject, shaders::BLUR, entry, size, GROUP)?;
        }
        self.filter("shade", subject, shaders::SHADE, "shade_lit", size, GROUP)?;
        let edges =
            self.workspace.read(context, Storage::Edges, 1, |count: &[u32]| count[0] as usize)?;
        self.cast("antialias", subject, shaders::ANTIALIAS, EDGE_RAYS * edges)?;
        self.filter("resolve", subject, shaders::SHADE, "resolve", [edges.max(1), 1, 1], [64, 1, 1])
    }

    /// The depth and normal at each pixel of a block.
    pub fn hits(&mut self, subject: &Subject, uniforms: &SceneUniforms) -> Result<Vec<Hit>> {
        self.trace(subject, uniforms)?;
        let unpack = |[depth, xy, rest, _]: [u32; 4]| {
            let normal = [xy, xy >> 16, rest].map(|half| f32::from(half as i16) / 32767.0);
            (rest >> 16 == SOLID).then(|| (f32::from_bits(depth), Vec3::from(normal)))
        };
        self.read_block(Storage::Scratch, pixels(uniforms), unpack)
    }

    fn trace(&mut self, subject: &Subject, uniforms: &SceneUniforms) -> Result<()> {
        self.workspace.reserve(
            self.context,
            Storage::Scratch,
            BLOCK_PIXELS * size_of::<[u32; 4]>(),
        );
        self.context.write(&self.workspace.job, bytemuck::bytes_of(uniforms));
        self.cast("trace", subject, shaders::TRACE, padded_area(pixels(uniforms), GROUP[0]))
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

/// A block's area once its sides are rounded up to multiples of `side`.
fn padded_area([width, height, _]: [usize; 3], side: usize) -> usize {
    width.next_multiple_of(side) * height.next_multiple_of(side)
}

fn pixels(uniforms: &SceneUniforms) -> [usize; 3] {
    [uniforms.size.x as usize, uniforms.size.y as usize, 1]
}
