//! The time of `Engine::eval` for a million points. `python/benches/eval.py` times the same from Python.

use std::time::Instant;

use polyfield::scene::{Options, Scene};
use polyfield::{Backend, Engine};

const POINTS: u32 = 1_000_000;
const RUNS: usize = 15;

fn main() -> polyfield::Result<()> {
    // They are spread evenly through the cube within ±2.
    let steps = [0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9];
    let point = |index| steps.map(|step: f64| 4.0 * (f64::from(index) * step).fract() - 2.0);
    let points: Vec<[f64; 3]> = (0..POINTS).map(point).collect();
    let scene = Scene::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/types.toml"))?;
    for backend in [Backend::Cpu, Backend::Gpu] {
        let engine = Engine::new(backend)?;
        for name in ["box", "extrude", "loft"] {
            let built = scene.build(&Options::default().shape(name))?;
            let mut times = Vec::new();
            let mut total = 0.0;
            for _ in 0..RUNS {
                let start = Instant::now();
                let samples = engine.eval(built.field()?, &points)?;
                times.push(start.elapsed());
                total = samples.iter().map(|sample| sample.value).sum::<f64>();
            }
            times.sort();
            let median = 1e3 * times[RUNS / 2].as_secs_f64();
            println!("{backend:?} {name}: {median:.1} ms, and the values sum to {total:.1}");
        }
    }
    Ok(())
}
