//! Times polyfield against fidget's JIT, on the same shapes and the same cores.
//!
//! `cargo run --release --manifest-path benches/peers/Cargo.toml --example peers -- [CASE | FILE.vm]...`
//!
//! Stdout has a line for each case, with the median times and fidget's time over polyfield's.
//! Stderr has the one-off costs, which those leave out. `docs/performance.md` has the method.

mod case;
mod half_planes;
mod jobs;
mod shapes;

use std::error::Error;
use std::time::Instant;

use case::Case;
use fidget::shape::EzShape;
use jobs::{Depths, Job, Meshes, Samples};
use polyfield::{Backend, Engine};

/// The most by which the two sides' pixels or volumes may differ.
const COVERAGE_TOLERANCE: f64 = 0.015;
/// The sides take turns, at least the first number of times, and up to the second within `SECONDS`.
const ROUNDS: [usize; 2] = [3, 15];
const SECONDS: u64 = 5;

fn main() -> Result<(), Box<dyn Error>> {
    let mut names: Vec<String> = std::env::args().skip(1).collect();
    if names.is_empty() {
        names = case::NAMES.map(String::from).into();
    }
    let (gpu, opening) = timed(|| Engine::new(Backend::Gpu));
    let engines = [gpu?, Engine::new(Backend::Cpu)?];
    eprintln!("{}, opened in {opening:.0} ms", engines[0].adapter().ok_or("no adapter")?);
    let mut unlike = Vec::new();
    for name in &names {
        let (case, job) = Case::named(name)?;
        let run = match job {
            "fill" => run::<Samples<false>>,
            "values" => run::<Samples<true>>,
            "depth" => run::<Depths>,
            "mesh" => run::<Meshes>,
            _ => return Err(format!("no job is called {job}; there are fill, depth, mesh").into()),
        };
        if run(name, &case, &engines)?.abs() > COVERAGE_TOLERANCE {
            unlike.push(name.as_str());
        }
    }
    match unlike.is_empty() {
        true => Ok(()),
        false => Err(format!("the two sides drew different shapes: {}", unlike.join(", ")).into()),
    }
}

/// The result, and the milliseconds that it took.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64() * 1e3)
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// Prints a case's times. Returns by what share polyfield's coverage differs from fidget's.
fn run<J: Job>(name: &str, case: &Case, engines: &[Engine; 2]) -> Result<f64, Box<dyn Error>> {
    let (shape, building) = timed(|| case.shape());
    let shape = shape?;
    // Fidget compiles the whole shape inside each job. That is taken out of its time.
    let compiling = median((0..3).map(|_| timed(|| shape.ez_interval_tape()).1).collect());
    let fidget = || {
        let bound = shape.clone().try_into().expect("the shape has no variables");
        let (result, time) = timed(|| J::fidget(bound));
        (result, time - compiling)
    };
    let polyfield = |engine: &Engine| -> polyfield::Result<(J::Ours, f64)> {
        engine.clear_cache();
        let field = case.field()?;
        let (result, time) = timed(|| J::polyfield(engine, &field));
        Ok((result?, time))
    };

    let ((field, reading), theirs) = (timed(|| case.field()), fidget().0);
    let (field, mut difference, mut first) = (field?, 0.0f64, Vec::new());
    for engine in engines {
        let (ours, time) = polyfield(engine)?;
        let [their_cover, our_cover] = J::coverage(&theirs, &ours, &field);
        let own = our_cover / their_cover - 1.0;
        difference = if own.abs() > difference.abs() { own } else { difference };
        first.push(time);
    }
    let (mut times, start): ([Vec<f64>; 3], _) = (Default::default(), Instant::now());
    for round in 0..ROUNDS[1] {
        if round >= ROUNDS[0] && start.elapsed().as_secs() >= SECONDS {
            break;
        }
        times[0].push(fidget().1);
        times[1].push(polyfield(&engines[0])?.1);
        times[2].push(polyfield(&engines[1])?.1);
    }
    let [theirs, on_gpu, on_cpu] = times.map(median);
    println!(
        "{name:<11} fidget {theirs:7.1} ms   GPU {on_gpu:6.1} ms ({:5.2})   \
         CPU {on_cpu:6.1} ms ({:5.2})   coverage {:+.2}%",
        theirs / on_gpu,
        theirs / on_cpu,
        100.0 * difference
    );
    eprintln!(
        "    {}; left out: fidget's shape and JIT {:.0} ms; our field {reading:.1} ms, shaders {:.0} ms",
        case.describe(),
        building + compiling,
        (first[0] - on_gpu).max(0.0)
    );
    Ok(difference)
}
