//! Pictures of 2D curves. Each is cut into chords, which are drawn as marks over the background.

use glam::{DVec2, DVec3};

use super::composition::Composition;
use super::field::marks_on_background;
use super::marks::Mark;
use super::palette::{curve_color, opaque};
use super::plane::Plane;
use crate::model::{Leaves, Map, ParameterGrid};
use crate::{Bounds, Result, View};

/// A chord stays within a pixel over this of its curve. More is smoother, and needs more chords.
const CHORD_PRECISION: f64 = 12.0;
/// To frame a curve, its bounds are measured to within its size over this.
const FRAMING_PRECISION: f64 = 300.0;
/// Room left around the curves, as a share of their size, so that lines and dots are not cut off.
const PADDING: f64 = 0.02;
/// With pixels below this share of the size, curves are evaluated in `f64` on the CPU.
/// A lower value keeps more pictures on the GPU, whose `f32` rounding then shows.
const DEEP_ZOOM: f64 = 1e-4;
/// A curve's width in pixels, before scaling to the picture's size.
const LINE_WIDTH: f32 = 3.2;

fn chords(points: &[DVec2]) -> impl Iterator<Item = [DVec2; 2]> {
    points.windows(2).map(|pair| [pair[0], pair[1]])
}

/// Sets up the picture of a 2D curve and of those drawn beside it.
///
/// `evaluators` are the back end's own, and an `f64` one for deep zooms.
pub(crate) fn compose_curves(
    shown: &Map,
    view: &View,
    evaluators: [&dyn Leaves; 2],
) -> Result<Composition<'static>> {
    let controls = || shown.company().filter(|_| view.control_polygon).flat_map(Map::control_lines);
    let mut bounds = Bounds::around(controls().flatten());
    for map in shown.company() {
        bounds = bounds
            .hull(ParameterGrid::new(map, evaluators[0], |size| size / FRAMING_PRECISION)?.bounds);
    }
    let size = if bounds.longest() > 0.0 { bounds.longest() } else { 1.0 };
    let (plane, camera) =
        Plane::framing(view, 0.0, || Ok(bounds.padded(DVec3::splat(PADDING * size))))?;
    let evaluator = evaluators[usize::from(plane.pixel < DEEP_ZOOM * size)];
    let (picture_size, mut marks) = (DVec2::from(view.size.map(f64::from)), Vec::new());
    for (index, map) in shown.company().enumerate() {
        let lattice = ParameterGrid::new(map, evaluator, |_| plane.pixel / CHORD_PRECISION)?;
        let points: Vec<DVec2> =
            lattice.positions().map(|point| plane.project(point.truncate())).collect();
        let width = LINE_WIDTH * plane.mark_scale();
        marks.push(Mark::clipped_lines(
            &chords(&points).collect::<Vec<_>>(),
            picture_size,
            width,
            opaque(curve_color(map, index)),
        ));
    }
    let mut lines: Vec<Vec<DVec2>> =
        controls().map(|line| line.into_iter().map(DVec3::truncate).collect()).collect();
    lines.dedup();
    // From the bottom: the control polygon's lines, the curves from last to first, and its dots.
    let mut polygon = plane.control_polygon(lines.iter().flat_map(|line| chords(line))).into_iter();
    marks_on_background(
        view,
        camera,
        polygon.next().into_iter().chain(marks.into_iter().rev()).chain(polygon).collect(),
    )
}
