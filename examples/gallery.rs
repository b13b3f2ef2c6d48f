//! Renders every scene in `examples/` to `docs/images/`, or only those whose names are given.
//!
//! `cargo run --release --example gallery [NAME...]`

use std::error::Error;
use std::path::Path;

use polyfield::scene::{Options, Scene};
use polyfield::{Backend, Engine};

fn main() -> Result<(), Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    let engine = Engine::new(Backend::Auto)?.on_notice(|notice| eprintln!("note: {notice}"));
    for folder in ["", "splines"] {
        let images = root.join("docs/images").join(folder);
        std::fs::create_dir_all(&images)?;
        for entry in root.join("examples").join(folder).read_dir()? {
            let path = entry?.path();
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            if path.extension().is_some_and(|extension| extension == "toml")
                && (wanted.is_empty() || wanted.contains(&name))
            {
                let built = Scene::open(&path)?.build(&Options::default())?;
                let output = images.join(name).with_extension("png");
                engine.render(built.shape, &built.view.size(880, 560))?.save_png(&output)?;
                println!("{}", output.display());
            }
        }
    }
    Ok(())
}
