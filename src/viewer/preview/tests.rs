use std::sync::Arc;

use glam::DVec3;

use super::contour::Contour;
use super::mesher::MeshBuilder;
use super::*;
use crate::cpu::Cpu;
use crate::executor::Executor;
use crate::gpu::adapter;
use crate::program::Program;
use crate::scene::{Built, Options, Scene};
use crate::tables::{LeafCache, Purpose};
use crate::viewer::texture::create_texture;
use crate::{Backend, Camera, Engine, Monitor, Style, View};

const SIZE: [u32; 2] = [192, 144];
const VASE: &str = include_str!("../../../examples/vase.toml");
const TWO_BLOCKS: &str = r##"
    smoothing.radius = 0.02
    shapes.ell = { type = "polygon", points = [[0, 0], [3, 0], [3, 1], [1, 1], [1, 2], [0, 2]] }
    shapes.low = { type = "extrude", shape = "ell", z = [0, 1], color = "#c03020" }
    shapes.high = { type = "extrude", shape = "ell", z = [1.5, 2], rotate = 20, color = "#2040c0" }
    shapes.both = { type = "union", of = ["low", "high"] }
"##;

fn built(text: &str) -> Arc<Built> {
    Arc::new(Scene::parse(text, "test.toml").unwrap().build(&Options::default()).unwrap())
}

fn coarse_mesh(built: &Arc<Built>, view: &View) -> crate::Result<PreviewMesh> {
    MeshBuilder::new()?.build(&MeshSubject::new(built, view), Detail::Coarse, &Monitor::default())
}

/// By the divergence theorem, in the shape's own units.
fn volume(mesh: &PreviewMesh) -> f64 {
    let six_times = mesh.triangles.iter().map(|triangle| {
        let [a, b, c] = triangle.map(|index| mesh.vertices[index as usize].position.as_dvec3());
        a.dot(b.cross(c))
    });
    six_times.sum::<f64>() / 6.0 / mesh.unit.powi(3)
}

/// The sum of the triangles' areas along their normals, which is 0 unless there is a hole.
fn opening(mesh: &PreviewMesh) -> f64 {
    let areas = mesh.triangles.iter().map(|triangle| {
        let [a, b, c] = triangle.map(|index| mesh.vertices[index as usize].position.as_dvec3());
        (b - a).cross(c - a)
    });
    areas.sum::<DVec3>().length() / mesh.cell.powi(2)
}

#[test]
fn a_mesh_is_closed_and_has_the_solids_volume() {
    let formula = |text: &str| {
        format!(
            "shapes.a = {{ type = 'formula', formula = '{text}', bounds = [-1, -1, -1, 1, 1, 1] }}"
        )
    };
    for (scene, expected, most_triangles) in [
        (TWO_BLOCKS.to_owned(), 6.0, 6000),
        (formula("0.81 - x^2 - y^2 - z^2"), 0.729 * 4.0 / 3.0 * std::f64::consts::PI, 9000),
        // Five of its six faces are those of its bounds.
        (formula("0.5 - z"), 6.0, 3000),
    ] {
        let mesh = coarse_mesh(&built(&scene), &View::default()).unwrap();
        assert!((volume(&mesh) / expected - 1.0).abs() < 0.01, "{} of {scene}", volume(&mesh));
        assert!(opening(&mesh) < 1e-3, "{scene}");
        assert!(mesh.triangles.len() < most_triangles, "{} for {scene}", mesh.triangles.len());
    }
}

#[test]
fn a_shell_that_is_thinner_than_a_cell_gets_no_mesh() {
    let shell = "[shapes.a]\ntype = 'formula'\nbounds = [-1, -1, -1, 1, 1, 1]\n\
                 formula = '0.004 - abs(sqrt(x^2 + y^2 + z^2) - 0.9)'";
    assert!(coarse_mesh(&built(shell), &View::default()).is_err());
}

#[test]
fn an_edit_samples_only_the_blocks_that_it_touches() {
    let mut contour: Option<Contour> = None;
    let mut update = |text: &str| {
        let built = built(text);
        let (field, cache) = (built.field().unwrap(), LeafCache::default());
        let program = Program::new(field, Purpose::Points, Cpu.edge_cost(), &cache);
        let support = field.support().unwrap();
        let contour =
            contour.get_or_insert_with(|| Contour::new(&program, support, 300.0).unwrap());
        let count = contour.update(&program, support, &Monitor::default()).unwrap();
        (count, contour.mesh(&program, support))
    };
    let (all, _) = update(TWO_BLOCKS);
    assert_eq!(update(TWO_BLOCKS).0, 0);
    // Moving this corner up by ½ adds a triangle of area ½ to a profile that is 1½ high in all.
    let (some, mesh) = update(&TWO_BLOCKS.replace("[3, 1]", "[3, 1.5]"));
    assert!(0 < some && some < all / 2, "{some} of {all}");
    assert!((volume(&mesh) - 6.75).abs() < 0.05 && opening(&mesh) < 1e-3, "{}", volume(&mesh));
    let (_, mesh) = update(&TWO_BLOCKS.replace("#2040c0", "#c03020"));
    assert!((volume(&mesh) - 6.0).abs() < 0.05 && opening(&mesh) < 1e-3);
    assert!(mesh.vertices.iter().all(|vertex| vertex.color.x > vertex.color.z));
}

