//! The buffers that one job at a time works in. They grow to fit, and are used again.

use std::sync::mpsc;

use wgpu::BufferUsages;

use super::context::{Context, failure};
use crate::Result;

const UNIFORM_BYTES: usize = 512;

/// The storage buffers of group 1, in the order of their bindings.
#[derive(Clone, Copy)]
pub(super) enum Storage {
    /// Partial sums, or the surfaces that pixels see.
    Scratch,
    /// Listed points, or light.
    Input,
    Output,
    Edges,
}

pub(super) struct Workspace {
    /// Bindings 0 and 5 of group 1.
    pub job: wgpu::Buffer,
    pub extra: wgpu::Buffer,
    /// The workgroup counts of an indirect dispatch.
    pub indirect: wgpu::Buffer,
    storage: [wgpu::Buffer; 4],
    readable: wgpu::Buffer,
}

/// A pipeline with both its groups.
pub(super) struct Pass<'a> {
    pub pipeline: &'a wgpu::ComputePipeline,
    pub groups: &'a [wgpu::BindGroup; 2],
}

impl Workspace {
    pub fn new(context: &Context) -> Self {
        let indirect = context.buffer(12, BufferUsages::INDIRECT);
        context.write(&indirect, bytemuck::bytes_of(&[0u32, 1, 1]));
        Self {
            job: context.buffer(UNIFORM_BYTES, BufferUsages::UNIFORM),
            extra: context.buffer(UNIFORM_BYTES, BufferUsages::UNIFORM),
            indirect,
            storage: std::array::from_fn(|_| {
                context.buffer(256, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
            }),
            readable: context.buffer(256, BufferUsages::MAP_READ),
        }
    }

    pub fn storage(&self, which: Storage) -> &wgpu::Buffer {
        &self.storage[which as usize]
    }

    /// Makes room for this many bytes. What the buffer held may be lost.
    pub fn reserve(&mut self, context: &Context, which: Storage, bytes: usize) -> &wgpu::Buffer {
        grow(context, &mut self.storage[which as usize], bytes);
        self.storage(which)
    }

    /// Group 1, as the buffers now are.
    pub fn group(&self, context: &Context) -> wgpu::BindGroup {
        let [a, b, c, d] = &self.storage;
        context.group(
            &context.job_layout,
            [&self.job, a, b, c, d, &self.extra].map(wgpu::Buffer::as_entire_binding),
        )
    }

    /// Waits for the device, and shows `reader` the first `count` items of a buffer.
    pub fn read<T: bytemuck::Pod, R>(
        &mut self,
        context: &Context,
        which: Storage,
        count: usize,
        reader: impl FnOnce(&[T]) -> R,
    ) -> Result<R> {
        let bytes = (count * size_of::<T>()) as u64;
        grow(context, &mut self.readable, bytes as usize);
        context.submit(|encoder| {
            encoder.copy_buffer_to_buffer(self.storage(which), 0, &self.readable, 0, bytes)
        });
        let (sender, receiver) = mpsc::channel();
        self.readable
            .map_async(wgpu::MapMode::Read, ..bytes, move |result| _ = sender.send(result));
        context.wait()?;
        receiver.recv().map_err(failure)?.map_err(failure)?;
        let result =
            self.readable.get_mapped_range(..bytes).map(|view| reader(bytemuck::cast_slice(&view)));
        self.readable.unmap();
        result.map_err(failure)
    }
}

fn grow(context: &Context, buffer: &mut wgpu::Buffer, bytes: usize) {
    if (buffer.size() as usize) < bytes {
        *buffer = context.buffer(bytes.next_power_of_two(), buffer.usage());
    }
}

impl Pass<'_> {
    fn begin<'e>(&self, encoder: &'e mut wgpu::CommandEncoder) -> wgpu::ComputePass<'e> {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(self.pipeline);
        (0..).zip(self.groups).for_each(|(index, group)| pass.set_bind_group(index, group, &[]));
        pass
    }

    /// Submits enough workgroups of size `group` to cover `size`. Each submission stays short.
    pub fn run(&self, context: &Context, size: [usize; 3], group: [usize; 3]) {
        let [x, y, z] = [0, 1, 2].map(|axis| size[axis].div_ceil(group[axis]) as u32);
        context.submit(|encoder| self.begin(encoder).dispatch_workgroups(x, y, z));
    }

    /// Submits as many workgroups as the first word of `count` says.
    pub fn run_counted(&self, context: &Context, count: &wgpu::Buffer, indirect: &wgpu::Buffer) {
        context.submit(|encoder| {
            encoder.copy_buffer_to_buffer(count, 0, indirect, 0, 4);
            self.begin(encoder).dispatch_workgroups_indirect(indirect, 0);
        });
    }
}
