//! How time and memory grow with edges, radius and size: `cargo bench`.

#[path = "support/peak.rs"]
mod peak;

use std::time::Duration;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use polyfield::scene::{Options, Scene};
use polyfield::{
    Backend, Bounds, Engine, Field, Formula, Grid, Loft, Outline, Smoothing, View, export,
};

fn wavy(edges: usize, phase: f64) -> Outline {
    let vertex = |i: usize| {
        let angle = std::f64::consts::TAU * i as f64 / edges as f64;
        let reach = 0.7 + 0.08 * (7.0 * angle + phase).sin() + 0.02 * (31.0 * angle).sin();
        [reach * angle.cos(), reach * angle.sin()]
    };
    Outline::polygon(&(0..edges).map(vertex).collect::<Vec<_>>(), &[]).unwrap()
}

fn smoothed(outline: &Outline, radius: f64) -> Field {
    Field::polygon(outline, Smoothing::new(3, radius).unwrap()).unwrap()
}

fn square(side: usize) -> Grid {
    Grid::new(Bounds::new(&[-1.0, -1.0, 1.0, 1.0]).unwrap(), &[side, side]).unwrap()
}

/// From the outline to the values in host memory.
fn sampling(criterion: &mut Criterion) {
    let engine = Engine::new(Backend::Gpu).unwrap();
    let mut group = criterion.benchmark_group("sample");
    group.sampling_mode(SamplingMode::Flat);
    // A constant would never reach the GPU, so the floor is the cheapest field that does.
    let ramp = Field::formula(&Formula::new("x").unwrap(), None).unwrap();
    for side in [1024, 2048] {
        group.bench_function(format!("{side}, writing only"), |bencher| {
            bencher.iter(|| engine.sample(&ramp, &square(side)).unwrap())
        });
    }
    for (edges, radius) in [(5000, 0.02), (50_000, 0.02), (5000, 0.2), (50_000, 0.2)] {
        let outline = wavy(edges, 0.0);
        group.bench_function(format!("2048, {edges} edges, radius {radius}"), |bencher| {
            bencher.iter(|| {
                engine.clear_cache();
                engine.sample(&smoothed(&outline, radius), &square(2048)).unwrap()
            });
        });
    }
}

/// One frame at 800 × 600, after a new camera or a moved vertex.
fn frames(criterion: &mut Criterion) {
    let engine = Engine::new(Backend::Gpu).unwrap();
    let vase = |nudge: f64| {
        const VASE: &str = include_str!("vase.toml");
        assert!(VASE.contains("[1.08, 0]"));
        let text = VASE.replacen("[1.08, 0]", &format!("[{}, 0]", 1.08 + nudge), 1);
        Scene::parse(&text, "vase.toml")
            .unwrap()
            .build(&Options::default())
            .unwrap()
            .field()
            .unwrap()
            .clone()
    };
    let sections: Vec<Outline> = (0..100).map(|k| wavy(200, 0.08 * f64::from(k))).collect();
    let loft = |nudge: f64| {
        let mut ring = sections[50].polygons()[0][0].clone();
        ring[0][0] += nudge;
        let edited = Outline::polygon(&ring, &[]).unwrap();
        let section = |k: usize| smoothed(if k == 50 { &edited } else { &sections[k] }, 0.04);
        let empty = Loft::new(Smoothing::new(3, 0.03).unwrap());
        (0..100).fold(empty, |loft, k| loft.plane(&section(k), 0.02 * k as f64)).build().unwrap()
    };
    let mut group = criterion.benchmark_group("frame");
    group.sampling_mode(SamplingMode::Flat);
    for (name, shape) in [("vase", &vase as &dyn Fn(f64) -> Field), ("loft", &loft)] {
        for (quality, draft) in [("draft", true), ("full", false)] {
            let (still, view, mut step) =
                (shape(0.0), View::default().size(800, 600).draft(draft), 0.0);
            let camera = engine.frame(&still, &view).unwrap();
            group.bench_function(format!("{name}, {quality}, new camera"), |bencher| {
                bencher.iter(|| {
                    step += 1.0;
                    engine.render(&still, &view.clone().camera(camera.azimuth(7.0 * step))).unwrap()
                });
            });
            group.bench_function(format!("{name}, {quality}, moved vertex"), |bencher| {
                bencher.iter(|| {
                    step += 1.0;
                    engine.render(shape(1e-4 * step), &view.clone().camera(camera)).unwrap()
                });
            });
        }
    }
}

