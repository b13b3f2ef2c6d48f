//! SVG on a page that fits the drawing, with a millimetre to the unit.

use std::io::{Result, Write};

use glam::{DVec2, DVec3};

use super::polyline::Polyline;
use crate::Bounds;
use crate::util::digits::round_down;

/// A stroke's width, and the page's margin, as shares of the drawing's size.
const STROKE: f64 = 0.004;
const MARGIN: f64 = 0.02;
/// The most digits of a coordinate, which is more than the finest tolerance needs.
const DIGITS: i32 = 10;

/// The lines as strokes, seen from above.
pub(super) fn strokes(lines: &[Polyline], out: &mut impl Write) -> Result<()> {
    path(lines, MARGIN, out, |size| {
        let width = round_down(size * STROKE);
        format!(r#"fill="none" stroke="black" stroke-width="{width}" stroke-linejoin="round""#)
    })
}

/// The rings filled. Holes run the other way round, so either fill rule gives the same.
pub(super) fn fill(rings: &[Polyline], out: &mut impl Write) -> Result<()> {
    path(rings, 0.0, out, |_| r#"fill="black" fill-rule="evenodd""#.to_owned())
}

/// A page with one path. `paint` gives its attributes, from the drawing's size.
fn path(
    lines: &[Polyline],
    margin: f64,
    out: &mut impl Write,
    paint: impl Fn(f64) -> String,
) -> Result<()> {
    let points = lines.iter().flat_map(|line| &line.points);
    let bounds = Bounds::around(points.map(|[x, y, _]| DVec3::new(*x, *y, 0.0)));
    let size = if bounds.longest() > 0.0 { bounds.longest() } else { 1.0 };
    let page = bounds.padded(DVec3::splat(size * margin));
    // Readers work in f32, so points are measured from the page's corner, and y turns down.
    let scale = 10f64.powi((DIGITS - size.log10().ceil() as i32).max(0));
    let rounded = |offset: DVec2| ((offset * scale).round() / scale).to_array();
    let on_page = |[x, y, _]: [f64; 3]| rounded(DVec2::new(x - page.min.x, page.max.y - y));
    let [width, height] = rounded(page.size().truncate());
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" "#)?;
    writeln!(out, r#"height="{height}mm" viewBox="0 0 {width} {height}">"#)?;
    writeln!(out, "<desc>Bottom left corner: {}, {}</desc>", page.min.x, page.min.y)?;
    write!(out, r#"<path {} d=""#, paint(size))?;
    for line in lines {
        for (index, point) in line.points.iter().enumerate() {
            let [x, y] = on_page(*point);
            write!(out, "{}{x},{y}", ["\nM", "L", " "][index.min(2)])?;
        }
        write!(out, "{}", if line.closed { "Z" } else { "" })?;
    }
    writeln!(out, "\"/>\n</svg>")
}
