//! What hardware does and a software adapter does not, brought about by faults and settings.

use std::sync::{Arc, Mutex};

use super::batch::{Schedule, pixel_cost};
use super::failure::{catch_loss, is_catching_loss};
use super::tests::wedge;
use super::tuning::Tuning;
use super::{Gpu, rays};
use crate::bounds::Cache;
use crate::draw::Picture;
use crate::export::{self, MeshOptions};
use crate::picture::Composition;
use crate::program::Program;
use crate::scene::{Options, Scene};
use crate::tables::{LeafCache, Purpose};
use crate::{Backend, Engine, ErrorKind, Field, Grid, Image, Shape, View};

fn engine(backend: Backend, change: impl FnOnce(&mut Gpu)) -> Engine {
    let mut gpu = Gpu::best().unwrap();
    change(&mut gpu);
    Engine::on(Some(gpu), backend)
}

fn killing(serial: u32, backend: Backend) -> Engine {
    engine(backend, |gpu| gpu.context.killed_submission = Some(serial))
}

fn tuned(tuning: Tuning) -> Engine {
    engine(Backend::Gpu, |gpu| gpu.context.tuning = tuning)
}

fn cpu() -> Engine {
    Engine::new(Backend::Cpu).unwrap()
}

fn shape(text: &str) -> Shape {
    Scene::parse(text, "test.toml").unwrap().build(&Options::default()).unwrap().shape
}

/// The pixels at which two pictures differ by more than `tolerance` in some channel.
fn differing(a: &Image, b: &Image, tolerance: u8) -> usize {
    let differs = |(a, b): &(&[u8; 4], &[u8; 4])| (0..4).any(|k| a[k].abs_diff(b[k]) > tolerance);
    a.pixels().iter().zip(b.pixels()).filter(differs).count()
}

#[test]
fn whichever_submission_of_a_picture_is_killed_it_is_noticed() {
    let (field, view) = (wedge(1.0, 0.1), View::default().size(24, 16));
    let mut gpu = Gpu::best().unwrap();
    let composition = Composition::new(&field, &view, 1.0, &Cache::default()).unwrap();
    let block = composition.blocks().next().unwrap();
    let draw = |gpu: &Gpu| crate::executor::Executor::draw(gpu, &composition.picture, block);
    let whole = draw(&gpu).unwrap();
    let submissions = gpu.workspace.lock().unwrap().take().unwrap().serial;
    assert!(submissions > 8, "there are eight passes");
    for serial in 1..=submissions {
        gpu.context.killed_submission = Some(serial);
        let error = draw(&gpu).expect_err("a submission was killed");
        assert!(
            error.kind() == ErrorKind::Device && error.message().contains("dropped"),
            "{error}"
        );
    }
    gpu.context.killed_submission = None;
    assert_eq!(draw(&gpu).unwrap(), whole);
}

#[test]
fn after_a_killed_submission_auto_finishes_on_the_cpu_with_one_notice() {
    // Two blocks, of which the GPU draws the first.
    let (field, view) = (wedge(1.0, 0.1), View::default().size(600, 20).draft(true));
    let heard = Arc::new(Mutex::new(Vec::new()));
    let list = heard.clone();
    let auto = killing(5, Backend::Auto)
        .on_notice(move |notice| list.lock().unwrap().push(notice.clone()));
    assert_eq!(auto.notice(), None);
    let expected = cpu().render(&field, &view).unwrap();
    for _ in 0..2 {
        assert_eq!(differing(&auto.render(&field, &view).unwrap(), &expected, 2), 0);
    }
    assert_eq!(*heard.lock().unwrap(), [auto.notice().unwrap().clone()]);
    assert!(auto.notice().unwrap().message().contains("dropped") && auto.adapter().is_none());
    let strict = killing(5, Backend::Gpu);
    assert_eq!(strict.render(&field, &view).unwrap_err().kind(), ErrorKind::Device);
    assert_eq!(strict.notice(), None);
}

#[test]
fn grids_and_meshes_are_finished_wherever_the_device_fails() {
    let (field, options) = (wedge(1.0, 0.1), MeshOptions::default().cell(0.05));
    let grid = Grid::covering(&field, &[20, 20, 20]).unwrap();
    let values = cpu().sample(&field, &grid).unwrap();
    let mesh = export::mesh(&cpu(), &field, &options).unwrap();
    for serial in [1, 4, 7] {
        let auto = killing(serial, Backend::Auto);
        let found = export::mesh(&auto, &field, &options).unwrap();
        assert!(auto.notice().is_some(), "{serial}");
        assert!((found.volume() - mesh.volume()).abs() < 1e-4, "{serial}");
    }
    assert_eq!(killing(2, Backend::Auto).sample(&field, &grid).unwrap(), values);
}

#[test]
fn a_lost_device_hands_over_to_the_cpu_but_fails_a_check() {
    let field = wedge(1.0, 0.1);
    let mut device = None;
    let auto = engine(Backend::Auto, |gpu| device = Some(gpu.context.device.clone()));
    auto.eval(&field, &[[1.0, 0.4, 0.5]]).unwrap();
    device.unwrap().destroy();
    assert_eq!(auto.check(&field).unwrap_err().kind(), ErrorKind::Device);
    let samples = auto.eval(&field, &[[1.0, 0.4, 0.5], [1.0, 0.0, 0.5]]).unwrap();
    assert!((samples[0].value - 1.0).abs() < 1e-12 && (samples[1].value - 0.5).abs() < 1e-12);
    assert!(auto.notice().unwrap().message().starts_with("the GPU failed"));
}

