//! A shape's control points on a pane: painting them, hit testing, and dragging.

use egui::{Color32, Stroke};
use glam::{DVec2, DVec3};

use super::pane::Pane;
use super::theme::{HANDLE, INK};
use super::viewport::Viewport;
use crate::picture::marks::Mark;
use crate::scene::edit::{ControlPoints, Handle};
use crate::util::digits::{decade, rounded, tick_spacing};

/// How near the pointer must be to hit a point or a line, in logical pixels. More makes them easier
/// to hit, and leaves less background for dragging the camera.
const POINT_HIT_RADIUS: f64 = 9.0;
const LINE_HIT_RADIUS: f64 = 6.0;
/// The least spacing of the grid that Shift snaps to, in logical pixels. More gives rounder numbers
/// and coarser moves.
const MIN_SNAP_SPACING: f64 = 12.0;
/// A point this near the last one painted is skipped, in logical pixels. Less shows more points of
/// a dense outline, until they hide it.
const MIN_PAINTED_SPACING: f64 = 7.0;
/// A 2D point is not dragged if the sine of the angle between the view and its plane is below
/// this. Less allows flatter views, in which a small drag throws the point far away.
const MIN_GRAZING_SINE: f64 = 0.02;

/// What the pointer is on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Hit {
    Point(Handle),
    /// The line that starts at this point, and the position on it in the shape's own coordinates.
    Line(Handle, DVec3),
}

/// A shape's control points, as seen in a viewport.
pub(super) struct Handles<'a> {
    pub net: &'a ControlPoints,
    pub viewport: Viewport,
}

/// Finds what is at `pane_pos` among several shapes. Points win over lines, and then earlier shapes
/// over later ones.
pub(super) fn hit_test<'a>(
    all: &[Handles<'a>],
    pane_pos: DVec2,
) -> Option<(&'a ControlPoints, Hit)> {
    let found = all.iter().filter_map(|handles| Some((handles.net, handles.hit_test(pane_pos)?)));
    found.min_by_key(|(_, hit)| matches!(hit, Hit::Line(..)))
}