/// The preview of a view, and the exact pictures of it as a draft and finished.
fn pictures(scene: &str, view: View) -> [Vec<[u8; 4]>; 3] {
    let (device, queue) = adapter::open(&adapter::ranked(&adapter::instance())[0]).unwrap();
    let (built, engine) = (built(scene), Engine::new(Backend::Cpu).unwrap());
    let view = view.size(SIZE[0], SIZE[1]);
    let view = view.clone().camera(engine.frame(&built.shape, &view).unwrap());
    let mesh = Arc::new(coarse_mesh(&built, &view).unwrap());
    let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC;
    let target = create_texture(&device, SIZE, wgpu::TextureFormat::Rgba8UnormSrgb, usage);
    Rasterizer::new(&device, &queue).draw(&mesh, Foreground::Mesh, &view, &target).unwrap();

    let buffer = &device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: u64::from(4 * SIZE[0] * SIZE[1]),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let layout =
        wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * SIZE[0]), ..Default::default() };
    let mut encoder = device.create_command_encoder(&Default::default());
    let copy = wgpu::TexelCopyBufferInfo { buffer, layout };
    encoder.copy_texture_to_buffer(target.as_image_copy(), copy, target.size());
    queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    let preview = buffer.get_mapped_range(..).unwrap().as_chunks().0.to_vec();
    let [draft, finished] = [true, false]
        .map(|draft| engine.render(&built.shape, &view.clone().draft(draft)).unwrap().pixels);
    [preview, draft, finished]
}

fn difference(a: &[u8; 4], b: &[u8; 4]) -> u8 {
    (0..3).map(|channel| a[channel].abs_diff(b[channel])).max().unwrap()
}

#[test]
fn a_preview_looks_like_the_exact_draft() {
    let plain = || View::default().ground(false);
    let saddle =
        "[shapes.a]\ntype = 'surface'\nformula = ['u', 'v', 'u * v']\ndomain = [-1, -1, 1, 1]";
    let hill = "shapes.a = { type = 'polygon', points = [[0, 0], [4, 0], [0, 3]], radius = 1 }";
    let below = Camera::default().elevation(-30.0).orthographic(true);
    for (name, scene, view) in [
        ("smooth", VASE, plain()),
        ("cut", VASE, plain().cut([0.3, -1.0, 0.2], 10.0)),
        ("cut from behind", TWO_BLOCKS, plain().cut([0.0, 1.0, 0.0], 0.7)),
        ("from below", TWO_BLOCKS, plain().camera(below)),
        ("normals", TWO_BLOCKS, plain().style(Style::Normals)),
        ("graph", hill, plain().style(Style::Height)),
        ("surface", saddle, plain().cut([1.0, 0.0, 0.0], 0.5)),
    ] {
        let [preview, draft, _] = pictures(scene, view);
        let covered = draft.iter().filter(|pixel| **pixel != draft[0]).count();
        let wrong = preview.iter().zip(&draft).filter(|(a, b)| difference(a, b) > 12).count();
        assert!(
            covered > 2000 && wrong < covered / 20,
            "{name}: {wrong} of {covered} pixels differ"
        );
    }
}

#[test]
fn a_previews_ground_has_the_shadow_of_the_final_picture() {
    for scene in [VASE, TWO_BLOCKS] {
        let [preview, draft, finished] = pictures(scene, View::default());
        let error = |picture: &[[u8; 4]]| -> u32 {
            let ground = (0..draft.len()).filter(|at| draft[*at] == draft[0]);
            ground.map(|at| u32::from(difference(&picture[at], &finished[at]))).sum()
        };
        // A draft has no shadow, so its error is the whole shadow.
        assert!(error(&preview) < error(&draft) / 2, "{} and {}", error(&preview), error(&draft));
    }
}

#[test]
fn an_adaptive_2d_draft_is_the_exact_one() {
    let engine = Engine::new(Backend::Cpu).unwrap();
    let hairline = "[shapes.a]\ntype = 'polygon'\nradius = 0.001\n\
                    points = [[0, 0], [4, 0], [4, 3], [3.97, 3], [3.97, 1], [0, 1]]";
    let round = "shapes.a = { type = 'polygon', points = [[0, 0], [4, 0], [0, 3]], radius = 1 }";
    for scene in [hairline, round, include_str!("../../../examples/partition.toml")] {
        let shape = &built(scene).shape;
        for style in [Style::Fill, Style::Field, Style::Levels] {
            let view = View::default().size(301, 203).style(style).draft(true);
            let (adaptive, ..) = engine.draw_adaptively(shape, &view, 1.0).unwrap();
            let whole = crate::bounds::Block::whole([301, 203, 1]);
            let exact = engine.compose(shape, &view, |it| Cpu.draw(&it.picture, whole)).unwrap();
            let wrong = adaptive.pixels.iter().zip(&exact).filter(|(a, b)| difference(a, b) > 10);
            assert!(wrong.clone().count() < 20, "{} pixels of {style:?}: {scene}", wrong.count());
        }
    }
}
