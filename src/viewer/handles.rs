//! A shape's points on a pane: drawing them, finding them, and where a drag takes them.

use egui::{Color32, Stroke};
use glam::{DVec2, DVec3};

use super::lens::Lens;
use super::pane::Pane;
use super::theme::{HANDLE, INK};
use crate::picture::marks::Mark;
use crate::scene::edit::{Handle, Net};
use crate::util::digits::{decade, rounded, tick_spacing};

/// How near the pointer must be to take hold of a point, or of a line to add one on.
const POINT_REACH: f64 = 9.0;
const LINE_REACH: f64 = 6.0;
/// The least distance between the lines of the grid that Shift snaps to.
const GRID: f64 = 12.0;

/// What the pointer is on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Target {
    Point(Handle),
    /// The line that starts at this point, and the spot on it, in the net's own coordinates.
    Line(Handle, DVec3),
}

/// A net as it is seen through a lens.
pub(super) struct Handles<'a> {
    pub net: &'a Net,
    pub lens: Lens,
}

/// What is at a place among several nets: a point rather than a line, and else the first net's.
pub(super) fn target<'a>(all: &[Handles<'a>], place: DVec2) -> Option<(&'a Net, Target)> {
    let found = all.iter().filter_map(|handles| Some((handles.net, handles.target(place)?)));
    found.min_by_key(|(_, target)| matches!(target, Target::Line(..)))
}

