//! The buffers that one job at a time works in, and the submissions that work on them.
//!
//! wgpu reports a Metal command buffer that the watchdog killed as completed. So every submission
//! has a serial number, which `shaders/serial.wgsl` records if the one before it was recorded, and
//! every read-back checks that the last number arrived. The number is written by a dispatch in the
//! same compute pass as the work, because wgpu gives each pass a command buffer of its own.

use std::sync::mpsc;

use bytemuck::{Pod, Zeroable};
use wgpu::BufferUsages;

use super::context::Context;
use super::failure::failure;
use super::shaders;
use crate::Result;

/// The size of each uniform buffer, which must hold any struct that is written to it.
pub(super) const UNIFORM_BYTES: usize = 512;
/// The size that a buffer which grows starts with.
const FIRST_BYTES: usize = 256;
const STATUS_BYTES: u64 = size_of::<Status>() as u64;

/// The storage buffers of group 1 that grow to fit.
#[derive(Clone, Copy)]
pub(super) enum Storage {
    /// Partial sums, or the G-buffer.
    Scratch,
    /// Listed points or tiles, or the results of shadow rays.
    Input,
    Output,
    /// The shadow rays to cast, or the pixels on an edge of a 3D picture.
    Queue,
    /// The state of suspended rays.
    Checkpoints,
}

const STORAGE_LABELS: [&str; 5] = ["scratch", "input", "output", "queue", "ray checkpoints"];

/// `Status` in `shaders/status.wgsl`. The flags cover the work since the last read-back.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Status {
    pub completed: u32,
    pub unfinished: u32,
    pub overran: u32,
    pub padding: u32,
}

pub(super) struct Workspace {
    /// The uniforms at bindings 0 and 5 of group 1: those of the whole job, and `Paint` or `Rays`.
    pub job: wgpu::Buffer,
    pub extra: wgpu::Buffer,
    storage: [wgpu::Buffer; 5],
    status: wgpu::Buffer,
    /// A copy of the status, followed by what is being read back.
    readable: wgpu::Buffer,
    /// The number of the last submission, and what records it on the device.
    pub serial: u32,
    serial_buffer: wgpu::Buffer,
    serial_pipeline: wgpu::ComputePipeline,
    serial_group: wgpu::BindGroup,
}

/// A pipeline with both its groups.
pub(super) struct Pass {
    pub label: &'static str,
    pub pipeline: wgpu::ComputePipeline,
    pub groups: [wgpu::BindGroup; 2],
}

impl Workspace {
    pub fn new(context: &Context) -> Result<Self> {
        let writable = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        let status = context.buffer("status", size_of::<Status>(), writable);
        let serial_buffer = context.buffer("serial", size_of::<[u32; 4]>(), BufferUsages::UNIFORM);
        let serial_pipeline = context.compile("serial", shaders::SERIAL, "main", None)?;
        let serial_group = context.group(
            "serial",
            &serial_pipeline.get_bind_group_layout(0),
            [&serial_buffer, &status].map(wgpu::Buffer::as_entire_binding),
        );
        Ok(Self {
            job: context.buffer("job", UNIFORM_BYTES, BufferUsages::UNIFORM),
            extra: context.buffer("paint or rays", UNIFORM_BYTES, BufferUsages::UNIFORM),
            storage: STORAGE_LABELS.map(|label| context.buffer(label, FIRST_BYTES, writable)),
            status,
            readable: context.buffer("read-back", FIRST_BYTES, BufferUsages::MAP_READ),
            serial: 0,
            serial_buffer,
            serial_pipeline,
            serial_group,
        })
    }

    pub fn storage(&self, which: Storage) -> &wgpu::Buffer {
        &self.storage[which as usize]
    }

    /// Makes room for this many bytes. What the buffer held may be lost.
    pub fn reserve(&mut self, context: &Context, which: Storage, bytes: usize) -> &wgpu::Buffer {
        grow(context, STORAGE_LABELS[which as usize], &mut self.storage[which as usize], bytes);
        self.storage(which)
    }

    /// Group 1, as the buffers now are.
    pub fn group(&self, context: &Context) -> wgpu::BindGroup {
        let [scratch, input, output, queue, checkpoints] = &self.storage;
        let buffers =
            [&self.job, scratch, input, output, queue, &self.extra, &self.status, checkpoints];
        context.group("job", &context.job_layout, buffers.map(wgpu::Buffer::as_entire_binding))
    }

