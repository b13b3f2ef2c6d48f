//! One job on the device, which has the workspace to itself.

use super::context::{Context, ShapeData};
use super::workspace::{Pass, Storage, Workspace};
use crate::Result;
use crate::bounds::Block;
use crate::compile::ShaderCost;

/// A program on the device.
pub(super) struct GpuProgram {
    /// The generated WGSL that defines `field`.
    pub field_source: String,
    pub data: ShapeData,
    /// The cost of one evaluation.
    pub cost: ShaderCost,
}

pub(super) struct Job<'a> {
    pub context: &'a Context,
    pub workspace: &'a mut Workspace,
}

impl Job<'_> {
    /// An entry point, bound to a scene and to the workspace. Reserve its buffers first.
    pub fn pass(
        &self,
        label: &'static str,
        source: &str,
        entry: &'static str,
        scene: &wgpu::BindGroup,
    ) -> Result<Pass> {
        let pipeline = self.context.pipeline(label, source, entry)?;
        Ok(Pass { label, pipeline, groups: [scene.clone(), self.workspace.group(self.context)] })
    }

    /// Puts rows of pixels in the output buffer, as a shader would have left them.
    pub fn write_block(&mut self, pixels: &[[u8; 4]], width: usize) {
        let mut rows = vec![[0u8; 4]; Block::PIXELS[0] * (pixels.len() / width)];
        for (row, pixels) in rows.chunks_exact_mut(Block::PIXELS[0]).zip(pixels.chunks_exact(width))
        {
            row[..width].copy_from_slice(pixels);
        }
        let buffer = self.workspace.reserve(self.context, Storage::Output, size_of_val(&rows[..]));
        self.context.write(buffer, rows.as_flattened());
    }

    /// The pixels of a block, from the output buffer, whose rows are as long as the widest block's.
    pub fn read_block(&mut self, [width, height, _]: [usize; 3]) -> Result<Vec<[u8; 4]>> {
        let count = Block::PIXELS[0] * height;
        self.workspace.read(self.context, Storage::Output, count, |pixels: &[[u8; 4]]| {
            let rows = pixels.chunks_exact(Block::PIXELS[0]).map(|row| &row[..width]);
            rows.collect::<Vec<_>>().concat()
        })
    }
}
