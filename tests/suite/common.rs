//! What the tests of fields share: the three evaluators, and shapes to try them on.

use std::sync::LazyLock;

use polyfield::scene::{Built, Options, Scene};
use polyfield::{
    Backend, Engine, Field, FillRule, Grid, Image, Outline, Ring, Sample, Smoothing, View,
    reference,
};
use proptest::test_runner::{Config, RngSeed};

pub static GPU: LazyLock<Engine> = LazyLock::new(|| {
    Engine::new(Backend::Gpu).expect("these tests need an adapter: run tests/run.sh")
});
pub static CPU: LazyLock<Engine> = LazyLock::new(|| Engine::new(Backend::Cpu).unwrap());

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Evaluator {
    Reference,
    Cpu,
    Gpu,
}

pub const ALL: [Evaluator; 3] = [Evaluator::Reference, Evaluator::Cpu, Evaluator::Gpu];
pub const BACK_ENDS: [Evaluator; 2] = [Evaluator::Cpu, Evaluator::Gpu];

impl Evaluator {
    pub fn engine(self) -> &'static Engine {
        if self == Self::Gpu { &GPU } else { &CPU }
    }

    pub fn eval(self, field: &Field, points: &[[f64; 3]]) -> Vec<Sample> {
        match self {
            Self::Reference => points.iter().map(|point| reference::eval(field, *point)).collect(),
            _ => self.engine().eval(field, points).unwrap(),
        }
    }

    pub fn values(self, field: &Field, points: &[[f64; 3]]) -> Vec<f64> {
        self.eval(field, points).iter().map(|sample| sample.value).collect()
    }

    pub fn sample(self, field: &Field, grid: &Grid) -> Vec<f64> {
        match self {
            Self::Reference => self.values(field, &centres(grid)),
            _ => self.engine().sample(field, grid).unwrap().into_iter().map(f64::from).collect(),
        }
    }

    /// What is promised of a value from `eval`.
    pub fn promise(self) -> f64 {
        if self == Self::Gpu { 1e-5 } else { 1e-10 }
    }
}

pub fn centre(grid: &Grid, index: usize) -> [f64; 3] {
    let (bounds, size) = (grid.bounds().to_vec(), grid.size());
    let mut point = [0.0; 3];
    for axis in 0..size.len() {
        let cell = index / size[..axis].iter().product::<usize>() % size[axis];
        let (low, high) = (bounds[axis], bounds[axis + size.len()]);
        point[axis] = low + (high - low) * (cell as f64 + 0.5) / size[axis] as f64;
    }
    point
}

pub fn centres(grid: &Grid) -> Vec<[f64; 3]> {
    (0..grid.size().iter().product()).map(|index| centre(grid, index)).collect()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64, what: impl std::fmt::Debug) {
    assert_eq!(found.len(), expected.len(), "{what:?}");
    for (index, (a, b)) in found.iter().zip(expected).enumerate() {
        assert!(
            (a - b).abs() <= tolerance,
            "{what:?}: item {index} is {a}, not {b} within {tolerance:e}"
        );
    }
}

/// Values and gradients both, the gradients to ten times the tolerance over the radius.
#[track_caller]
pub fn assert_samples_close(
    found: &[Sample],
    expected: &[Sample],
    tolerance: f64,
    radius: f64,
    what: impl std::fmt::Debug,
) {
    let values = |samples: &[Sample]| samples.iter().map(|sample| sample.value).collect::<Vec<_>>();
    let slopes =
        |samples: &[Sample]| samples.iter().flat_map(|sample| sample.gradient).collect::<Vec<_>>();
    assert_close(&values(found), &values(expected), tolerance, &what);
    assert_close(&slopes(found), &slopes(expected), 10.0 * tolerance / radius, ("gradient", &what));
}

/// The GPU's small picture of a field, after checking that the CPU draws the same.
#[track_caller]
pub fn drawn_alike(field: &Field) -> Image {
    let view = View::default().size(48, 36);
    let [cpu, gpu] = [&*CPU, &*GPU].map(|engine| engine.render(field, &view).unwrap());
    let pairs = cpu.pixels().as_flattened().iter().zip(gpu.pixels().as_flattened());
    assert!(pairs.filter(|(a, b)| a.abs_diff(**b) > 8).count() < 20);
    gpu
}

/// The usual number of damaged inputs, times `FUZZ_FACTOR`.
pub fn fuzz_rounds(usual: usize) -> usize {
    usual * std::env::var("FUZZ_FACTOR").map_or(1, |factor| factor.parse().unwrap())
}

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2009),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Config::default()
    }
}

/// Points that fill a box evenly and lie on no grid.
pub fn scattered(low: [f64; 3], high: [f64; 3], count: usize) -> Vec<[f64; 3]> {
    let steps = [0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9];
    let point = |i: usize| {
        [0, 1, 2]
            .map(|axis| low[axis] + (high[axis] - low[axis]) * (steps[axis] * i as f64).fract())
    };
    (1..=count).map(point).collect()
}

/// A ring whose distance from the origin is `reach` of the vertex's number and angle.
pub fn polar(count: usize, reach: impl Fn(usize, f64) -> f64) -> Ring {
    let vertex = |i: usize| {
        let angle = 0.1 + std::f64::consts::TAU * i as f64 / count as f64;
        [reach(i, angle) * angle.cos(), reach(i, angle) * angle.sin()]
    };
    (0..count).map(vertex).collect()
}

pub fn star(count: usize) -> Ring {
    polar(count, |i, _| [0.9, 0.6][i % 2])
}

pub fn rectangle([x0, y0]: [f64; 2], [x1, y1]: [f64; 2]) -> Ring {
    vec![[x0, y0], [x1, y0], [x1, y1], [x0, y1]]
}

pub fn smoothing(degree: u32, radius: f64) -> Smoothing {
    Smoothing::new(degree, radius).unwrap()
}

pub fn outline(ring: &Ring) -> Outline {
    Outline::from_rings(std::slice::from_ref(ring), FillRule::NonZero).unwrap()
}

pub fn polygon(ring: &Ring, degree: u32, radius: f64) -> Field {
    Field::polygon(&outline(ring), smoothing(degree, radius)).unwrap()
}

pub fn try_scene(text: &str) -> polyfield::Result<Built> {
    Scene::parse(text, "test.toml")?.build(&Options::default())
}

pub fn scene(text: &str) -> Field {
    try_scene(text).unwrap_or_else(|error| panic!("{error}")).field().unwrap().clone()
}
