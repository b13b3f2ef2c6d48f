//! The `polyfield` command: flags in, messages out.
//!
//! It is a client of the library's public API, and holds no geometry, defaults or policy of its
//! own. Each subcommand has a module; [`input`] has the flags that they share, and [`output`] does
//! all the printing.

mod check;
mod devices;
mod eval;
mod export;
mod info;
mod input;
mod new;
mod output;
mod render;
mod sample;
mod values;
#[cfg(feature = "viewer")]
mod view;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use input::Input;
use output::{Failure, print};

/// Turns outlines into exactly smooth fields and solids
#[derive(Parser)]
#[command(
    name = "polyfield",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  polyfield render logo.svg --extrude 5 -o logo.png
  polyfield export logo.svg --extrude 5 -o logo.stl
  polyfield render land.geojson --radius 1 -o land.png
  polyfield new my.toml && polyfield view my.toml

INPUT is a scene (.toml); an SVG, DXF, GeoJSON, WKT, CSV, DICOM RTSTRUCT or Xfig file;
a picture (PNG, JPEG); a mesh (STL, OBJ, PLY, 3MF); or a volume (NumPy, NIfTI, NRRD)."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Render(render::Render),
    #[cfg(feature = "viewer")]
    View(view::Window),
    Eval(eval::Eval),
    Sample(sample::Sample),
    Export(export::Export),
    Info(info::Info),
    /// Compare this machine's GPU with the CPU reference, and fail past the promise
    #[command(after_help = "Example:\n  polyfield check logo.svg --degree 8")]
    Check(Input),
    /// List the adapters, and the one that would be used
    Devices,
    /// Write a commented scene to start from
    #[command(
        after_help = "Example:\n  polyfield new my.toml && polyfield render my.toml -o my.png"
    )]
    New {
        /// The file to write, which must not exist yet
        #[arg(default_value = "scene.toml")]
        file: PathBuf,
    },
    /// Print a script that completes commands and flags in a shell
    #[command(
        after_help = "Example:\n  polyfield completions bash > ~/.local/share/bash-completion/completions/polyfield"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    // With no desktop session, Mesa's device-selection layer prints a false error on every start.
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread has been started yet.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        // These panics are caught, and reported as errors or notices.
        if !polyfield::is_panic_caught() {
            report(panic);
        }
    }));
    let result = match Cli::parse().command {
        Command::Render(render) => render.run(),
        #[cfg(feature = "viewer")]
        Command::View(window) => window.run(),
        Command::Eval(eval) => eval.run(),
        Command::Sample(sample) => sample.run(),
        Command::Export(export) => export.run(),
        Command::Info(info) => info.run(),
        Command::Check(input) => check::run(&input),
        Command::Devices => devices::run(),
        Command::New { file } => new::run(&file),
        Command::Completions { shell } => {
            let mut script: Vec<u8> = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "polyfield", &mut script);
            print(|out| out.write_all(&script))
        }
    };
    output::clear_progress();
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure(text)) => {
            output::say("error", text);
            ExitCode::FAILURE
        }
    }
}
