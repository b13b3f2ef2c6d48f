//! The passes of a 3D picture, for one block and its margin.
//!
//! | pass | shader | what it does |
//! | --- | --- | --- |
//! | trace | `trace.wgsl` | Casts one ray for each pixel that may see the solid, and stores its surface in the G-buffer. |
//! | queue | `queue.wgsl` | Adds the ground, and lists which of each surface's three shadow rays can be blocked. |
//! | shadows | `shadows.wgsl` | Casts those rays. |
//! | blur | `blur.wgsl` | Averages their results over nearby pixels of the same surface. |
//! | shade | `shade.wgsl` | Colours each pixel, and lists those on an edge. |
//! | antialias | `antialias.wgsl` | Casts more rays through each listed pixel, and sums their colours. |
//! | resolve | `shade.wgsl` | Replaces each listed pixel with the mean. |
//!
//! A draft, and a picture of normals or depth, needs only trace and shade. Blur and shade
//! cover only the window: the rectangle round the solid and its shadow.

use glam::{UVec2, Vec3};

use super::job::Job;
use super::rays::Subject;
use super::shaders;
use super::workspace::{Storage, Workspace};
use crate::Result;
use crate::bounds::Block;
use crate::draw::tuning::EDGE_SAMPLES;
use crate::draw::{BEAM, BLOCK_MARGIN, Beams, Look, SceneUniforms};
use crate::executor::Hit;

