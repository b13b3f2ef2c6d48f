//! From a field and a view to a picture: framing, lights, legends, and the finished image.

mod curve;
mod flat;
mod image;
mod landscape;
mod legend;
pub(crate) mod marks;
mod plane;
mod plot;
mod raster;
mod solid;
mod stage;
mod surface;

pub(crate) use curve::draw_curves;
pub(crate) use flat::default_style;
pub use image::{DepthMap, Image};
pub(crate) use landscape::landscape;
pub(crate) use plot::plot_basis;
pub(crate) use raster::draw_marks;
pub(crate) use surface::Faceted;

use glam::{Vec3, Vec4};

use crate::bounds::{Block, Cache};
use crate::draw::{BLOCK_MARGIN, Look, Picture};
use crate::{Camera, Color, Field, Result, View};
use marks::Mark;

const PAPER: Color = Color::rgb(0xf6, 0xf5, 0xf2);

/// A picture that is ready to be drawn, block by block.
pub(crate) struct Composition<'a> {
    pub picture: Picture<'a>,
    pub size: [usize; 2],
    /// The view's camera, with all that it left open filled in.
    pub camera: Camera,
    /// What is drawn over the pixels.
    pub marks: Vec<Mark>,
}

impl<'a> Composition<'a> {
    /// `edge_cost` is the back end's, as `Program::new` takes it.
    pub fn new(field: &'a Field, view: &View, edge_cost: f64, cache: &Cache) -> Result<Self> {
        let style = view.style.unwrap_or_else(|| default_style(field));
        let compose = if field.dimension() == 2 { flat::compose } else { solid::compose };
        compose(field, view, style, edge_cost, cache)
    }

    /// The blocks that cover the picture.
    pub fn blocks(&self) -> impl Iterator<Item = Block> + use<> {
        let block_margin = match &self.picture {
            Picture::Solid { stage, .. } | Picture::TriangleMesh { stage, .. }
                if stage.is(Look::Lit) =>
            {
                BLOCK_MARGIN
            }
            _ => 0,
        };
        let [width, height] = Block::PIXELS.map(|side| side - 2 * block_margin);
        Block::whole([self.size[0], self.size[1], 1]).tiles([width, height, 1])
    }
}

/// The background, premultiplied, with `convert` choosing between sRGB and linear light.
fn background(view: &View, default: Color, convert: fn(Color) -> Vec3) -> Vec4 {
    if view.transparent {
        Vec4::ZERO
    } else {
        convert(view.background.unwrap_or(default)).extend(1.0)
    }
}
