//! `polyfield render`.

use std::path::PathBuf;

use clap::Args;

use super::expect_extension;
use super::input::Input;
use super::values::{List, numbers, sides, style};
use crate::{Color, Result, Style, View};

/// Draw a picture, with no display needed
#[derive(Args)]
#[command(after_help = "\
Examples:
  polyfield render dragon.svg --extrude 20 -o dragon.png
  polyfield render land.geojson --radius 1 --style levels -o land.png
  polyfield render vase.toml --cut 0,-1,0,0 --azimuth 20 --transparent -o inside.png")]
pub(super) struct Render {
    /// The PNG file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    view: ViewFlags,
}

/// Each overrides the scene's `[view]` or `[camera]`.
#[derive(Args)]
#[command(next_help_heading = "Picture")]
pub(super) struct ViewFlags {
    /// The size in pixels [default: 1280x720]
    #[arg(long, value_name = "WxH", value_parser = sides(2))]
    size: Option<List<u32>>,
    /// What to show
    #[arg(long, value_parser = style())]
    style: Option<Style>,
    /// Draw the control polygon over a 2D picture
    #[arg(long)]
    control_polygon: bool,
    /// The background, as a CSS colour
    #[arg(long, value_name = "COLOR", conflicts_with = "transparent")]
    background: Option<Color>,
    /// Leave the background transparent
    #[arg(long)]
    transparent: bool,
    /// Cast no shadow on the ground
    #[arg(long)]
    no_ground: bool,
    /// Cut away the part of a solid where A x + B y + C z > D
    #[arg(long, value_name = "A,B,C,D", value_parser = numbers([4, 4]), allow_hyphen_values = true)]
    cut: Option<List<f64>>,
    /// Use parallel rays, not perspective
    #[arg(long)]
    orthographic: bool,
    /// Use perspective, with this vertical angle
    #[arg(
        long,
        value_name = "DEGREES",
        allow_hyphen_values = true,
        conflicts_with = "orthographic"
    )]
    field_of_view: Option<f64>,
    /// The camera's angle round z; at 0 it looks along +y
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true)]
    azimuth: Option<f64>,
    /// The camera's angle above the xy plane
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true)]
    elevation: Option<f64>,
    /// The point in the middle of the picture
    #[arg(long, value_name = "X,Y[,Z]", value_parser = numbers([2, 3]), allow_hyphen_values = true)]
    target: Option<List<f64>>,
    /// The picture's height at the target, in the shape's units
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true)]
    span: Option<f64>,
    /// Magnify by this factor
    #[arg(long, value_name = "FACTOR", allow_hyphen_values = true)]
    zoom: Option<f64>,
}

impl ViewFlags {
    pub fn apply(&self, mut view: View) -> View {
        view.size = self.size.as_ref().map_or(view.size, |List(size)| [size[0], size[1]]);
        view.style = self.style.or(view.style);
        view.control_polygon |= self.control_polygon;
        view.background = self.background.or(view.background);
        view.transparent = self.transparent || view.transparent && self.background.is_none();
        view.ground &= !self.no_ground;
        view.cut =
            self.cut.as_ref().map(|List(cut)| ([cut[0], cut[1], cut[2]], cut[3])).or(view.cut);
        let camera = &mut view.camera;
        camera.orthographic =
            self.orthographic || camera.orthographic && self.field_of_view.is_none();
        camera.field_of_view = self.field_of_view.unwrap_or(camera.field_of_view);
        camera.azimuth = self.azimuth.or(camera.azimuth);
        camera.elevation = self.elevation.or(camera.elevation);
        let target = self
            .target
            .as_ref()
            .map(|List(at)| [at[0], at[1], at.get(2).copied().unwrap_or(0.0)].into());
        camera.target = target.or(camera.target);
        camera.span = self.span.or(camera.span);
        camera.zoom = self.zoom.unwrap_or(camera.zoom);
        view
    }
}

impl Render {
    pub fn run(&self) -> Result<()> {
        expect_extension(&self.output, "png")?;
        self.view.apply(View::default()).check()?;
        self.input.check_output(&self.output)?;
        let built = self.input.build()?;
        let mut view = built.view;
        // A scene's style is for the shape that it shows, not for one that flags make or pick.
        view.style = view.style.filter(|style| style.suits(&built.shape));
        let image = self.input.engine()?.render(built.shape, &self.view.apply(view));
        self.input.blame(image)?.save_png(&self.output)
    }
}
