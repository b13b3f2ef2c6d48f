//! The flags that every command with an INPUT takes.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use polyfield::basis::MAX_DEGREE;
use polyfield::import::Unit;
use polyfield::scene::{Built, Options, Scene};
use polyfield::{Backend, Engine, Rim};

use crate::output::{Failure, Result, notice, progress_monitor};
use crate::values::{List, SetIf, assignment, numbers, rim, unit};

#[derive(Clone, Copy, ValueEnum)]
enum BackendName {
    Auto,
    Gpu,
    Cpu,
}

#[derive(Args)]
pub struct Input {
    /// A scene (.toml), or a file to import
    pub input: PathBuf,
    #[command(flatten)]
    pub flags: ShapeFlags,
    #[arg(skip)]
    scene: OnceCell<Result<Scene>>,
}

#[derive(Args)]
#[command(next_help_heading = "Shape")]
pub struct ShapeFlags {
    /// The smoothness, from 1 to 8 [default: the scene's, or 3]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    degree: Option<i64>,
    /// How far smoothing reaches, or 0 for none [default: the scene's, or one that keeps thin parts]
    #[arg(long, value_name = "R", allow_hyphen_values = true)]
    radius: Option<f64>,
    /// The shape of a scene to use
    #[arg(long, value_name = "NAME")]
    shape: Option<String>,
    /// Set a parameter of a scene
    #[arg(long, value_name = "NAME=NUMBER", value_parser = assignment)]
    set: Vec<(String, f64)>,
    /// Import only this feature, layer, element id, structure, colour or label
    #[arg(long, value_name = "NAME")]
    select: Option<String>,
    /// Fill every closed path of an SVG, as a laser cutter's file needs
    #[arg(long)]
    fill_closed: bool,
    /// A volume is inside from this value up, and a picture below this grey, from 0 to 1
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    level: Option<f64>,
    /// Swap the inside and the outside of a volume or a picture
    #[arg(long)]
    invert: bool,
    /// The distance between the voxels of a .npy array [default: 1,1,1]
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers([2, 3]), allow_hyphen_values = true)]
    spacing: Option<List<f64>>,
    /// Blend this numeric property of a map's features
    #[arg(long, value_name = "PROPERTY")]
    value: Option<String>,
    /// Colour a map's features by this property, or with `fill`, keep an SVG's colours
    #[arg(long, value_name = "PROPERTY")]
    color_by: Option<String>,
    /// Scale an imported file evenly to this width, before it is smoothed
    #[arg(long, value_name = "W", allow_hyphen_values = true)]
    width: Option<f64>,
    /// The same along y; with --width too, it fits within both
    #[arg(long, value_name = "H", allow_hyphen_values = true)]
    height: Option<f64>,
    /// Put the middle of an imported file at the origin
    #[arg(long)]
    center: bool,
    /// The unit of an imported file's numbers, whatever the file says
    #[arg(long, value_parser = unit(), ignore_case = true)]
    unit: Option<Unit>,
    /// Move the boundary outward by this, or inward if it is negative, before any --extrude
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    offset: Option<f64>,
    /// Make a solid from z = 0 to this height
    #[arg(long, value_name = "HEIGHT", allow_hyphen_values = true, conflicts_with = "revolve")]
    extrude: Option<f64>,
    /// The extrusion's upper rim: smooth, sharp, round:RADIUS or chamfer:SIZE [default: smooth]
    #[arg(long, value_name = "RIM", value_parser = rim, requires = "extrude")]
    top: Option<Rim>,
    /// The same for its lower rim
    #[arg(long, value_name = "RIM", value_parser = rim, requires = "extrude")]
    bottom: Option<Rim>,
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
        let spacing = (self.spacing.as_ref())
            .map(|List(given)| [0, 1, 2].map(|axis| given.get(axis).copied().unwrap_or(1.0)));
        let options = Options::default()
            .set_if(self.shape.as_ref(), Options::shape)
            .set_if(self.degree.map(degree).transpose()?, Options::degree)
            .set_if(self.radius, Options::radius)
            .set_if(self.select.as_ref(), Options::select)
            .set_if(self.level, Options::level)
            .invert(self.invert)
            .set_if(spacing, Options::spacing)
            .set_if(self.value.as_ref(), Options::value)
            .set_if(self.color_by.as_ref(), Options::color_by)
            .set_if(self.width, Options::width)
            .set_if(self.height, Options::height)
            .set_if(self.unit, Options::unit)
            .center(self.center)
            .set_if(self.offset, Options::offset)
            .set_if(self.extrude, Options::extrude)
            .set_if(self.top, Options::top)
            .set_if(self.bottom, Options::bottom)
            .fill_closed(self.fill_closed)
            .revolve(self.revolve);
        Ok(self.set.iter().fold(options, |options, (name, value)| options.parameter(name, *value)))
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
        self.build_with(&self.flags.options()?.as_field(true))
    }

    /// Refuses an output that cannot be written, or that would replace an input.
    pub fn check_output(&self, output: &Path) -> Result {
        self.scene()?.check_output(output)?.iter().for_each(notice);
        Ok(())
    }

    fn scene(&self) -> Result<&Scene> {
        self.scene.get_or_init(|| Ok(Scene::open(&self.input)?)).as_ref().map_err(Clone::clone)
    }

    fn build_with(&self, options: &Options) -> Result<Built> {
        let built = self.scene()?.build(options)?;
        built.notices().iter().for_each(notice);
        Ok(built)
    }

    /// The engine that the flags ask for, which shows its notices and progress.
    pub fn engine(&self) -> Result<Engine> {
        let engine = match &self.flags.adapter {
            Some(name) => Engine::with_adapter(self.flags.backend(), name),
            None => Engine::new(self.flags.backend()),
        };
        Ok(reporting(engine?))
    }

    /// Names the input in an error that names no other file.
    pub fn in_input<T>(&self, result: polyfield::Result<T>) -> Result<T> {
        Ok(result.map_err(|error| error.in_file(&self.input))?)
    }
}

/// Makes an engine show its notices and progress on stderr.
pub fn reporting(engine: Engine) -> Engine {
    engine.on_notice(notice).monitored(&progress_monitor())
}

/// `--degree` takes any whole number, so that one out of range is bad input and not bad usage.
fn degree(given: i64) -> Result<u32> {
    let valid = u32::try_from(given).ok().filter(|degree| (1..=MAX_DEGREE).contains(degree));
    valid.ok_or_else(|| Failure(format!("the degree must be 1 to {MAX_DEGREE}, not {given}")))
}
