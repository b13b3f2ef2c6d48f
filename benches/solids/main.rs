//! Time and peak memory from a mesh's or a mask's file to an STL file: `cargo bench --bench solids`.
//!
//! The inputs stay in `target/tmp`, where `benches/peers/mask.py` can read the mask.

mod inputs;
#[path = "../support/peak.rs"]
mod peak;

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use polyfield::scene::{Options, Scene};
use polyfield::{Backend, Engine, export};

/// Names the input of a child process. Each job has its own, so that its peak memory is too.
const INPUT: &str = "POLYFIELD_SOLID";
const RUNS: usize = 3;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    if let Some(input) = std::env::var_os(INPUT) {
        return Ok(run(Path::new(&input))?);
    }
    for (name, make) in inputs::ALL {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        std::fs::write(&path, make())?;
        for _ in 0..RUNS {
            assert!(Command::new(std::env::current_exe()?).env(INPUT, &path).status()?.success());
        }
    }
    Ok(())
}

/// What `polyfield export` does with default settings, but that a part gets 1/100 of its size as its radius.
fn run(input: &Path) -> polyfield::Result<()> {
    let (start, output) = (Instant::now(), input.with_extension("out.stl"));
    let options = match input.extension().is_some_and(|extension| extension == "stl") {
        true => Options::default().radius(inputs::PART_SIZE / 100.0),
        false => Options::default(),
    };
    let built = Scene::open(input)?.build(&options)?;
    export::save(&Engine::new(Backend::Cpu)?, &built, &Default::default(), &output)?;
    let (time, triangles) = (start.elapsed(), (std::fs::metadata(output)?.len() - 84) / 50);
    let name = input.file_name().unwrap_or_default().display();
    println!("{name}: {time:.2?}, peak {}, {triangles} triangles", peak::resident_memory());
    Ok(())
}
