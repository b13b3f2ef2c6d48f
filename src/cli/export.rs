//! `polyfield export`.

use std::path::PathBuf;

use clap::Args;

use super::input::Input;
use super::notice;
use super::progress::with_progress;
use crate::export::{Contours, Format, LineFormat, Mesh, MeshOptions, Mesher};
use crate::scene::Built;
use crate::{Field, Result, Shape, files, limits};

/// Write a solid or a surface as a mesh, and a 2D shape or a curve as lines
#[derive(Args)]
#[command(after_help = "\
Meshes are .stl, .obj, .ply, .3mf or .glb, and lines are .svg, .geojson or .csv.

Examples:
  polyfield export logo.svg --extrude 5 -o logo.stl
  polyfield export vase.toml -o vase.3mf --cell 0.2 --simplify 0.01
  polyfield export countries.geojson --radius 0.5 -o smooth.geojson")]
pub(super) struct Export {
    /// The file to write, whose extension picks the format
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The size of a mesh's cells [default: one that keeps thin parts and rounded rims]
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true)]
    cell: Option<f64>,
    /// Merge a mesh's triangles while the surface moves by no more than this
    #[arg(long, value_name = "TOLERANCE", allow_hyphen_values = true)]
    simplify: Option<f64>,
    /// How far an outline, a curve or a surface may stray [default for outlines: radius / 200]
    #[arg(long, value_name = "DISTANCE", allow_hyphen_values = true)]
    tolerance: Option<f64>,
    #[command(flatten)]
    input: Input,
}

impl Export {
    pub fn run(&self) -> Result<()> {
        Format::of(&self.output)?;
        let lengths =
            [("--cell", self.cell), ("--simplify", self.simplify), ("--tolerance", self.tolerance)];
        for (flag, length) in lengths {
            length.map(|length| limits::length(flag, length)).transpose()?;
        }
        self.input.check_output(&self.output)?;
        let built = self.input.build()?;
        self.input.blame(match &built.shape {
            Shape::Curve(curve) => self.curve(curve),
            Shape::Surface(surface) => self.surface(surface, &built),
            Shape::Field(field) if field.dimension() == 3 => self.solid(field, &built),
            Shape::Field(field) => self.outline(field, &built),
        })
    }

    fn curve(&self, curve: &crate::Curve) -> Result<()> {
        Format::for_lines(&self.output)?;
        crate::export::save_curve(
            &self.input.engine()?,
            curve,
            self.parametric_tolerance(),
            &self.output,
        )
    }

    fn surface(&self, surface: &crate::Surface, built: &Built) -> Result<()> {
        Format::for_mesh(&self.output)?;
        self.save_mesh(
            built,
            &Mesh::of_surface(&self.input.engine()?, surface, self.parametric_tolerance())?,
        )
    }

    fn parametric_tolerance(&self) -> Option<f64> {
        if self.cell.is_some() {
            notice(
                "--cell changes nothing: a curve or a surface is cut finer where it bends, to within --tolerance",
            );
        }
        self.tolerance.or(self.simplify)
    }

    fn solid(&self, field: &Field, built: &Built) -> Result<()> {
        Format::for_mesh(&self.output)?;
        unused("--tolerance", self.tolerance, "a solid's mesh; --cell and --simplify do");
        let engine = self.input.engine()?;
        let options = MeshOptions { cell: self.cell, bounds: None, simplify: self.simplify };
        let mesher = Mesher::new(&engine, field, &options)?;
        if self.cell.is_none() {
            let caveat = mesher.finer_cell.map_or(String::new(), |finer| {
                format!(
                    ", to keep the mesh small; --cell {finer} would keep the thinnest parts too"
                )
            });
            notice(format!("no cell was given, so it is {}{caveat}", mesher.cell));
        }
        self.save_mesh(built, &with_progress(|progress| mesher.run(progress))?)
    }

    fn outline(&self, field: &Field, built: &Built) -> Result<()> {
        let keeps_features = Format::for_lines(&self.output)? == LineFormat::GeoJson;
        unused("--cell", self.cell, "an outline; --tolerance does");
        unused("--simplify", self.simplify, "an outline; --tolerance does");
        let features = if keeps_features { &built.features[..] } else { &[] };
        let crs = built.crs.as_ref();
        let contours = with_progress(|progress| {
            Contours::divided(field, features, crs, self.tolerance, progress)
        })?;
        if self.tolerance.is_none() {
            notice(format!("no tolerance was given, so it is {}", contours.tolerance()));
        }
        contours.notices().into_iter().for_each(notice);
        contours.save(&self.output)
    }

    /// Writes a mesh, and says so if the file could not keep its place.
    fn save_mesh(&self, built: &Built, mesh: &Mesh) -> Result<()> {
        mesh.save(&self.output)?;
        built.size_notice(mesh.positions()).into_iter().for_each(notice);
        mesh.warnings().iter().for_each(notice);
        let origin @ [x, y, z] = mesh.origin();
        if origin != [0.0; 3] && files::extension(&self.output) == "stl" {
            notice(format!(
                "STL's numbers are too coarse this far out, so the file's origin is the point \
                 {x}, {y}, {z}; the other formats keep the true place"
            ));
        }
        Ok(())
    }
}

/// Says so if a flag was given that does nothing here.
fn unused(flag: &str, value: Option<f64>, subject: &str) {
    if value.is_some() {
        notice(format!("{flag} does not apply to {subject}"));
    }
}
