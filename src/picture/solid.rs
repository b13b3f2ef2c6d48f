//! Sets up the picture of an implicit solid, which the back ends draw by ray marching.
//!
//! The field is compiled for the size of a pixel. Its occupancy grid, which lets rays skip empty
//! space, also gives the bounds that frame the solid and place the ground.

use super::cage::cage_marks;
use super::composition::Composition;
use super::framing::{ShapeBounds, camera_and_lights};
use crate::bounds::Cache;
use crate::draw::{Picture, RAY_EDGES};
use crate::program::Program;
use crate::tables::Purpose;
use crate::{Field, Notice, NoticeKind, Result, Style, View};

/// A ray's hit is refined to within the narrowest kernel's σ over this. More gives truer normals,
/// and takes more steps.
const HIT_PRECISION: f64 = 24.0;
/// The hit tolerance of a field with no kernel, whose σ is infinite. It only has to be finite.
const MAX_HIT_TOLERANCE: f64 = 1e3;
/// Keeps the steps through a constant field finite.
const LEAST_LIPSCHITZ: f64 = 1e-12;
/// The most cells by which the occupancy grid's floor is raised to meet the field's own bounds.
const MAX_FLOOR_LIFT: f64 = 3.0;
/// The most edges of control polygons that are drawn. More would hide the solid, and each costs rays.
const MAX_CAGE_EDGES: usize = 100_000;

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
    let mut program = Program::new(field, Purpose::Rays { pixel }, edge_cost, &cache.leaves);
    if program.longest_edge_list() > RAY_EDGES {
        // A ray cannot afford so many edges, so use tables even if their cells show close up.
        program =
            Program::new(field, Purpose::Rays { pixel: f64::INFINITY }, edge_cost, &cache.leaves);
    }
    // A fine grid frames the solid closely, and saves rays their steps. Neither repays it if the
    // camera is given, each pixel has one ray, and that ray can jump to the surface anyway.
    let is_framed = view.camera.target.is_some() && view.camera.span.is_some();
    let lipschitz = program.lipschitz();
    let can_jump = program.is_all_clearable || lipschitz.is_finite();
    let can_be_coarse = is_framed && style != Style::Lit && can_jump;
    let occupancy = cache.occupancy(&program, view.draft || can_be_coarse)?;
    // The grid reaches a little below the solid, which would then float above its ground shadow.
    let mut tight = occupancy.tight;
    tight.min.z = tight.min.z.max(
        program
            .inward(field.extent().bounds.min)
            .z
            .min(tight.min.z + MAX_FLOOR_LIFT * occupancy.cell),
    );
    let has_cage = view.control_polygon && style == Style::Lit;
    let cage = if has_cage { field.cage(MAX_CAGE_EDGES) } else { Some(Vec::new()) };
    let notices = Vec::from_iter(cage.is_none().then(|| {
        let message = format!(
            "the control polygons are left out, since they have over {MAX_CAGE_EDGES} edges"
        );
        Notice::new(NoticeKind::Skipped, message)
    }));
    let mut cage = cage.unwrap_or_default();
    cage.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| program.inward(end)));
    let shape = ShapeBounds {
        origin: program.origin,
        unit: program.unit,
        tight,
        hull: &|| {
            occupancy.hull().into_iter().chain(cage.iter().flat_map(|edge| edge.ends)).collect()
        },
    };
    let (mut uniforms, camera) = camera_and_lights(view, style, &shape)?;
    (uniforms.low, uniforms.high) =
        (occupancy.bounds.min.as_vec3(), occupancy.bounds.max.as_vec3());
    (uniforms.cell, uniforms.cells) = (occupancy.cell as f32, occupancy.size);
    (uniforms.stride, uniforms.hit_tolerance) = (
        program.detail() as f32,
        (program.smoothest / HIT_PRECISION).min(MAX_HIT_TOLERANCE) as f32,
    );
    uniforms.inverse_lipschitz = lipschitz.max(LEAST_LIPSCHITZ).recip() as f32;
    uniforms.has_cuts = program.has_cuts.into();
    uniforms.color = program.color.unwrap_or_default();
    let size = view.size.map(|side| side as usize);
    let marks = match view.draft || cage.is_empty() {
        true => Vec::new(),
        false => cage_marks(&cage, &program, &occupancy, &uniforms),
    };
    Ok(Composition {
        picture: Picture::Solid { program, occupancy, uniforms },
        size,
        camera,
        marks,
        notices,
    })
}
