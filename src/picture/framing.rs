//! The camera and lights of a 3D picture, for implicit solids and for triangles alike.
//!
//! Whatever the view leaves unset is chosen here. The angles depend on whether the shape is flat or
//! tall. The target and the span are fitted to points around the shape, as seen from those angles.

use bytemuck::Zeroable;
use glam::{DMat3, DVec2, DVec3, Vec2, Vec4};

use super::palette::{PAPER, background};
use crate::draw::{BLOCK_MARGIN, Look, SceneUniforms};
use crate::math::Interval;
use crate::{Bounds, Camera, Color, Error, Result, Style, View};

/// The picture is this many times as large as the solid that it frames, to leave room for its
/// shadow.
const MARGIN: f64 = 1.18;
/// A solid that is lower than this share of its width is a plate, and is seen more from above.
const PLATE_HEIGHT: f64 = 0.3;
/// The default azimuth and elevation for a plate, and for any other solid, in degrees.
const PLATE_ANGLES: [f64; 2] = [14.0, 52.0];
const UPRIGHT_ANGLES: [f64; 2] = [30.0, 24.0];
/// Each light's azimuth relative to the camera's, and its elevation, in degrees.
const KEY_LIGHT: [f64; 2] = [-52.0, 50.0];
const FILL_LIGHT: [f64; 2] = [68.0, 16.0];
/// When the sine of the camera's elevation is below this, the lights move under the solid too.
/// It is under 0, so that a view from the side is still lit from above.
const LIT_FROM_BELOW: f64 = -0.2;
/// The ground shadow fades out within this many times the solid's height, or this share of its
/// longest side if that is more. Larger values let it run off the picture's edge.
const SHADOW_PER_HEIGHT: f64 = 1.1;
const SHADOW_PER_SIZE: f64 = 0.15;
/// A cutting plane that keeps every point, since 0 · point ≤ w always holds.
const NO_CUT: Vec4 = Vec4::new(0.0, 0.0, 0.0, 1e6);
/// Rounds of centring a perspective view. Each costs a pass over the hull, and moves it less.
const CENTRING_ROUNDS: usize = 3;

/// The shape to be framed. `tight` and `hull` are in the back end's coordinates, which are
/// (point - origin) × unit.
pub(crate) struct ShapeBounds<'a> {
    pub origin: DVec3,
    pub unit: f64,
    /// A tight bounding box, which is empty if the shape is.
    pub tight: Bounds,
    /// Computes points whose convex hull contains the shape. It is called only if framing needs
    /// them.
    pub hull: &'a dyn Fn() -> Vec<DVec3>,
}

