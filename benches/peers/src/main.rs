//! Times polyfield against fidget's JIT, on the same star and the same cores.
//!
//! `cargo run --release --manifest-path benches/peers/Cargo.toml -- [CASE...]`
//!
//! Stdout has a line for each case, with the median times of polyfield's two back ends and of
//! fidget's two forms of the star. Stderr has the set-up times, which those leave out.
//!
//! The two do different work: polyfield smooths away thin spikes that fidget draws.
//! `docs/performance.md` explains why this benchmark flatters polyfield.

mod jobs;
mod star;

use std::error::Error;
use std::time::Instant;

use fidget::jit::JitShape;
use fidget::shape::EzShape;
use jobs::{Depths, Job, Meshes, Values};
use polyfield::{Backend, Engine, Outline};

const CASES: [&str; 8] = [
    "field-16",
    "field-256",
    "field-2048",
    "solid-16",
    "solid-256",
    "solid-2048",
    "mesh-16",
    "mesh-256",
];

fn main() -> Result<(), Box<dyn Error>> {
    let given: Vec<String> = std::env::args().skip(1).collect();
    let (gpu, opening) = timed(|| Engine::new(Backend::Gpu));
    let engines = [gpu?, Engine::new(Backend::Cpu)?];
    eprintln!("{}, opened in {opening:.0} ms", engines[0].adapter().ok_or("no adapter")?);
    for case in
        if given.is_empty() { CASES.to_vec() } else { given.iter().map(String::as_str).collect() }
    {
        match case.split_once('-').map(|(kind, count)| (kind, count.parse::<usize>())) {
            Some(("field", Ok(count @ 8..))) => run::<Values>(case, count, &engines)?,
            Some(("solid", Ok(count @ 8..))) => run::<Depths>(case, count, &engines)?,
            Some(("mesh", Ok(count @ 8..))) => run::<Meshes>(case, count, &engines)?,
            _ => {
                return Err(
                    format!("no case is called {case}; there are {}", CASES.join(", ")).into()
                );
            }
        }
    }
    Ok(())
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

fn run<J: Job>(case: &str, count: usize, engines: &[Engine; 2]) -> Result<(), Box<dyn Error>> {
    let vertices = star::vertices(count);
    let (outline, cleaning) = timed(|| Outline::polygon(&vertices, &[]));
    let outline = outline?;
    let shape = |flat| JitShape::from(if J::SOLID { star::extruded(flat) } else { flat });
    let (exact, building) = timed(|| shape(star::distance(&vertices)));
    let shapes = [exact, shape(star::half_planes(&vertices))];
    // Fidget compiles the whole shape inside each render. That is taken out of its time.
    let compiling = shapes.each_ref().map(|shape| timed(|| shape.ez_interval_tape()).1);
    let fidget = |which: usize| {
        let bound = shapes[which].clone().try_into().expect("the shape has no variables");
        let (result, time) = timed(|| J::fidget(bound));
        (result, time - compiling[which])
    };
    let polyfield = |which: usize| {
        engines[which].clear_cache();
        let (result, time) =
            timed(|| J::polyfield(&engines[which], &star::smoothed(&outline, J::SOLID)?));
        result.map(|result| (result, time))
    };

    let first = polyfield(0)?.1;
    let (field, start) = (star::smoothed(&outline, J::SOLID)?, Instant::now());
    let mut times: [Vec<f64>; 4] = Default::default();
    while times[0].len() < 3 || times[0].len() < 15 && start.elapsed().as_secs() < 10 {
        // Fidget's distance and polyfield's GPU, then fidget's half-planes and polyfield's CPU.
        for which in 0..2 {
            let (theirs, their_time) = fidget(which);
            let (ours, our_time) = polyfield(which)?;
            if times[0].len() + times[2].len() < 2 {
                J::compare(&theirs, &ours, &field);
            }
            times[2 * which].push(their_time);
            times[2 * which + 1].push(our_time);
        }
    }
    let [distance, on_gpu, half_planes, on_cpu] = times.map(median);
    println!(
        "{case:<11} polyfield: GPU {on_gpu:7.1} ms, CPU {on_cpu:7.1} ms   \
         fidget: half-planes {half_planes:7.1} ms, distance {distance:8.1} ms"
    );
    eprintln!(
        "    left out: fidget's shape and JIT {:.1} ms; cleaning the outline {cleaning:.1} ms, shaders {:.0} ms",
        building + compiling[0],
        (first - on_gpu).max(0.0)
    );
    Ok(())
}
