//! Framing a 2D picture, and mapping points of the plane to its pixels.

use glam::DVec2;

use super::marks::{Mark, mark_scale};
use crate::{Bounds, Camera, Result, View};

/// The picture is this many times as large as the shape that it frames.
const MARGIN: f64 = 1.08;
/// A control polygon's edge gets dots only if it is longer than this, in pixels before scaling.
/// On shorter edges the dots would merge and hide the shape.
pub(super) const MIN_DOTTED_EDGE: f64 = 9.0;
const CONTROL_COLOR: [u8; 4] = [0xe0, 0x56, 0x2b, 0xff];

/// The rectangle of the plane that a picture shows.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub centre: DVec2,
    /// The picture's width and height in pixels.
    pub size: DVec2,
    /// The side of a pixel, in the shape's units.
    pub pixel: f64,
}

impl Plane {
    /// The rectangle that the view's camera sees, and that camera with its target and span set.
    ///
    /// An unset target or span is chosen to fit `bounds`, leaving `reserved` pixels free at the
    /// right and the legend's at the top. `bounds` is called only then, since an unbounded shape has none.
    pub fn framing(
        view: &View,
        reserved: f64,
        bounds: impl FnOnce() -> Result<Bounds>,
    ) -> Result<(Self, Camera)> {
        let (mut camera, size) = (view.camera, DVec2::from(view.size.map(f64::from)));
        if camera.target.is_none() || camera.span.is_none() {
            let bounds = bounds()?;
            let centre = camera.target.unwrap_or(bounds.centre());
            let half_size = (bounds.max - centre).max(centre - bounds.min).truncate();
            let reserved = DVec2::new(reserved, view.legend_height);
            let fitting_span =
                (2.0 * MARGIN * half_size / (size - reserved)).max_element() * size.y;
            let pixel = *camera.span.get_or_insert(fitting_span) / camera.zoom / size.y;
            camera.target.get_or_insert(centre + (pixel * reserved / 2.0).extend(0.0));
        }
        let pixel = camera.span.unwrap_or(1.0) / camera.zoom / size.y;
        Ok((Self { centre: camera.target.unwrap_or_default().truncate(), size, pixel }, camera))
    }

    /// Where a point falls in the picture, in pixels from its top left corner.
    pub fn project(&self, point: DVec2) -> DVec2 {
        (point - self.centre) * DVec2::new(1.0, -1.0) / self.pixel + self.size / 2.0
    }

    /// The factor for line widths and text sizes in this picture.
    pub fn mark_scale(&self) -> f32 {
        mark_scale(self.size) as f32
    }

    /// The marks of a control polygon: first one for all its edges, then dots for its vertices.
    pub fn control_polygon(&self, edges: impl Iterator<Item = [DVec2; 2]>) -> Vec<Mark> {
        let (edges, scale): (Vec<[DVec2; 2]>, f32) =
            (edges.map(|edge| edge.map(|end| self.project(end))).collect(), self.mark_scale());
        let long_edges = edges
            .iter()
            .filter(|[a, b]| a.distance(*b) > MIN_DOTTED_EDGE * f64::from(scale))
            .flatten();
        let visible =
            long_edges.filter(|end| end.cmpge(DVec2::ZERO).all() && end.cmple(self.size).all());
        let dots = visible.flat_map(|end| control_dot(*end, scale, CONTROL_COLOR));
        std::iter::once(Mark::clipped_lines(&edges, self.size, 1.2 * scale, CONTROL_COLOR))
            .chain(dots)
            .collect()
    }
}

/// The ring that marks a vertex of a control polygon. `scale` is the picture's `mark_scale`.
pub(super) fn control_dot(centre: DVec2, scale: f32, color: [u8; 4]) -> [Mark; 2] {
    [(3.8, color), (2.2, [0xff; 4])].map(|(radius, color)| Mark::Dot {
        centre: centre.as_vec2(),
        radius: radius * scale,
        color,
    })
}