    /// Submits enough workgroups of size `group` to cover `size`, and does not wait.
    pub fn dispatch(
        &mut self,
        context: &Context,
        pass: &Pass,
        size: [usize; 3],
        group: [usize; 3],
    ) {
        let [x, y, z] = [0, 1, 2].map(|axis| size[axis].div_ceil(group[axis]) as u32);
        let work = |compute: &mut wgpu::ComputePass| {
            compute.set_pipeline(&pass.pipeline);
            for (index, group) in (0..).zip(&pass.groups) {
                compute.set_bind_group(index, group, &[]);
            }
            compute.dispatch_workgroups(x, y, z);
        };
        self.submit(context, pass.label, work, |_, _| {});
    }

    /// Submits copies and clears, waits for the device, and checks that all work so far was done.
    pub fn finish_with(
        &mut self,
        context: &Context,
        copies: impl FnOnce(&Self, &mut wgpu::CommandEncoder),
    ) -> Result<Status> {
        self.read_back(context, 0, copies, |status, _| status)
    }

    /// Waits for the device, and checks that all work so far was done.
    pub fn finish(&mut self, context: &Context) -> Result<Status> {
        self.finish_with(context, |_, _| {})
    }

    /// As `finish`, and shows `reader` the first `count` items of a buffer.
    pub fn read<T: Pod, R>(
        &mut self,
        context: &Context,
        which: Storage,
        count: usize,
        reader: impl FnOnce(&[T]) -> R,
    ) -> Result<R> {
        let bytes = (count * size_of::<T>()) as u64;
        let copy = |own: &Self, encoder: &mut wgpu::CommandEncoder| {
            encoder.copy_buffer_to_buffer(
                own.storage(which),
                0,
                &own.readable,
                STATUS_BYTES,
                bytes,
            );
        };
        self.read_back(context, bytes, copy, |_, items| reader(bytemuck::cast_slice(items)))
    }

    /// Submits `copies`, which leave `bytes` after the status in the readable buffer, and reads both.
    fn read_back<R>(
        &mut self,
        context: &Context,
        bytes: u64,
        copies: impl FnOnce(&Self, &mut wgpu::CommandEncoder),
        reader: impl FnOnce(Status, &[u8]) -> R,
    ) -> Result<R> {
        let end = STATUS_BYTES + bytes;
        grow(context, "read-back", &mut self.readable, end as usize);
        let copies = |own: &Self, encoder: &mut wgpu::CommandEncoder| {
            copies(own, encoder);
            encoder.copy_buffer_to_buffer(&own.status, 0, &own.readable, 0, STATUS_BYTES);
            encoder.clear_buffer(
                &own.status,
                std::mem::offset_of!(Status, unfinished) as u64,
                None,
            );
        };
        self.submit(context, "read-back", |_| {}, copies);
        let (sender, receiver) = mpsc::channel();
        self.readable.map_async(wgpu::MapMode::Read, ..end, move |result| _ = sender.send(result));
        context.wait()?;
        let lost = || failure("the device was lost");
        receiver.recv().map_err(|_| lost())?.map_err(|_| lost())?;
        let result = self.readable.get_mapped_range(..end).map_err(failure).and_then(|view| {
            let (status, items) = view.split_at(size_of::<Status>());
            let status: Status = bytemuck::pod_read_unaligned(status);
            if status.completed != self.serial {
                return Err(failure("the driver dropped some work, perhaps for taking too long"));
            }
            Ok(reader(status, items))
        });
        self.readable.unmap();
        result
    }

    /// Submits a compute pass of `work` that ends by recording the serial number, and then `copies`.
    fn submit(
        &mut self,
        context: &Context,
        label: &str,
        work: impl FnOnce(&mut wgpu::ComputePass),
        copies: impl FnOnce(&Self, &mut wgpu::CommandEncoder),
    ) {
        self.serial = self.serial.wrapping_add(1);
        #[cfg(test)]
        if context.killed_submission == Some(self.serial) {
            return;
        }
        context.write(&self.serial_buffer, bytemuck::bytes_of(&self.serial));
        let label = Some(label);
        let mut encoder =
            context.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label });
        let mut compute = encoder
            .begin_compute_pass(&wgpu::ComputePassDescriptor { label, timestamp_writes: None });
        work(&mut compute);
        compute.set_pipeline(&self.serial_pipeline);
        compute.set_bind_group(0, &self.serial_group, &[]);
        compute.dispatch_workgroups(1, 1, 1);
        drop(compute);
        copies(self, &mut encoder);
        context.queue.submit([encoder.finish()]);
    }
}

/// Replaces a buffer that is too small. Sizes are a power of two and room for the status, so that
/// reading back a power of two does not double the buffer.
fn grow(context: &Context, label: &str, buffer: &mut wgpu::Buffer, bytes: usize) {
    if (buffer.size() as usize) < bytes {
        let size = (bytes - size_of::<Status>()).next_power_of_two() + size_of::<Status>();
        *buffer = context.buffer(label, size, buffer.usage());
    }
}
