//! Pictures of curves in the plane, which are all marks.

use std::sync::LazyLock;

use glam::{DVec2, DVec3};

use super::Composition;
use super::marks::Mark;
use super::plane::Plane;
use crate::bounds::Cache;
use crate::model::{Lattice, Leaves, Map};
use crate::{Bounds, Camera, Color, Field, Result, Style, View};

/// The colours of curves and basis functions that have none of their own, in turn.
const COLORS: [Color; 6] = [
    Color::rgb(0x27, 0x5d, 0x7a),
    Color::rgb(0xd9, 0x9a, 0x2b),
    Color::rgb(0x4c, 0x95, 0x6c),
    Color::rgb(0xa8, 0x4f, 0x8f),
    Color::rgb(0x5b, 0xa8, 0xc9),
    Color::rgb(0xc4, 0x50, 0x44),
];

pub(super) fn color_of(map: &Map, turn: usize) -> [u8; 4] {
    let [r, g, b] = map.color.unwrap_or(COLORS[turn % COLORS.len()]).bytes();
    [r, g, b, 0xff]
}

/// Marks over the bare background.
pub(super) fn on_paper(
    view: &View,
    camera: Camera,
    marks: Vec<Mark>,
) -> Result<Composition<'static>> {
    static NOTHING: LazyLock<Result<Field>> = LazyLock::new(|| Field::constant(0.0));
    let nothing = NOTHING.as_ref().map_err(Clone::clone)?;
    let bare = view
        .clone()
        .style(Style::Fill)
        .draft(true)
        .camera(Camera::default().target([0.0; 3]).span(1.0));
    Ok(Composition { camera, marks, ..Composition::new(nothing, &bare, 1.0, &Cache::default())? })
}

fn chords(points: &[DVec2]) -> impl Iterator<Item = [DVec2; 2]> {
    points.windows(2).map(|pair| [pair[0], pair[1]])
}

/// `leaves` are the back end's, and then those for a zoom too deep for its precision.
pub(crate) fn draw_curves(
    shown: &Map,
    view: &View,
    leaves: [&dyn Leaves; 2],
) -> Result<Composition<'static>> {
    let controls = || shown.company().filter(|_| view.control_polygon).flat_map(Map::control_lines);
    let mut bounds = Bounds::around(controls().flatten());
    for map in shown.company() {
        bounds = bounds.hull(Lattice::new(map, leaves[0], |size| size / 300.0)?.bounds);
    }
    let size = if bounds.longest() > 0.0 { bounds.longest() } else { 1.0 };
    let (plane, camera) =
        Plane::framing(view, 0.0, || Ok(bounds.padded(DVec3::splat(0.02 * size))))?;
    let leaves = leaves[usize::from(plane.pixel < 1e-4 * size)];
    let (picture, mut marks) = (DVec2::from(view.size.map(f64::from)), Vec::new());
    for (turn, map) in shown.company().enumerate() {
        let lattice = Lattice::new(map, leaves, |_| plane.pixel / 12.0)?;
        let points: Vec<DVec2> =
            lattice.positions().map(|point| plane.project(point.truncate())).collect();
        let width = 3.2 * plane.emphasis();
        marks.push(Mark::clipped_lines(
            &chords(&points).collect::<Vec<_>>(),
            picture,
            width,
            color_of(map, turn),
        ));
    }
    let mut lines: Vec<Vec<DVec2>> =
        controls().map(|line| line.into_iter().map(DVec3::truncate).collect()).collect();
    lines.dedup();
    // The polygon goes under the curves and its dots over them. The first curve is uppermost.
    let mut polygon = plane.control_polygon(lines.iter().flat_map(|line| chords(line))).into_iter();
    on_paper(
        view,
        camera,
        polygon.next().into_iter().chain(marks.into_iter().rev()).chain(polygon).collect(),
    )
}
