//! From curves and strokes to straight edges.

use glam::{DAffine2, DVec2};
use kurbo::{PathEl, Point};
use usvg::tiny_skia_path::{self as skia, Path, PathSegment};

use crate::import::rings::{FLATNESS, flattened};
use crate::{Result, Ring, limits};

/// Paths are stored as `f32`, so flattening finer than this share of their size gains nothing.
const FINEST: f64 = 2e-7;

pub(super) fn affine(transform: usvg::Transform) -> DAffine2 {
    let usvg::Transform { sx, ky, kx, sy, tx, ty } = transform;
    DAffine2::from_cols_array(&[sx, ky, kx, sy, tx, ty].map(f64::from))
}

pub(super) fn transformed(path: &Path, place: DAffine2) -> Option<Path> {
    let [sx, ky, kx, sy, tx, ty] = place.to_cols_array().map(|value| value as f32);
    path.clone().transform(usvg::Transform { sx, ky, kx, sy, tx, ty })
}

/// The most that `place` stretches any length, or a little more.
fn stretch(place: DAffine2) -> f64 {
    place.matrix2.x_axis.length().hypot(place.matrix2.y_axis.length())
}

fn size(path: &Path) -> f64 {
    f64::from(path.bounds().width()).max(path.bounds().height().into())
}

/// Each subpath as a run of points. A closed one repeats its first point.
pub(super) fn flatten(path: &Path, place: DAffine2, tolerance: f64) -> Result<Vec<Ring>> {
    let placed = |point: skia::Point| {
        let point = place.transform_point2(DVec2::new(point.x.into(), point.y.into()));
        Point::new(point.x, point.y)
    };
    for point in path.points().iter().copied().map(placed) {
        limits::coordinate(point.x).and(limits::coordinate(point.y))?;
    }
    let elements = path.segments().map(|segment| match segment {
        PathSegment::MoveTo(to) => PathEl::MoveTo(placed(to)),
        PathSegment::LineTo(to) => PathEl::LineTo(placed(to)),
        PathSegment::QuadTo(a, to) => PathEl::QuadTo(placed(a), placed(to)),
        PathSegment::CubicTo(a, b, to) => PathEl::CurveTo(placed(a), placed(b), placed(to)),
        PathSegment::Close => PathEl::ClosePath,
    });
    let tolerance = tolerance.max(size(path) * stretch(place) * FINEST).max(1e-30);
    flattened(elements, tolerance)
}

/// The rings that a stroke covers under the nonzero rule, with its dashes, caps and joins.
pub(super) fn stroke(
    path: &Path,
    stroke: &usvg::Stroke,
    place: DAffine2,
    tolerance: f64,
) -> Result<Vec<Ring>> {
    let style = stroke.to_tiny_skia();
    // A pen far wider than the page needs no more detail than its own width calls for.
    let tolerance = tolerance.max(f64::from(style.width) * stretch(place) * FLATNESS / 2.0);
    let reach = size(path) + f64::from(style.width);
    // The stroker works to a quarter of a pixel at this many pixels to the unit.
    let resolution = (0.25 / (tolerance / stretch(place)).max(reach * 10.0 * FINEST)) as f32;
    let dashed = match (&style.dash, stroke.dasharray()) {
        (Some(dash), Some(pattern)) => {
            let steps = path.points().windows(2).map(|pair| f64::from(pair[0].distance(pair[1])));
            let length = steps.sum::<f64>() + size(path);
            let periods = length / f64::from(pattern.iter().sum::<f32>());
            (limits::EDGES.check((periods * 2.0 * pattern.len() as f64) as u64))
                .map_err(|error| error.about("a dashed stroke"))?;
            Some(path.dash(dash, resolution))
        }
        _ => None,
    };
    let line = dashed.as_ref().map_or(Some(path), Option::as_ref);
    match line.and_then(|line| line.stroke(&style, resolution)) {
        Some(border) => flatten(&border, place, tolerance),
        None => Ok(Vec::new()),
    }
}
