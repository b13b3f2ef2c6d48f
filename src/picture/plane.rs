//! The part of the plane that a 2D picture shows.

use glam::{DVec2, DVec3};

use super::marks::{Mark, emphasis};
use crate::{Bounds, Camera, Result, View};

/// The picture is this much larger than the shape in it.
const MARGIN: f64 = 1.08;
const CONTROL: [u8; 4] = [0xe0, 0x56, 0x2b, 0xff];

#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub centre: DVec2,
    pub size: DVec2,
    /// A pixel's side.
    pub pixel: f64,
}

impl Plane {
    /// What the view's camera sees. Where that is open, `bounds` fills all but `reserved` pixels at the right.
    pub fn framing(
        view: &View,
        reserved: f64,
        bounds: impl FnOnce() -> Result<Bounds>,
    ) -> Result<(Self, Camera)> {
        let (mut camera, size) = (view.camera, DVec2::from(view.size.map(f64::from)));
        if camera.target.is_none() || camera.span.is_none() {
            let bounds = bounds()?;
            let centre = camera.target.unwrap_or(bounds.centre());
            let reach = (bounds.max - centre).max(centre - bounds.min).truncate();
            let fitting =
                (2.0 * MARGIN * reach / (size - DVec2::X * reserved)).max_element() * size.y;
            let pixel = *camera.span.get_or_insert(fitting) / camera.zoom / size.y;
            camera.target.get_or_insert(centre + DVec3::X * pixel * reserved / 2.0);
        }
        let pixel = camera.span.unwrap_or(1.0) / camera.zoom / size.y;
        Ok((Self { centre: camera.target.unwrap_or_default().truncate(), size, pixel }, camera))
    }

    /// Where a point falls in the picture, in pixels from its top left corner.
    pub fn project(&self, point: DVec2) -> DVec2 {
        (point - self.centre) * DVec2::new(1.0, -1.0) / self.pixel + self.size / 2.0
    }

    /// How much larger than in a picture 720 pixels high its lines and lettering should be.
    pub fn emphasis(&self) -> f32 {
        emphasis(self.size) as f32
    }

    /// Thin lines along these edges, and a dot at each vertex where there is room for one.
    pub fn control_polygon(&self, edges: impl Iterator<Item = [DVec2; 2]>) -> Vec<Mark> {
        let (edges, scale): (Vec<[DVec2; 2]>, f32) =
            (edges.map(|edge| edge.map(|end| self.project(end))).collect(), self.emphasis());
        let roomy = edges.iter().filter(|[a, b]| a.distance(*b) > 9.0 * f64::from(scale)).flatten();
        let seen = roomy.filter(|end| end.cmpge(DVec2::ZERO).all() && end.cmple(self.size).all());
        let dots = seen.flat_map(|end| {
            [(3.8, CONTROL), (2.2, [0xff; 4])].map(|(radius, color)| Mark::Dot {
                centre: end.as_vec2(),
                radius: radius * scale,
                color,
            })
        });
        std::iter::once(Mark::clipped_lines(&edges, self.size, 1.2 * scale, CONTROL))
            .chain(dots)
            .collect()
    }
}
