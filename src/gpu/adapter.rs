//! Finding an adapter and opening a device on it.

use std::fmt;

use crate::{Error, Result};

/// A GPU, or a driver that stands in for one.
#[derive(Clone, Debug)]
pub struct Adapter(wgpu::AdapterInfo);

impl Adapter {
    /// This machine's adapters that can run the shaders, the best first.
    pub fn all() -> Vec<Self> {
        ranked(&instance()).iter().map(|adapter| Self(adapter.get_info())).collect()
    }

    /// The name that its driver gives it.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Whether it runs on the CPU, as Mesa's lavapipe does.
    pub fn is_software(&self) -> bool {
        self.0.device_type == wgpu::DeviceType::Cpu
    }

    pub(crate) fn of(device: &wgpu::Device) -> Self {
        Self(device.adapter_info())
    }
}

impl fmt::Display for Adapter {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} ({:?}, {})", self.0.name, self.0.backend, rank(self.0.device_type).1)
    }
}

fn rank(kind: wgpu::DeviceType) -> (u8, &'static str) {
    match kind {
        wgpu::DeviceType::DiscreteGpu => (0, "discrete GPU"),
        wgpu::DeviceType::IntegratedGpu => (1, "integrated GPU"),
        wgpu::DeviceType::VirtualGpu => (2, "virtual GPU"),
        wgpu::DeviceType::Other => (3, "unknown kind"),
        wgpu::DeviceType::Cpu => (4, "software"),
    }
}

/// An instance that heeds wgpu's environment variables, such as `WGPU_BACKEND`.
pub(crate) fn instance() -> wgpu::Instance {
    let flags = wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL;
    wgpu::Instance::new(
        wgpu::InstanceDescriptor {
            flags,
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        }
        .with_env(),
    )
}

/// The adapters that have compute shaders and WebGPU's default limits, the best first.
pub(crate) fn ranked(instance: &wgpu::Instance) -> Vec<wgpu::Adapter> {
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| {
        adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
            && wgpu::Limits::default().check_limits(&adapter.limits())
    });
    adapters.sort_by_key(|adapter| rank(adapter.get_info().device_type));
    adapters
}

pub(crate) fn no_adapter() -> Error {
    Error::device(
        "no GPU adapter was found; install a Vulkan, Metal or DX12 driver \
         (on Debian and Ubuntu, mesa-vulkan-drivers has a software one)",
    )
}

/// A device with WebGPU's default limits and no optional feature.
pub(crate) fn open(adapter: &wgpu::Adapter) -> Result<(wgpu::Device, wgpu::Queue)> {
    let descriptor = wgpu::DeviceDescriptor { label: Some("polyfield"), ..Default::default() };
    pollster::block_on(adapter.request_device(&descriptor))
        .map_err(|error| Error::device(format!("cannot open {}: {error}", adapter.get_info().name)))
}
