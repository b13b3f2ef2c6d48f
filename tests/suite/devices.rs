//! Work that is too long for one invocation, the limits of the GPU, and choosing an adapter.

use polyfield::export::{self, MeshOptions};
use polyfield::{
    Adapter, Backend, Bounds, Camera, Engine, ErrorKind, Field, Grid, Operation, View,
};

use crate::common::*;

/// A level blade, 0.05 thick, on a helix of radius 10 that rises by 0.1 in each of 80 turns.
const HELICAL_FIN: &str = r#"version = 1
[smoothing]
radius = 0.02
[shapes.helix]
type = "curve"
pieces = [["10 * cos(tau * t)", "10 * sin(tau * t)", "0.1 * t"]]
weights = 80
[shapes.blade]
type = "polygon"
points = [[-8, -0.025], [8, -0.025], [8, 0.025], [-8, 0.025]]
[shapes.fin]
type = "sweep"
shape = "blade"
path = "helix"
twist = 45.8366
"#;

#[test]
fn every_turn_of_a_helix_is_in_values_grids_meshes_and_pictures() {
    let fin = scene(HELICAL_FIN);
    // The helix crosses x = -10, y = 0 at z = 0.05 + 0.1 k, and halfway between there is a gap.
    let heights = || (1..160).map(|half| (0.05 * f64::from(half), half % 2 == 1));
    let points: Vec<[f64; 3]> = heights().map(|(z, _)| [-10.0, 0.0, z]).collect();
    let column = Bounds::new(&[-10.1, -0.1, 0.025, -9.9, 0.1, 7.975]).unwrap();
    let grid = Grid::new(column, &[1, 1, 159]).unwrap();
    for values in [Evaluator::Gpu.values(&fin, &points), Evaluator::Gpu.sample(&fin, &grid)] {
        for ((z, is_inside), value) in heights().zip(values) {
            assert_eq!(value > 0.5, is_inside, "{value} at z = {z}");
        }
    }
    // The last two turns, where they cross a box of 0.2 × 0.2.
    let top = Bounds::new(&[-10.1, -0.1, 7.8, -9.9, 0.1, 8.0]).unwrap();
    let mesh = export::mesh(&GPU, &fin, &MeshOptions::default().bounds(top).cell(0.02)).unwrap();
    assert!((mesh.volume() / (2.0 * 0.04 * 0.05) - 1.0).abs() < 0.03, "{}", mesh.volume());
    let camera =
        Camera::default().elevation(90.0).orthographic(true).target([-10.0, 0.0, 8.0]).span(0.04);
    let core = fin.bounded(Bounds::new(&[-10.03, -0.03, 7.0, -9.97, 0.03, 8.1]).unwrap()).unwrap();
    let map = GPU.depth(&core, &View::default().size(4, 4).camera(camera)).unwrap();
    assert!(map.depths.iter().all(|depth| (depth - 0.025).abs() < 0.005), "{:?}", map.depths);
}

#[test]
fn a_point_in_far_more_wedges_than_were_planned_for_is_exact() {
    // The disc reaches the centre of the bend, where the wedges of all the arcs meet. It grows along
    // the path, so the last wedge gives the value.
    let ring: Vec<[f64; 2]> = polar(60, |_, _| 1.1);
    let bend = |k: i32| [(0.01 * f64::from(k)).cos(), (0.01 * f64::from(k)).sin(), 0.0];
    let path: Vec<[f64; 3]> = (0..400).map(bend).collect();
    let coil = scene(&format!(
        "version = 1\n[smoothing]\nradius = 1.5\n[shapes.disc]\ntype = 'polygon'\npoints = {ring:?}\n\
         [shapes.coil]\ntype = 'sweep'\nshape = 'disc'\ntaper = 2\npath = {path:?}\n"
    ));
    // The disc ends with a radius of 2.2, on a circle of radius 1.
    assert!(coil.bounds().unwrap().to_vec().iter().all(|side| side.abs() < 5.0));
    let points = [0.0, 0.5, 1.0].map(|z| [0.0, 0.0, z]);
    let [found, expected] = BACK_ENDS.map(|evaluator| evaluator.values(&coil, &points));
    assert_close(&found, &expected, 1e-4, "coil");
}

