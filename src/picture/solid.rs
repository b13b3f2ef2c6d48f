//! Setting up the picture of an implicit solid.

use super::Composition;
use super::stage::{Extents, set_stage};
use crate::bounds::Cache;
use crate::draw::{Picture, RAY_EDGES};
use crate::program::Program;
use crate::tables::Purpose;
use crate::{Field, Result, Style, View};

pub(super) fn compose<'a>(
    field: &'a Field,
    view: &View,
    style: Style,
    edge_cost: f64,
    cache: &Cache,
) -> Result<Composition<'a>> {
    let rough_pixel = field.support()?.longest() / f64::from(view.size[0].max(view.size[1]));
    let pixel = view.camera.span.map_or(rough_pixel, |span| span / f64::from(view.size[1]))
        / view.camera.zoom;
    let mut program = Program::new(field, Purpose::Solid { pixel }, edge_cost, &cache.leaves);
    if program.longest_edge_list() > RAY_EDGES {
        // Too many for rays, so tables serve however close the camera is.
        program =
            Program::new(field, Purpose::Solid { pixel: f64::INFINITY }, edge_cost, &cache.leaves);
    }
    let occupancy = cache.occupancy(&program, view.draft)?;
    // The grid overshoots by up to a cell, and a solid should not float above its shadow.
    let mut tight = occupancy.tight;
    tight.min.z = tight
        .min
        .z
        .max(program.inward(field.extent().bounds.min).z.min(tight.min.z + 3.0 * occupancy.cell));
    let extents =
        Extents { origin: program.origin, unit: program.unit, tight, hull: &|| occupancy.hull() };
    let (mut stage, camera) = set_stage(view, style, &extents)?;
    (stage.low, stage.high) = (occupancy.bounds.min.as_vec3(), occupancy.bounds.max.as_vec3());
    (stage.cell, stage.cells) = (occupancy.cell as f32, occupancy.size);
    (stage.stride, stage.hit_tolerance) =
        (program.detail() as f32, (program.smoothest / 24.0).min(1e3) as f32);
    stage.has_cuts = program.has_cuts.into();
    stage.color = program.color.unwrap_or_default();
    let size = view.size.map(|side| side as usize);
    Ok(Composition {
        picture: Picture::Solid { program, occupancy, stage },
        size,
        camera,
        marks: Vec::new(),
    })
}