/// The uniforms of a 3D picture, and the view's camera with every setting chosen.
///
/// The uniforms that only ray marching needs are left at zero, for the caller to fill in.
pub(crate) fn camera_and_lights(
    view: &View,
    style: Style,
    shape: &ShapeBounds,
) -> Result<(SceneUniforms, Camera)> {
    let ShapeBounds { origin, unit, tight, .. } = *shape;
    let camera = fitted_camera(view, shape)?;
    let (axes, span) = (camera.axes(), camera.span.unwrap_or(1.0) * unit);
    let focus = (camera.target.unwrap_or(origin) - origin) * unit;
    let convergence = 2.0 * camera.spread() / span;
    let look = match style {
        Style::Normals => Look::Normals,
        Style::Depth => Look::Depth,
        _ if view.draft => Look::Draft,
        _ => Look::Lit,
    };
    // The lights follow the camera, so that the visible side is always lit.
    let side = if axes.z_axis.z < LIT_FROM_BELOW { -1.0 } else { 1.0 };
    let light = |[azimuth, elevation]: [f64; 2]| {
        let from_light =
            camera.azimuth(camera.azimuth.unwrap_or(0.0) + azimuth).elevation(side * elevation);
        from_light.axes().z_axis.as_vec3()
    };
    let cut = view.cut.map_or(NO_CUT, |(normal, offset)| {
        let normal = DVec3::from(normal);
        (normal.extend((offset - normal.dot(origin)) * unit) / normal.length()).as_vec4()
    });
    let middle_depth = (focus - tight.centre()).dot(axes.z_axis);
    let depths = Interval::around(middle_depth, tight.size().dot(axes.z_axis.abs()) / 2.0);
    let is_above_ground = axes.z_axis.z + (focus.z - tight.min.z) * convergence > 1e-6;
    let default_background =
        if matches!(look, Look::Normals | Look::Depth) { Color::rgb(0, 0, 0) } else { PAPER };
    let uniforms = SceneUniforms {
        focus: focus.as_vec3(),
        convergence: convergence as f32,
        right: axes.x_axis.as_vec3(),
        up: axes.y_axis.as_vec3(),
        back: axes.z_axis.as_vec3(),
        pixel: (span / camera.zoom / f64::from(view.size[1])) as f32,
        key_light: light(KEY_LIGHT),
        fill: light(FILL_LIGHT),
        ground: if tight.is_empty() { 0.0 } else { tight.min.z as f32 },
        has_ground: u32::from(
            view.ground && look == Look::Lit && is_above_ground && !tight.is_empty(),
        ),
        low: tight.min.as_vec3(),
        high: tight.max.as_vec3(),
        look: look as u32,
        shadow_reach: (SHADOW_PER_HEIGHT * tight.size().z)
            .max(SHADOW_PER_SIZE * tight.longest())
            .max(1.0) as f32,
        block_margin: if look == Look::Lit { BLOCK_MARGIN as u32 } else { 0 },
        cut,
        background: background(view, default_background, Color::linear),
        middle: Vec2::new(view.size[0] as f32, view.size[1] as f32) / 2.0,
        depths: if tight.is_empty() {
            Vec2::Y
        } else {
            Vec2::new(depths.low as f32, depths.high as f32)
        },
        ..SceneUniforms::zeroed()
    };
    Ok((uniforms, camera))
}

/// The view's camera with its angles, target and span all set.
fn fitted_camera(view: &View, shape: &ShapeBounds) -> Result<Camera> {
    let (mut camera, size) = (view.camera, shape.tight.size());
    let is_plate = size.z < PLATE_HEIGHT * size.truncate().max_element();
    let [azimuth, elevation] = if is_plate { PLATE_ANGLES } else { UPRIGHT_ANGLES };
    camera.azimuth.get_or_insert(azimuth);
    camera.elevation.get_or_insert(elevation);
    if camera.target.is_some() && camera.span.is_some() {
        return Ok(camera);
    }
    if shape.tight.is_empty() {
        return Err(Error::input(
            "there is nothing to draw: the field never reaches ½; is the radius too large?",
        ));
    }
    let (axes, spread): (DMat3, f64) = (camera.axes(), camera.spread());
    // From here on, points are in camera axes: right, up, and towards the eye.
    let points: Vec<DVec3> = (shape.hull)().iter().map(|point| axes.transpose() * *point).collect();
    let [width, height] = view.size.map(f64::from);
    let aspect = height / DVec2::new(width, height - view.legend_height);
    let fitting_span = |focus: DVec3| {
        let half = |point: DVec3| {
            (point.truncate().abs() * aspect).max_element() * MARGIN + spread * point.z
        };
        2.0 * points.iter().map(|point| half(*point - focus)).fold(0.0, f64::max)
    };
    let given = camera.target.map(|target| axes.transpose() * (target - shape.origin) * shape.unit);
    let mut focus = given.unwrap_or_else(|| Bounds::around(points.iter().copied()).centre());
    if given.is_none() && spread > 0.0 {
        // Perspective enlarges near parts, so centre the projected points and not their box.
        for _ in 0..CENTRING_ROUNDS {
            let convergence = 2.0 * spread / fitting_span(focus);
            let projected = points.iter().map(|point| {
                (*point - focus).with_z(0.0) / (1.0 - (point.z - focus.z) * convergence)
            });
            focus += Bounds::around(projected).centre();
        }
    }
    let span = *camera.span.get_or_insert_with(|| fitting_span(focus) / shape.unit);
    // Aiming higher puts the shape in the middle of the space below the legend.
    let lift = DVec3::Y * span / camera.zoom * view.legend_height / height / 2.0;
    camera.target.get_or_insert(shape.origin + axes * focus / shape.unit + axes * lift);
    Ok(camera)
}