impl Handles<'_> {
    /// The pane coordinates of a control point.
    fn project(&self, handle: Handle) -> Option<DVec2> {
        self.viewport.project(self.net.position(handle)?)
    }

    /// The lines of the control polygon: each one's ends, and their pane coordinates.
    fn lines(&self) -> impl Iterator<Item = ([Handle; 2], [DVec2; 2])> {
        self.net.links().filter_map(|[a, b]| Some(([a, b], [self.project(a)?, self.project(b)?])))
    }

    /// The nearest point within reach or, failing that, the nearest line that can take a new point.
    fn hit_test(&self, pane_pos: DVec2) -> Option<Hit> {
        fn nearest<T>(all: impl Iterator<Item = (f64, T)>, reach: f64) -> Option<T> {
            let near = all.filter(|(distance, _)| *distance <= reach);
            near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, found)| found)
        }
        let points = self
            .net
            .handles()
            .filter_map(|handle| Some((self.project(handle)?.distance(pane_pos), handle)));
        nearest(points, POINT_HIT_RADIUS).map(Hit::Point).or_else(|| {
            let lines = self.lines().filter(|_| self.net.can_grow()).map(|(ends, [a, b])| {
                let fraction = ((pane_pos - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0);
                (a.lerp(b, fraction).distance(pane_pos), (ends, fraction))
            });
            let ([from, to], fraction) = nearest(lines, LINE_HIT_RADIUS)?;
            let position = self.net.get(from)?.at.lerp(self.net.get(to)?.at, fraction);
            Some(Hit::Line(from, position.map(|at| rounded(at, self.step()))))
        })
    }

    /// About one logical pixel, as a length in the shape's own coordinates.
    fn local_pixel_size(&self) -> f64 {
        let matrix = self.net.place.matrix3;
        self.viewport.pixel_size() / matrix.x_axis.length().max(matrix.y_axis.length())
    }

    /// The power of ten to which edited coordinates are rounded: about one pixel.
    pub fn step(&self) -> f64 {
        decade(self.local_pixel_size())
    }

    /// The new coordinates of a point that was at `from`, after a drag of `delta` on the pane.
    ///
    /// A 3D point keeps its depth. A coordinate that has not moved is not rounded.
    pub fn dragged(&self, from: DVec3, delta: DVec2, snaps: bool) -> Option<DVec3> {
        let start = self.net.place.transform_point3(from);
        let end = self
            .viewport
            .unproject(self.viewport.project(start)? + delta, self.viewport.depth(start));
        let to_local = self.net.place.inverse();
        let mut change = to_local.transform_vector3(end - start);
        if self.net.is_planar() && !self.viewport.is_flat {
            // The shape is 2D but seen in 3D, so slide along the pointer's ray back into its plane.
            let farther = self.viewport.unproject(
                self.viewport.project(end)?,
                self.viewport.depth(end) + self.viewport.pixel_size(),
            );
            let ray = to_local.transform_vector3(farther - end).normalize();
            change -=
                ray * change.z / Some(ray.z).filter(|slope| slope.abs() > MIN_GRAZING_SINE)?;
        }
        let step = if snaps {
            tick_spacing(self.local_pixel_size() * MIN_SNAP_SPACING, 1.0)
        } else {
            self.step()
        };
        let moved = change.abs().cmpgt(DVec3::splat(self.local_pixel_size() / 4.0));
        Some(DVec3::select(moved, (from + change).map(|at| rounded(at, step)), from))
    }

    /// Paints the control polygon and its points, more faintly unless the shape is being edited.
    pub fn paint(
        &self,
        canvas: &egui::Painter,
        pane: &Pane,
        hovered: Option<Hit>,
        selected: Option<Handle>,
        is_edited: bool,
    ) {
        let (opacity, max_radius) = if is_edited { (0.75, 5.0) } else { (0.4, 3.6) };
        let lines: Vec<[DVec2; 2]> = self.lines().map(|(_, ends)| ends).collect();
        if let Mark::Lines { segments, .. } =
            Mark::clipped_lines(&lines, self.viewport.size, 2.0, [0; 4])
        {
            for ends in segments {
                let ends = ends.map(|end| pane.to_window(end.as_dvec2()));
                canvas.line_segment(ends, Stroke::new(1.0, HANDLE.gamma_multiply(opacity)));
            }
        }
        let spacing =
            lines.iter().map(|[a, b]| a.distance(*b)).sum::<f64>() / lines.len().max(1) as f64;
        let (size, mut last) = ((spacing as f32 / 4.0).clamp(2.6, max_radius), DVec2::INFINITY);
        for handle in self.net.handles() {
            let Some(pane_pos) = self.project(handle) else { continue };
            let (is_selected, is_hovered) =
                (selected == Some(handle), hovered == Some(Hit::Point(handle)));
            let is_crowded =
                pane_pos.distance(last) < MIN_PAINTED_SPACING && !is_selected && !is_hovered;
            if is_crowded || !pane.rect.expand(8.0).contains(pane.to_window(pane_pos)) {
                continue;
            }
            last = pane_pos;
            let has_formula = self.net.get(handle).is_some_and(|point| point.has_formula);
            let color = if has_formula { INK } else { HANDLE };
            let radius = if is_selected || is_hovered { 6.5 } else { size };
            let (outer, inner) = (pane.to_window(pane_pos), 0.64 * radius);
            canvas.circle_filled(outer, radius, if is_selected { Color32::WHITE } else { color });
            canvas.circle_filled(outer, inner, if is_selected { color } else { Color32::WHITE });
            if is_selected {
                canvas.circle_stroke(outer, radius, Stroke::new(1.0, color));
            }
        }
        if let Some(Hit::Line(_, position)) = hovered
            && let Some(pane_pos) = self.viewport.project(self.net.place.transform_point3(position))
        {
            let (at, stroke) = (pane.to_window(pane_pos), Stroke::new(1.4, Color32::WHITE));
            canvas.circle_filled(at, 6.5, HANDLE);
            canvas.hline(at.x - 3.5..=at.x + 3.5, at.y, stroke);
            canvas.vline(at.x, at.y - 3.5..=at.y + 3.5, stroke);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Camera;
    use crate::scene::edit::SceneDocument;

    #[test]
    fn points_of_a_moved_shape_are_found_and_dragged_in_its_own_coordinates() {
        let text = "[shapes.a]\ntype = 'polygon'\npoints = [[0, 0], [1.23456, 0], [0, 1]]\n\
                    scale = 2\nrotate = 90\ntranslate = [1, 0]";
        let net = SceneDocument::parse(text).unwrap().net("a").unwrap();
        // 100 units of the pane to one of the scene, with the origin at (300, 300).
        let camera = Camera::default().target([0.0; 3]).span(6.0);
        let viewport = Viewport { camera, size: DVec2::splat(600.0), is_flat: true };
        let (handles, second) = (Handles { net: &net, viewport }, Handle { row: 0, index: 1 });
        assert_eq!(handles.hit_test(DVec2::new(403.0, 55.0)), Some(Hit::Point(second)));
        let closing = Hit::Line(Handle { row: 0, index: 2 }, DVec3::new(0.0, 0.25, 0.0));
        assert_eq!(handles.hit_test(DVec2::new(350.0, 304.0)), Some(closing));
        assert_eq!(handles.hit_test(DVec2::new(350.0, 320.0)), None);

        let (from, delta) = (net.get(second).unwrap().at, DVec2::new(-47.0, 0.0));
        assert_eq!(handles.dragged(from, delta, false), Some(DVec3::new(1.23456, 0.235, 0.0)));
        assert_eq!(handles.dragged(from, delta, true), Some(DVec3::new(1.23456, 0.2, 0.0)));
    }
}
