//! Renders with a wgpu device that the caller owns: into a texture, and to a PNG file.
//!
//! `cargo run --release --no-default-features --example own_device`

use std::error::Error;

use polyfield::{Engine, Field, Outline, Smoothing, View, wgpu};

fn main() -> Result<(), Box<dyn Error>> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    let engine = Engine::with_device(&device, &queue)?;

    let smoothing = Smoothing::new(3, 0.4)?;
    let arrow = Outline::polygon(&[[0.0, 0.0], [5.0, 2.0], [0.0, 4.0], [1.5, 2.0]], &[])?;
    let solid = Field::polygon(&arrow, smoothing)?.extrude([0.0, 1.0], smoothing)?;

    // The picture stays on the GPU, for the caller's own passes to read.
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("arrow"),
        size: wgpu::Extent3d { width: 640, height: 480, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8UnormSrgb,
        usage: wgpu::TextureUsages::COPY_DST | wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    });
    engine.render_to_texture(&solid, &View::default(), &texture)?;

    engine.render(&solid, &View::default().size(640, 480))?.save_png("arrow.png")?;
    println!("wrote arrow.png");
    Ok(())
}