/// From a drawing's bytes to an STL file's, at the default tolerance. `POLYFIELD_DRAWING` names
/// another drawing than the example logo.
fn meshes(criterion: &mut Criterion) {
    let logo = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/logo.svg");
    let path = std::env::var("POLYFIELD_DRAWING").unwrap_or(logo.into());
    let (engine, bytes) = (Engine::new(Backend::Cpu).unwrap(), std::fs::read(&path).unwrap());
    let mut group = criterion.benchmark_group("mesh");
    group.sampling_mode(SamplingMode::Flat);
    let tag = Options::default().width(50.0).extrude(3.0);
    for (name, options) in [("smoothed", tag.clone()), ("sharp", tag.radius(0.0))] {
        let job = || {
            let built = Scene::from_bytes(&bytes, &path).unwrap().build(&options).unwrap();
            let mesh = export::mesh(&engine, built.field().unwrap(), &Default::default()).unwrap();
            let mut stl = Vec::new();
            mesh.write(export::Format::Stl, &mut stl).unwrap();
            (mesh.triangles().len(), stl.len())
        };
        let (name, (triangles, size)) = (format!("a drawing 50 wide, {name}"), job());
        println!("mesh/{name}: {triangles} triangles, {size} bytes");
        group.bench_function(name, |bencher| bencher.iter(job));
    }
}

/// Two examples at 1280 × 720, from the field to the finished picture, with empty caches.
fn pictures(criterion: &mut Criterion) {
    let engine = Engine::new(Backend::Gpu).unwrap();
    let mut group = criterion.benchmark_group("picture");
    group.sampling_mode(SamplingMode::Flat);
    for (folder, name) in [("benches", "vase"), ("examples", "sign")] {
        let path = format!("{}/{folder}/{name}.toml", env!("CARGO_MANIFEST_DIR"));
        let built = Scene::open(path).unwrap().build(&Options::default()).unwrap();
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                engine.clear_cache();
                engine.render(&built.shape, &built.view.clone().size(1280, 720)).unwrap()
            });
        });
    }
}

/// A union of extrusions, revolutions, sweeps and formulas in turn, on a cubic lattice.
fn mixed_parts(count: usize) -> Field {
    let side = (count as f64).cbrt().ceil() as usize;
    let smoothing = Smoothing::new(3, 0.04).unwrap();
    let part = |index: usize| {
        // No two outlines are the same, so none shares its table.
        let size = 0.25 + 0.1 * index as f64 / count as f64;
        let wedge = [[0.1, -size], [size + 0.1, 0.0], [0.1, size]];
        let flat = Field::polygon(&Outline::polygon(&wedge, &[])?, smoothing)?;
        let path =
            polyfield::Path::through(vec![[0.0, -size, 0.0], [0.0, 0.0, 0.05], [0.0, size, 0.0]]);
        let ball = Formula::with_parameters("r - hypot(x, y, z)", &[("r", size)])?;
        let solid = match index % 4 {
            0 => flat.extrude([-size, size], smoothing)?,
            1 => flat.revolve([0.0, 0.0, 1.0])?,
            2 => flat.sweep(&path, smoothing)?,
            _ => Field::formula(&ball, Some(Bounds::new(&[-0.4, -0.4, -0.4, 0.4, 0.4, 0.4])?))?,
        };
        let place = [index % side, index / side % side, index / (side * side)].map(|at| at as f64);
        solid.transformed(&polyfield::Transform::default().translate(place))
    };
    let parts: polyfield::Result<Vec<Field>> = (0..count).map(part).collect();
    Field::combine(polyfield::Operation::Union, &parts.unwrap(), 0.0).unwrap()
}

/// Peak resident memory, each job in a process of its own. Only Linux reports it.
fn memory(_: &mut Criterion) {
    const JOB: &str = "POLYFIELD_MEMORY_JOB";
    let Ok(job) = std::env::var(JOB) else {
        for job in ["a million edges at 4096²", "512³ to a file", "1000 parts", "10000 parts"] {
            let child =
                std::process::Command::new(std::env::current_exe().unwrap()).env(JOB, job).status();
            assert!(child.unwrap().success());
        }
        return;
    };
    let (engine, start) = (Engine::new(Backend::Gpu).unwrap(), std::time::Instant::now());
    if let Some(count) = job.strip_suffix(" parts") {
        let view = View::default().size(800, 600).draft(true);
        engine.render(mixed_parts(count.parse().unwrap()), &view).unwrap();
    } else if job.starts_with("512") {
        let solid = smoothed(&wavy(5000, 0.0), 0.02)
            .extrude([0.0, 1.0], Smoothing::new(3, 0.02).unwrap())
            .unwrap();
        let (grid, folder) =
            (Grid::covering(&solid, &[512; 3]).unwrap(), tempfile::tempdir().unwrap());
        export::save_npy(&engine, &solid, &grid, folder.path().join("solid.npy")).unwrap();
    } else {
        engine.sample(&smoothed(&wavy(1_000_000, 0.0), 0.02), &square(4096)).unwrap();
    }
    println!("memory/{job}: peak {}, in {:.1?}", peak::resident_memory(), start.elapsed());
    std::process::exit(0);
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(500)).measurement_time(Duration::from_secs(2));
    targets = memory, sampling, frames, pictures, meshes
}
criterion_main!(benches);
