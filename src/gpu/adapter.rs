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
    let flags = wgpu::InstanceFlags::empty();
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

/// Those of the ranked adapters that `name` picks.
pub(crate) fn named(instance: &wgpu::Instance, name: &str) -> Result<Vec<wgpu::Adapter>> {
    let adapters = ranked(instance);
    if adapters.is_empty() {
        return Err(no_adapter());
    }
    let known: Vec<Adapter> = adapters.iter().map(|adapter| Adapter(adapter.get_info())).collect();
    Ok(pick(&known, name)?.into_iter().map(|index| adapters[index].clone()).collect())
}

/// The indices of the adapters that have exactly this name, or else of those whose description
/// contains it. Case is ignored. Exact names go first so that "RTX 4060" can be told from its "Ti".
fn pick(adapters: &[Adapter], name: &str) -> Result<Vec<usize>> {
    let wanted = name.trim().to_lowercase();
    let find = |fits: &dyn Fn(&Adapter) -> bool| -> Vec<usize> {
        (0..adapters.len()).filter(|index| fits(&adapters[*index])).collect()
    };
    let mut found = find(&|adapter| adapter.name().to_lowercase() == wanted);
    if found.is_empty() && !wanted.is_empty() {
        found = find(&|adapter| adapter.to_string().to_lowercase().contains(&wanted));
    }
    if found.is_empty() {
        let known: String = adapters.iter().map(|adapter| format!("\n  {adapter}")).collect();
        return Err(Error::device(format!("no adapter is named `{name}`; there are:{known}")));
    }
    Ok(found)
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

#[cfg(test)]
mod tests {
    use wgpu::Backend::{Dx12, Vulkan};
    use wgpu::DeviceType::{DiscreteGpu, IntegratedGpu};

    use super::*;

    #[test]
    fn a_name_picks_adapters_by_any_part_of_their_description() {
        let real = Adapter::all().remove(0).0;
        let adapters = [
            ("GeForce RTX 4060 Ti", Vulkan, DiscreteGpu),
            ("GeForce RTX 4060", Vulkan, DiscreteGpu),
            ("GeForce RTX 4060", Dx12, DiscreteGpu),
            ("Intel(R) UHD Graphics", Vulkan, IntegratedGpu),
        ]
        .map(|(name, backend, device_type)| {
            Adapter(wgpu::AdapterInfo { name: name.into(), backend, device_type, ..real.clone() })
        });
        for (name, expected) in [
            ("geforce rtx 4060", &[1, 2][..]),
            ("4060", &[0, 1, 2]),
            ("dx12", &[2]),
            ("Integrated", &[3]),
            ("GeForce RTX 4060 (Vulkan, discrete GPU)", &[1]),
        ] {
            assert_eq!(pick(&adapters, name).unwrap(), expected, "{name}");
        }
        for name in ["Radeon", " "] {
            assert!(pick(&adapters, name).unwrap_err().message().contains("Intel(R) UHD Graphics"));
        }
    }
}