#[test]
fn a_panic_for_a_lost_device_is_an_error_that_a_hook_can_tell() {
    let mut was_flagged = false;
    let result: crate::Result<()> = catch_loss(|| {
        was_flagged = is_catching_loss();
        panic!("Parent device is lost")
    });
    assert_eq!(result.unwrap_err().kind(), ErrorKind::Device);
    assert!(was_flagged && !is_catching_loss());
}

const SADDLE: &str = r#"version = 1
[shapes.saddle]
type = "surface"
formula = ["u", "v", "2 * (u - 0.5) * (v - 0.5)"]
domain = [0, 0, 1, 1]
"#;

#[test]
fn a_picture_is_the_same_however_its_rays_are_cut_up() {
    let red = wedge(1.5, 0.1).colored(crate::Color::rgb(200, 0, 0)).unwrap();
    let cut = Field::combine(crate::Operation::Difference, &[red, wedge(0.3, 0.2)], 0.0).unwrap();
    let whole = Engine::new(Backend::Gpu).unwrap();
    // Every ray is suspended after each step, and a slice holds a few workgroups.
    let cut_up =
        tuned(Tuning { ray_iterations: 1, submission_iterations: 3e3, ..Tuning::SOFTWARE });
    let view = View::default().size(36, 24);
    for shape in [Shape::from(cut), shape(SADDLE)] {
        let [a, b] = [&whole, &cut_up].map(|engine| engine.render(shape.clone(), &view).unwrap());
        assert_eq!(differing(&a, &b, 0), 0);
    }
}

#[test]
fn rays_that_overrun_the_drivers_loop_limit_are_cast_again() {
    let smoothing = crate::Smoothing::new(3, 0.002).unwrap();
    let block = |left: f64, z: [f64; 2]| {
        let ring = [[left, -0.03], [0.03, -0.03], [0.03, 0.03], [left, 0.03]];
        let outline = crate::Outline::polygon(&ring, &[]).unwrap();
        Field::polygon(&outline, smoothing).unwrap().extrude(z, smoothing).unwrap()
    };
    // Rays at x < 0 take 10,000 steps down the side of a post, of ten parts, and end on its base.
    let mut parts = vec![block(0.003, [0.0, 20.0]); 10];
    parts.push(block(-0.03, [-0.1, 0.0]));
    let post = Field::combine(crate::Operation::Union, &parts, 0.0).unwrap();
    let camera = crate::Camera::default().azimuth(0.0).elevation(90.0).orthographic(true);
    let view = View::default().size(4, 4).camera(camera.target([-0.004, 0.0, 0.0]).span(0.008));
    for ray_iterations in [Tuning::SOFTWARE.ray_iterations, 1_000_000] {
        let depths = tuned(Tuning { ray_iterations, ..Tuning::SOFTWARE })
            .depth(&post, &view)
            .unwrap()
            .depths;
        assert!(depths.iter().all(|depth| depth.abs() < 5e-4), "{ray_iterations}: {depths:?}");
    }
}

#[test]
fn a_long_formula_makes_submissions_smaller() {
    let terms: Vec<String> = (1..=300).map(|k| format!("sin({k} * x)")).collect();
    let text =
        format!("version = 1\n[shapes.f]\ntype = 'formula'\nformula = '{}'", terms.join(" + "));
    let long = shape(&text);
    let program = Program::new(long.field().unwrap(), Purpose::Points, 1.0, &LeafCache::default());
    let load = program.shader().cost;
    // 300 sines and as many products and sums, at eight to a turn.
    assert!(load.total(0) > 900.0 / 8.0);
    assert!(Schedule::new(load, 1e6).unwrap().invocations < 9000);
    assert!(64 * rays::slice_groups(load, 1, 1e6) < 4500);
}

#[test]
fn a_scene_of_many_parts_is_planned_again_for_a_hardware_adapter() {
    let (side, mut text) =
        (26, String::from("version = 1\nshow = 'all'\n[smoothing]\nradius = 0.2\n"));
    for (x, y) in (0..side * side).map(|index| (index % side, index / side)) {
        let corner = |k: usize| {
            let (sin, cos) = (k as f64 * std::f64::consts::TAU / 24.0).sin_cos();
            // The parts overlap, so that none is pruned.
            [x as f64 * 0.002 + 0.35 * cos, y as f64 * 0.002 + 0.35 * sin]
        };
        let points: Vec<[f64; 2]> = (0..24).map(corner).collect();
        text += &format!("[shapes.p{x}_{y}]\ntype = 'polygon'\npoints = {points:?}\n");
    }
    let names: Vec<String> =
        (0..side * side).map(|k| format!("p{}_{}", k % side, k / side)).collect();
    let parts = shape(&format!("{text}[shapes.all]\ntype = 'union'\nof = {names:?}\n"));
    // Pixels this large get the most samples.
    let view = View::default().size(64, 64).camera(crate::Camera::default().span(10.0));
    let first = Composition::new(
        parts.field().unwrap(),
        &view,
        Tuning::HARDWARE.edge_cost,
        &Cache::default(),
    );
    let Picture::Flat { program, canvas } = first.unwrap().picture else { panic!("not flat") };
    assert!(Schedule::new(pixel_cost(program.shader_cost(), &canvas), 2e9).is_err());
    let found = tuned(Tuning::HARDWARE).render(&parts, &view).unwrap();
    assert_eq!(differing(&found, &cpu().render(&parts, &view).unwrap(), 3), 0);
}
