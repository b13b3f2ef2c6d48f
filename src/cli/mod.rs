//! The command line. Results go to stdout, and notices and errors to stderr.

mod check;
mod devices;
mod eval;
mod export;
mod info;
mod input;
mod new;
mod progress;
mod render;
mod sample;
mod values;
#[cfg(feature = "viewer")]
mod view;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::{Error, Result, files};
use input::Input;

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

INPUT is a scene (.toml), or an SVG, DXF, GeoJSON, WKT, CSV, DICOM RTSTRUCT or Xfig file."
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

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        // These panics are caught, and reported as errors or notices.
        if !crate::is_panic_caught() {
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
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            say("error", error);
            ExitCode::FAILURE
        }
    }
}

fn notice(text: impl std::fmt::Display) {
    say("note", text);
}

/// Writes to stderr. The text may quote a file, which must not be able to command the terminal.
fn say(kind: &str, text: impl std::fmt::Display) {
    let text =
        text.to_string().replace(|letter: char| letter.is_control() && letter != '\n', "\u{fffd}");
    _ = writeln!(std::io::stderr(), "{kind}: {text}");
}

/// Writes to stdout. A reader that stops early, as `head` does, is no failure.
fn print(write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<()> {
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::from(error).about("cannot write to stdout"))
        }
        _ => Ok(()),
    }
}

/// Refuses an output whose extension is not the one that a command writes.
fn expect_extension(path: &Path, extension: &str) -> Result<()> {
    if files::extension(path) == extension {
        return Ok(());
    }
    Err(Error::input(format!("this command writes .{extension} files only")).in_file(path))
}
