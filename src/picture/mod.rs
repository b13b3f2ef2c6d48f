//! From a field and a view to a picture: framing, lights, legends, and the finished image.

mod curve;
mod flat;
mod image;
mod landscape;
pub(crate) mod marks;
mod solid;
mod surface;

pub(crate) use curve::{draw_curves, plot_basis};
pub(crate) use flat::{Plane, default_style};
pub use image::{DepthMap, Image};
pub(crate) use landscape::landscape;
pub(crate) use solid::{Extents, set_stage};
pub(crate) use surface::Faceted;

use glam::{Vec3, Vec4};

use crate::flatten::{APRON, Block, Cache, Look, Picture, Program, Purpose, RAY_EDGES};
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
    /// `edge_cost` is the back end's, as [`Program::new`] takes it.
    pub fn new(field: &'a Field, view: &View, edge_cost: f64, cache: &Cache) -> Result<Self> {
        let style = view.style.unwrap_or_else(|| default_style(field));
        if field.dimension() == 2 {
            return flat::compose(field, view, style, edge_cost, cache);
        }
        let rough_pixel = field.support()?.longest() / f64::from(view.size[0].max(view.size[1]));
        let pixel = view.camera.span.map_or(rough_pixel, |span| span / f64::from(view.size[1]))
            / view.camera.zoom;
        let mut program = Program::new(field, Purpose::Solid { pixel }, edge_cost, cache);
        if program.longest_edge_list() > RAY_EDGES {
            // Too many for rays, so tables serve however close the camera is.
            program =
                Program::new(field, Purpose::Solid { pixel: f64::INFINITY }, edge_cost, cache);
        }
        let occupancy = cache.occupancy(&program, view.draft)?;
        // The grid overshoots by up to a cell, and a solid should not float above its shadow.
        let mut tight = occupancy.tight;
        tight.min.z = tight.min.z.max(
            program.inward(field.extent().bounds.min).z.min(tight.min.z + 3.0 * occupancy.cell),
        );
        let extents = Extents {
            origin: program.origin,
            unit: program.unit,
            tight,
            hull: &|| occupancy.hull(),
        };
        let (mut stage, camera) = set_stage(view, style, &extents)?;
        (stage.low, stage.high) = (occupancy.bounds.min.as_vec3(), occupancy.bounds.max.as_vec3());
        (stage.cell, stage.cells) = (occupancy.cell as f32, occupancy.size);
        (stage.stride, stage.closeness) =
            (program.detail() as f32, (program.smoothest / 24.0).min(1e3) as f32);
        stage.has_cuts = program.has_cuts.into();
        stage.color = program.color.unwrap_or_default();
        let size = view.size.map(|side| side as usize);
        Ok(Self {
            picture: Picture::Solid { program, occupancy, stage },
            size,
            camera,
            marks: Vec::new(),
        })
    }

    /// The blocks that cover the picture.
    pub fn blocks(&self) -> impl Iterator<Item = Block> + use<> {
        let apron = match &self.picture {
            Picture::Solid { stage, .. } | Picture::Facets { stage, .. } if stage.is(Look::Lit) => {
                APRON
            }
            _ => 0,
        };
        let [width, height] = Block::PIXELS.map(|side| side - 2 * apron);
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