#[test]
fn rays_through_many_parts_cover_what_they_cover_on_the_cpu() {
    // Near the thin plates a ray takes hundreds of steps, and each step visits every plate.
    let plate = |[x, y, z]: [f64; 3]| {
        let square = polygon(&rectangle([x, y], [x + 0.05, y + 0.05]), 3, 0.002);
        square.extrude([z, z + 0.004], smoothing(3, 0.002)).unwrap()
    };
    let plates: Vec<Field> = scattered([0.0; 3], [1.0; 3], 300).into_iter().map(plate).collect();
    let all = Field::combine(Operation::Union, &plates, 0.0).unwrap();
    let camera = Camera::default().target([0.5; 3]).span(0.15);
    let view = View::default().size(32, 32).camera(camera).draft(true);
    let [cpu, gpu] =
        BACK_ENDS.map(|evaluator| evaluator.engine().depth(&all, &view).unwrap().depths);
    assert!(cpu.iter().filter(|depth| depth.is_finite()).count() > 150);
    let differing = cpu.iter().zip(&gpu).filter(|(a, b)| a != b && (*a - *b).abs() > 1e-3).count();
    assert!(differing <= 2, "{differing} pixels differ");
}

/// The formula x, plus two sums that cancel. All 1,100 terms of one must be held for the other.
fn too_many_registers() -> String {
    let named: String = (0..1100).map(|k| format!("v{k} = sin(sin(sin(sin(x + {k}))));")).collect();
    let names = || (0..1100).map(|k| format!("v{k}"));
    let [up, down]: [Vec<String>; 2] = [names().collect(), names().rev().collect()];
    format!("{named} ({}) - ({}) + x", up.join("+"), down.join("+"))
}

#[test]
fn past_a_limit_of_the_gpu_auto_takes_the_cpu_for_that_shape_alone() {
    let field =
        Field::formula(&polyfield::Formula::new(&too_many_registers()).unwrap(), None).unwrap();
    let points = [[0.5, 0.5, 0.0], [0.0; 3]];
    assert_eq!(GPU.eval(&field, &points).unwrap_err().kind(), ErrorKind::Limit);
    let auto = Engine::new(Backend::Auto).unwrap();
    let values: Vec<f64> = auto.eval(&field, &points).unwrap().iter().map(|at| at.value).collect();
    assert_close(&values, &[1.0, 0.5], 1e-10, "auto");
    assert!(
        auto.notice().unwrap().message().contains("to hold at once") && auto.adapter().is_some()
    );
    let (small, point) = (polygon(&star(16), 3, 0.2), [[0.7, 0.1, 0.0]]);
    assert_eq!(
        auto.eval(&small, &point).unwrap()[0].value,
        GPU.eval(&small, &point).unwrap()[0].value
    );
}

#[test]
fn an_adapter_is_opened_by_its_name() {
    let name = Adapter::all().pop().unwrap().name().to_owned();
    let engine = Engine::with_adapter(Backend::Gpu, &name.to_uppercase()).unwrap();
    assert_eq!(engine.adapter().unwrap().name(), name);
    let error = Engine::with_adapter(Backend::Auto, "no such adapter").unwrap_err();
    assert!(error.kind() == ErrorKind::Device && error.message().contains(&name), "{error}");
    assert_eq!(Engine::with_adapter(Backend::Cpu, &name).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
#[cfg(feature = "cli")]
fn the_command_prints_one_notice_when_the_cpu_takes_over() {
    let folder = tempfile::tempdir().unwrap();
    let text = format!(
        "version = 1\n[shapes.f]\ntype = 'formula'\nformula = '{}'\n",
        too_many_registers()
    );
    std::fs::write(folder.path().join("row.toml"), text).unwrap();
    std::fs::write(folder.path().join("points.csv"), "7.4,0.5\n").unwrap();
    let eval = |flags: &[&str]| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_polyfield"));
        command.current_dir(folder.path()).env("NODEVICE_SELECT", "1");
        command.args(["eval", "row.toml", "--points", "points.csv"]).args(flags);
        let output = command.output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
    };
    let (code, notices) = eval(&["--adapter", Adapter::all()[0].name()]);
    assert_eq!((code, notices.matches("so the CPU does the work").count()), (0, 1), "{notices}");
    assert_eq!(eval(&["--backend", "gpu"]).0, 1);
    assert!(eval(&["--adapter", "no such adapter"]).1.contains("no adapter is named"));
}
