//! Framing a solid, and setting up its camera and lights.

use bytemuck::Zeroable;
use glam::{DMat3, DVec2, DVec3, Vec2, Vec4};

use super::{PAPER, background};
use crate::draw::{BLOCK_MARGIN, Look, SceneUniforms};
use crate::math::Interval;
use crate::{Bounds, Camera, Color, Error, Result, Style, View};

/// The picture is this much larger than the solid in it.
const MARGIN: f64 = 1.18;

/// Where a solid is, in coordinates that are (point - origin) × unit.
pub(super) struct Extents<'a> {
    pub origin: DVec3,
    pub unit: f64,
    /// A close box round it, which is empty if the solid is.
    pub tight: Bounds,
    /// Points whose convex hull holds it.
    pub hull: &'a dyn Fn() -> Vec<DVec3>,
}

/// The stage for a view, but for what only the subject knows, and the camera that it settled on.
pub(super) fn set_stage(
    view: &View,
    style: Style,
    extents: &Extents,
) -> Result<(SceneUniforms, Camera)> {
    let Extents { origin, unit, tight, .. } = *extents;
    let camera = framed(view, extents)?;
    let (axes, span) = (camera.axes(), camera.span.unwrap_or(1.0) * unit);
    let focus = (camera.target.unwrap_or(origin) - origin) * unit;
    let convergence = 2.0 * camera.spread() / span;
    let look = match style {
        Style::Normals => Look::Normals,
        Style::Depth => Look::Depth,
        _ if view.draft => Look::Draft,
        _ => Look::Lit,
    };
    // The lights turn with the camera, and go below with it.
    let side = if axes.z_axis.z < -0.2 { -1.0 } else { 1.0 };
    let light = |azimuth: f64, elevation: f64| {
        let lamp =
            camera.azimuth(camera.azimuth.unwrap_or(0.0) + azimuth).elevation(side * elevation);
        lamp.axes().z_axis.as_vec3()
    };
    let cut = view.cut.map_or(Vec4::new(0.0, 0.0, 0.0, 1e6), |(normal, offset)| {
        let normal = DVec3::from(normal);
        (normal.extend((offset - normal.dot(origin)) * unit) / normal.length()).as_vec4()
    });
    let middle_depth = (focus - tight.centre()).dot(axes.z_axis);
    let depths = Interval::around(middle_depth, tight.size().dot(axes.z_axis.abs()) / 2.0);
    let is_above_ground = axes.z_axis.z + (focus.z - tight.min.z) * convergence > 1e-6;
    let backdrop =
        if matches!(look, Look::Normals | Look::Depth) { Color::rgb(0, 0, 0) } else { PAPER };
    let stage = SceneUniforms {
        focus: focus.as_vec3(),
        convergence: convergence as f32,
        right: axes.x_axis.as_vec3(),
        up: axes.y_axis.as_vec3(),
        back: axes.z_axis.as_vec3(),
        pixel: (span / camera.zoom / f64::from(view.size[1])) as f32,
        key_light: light(-52.0, 50.0),
        fill: light(68.0, 16.0),
        ground: if tight.is_empty() { 0.0 } else { tight.min.z as f32 },
        has_ground: u32::from(
            view.ground && look == Look::Lit && is_above_ground && !tight.is_empty(),
        ),
        low: tight.min.as_vec3(),
        high: tight.max.as_vec3(),
        look: look as u32,
        shadow_reach: (1.1 * tight.size().z).max(0.15 * tight.longest()).max(1.0) as f32,
        block_margin: if look == Look::Lit { BLOCK_MARGIN as u32 } else { 0 },
        cut,
        background: background(view, backdrop, Color::linear),
        middle: Vec2::new(view.size[0] as f32, view.size[1] as f32) / 2.0,
        depths: if tight.is_empty() {
            Vec2::Y
        } else {
            Vec2::new(depths.low as f32, depths.high as f32)
        },
        ..SceneUniforms::zeroed()
    };
    Ok((stage, camera))
}

/// The view's camera with its angles, target and span all set.
fn framed(view: &View, extents: &Extents) -> Result<Camera> {
    let (mut camera, size) = (view.camera, extents.tight.size());
    // A plate reads best from above, and a standing thing from the side.
    let is_plate = size.z < 0.3 * size.truncate().max_element();
    camera.azimuth.get_or_insert(if is_plate { 14.0 } else { 30.0 });
    camera.elevation.get_or_insert(if is_plate { 52.0 } else { 24.0 });
    if camera.target.is_some() && camera.span.is_some() {
        return Ok(camera);
    }
    if extents.tight.is_empty() {
        return Err(Error::input(
            "there is nothing to draw: the field never reaches ½; is the radius too large?",
        ));
    }
    let (axes, spread): (DMat3, f64) = (camera.axes(), camera.spread());
    let points: Vec<DVec3> =
        (extents.hull)().iter().map(|point| axes.transpose() * *point).collect();
    let aspect = DVec2::new(f64::from(view.size[1]) / f64::from(view.size[0]), 1.0);
    let fitting_span = |focus: DVec3| {
        let half = |point: DVec3| {
            (point.truncate().abs() * aspect).max_element() * MARGIN + spread * point.z
        };
        2.0 * points.iter().map(|point| half(*point - focus)).fold(0.0, f64::max)
    };
    let given =
        camera.target.map(|target| axes.transpose() * (target - extents.origin) * extents.unit);
    let mut focus = given.unwrap_or_else(|| Bounds::around(points.iter().copied()).centre());
    if given.is_none() && spread > 0.0 {
        // Near parts loom, so centre what the camera sees rather than the box.
        for _ in 0..3 {
            let convergence = 2.0 * spread / fitting_span(focus);
            let seen = points.iter().map(|point| {
                (*point - focus).with_z(0.0) / (1.0 - (point.z - focus.z) * convergence)
            });
            focus += Bounds::around(seen).centre();
        }
    }
    camera.target.get_or_insert(extents.origin + axes * focus / extents.unit);
    camera.span.get_or_insert_with(|| fitting_span(focus) / extents.unit);
    Ok(camera)
}
