//! The flags that every command with an INPUT takes.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::notice;
use super::values::assignment;
use crate::basis::checked_degree;
use crate::scene::{Built, Options, Scene};
use crate::{Backend, Engine, Result};

#[derive(Clone, Copy, ValueEnum)]
enum BackendName {
    Auto,
    Gpu,
    Cpu,
}

#[derive(Args)]
pub(super) struct Input {
    /// A scene (.toml), or a file to import
    pub input: PathBuf,
    #[command(flatten)]
    pub flags: ShapeFlags,
    #[arg(skip)]
    scene: std::cell::OnceCell<Result<Scene>>,
}

#[derive(Args)]
#[command(next_help_heading = "Shape")]
pub(super) struct ShapeFlags {
    /// The smoothness, from 1 to 8 [default: the scene's, or 3]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    degree: Option<i64>,
    /// How far smoothing reaches [default: the scene's, or one that keeps thin parts]
    #[arg(long, value_name = "R", allow_hyphen_values = true)]
    radius: Option<f64>,
    /// The shape of a scene to use
    #[arg(long, value_name = "NAME")]
    shape: Option<String>,
    /// Set a parameter of a scene
    #[arg(long, value_name = "NAME=NUMBER", value_parser = assignment)]
    set: Vec<(String, f64)>,
    /// Import only this feature, layer, element id or structure
    #[arg(long, value_name = "NAME")]
    select: Option<String>,
    /// Fill every closed path of an SVG, as a laser cutter's file needs
    #[arg(long)]
    fill_closed: bool,
    /// Blend this numeric property of a map's features
    #[arg(long, value_name = "PROPERTY")]
    value: Option<String>,
    /// Colour a map's features by this property
    #[arg(long, value_name = "PROPERTY")]
    color_by: Option<String>,
    /// Make a solid from z = 0 to this height
    #[arg(long, value_name = "HEIGHT", allow_hyphen_values = true, conflicts_with = "revolve")]
    extrude: Option<f64>,
    /// Make a solid by turning the shape about its y axis
    #[arg(long)]
    revolve: bool,
    /// Where to do the work
    #[arg(long, value_enum, default_value = "auto")]
    backend: BackendName,
    /// Use the adapter whose line in `polyfield devices` contains this [default: the best]
    #[arg(long, value_name = "NAME")]
    pub adapter: Option<String>,
}

impl ShapeFlags {
    pub fn options(&self) -> Result<Options> {
        Ok(Options {
            shape: self.shape.clone(),
            degree: self.degree.map(checked_degree).transpose()?,
            radius: self.radius,
            parameters: self.set.clone(),
            select: self.select.clone(),
            fill_closed: self.fill_closed,
            value: self.value.clone(),
            color_by: self.color_by.clone(),
            extrude: self.extrude,
            revolve: self.revolve,
            as_field: false,
        })
    }

    pub fn backend(&self) -> Backend {
        match self.backend {
            BackendName::Auto => Backend::Auto,
            BackendName::Gpu => Backend::Gpu,
            BackendName::Cpu => Backend::Cpu,
        }
    }
}

impl Input {
    /// The shape, after its notices have been shown.
    pub fn build(&self) -> Result<Built> {
        self.build_with(&self.flags.options()?)
    }

    /// The same, with a closed curve as the smoothed polygon that it encloses.
    pub fn build_field(&self) -> Result<Built> {
        self.build_with(&Options { as_field: true, ..self.flags.options()? })
    }

    /// Refuses an output that cannot be written, or that would replace an input.
    pub fn check_output(&self, output: &std::path::Path) -> Result<()> {
        self.scene()?.check_output(output)?.into_iter().for_each(notice);
        Ok(())
    }

    fn scene(&self) -> Result<&Scene> {
        self.scene.get_or_init(|| Scene::open(&self.input)).as_ref().map_err(Clone::clone)
    }

    fn build_with(&self, options: &Options) -> Result<Built> {
        let built = self.scene()?.build(options)?;
        built.notices.iter().for_each(notice);
        Ok(built)
    }

    pub fn engine(&self) -> Result<Engine> {
        let engine = match &self.flags.adapter {
            Some(name) => Engine::with_adapter(self.flags.backend(), name),
            None => Engine::new(self.flags.backend()),
        };
        Ok(engine?.on_notice(|text| notice(text)))
    }

    /// Names the input in an error that names no other file.
    pub fn blame<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.in_file(&self.input))
    }
}
