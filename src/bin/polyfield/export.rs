//! `polyfield export`.

use std::path::PathBuf;

use clap::Args;
use polyfield::export::{self, Format, Options};
use polyfield::{Backend, Engine};

use crate::input::{Input, reporting};
use crate::output::Result;
use crate::values::SetIf;

/// Write a solid or a surface as a mesh, and a 2D shape or a curve as lines
#[derive(Args)]
#[command(after_help = "\
Meshes are .stl, .obj, .ply, .3mf or .glb, and lines are .svg, .dxf, .geojson or .csv.

Examples:
  polyfield export logo.svg --extrude 5 -o logo.stl
  polyfield export vase.toml -o vase.3mf --tolerance 0.01
  polyfield export countries.geojson --radius 0.5 -o smooth.geojson")]
pub struct Export {
    /// The file to write, whose extension picks the format
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// How far the result may stray [default: size / 4000 for solids, radius / 200 for outlines]
    #[arg(long, value_name = "DISTANCE", allow_hyphen_values = true)]
    tolerance: Option<f64>,
    /// The size of the cells that find a solid; with no --tolerance, each gives its own triangles
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true)]
    cell: Option<f64>,
    /// Merge a mesh's triangles while the surface moves by no more than this
    #[arg(long, value_name = "TOLERANCE", allow_hyphen_values = true)]
    simplify: Option<f64>,
    #[command(flatten)]
    input: Input,
}

impl Export {
    pub fn run(&self) -> Result {
        let options = Options::default()
            .set_if(self.cell, Options::cell)
            .set_if(self.simplify, Options::simplify)
            .set_if(self.tolerance, Options::tolerance);
        // Mistakes in the flags are reported before the input is read, which may take long.
        Format::of(&self.output)?;
        options.check()?;
        self.input.check_output(&self.output)?;
        let built = self.input.build()?;
        let engine = match options.uses_back_end(&built.shape) {
            true => self.input.engine()?,
            false => reporting(Engine::new(Backend::Cpu)?),
        };
        // The engine's listener has shown the notices that this returns.
        self.input.in_input(export::save(&engine, &built, &options, &self.output)).map(drop)
    }
}