pub(super) const BLOCK_PIXELS: usize = Block::PIXELS[0] * Block::PIXELS[1];
const GROUP: [usize; 3] = [8, 8, 1];
/// The kind of surface, as `shaders/view.wgsl` numbers it.
pub(super) const SOLID: u32 = 2;
/// The side of the squares that `shaders/queue.wgsl` works in.
pub(super) const SHADOW_TILE: usize = 64;
/// The pixels that one invocation of `shaders/blur.wgsl` filters.
pub(super) const BLUR_RUN: usize = 8;
/// The flags in `Queue` of `shaders/shadow_rays.wgsl`, across and down.
const FLAGS: [usize; 2] = [Block::PIXELS[0] / GROUP[0], Block::PIXELS[1] / GROUP[1]];
const QUEUE_HEADER: usize = 1 + FLAGS[0] + FLAGS[1];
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
        // `Queue` in shadow_rays.wgsl, which is larger than `Edges` in light.wgsl.
        self.workspace.reserve(
            context,
            Storage::Queue,
            (QUEUE_HEADER + 6 * BLOCK_PIXELS) * size_of::<u32>(),
        );
        self.filter(
            "clear",
            subject,
            shaders::SHADE,
            "clear",
            [size[0].div_ceil(4), size[1], 1],
            GROUP,
        )?;
        let (count, Some([first, end])) = self.queue_shadow_rays(subject, uniforms)? else {
            return Ok(());
        };
        self.cast("shadows", subject, shaders::SHADOWS, count)?;
        let uniforms = SceneUniforms { window: [first, end], ..*uniforms };
        context.write(&self.workspace.job, bytemuck::bytes_of(&uniforms));
        let [width, height] = (end - first).to_array().map(|side| side as usize);
        let (rows, columns) =
            ([width.div_ceil(BLUR_RUN), height, 1], [width, height.div_ceil(BLUR_RUN), 1]);
        for (entry, runs) in
            [("blur_rows", rows), ("blur_columns", columns), ("blur_streaks", rows)]
        {
            self.filter("blur", subject, shaders::BLUR, entry, runs, GROUP)?;
        }
        self.clear(Storage::Queue, 1 + 5 * width * height)?;
        self.filter("shade", subject, shaders::SHADE, "shade_lit", [width, height, 1], GROUP)?;
        let edges =
            self.workspace.read(context, Storage::Queue, 1, |count: &[u32]| count[0] as usize)?;
        self.cast("antialias", subject, shaders::ANTIALIAS, EDGE_RAYS * edges)?;
        self.filter("resolve", subject, shaders::SHADE, "resolve", [edges.max(1), 1, 1], [64, 1, 1])
    }

    /// Lists the shadow rays. Returns their number, and the window's first pixel and its end, unless
    /// the block is all background.
    fn queue_shadow_rays(
        &mut self,
        subject: &Subject,
        uniforms: &SceneUniforms,
    ) -> Result<(usize, Option<[UVec2; 2]>)> {
        let window = uniforms.shaded_part();
        let size = window[1].saturating_sub(window[0]);
        if size.min_element() == 0 {
            return Ok((0, None));
        }
        self.clear(Storage::Queue, QUEUE_HEADER)?;
        let uniforms = SceneUniforms { window, ..*uniforms };
        self.context.write(&self.workspace.job, bytemuck::bytes_of(&uniforms));
        let [width, height] =
            size.to_array().map(|side| (side as usize).next_multiple_of(SHADOW_TILE));
        self.filter("queue", subject, shaders::QUEUE, "main", [width, height, 1], GROUP)?;
        self.workspace.read(self.context, Storage::Queue, QUEUE_HEADER, |words: &[u32]| {
            let flagged = |flags: &[u32]| {
                let first = flags.iter().position(|flag| *flag != 0)? * GROUP[0];
                let end = (flags.iter().rposition(|flag| *flag != 0)? + 1) * GROUP[0];
                Some([first.saturating_sub(BLOCK_MARGIN) as u32, (end + BLOCK_MARGIN) as u32])
            };
            let (columns, rows) = words[1..].split_at(FLAGS[0]);
            let window = flagged(columns)
                .zip(flagged(rows))
                .map(|(x, y)| [UVec2::new(x[0], y[0]), UVec2::new(x[1], y[1]).min(uniforms.size)]);
            (words[0] as usize, window)
        })
    }

    /// Sets the first words of a buffer to 0.
    fn clear(&mut self, which: Storage, words: usize) -> Result<()> {
        let clear = |workspace: &Workspace, encoder: &mut wgpu::CommandEncoder| {
            let bytes = (words * size_of::<u32>()) as u64;
            encoder.clear_buffer(workspace.storage(which), 0, Some(bytes));
        };
        self.workspace.finish_with(self.context, clear).map(drop)
    }

    /// The pixels of a block that see the solid.
    pub fn hits(&mut self, subject: &Subject, uniforms: &SceneUniforms) -> Result<Vec<Hit>> {
        self.trace(subject, uniforms)?;
        let count = Block::PIXELS[0] * uniforms.size.y as usize;
        self.workspace.read(self.context, Storage::Scratch, count, |surfaces: &[[u32; 4]]| {
            let solid = surfaces.iter().enumerate().filter(|(_, words)| words[2] >> 16 == SOLID);
            let unpack = |(index, &[depth, xy, rest, _]): (usize, &[u32; 4])| Hit {
                pixel: [index % Block::PIXELS[0], index / Block::PIXELS[0]].map(|at| at as u16),
                depth: f32::from_bits(depth),
                normal: Vec3::from([xy, xy >> 16, rest].map(|half| f32::from(half as i16)))
                    / 32767.0,
            };
            solid.map(unpack).collect()
        })
    }

    fn trace(&mut self, subject: &Subject, uniforms: &SceneUniforms) -> Result<()> {
        self.workspace.reserve(
            self.context,
            Storage::Scratch,
            BLOCK_PIXELS * size_of::<[u32; 4]>(),
        );
        self.context.write(&self.workspace.job, bytemuck::bytes_of(uniforms));
        self.clear(Storage::Scratch, 4 * Block::PIXELS[0] * uniforms.size.y as usize)?;
        let beams = match &subject.occupancy {
            Some(occupancy) => Beams::new(occupancy, uniforms),
            None => Beams::unbounded(uniforms),
        };
        let tiles: Vec<u32> = beams.visible().map(|[x, y]| (x | y << 16) as u32).collect();
        let mut depths = beams.depths;
        depths.resize(BLOCK_PIXELS / (BEAM * BEAM), [0.0; 2]);
        // They follow `light` of blur.wgsl, as beams.wgsl expects.
        let (start, words) =
            (4 * BLOCK_PIXELS, [bytemuck::cast_slice(&depths), &tiles[..]].concat());
        let buffer =
            self.workspace.reserve(self.context, Storage::Input, 4 * (start + words.len()));
        self.context.queue.write_buffer(buffer, 4 * start as u64, bytemuck::cast_slice(&words));
        self.cast("trace", subject, shaders::TRACE, tiles.len() * BEAM * BEAM)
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

fn pixels(uniforms: &SceneUniforms) -> [usize; 3] {
    [uniforms.size.x as usize, uniforms.size.y as usize, 1]
}
