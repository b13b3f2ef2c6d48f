//! `polyfield sample`.

use std::path::PathBuf;

use clap::Args;
use polyfield::{Bounds, Grid, export};

use crate::input::Input;
use crate::output::{Failure, Result, note};
use crate::values::{List, expect_extension, numbers, sides};

/// Write the field at the centres of a grid's cells, as a NumPy array
#[derive(Args)]
#[command(after_help = "\
The array is float32, indexed [z][y][x], with index 0 at the lowest coordinate.

Examples:
  polyfield sample logo.svg -o logo.npy --size 1024x1024
  polyfield sample vase.toml -o vase.npy --size 64x64x128 --bounds -2,-2,0,2,2,8")]
pub struct Sample {
    /// The .npy file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The cells along each axis
    #[arg(long, value_name = "WxH[xD]", value_parser = sides(3))]
    size: List<u32>,
    /// The box to sample [default: all that the smoothing reaches]
    #[arg(long, value_name = "X0,Y0[,Z0],X1,Y1[,Z1]", value_parser = numbers([4, 6]), allow_hyphen_values = true)]
    bounds: Option<List<f64>>,
    #[command(flatten)]
    input: Input,
}

impl Sample {
    pub fn run(&self) -> Result {
        expect_extension(&self.output, "npy")?;
        let size: Vec<usize> = self.size.0.iter().map(|side| *side as usize).collect();
        Grid::check_size(&size)?;
        self.input.check_output(&self.output)?;
        let built = self.input.build_field()?;
        let field = self.input.in_input(built.field())?;
        if size.len() != field.dimension() {
            let wanted =
                ["2D, so --size is WxH", "a solid, so --size is WxHxD"][field.dimension() - 2];
            return Err(Failure::in_file(&self.input.input, format!("the shape is {wanted}")));
        }
        let grid = match &self.bounds {
            Some(List(numbers)) => Grid::new(Bounds::new(numbers)?, &size)?,
            None => self.input.in_input(Grid::covering(field, &size))?,
        };
        if self.bounds.is_none() {
            let numbers: Vec<String> = grid.bounds().to_vec().iter().map(f64::to_string).collect();
            note(format!("sampling --bounds {}", numbers.join(",")));
        }
        self.input.in_input(export::save_npy(&self.input.engine()?, field, &grid, &self.output))
    }
}
