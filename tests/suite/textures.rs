//! `Engine::render_to_texture` on a device that the caller owns, against `Engine::render`.

use std::sync::LazyLock;

use polyfield::{Camera, Engine, ErrorKind, Field, Shape, Style, View, wgpu};
use wgpu::TextureFormat::{Bgra8Unorm, Rgba8Unorm, Rgba8UnormSrgb};
use wgpu::TextureUsages;

use crate::common::{CPU, polygon, smoothing, star, try_scene};

/// More than one block of a picture each way, and no multiple of a block or of a workgroup.
const SIZE: [u32; 2] = [531, 269];

/// What a program that embeds the library holds.
struct Host {
    device: wgpu::Device,
    queue: wgpu::Queue,
    engine: Engine,
}

static HOST: LazyLock<Host> = LazyLock::new(|| {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))
        .expect("these tests need an adapter: run tests/run.sh");
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    let engine = Engine::with_device(&device, &queue).unwrap();
    Host { device, queue, engine }
});

fn texture_for(usage: TextureUsages, format: wgpu::TextureFormat) -> wgpu::Texture {
    HOST.device.create_texture(&wgpu::TextureDescriptor {
        label: Some("test picture"),
        size: wgpu::Extent3d { width: SIZE[0], height: SIZE[1], depth_or_array_layers: 1 },
        usage: usage | TextureUsages::COPY_SRC,
        format,
        dimension: wgpu::TextureDimension::D2,
        mip_level_count: 1,
        sample_count: 1,
        view_formats: &[],
    })
}

/// A texture's pixels, row by row from the top.
fn read_back(texture: &wgpu::Texture) -> Vec<[u8; 4]> {
    let stride = (4 * texture.width()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let buffer = HOST.device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("test read-back"),
        size: (stride * texture.height()).into(),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
    let mut encoder = HOST.device.create_command_encoder(&Default::default());
    let target = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
    encoder.copy_texture_to_buffer(texture.as_image_copy(), target, texture.size());
    HOST.queue.submit([encoder.finish()]);
    // Another test's thread may be the one that polls the device and runs the callback.
    let (sender, mapped) = std::sync::mpsc::channel();
    buffer.map_async(wgpu::MapMode::Read, .., move |result| sender.send(result).unwrap());
    HOST.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    mapped.recv().unwrap().unwrap();
    let bytes = buffer.get_mapped_range(..).unwrap();
    let rows = bytes.chunks(stride as usize);
    rows.flat_map(|row| &row.as_chunks().0[..texture.width() as usize]).copied().collect()
}

/// Draws `view` into a texture, which must then hold exactly what `render` gives for `expected`.
#[track_caller]
fn assert_texture(shape: &Shape, view: &View, expected: &View, format: wgpu::TextureFormat) {
    let texture = texture_for(TextureUsages::COPY_DST, format);
    HOST.engine.render_to_texture(shape.clone(), view, &texture).unwrap();
    let image = HOST.engine.render(shape.clone(), &expected.clone().size(SIZE[0], SIZE[1]));
    let (found, image) = (read_back(&texture), image.unwrap());
    assert_eq!(found.len(), image.pixels().len());
    assert!(found.iter().filter(|pixel| **pixel != found[0]).count() > 1000, "blank: {view:?}");
    let first_difference = found.iter().zip(image.pixels()).position(|(a, b)| a != b);
    assert_eq!(first_difference, None, "{view:?}");
}

fn flat() -> Field {
    polygon(&star(10), 3, 0.1)
}

#[test]
fn a_texture_holds_the_pixels_that_render_gives() {
    let solid: Shape = flat().extrude([0.0, 0.4], smoothing(3, 0.1)).unwrap().into();
    let saddle =
        "[shapes.a]\ntype = 'surface'\nformula = ['u', 'v', 'u * v']\ndomain = [-1, -1, 1, 1]";
    // The default size is not the texture's, which takes precedence.
    let view = View::default;
    for (shape, view, format) in [
        (flat().into(), view(), Rgba8Unorm),
        (flat().into(), view().style(Style::Levels).transparent(true), Rgba8UnormSrgb),
        (solid.clone(), view(), Rgba8UnormSrgb),
        (solid, view().draft(true).transparent(true), Rgba8Unorm),
        (try_scene(saddle).unwrap().shape, view().draft(true), Rgba8Unorm),
    ] {
        assert_texture(&shape, &view, &view, format);
    }
}

#[test]
fn a_zoom_too_deep_for_the_gpu_reaches_the_texture_too() {
    let triangle = polygon(&vec![[0.0, 0.0], [4.0, 0.0], [0.0, 2.0]], 3, 0.1);
    let view = View::default().camera(Camera::default().target([2.0, 1.0, 0.0]).span(1e-7));
    assert_texture(&triangle.into(), &view, &view, Rgba8Unorm);
}

#[test]
fn a_flat_curve_reaches_the_texture() {
    let points = [[0.0, 0.0], [1.0, 2.0], [3.0, 0.0], [4.0, 2.0]];
    let curve = polyfield::Curve::new(&points, &Default::default()).unwrap();
    let view = View::default();
    assert_texture(&curve.into(), &view, &view, wgpu::TextureFormat::Rgba8Unorm);
}

#[test]
fn a_control_polygon_is_left_out() {
    let view = View::default();
    assert_texture(&flat().into(), &view.clone().control_polygon(true), &view, Rgba8Unorm);
}

#[test]
fn an_unsuitable_texture_or_engine_is_an_error() {
    let draw = |engine: &Engine, usage, format| {
        engine.render_to_texture(flat(), &View::default(), &texture_for(usage, format))
    };
    // A failed job empties its engine's caches, so this test has an engine of its own.
    let engine = Engine::with_device(&HOST.device, &HOST.queue).unwrap();
    let wrong_format = draw(&engine, TextureUsages::COPY_DST, Bgra8Unorm).unwrap_err();
    assert!(wrong_format.message().contains("Rgba8Unorm"), "{wrong_format}");
    let wrong_usage = draw(&engine, TextureUsages::TEXTURE_BINDING, Rgba8Unorm).unwrap_err();
    assert!(wrong_usage.message().contains("COPY_DST"), "{wrong_usage}");
    let no_gpu = draw(&CPU, TextureUsages::COPY_DST, Rgba8Unorm).unwrap_err();
    assert_eq!(no_gpu.kind(), ErrorKind::Device);
    draw(&engine, TextureUsages::COPY_DST, Rgba8Unorm).unwrap();
}
