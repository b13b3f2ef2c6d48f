//! `polyfield render`.

use std::path::PathBuf;

use clap::Args;
use polyfield::{Camera, Color, Style, View};

use crate::input::Input;
use crate::output::Result;
use crate::values::{List, SetIf, expect_extension, numbers, sides, style};

/// Draw a picture, with no display needed
#[derive(Args)]
#[command(after_help = "\
Examples:
  polyfield render dragon.svg --extrude 20 -o dragon.png
  polyfield render land.geojson --radius 1 --style levels -o land.png
  polyfield render vase.toml --cut 0,-1,0,0 --azimuth 20 --transparent -o inside.png")]
pub struct Render {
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
pub struct ViewFlags {
    /// The size in pixels [default: 1280x720]
    #[arg(long, value_name = "WxH", value_parser = sides(2))]
    size: Option<List<u32>>,
    /// What to show
    #[arg(long, value_parser = style())]
    style: Option<Style>,
    /// Draw the control polygons, or a surface's net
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
    /// The view with each flag that was given in place of its own setting.
    pub fn apply(&self, view: View) -> View {
        let camera = (view.get_camera())
            .set_if(self.orthographic.then_some(true), Camera::orthographic)
            .set_if(self.field_of_view, |own, angle| own.field_of_view(angle).orthographic(false))
            .set_if(self.azimuth, Camera::azimuth)
            .set_if(self.elevation, Camera::elevation)
            .set_if(self.target.as_ref(), |own, List(at)| {
                own.target([at[0], at[1], at.get(2).copied().unwrap_or(0.0)])
            })
            .set_if(self.span, Camera::span)
            .set_if(self.zoom, Camera::zoom);
        view.camera(camera)
            .set_if(self.size.as_ref(), |own, List(size)| own.size(size[0], size[1]))
            .set_if(self.style, View::style)
            .set_if(self.control_polygon.then_some(true), View::control_polygon)
            .set_if(self.background, |own, color| own.background(color).transparent(false))
            .set_if(self.transparent.then_some(true), View::transparent)
            .set_if(self.no_ground.then_some(false), View::ground)
            .set_if(self.cut.as_ref(), |own, List(cut)| own.cut([cut[0], cut[1], cut[2]], cut[3]))
    }
}

impl Render {
    pub fn run(&self) -> Result {
        expect_extension(&self.output, "png")?;
        self.view.apply(View::default()).check()?;
        self.input.check_output(&self.output)?;
        let built = self.input.build()?;
        let view = self.view.apply(built.view.suited_to(&built.shape));
        let image = self.input.in_input(self.input.engine()?.render(built.shape, &view))?;
        Ok(image.save_png(&self.output)?)
    }
}
