//! `polyfield eval`.

use std::fs::File;
use std::path::{Path, PathBuf};

use clap::Args;
use polyfield::{Curve, Field, Shape, Surface, import};

use crate::input::Input;
use crate::output::{Failure, Result, note, print};

/// Print a shape's values at listed points, as CSV
#[derive(Args)]
#[command(after_help = "\
Examples:
  echo 0.5,-1 | polyfield eval logo.svg --points - --gradient
  polyfield eval vase.toml --points probes.csv --backend cpu")]
pub struct Eval {
    /// A CSV file with a row for each point, or - for stdin; the header is optional
    #[arg(long, value_name = "FILE", allow_hyphen_values = true)]
    points: PathBuf,
    /// Add the derivatives
    #[arg(long)]
    gradient: bool,
    #[command(flatten)]
    input: Input,
}

impl Eval {
    pub fn run(&self) -> Result {
        match &self.input.build()?.shape {
            Shape::Field(field) => self.field(field),
            Shape::Curve(curve) => self.curve(curve),
            Shape::Surface(surface) => self.surface(surface),
            _ => Err(Failure::in_file(&self.input.input, "this kind of shape has no values")),
        }
    }

    fn curve(&self, curve: &Curve) -> Result {
        let (axes, parameters): (usize, Vec<f64>) =
            (curve.dimension(), self.points(&["t"])?.iter().map(|row| row[0]).collect());
        let points = self.input.in_input(self.input.engine()?.eval_curve(curve, &parameters))?;
        let slopes = if self.gradient { axes } else { 0 };
        let rows = (parameters.iter().zip(points))
            .map(|(t, point)| [&[*t], &point.position[..axes], &point.velocity[..slopes]].concat());
        print_table(&[&["t", "x", "y", "z"][..=axes], &["dx", "dy", "dz"][..slopes]].concat(), rows)
    }

    fn surface(&self, surface: &Surface) -> Result {
        const HEADER: [&str; 11] =
            ["u", "v", "x", "y", "z", "dxdu", "dydu", "dzdu", "dxdv", "dydv", "dzdv"];
        let parameters: Vec<[f64; 2]> =
            self.points(&HEADER[..2])?.iter().map(|[u, v, _]| [*u, *v]).collect();
        let points =
            self.input.in_input(self.input.engine()?.eval_surface(surface, &parameters))?;
        let columns = if self.gradient { HEADER.len() } else { 5 };
        let rows = (parameters.iter().zip(points)).map(|(at, point)| {
            [&at[..], &point.position, &point.du, &point.dv].concat()[..columns].to_vec()
        });
        print_table(&HEADER[..columns], rows)
    }

    fn field(&self, field: &Field) -> Result {
        let axes = field.dimension();
        let names = &["x", "y", "z"][..axes];
        let points = self.points(names)?;
        let samples = self.input.in_input(self.input.engine()?.eval(field, &points))?;
        let slopes = if self.gradient { axes } else { 0 };
        let rows = (points.iter().zip(samples)).map(|(point, sample)| {
            [&point[..axes], &[sample.value], &sample.gradient[..slopes]].concat()
        });
        print_table(&[names, &["value"], &["dx", "dy", "dz"][..slopes]].concat(), rows)
    }

    /// The columns of these names, or all the columns in order if there are just so many.
    fn points(&self, names: &[&str]) -> Result<Vec<[f64; 3]>> {
        let (name, points) = if self.points == Path::new("-") {
            (Path::new("stdin"), import::points(std::io::stdin().lock(), names))
        } else {
            let file = File::open(&self.points).map_err(|error| {
                Failure::in_file(&self.points, format!("cannot read the file: {error}"))
            })?;
            (self.points.as_path(), import::points(file, names))
        };
        let points = points.map_err(|error| error.in_file(name))?;
        if points.is_empty() {
            note("the table of points has no rows");
        }
        Ok(points)
    }
}

fn print_table(header: &[&str], mut rows: impl Iterator<Item = Vec<f64>>) -> Result {
    print(|out| {
        writeln!(out, "{}", header.join(","))?;
        rows.try_for_each(|row| {
            // `Debug` gives the shortest digits that read back the same, with an exponent if need be.
            let cells: Vec<String> = row.iter().map(|value| format!("{value:?}")).collect();
            writeln!(out, "{}", cells.join(","))
        })
    })
}