impl Handles<'_> {
    fn place(&self, handle: Handle) -> Option<DVec2> {
        self.lens.project(self.net.position(handle)?)
    }

    fn lines(&self) -> impl Iterator<Item = ([Handle; 2], [DVec2; 2])> {
        self.net.links().filter_map(|[a, b]| Some(([a, b], [self.place(a)?, self.place(b)?])))
    }

    fn target(&self, place: DVec2) -> Option<Target> {
        fn nearest<T>(all: impl Iterator<Item = (f64, T)>, reach: f64) -> Option<T> {
            let near = all.filter(|(distance, _)| *distance <= reach);
            near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, found)| found)
        }
        let points =
            self.net.handles().filter_map(|it| Some((self.place(it)?.distance(place), it)));
        nearest(points, POINT_REACH).map(Target::Point).or_else(|| {
            let lines = self.lines().filter(|_| self.net.can_grow()).map(|(ends, [a, b])| {
                let share = ((place - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0);
                (a.lerp(b, share).distance(place), (ends, share))
            });
            let ([from, to], share) = nearest(lines, LINE_REACH)?;
            let spot = self.net.get(from)?.at.lerp(self.net.get(to)?.at, share);
            Some(Target::Line(from, spot.map(|at| rounded(at, self.step()))))
        })
    }

    /// About one unit of the pane, in the net's own coordinates.
    fn pixel(&self) -> f64 {
        let matrix = self.net.place.matrix3;
        self.lens.pixel() / matrix.x_axis.length().max(matrix.y_axis.length())
    }

    /// The last digit that is worth writing.
    pub fn step(&self) -> f64 {
        decade(self.pixel())
    }

    /// The coordinates of a point that was at `from`, once it is dragged by so much.
    ///
    /// A point in space stays at its depth. A coordinate that has not moved keeps all its digits.
    pub fn dragged(&self, from: DVec3, by: DVec2, snaps: bool) -> Option<DVec3> {
        let start = self.net.place.transform_point3(from);
        let end = self.lens.point(self.lens.project(start)? + by, self.lens.depth(start));
        let inward = self.net.place.inverse();
        let mut change = inward.transform_vector3(end - start);
        if self.net.is_planar() && !self.lens.is_flat {
            // Slide along the pointer's ray, back into the points' plane.
            let farther =
                self.lens.point(self.lens.project(end)?, self.lens.depth(end) + self.lens.pixel());
            let ray = inward.transform_vector3(farther - end).normalize();
            change -= ray * change.z / Some(ray.z).filter(|slope| slope.abs() > 0.02)?;
        }
        let step = if snaps { tick_spacing(self.pixel() * GRID, 1.0) } else { self.step() };
        let moved = change.abs().cmpgt(DVec3::splat(self.pixel() / 4.0));
        Some(DVec3::select(moved, (from + change).map(|at| rounded(at, step)), from))
    }

    pub fn paint(
        &self,
        canvas: &egui::Painter,
        pane: &Pane,
        hovered: Option<Target>,
        selected: Option<Handle>,
        is_edited: bool,
    ) {
        let (strength, largest) = if is_edited { (0.75, 5.0) } else { (0.4, 3.6) };
        let lines: Vec<[DVec2; 2]> = self.lines().map(|(_, ends)| ends).collect();
        if let Mark::Lines { segments, .. } =
            Mark::clipped_lines(&lines, self.lens.size, 2.0, [0; 4])
        {
            for ends in segments {
                let ends = ends.map(|end| pane.position(end.as_dvec2()));
                canvas.line_segment(ends, Stroke::new(1.0, HANDLE.gamma_multiply(strength)));
            }
        }
        let spacing =
            lines.iter().map(|[a, b]| a.distance(*b)).sum::<f64>() / lines.len().max(1) as f64;
        let (size, mut last) = ((spacing as f32 / 4.0).clamp(2.6, largest), DVec2::INFINITY);
        for handle in self.net.handles() {
            let Some(place) = self.place(handle) else { continue };
            let (is_selected, is_hovered) =
                (selected == Some(handle), hovered == Some(Target::Point(handle)));
            let is_crowded = place.distance(last) < 7.0 && !is_selected && !is_hovered;
            if is_crowded || !pane.rect.expand(8.0).contains(pane.position(place)) {
                continue;
            }
            last = place;
            let has_formula = self.net.get(handle).is_some_and(|point| point.has_formula);
            let color = if has_formula { INK } else { HANDLE };
            let radius = if is_selected || is_hovered { 6.5 } else { size };
            let (outer, inner) = (pane.position(place), 0.64 * radius);
            canvas.circle_filled(outer, radius, if is_selected { Color32::WHITE } else { color });
            canvas.circle_filled(outer, inner, if is_selected { color } else { Color32::WHITE });
            if is_selected {
                canvas.circle_stroke(outer, radius, Stroke::new(1.0, color));
            }
        }
        if let Some(Target::Line(_, spot)) = hovered
            && let Some(place) = self.lens.project(self.net.place.transform_point3(spot))
        {
            let (at, stroke) = (pane.position(place), Stroke::new(1.4, Color32::WHITE));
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
    use crate::scene::edit::Draft;

    #[test]
    fn points_of_a_moved_shape_are_found_and_dragged_in_its_own_coordinates() {
        let text = "[shapes.a]\ntype = 'polygon'\npoints = [[0, 0], [1.23456, 0], [0, 1]]\n\
                    scale = 2\nrotate = 90\ntranslate = [1, 0]";
        let net = Draft::parse(text).unwrap().net("a").unwrap();
        // 100 units of the pane to one of the scene, with the origin at (300, 300).
        let camera = Camera::default().target([0.0; 3]).span(6.0);
        let lens = Lens { camera, size: DVec2::splat(600.0), is_flat: true };
        let (handles, second) = (Handles { net: &net, lens }, Handle { row: 0, index: 1 });
        assert_eq!(handles.target(DVec2::new(403.0, 55.0)), Some(Target::Point(second)));
        let closing = Target::Line(Handle { row: 0, index: 2 }, DVec3::new(0.0, 0.25, 0.0));
        assert_eq!(handles.target(DVec2::new(350.0, 304.0)), Some(closing));
        assert_eq!(handles.target(DVec2::new(350.0, 320.0)), None);

        let (from, by) = (net.get(second).unwrap().at, DVec2::new(-47.0, 0.0));
        assert_eq!(handles.dragged(from, by, false), Some(DVec3::new(1.23456, 0.235, 0.0)));
        assert_eq!(handles.dragged(from, by, true), Some(DVec3::new(1.23456, 0.2, 0.0)));
    }
}
