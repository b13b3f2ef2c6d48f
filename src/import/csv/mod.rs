//! Lists of points, as spreadsheets save them: `x,y` outlines and `contour,x,y,z` stacks.
//!
//! `table` finds the cells, `numbers` reads them, `columns` says what each column holds, and
//! `runs` groups the rows into contours.

mod columns;
mod numbers;
pub(crate) mod rows;
mod runs;
mod table;

use glam::DVec3;

use super::content::{Feature, Imported};
use super::options::Options;
use super::reading::Reading;
use super::stack::{self, Contour, Planes};
use crate::{Error, FillRule, NoticeKind, Result, Ring, files, limits};
use columns::Layout;
use runs::Runs;
use table::Table;

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let text = files::decode(bytes);
    table::check_rows(&text, limits::EDGES)?;
    let table = columns::parse(&text)?;
    if table.len() == 0 {
        return Err(Error::input("the file has no area: it has no rows of numbers"));
    }
    limits::EDGES.check(table.len())?;
    let mut reading = Reading::new(options);
    let layout = Layout::of(&table, &mut reading)?;
    reading.file_unit = layout.axes[0].1;
    let points = points(&table, &layout)?;
    let not_flat = |row: usize| {
        let message = format!(
            "the contours must lie on parallel planes, and the one with the point ({}, {}, {}) does not",
            points[row].x, points[row].y, points[row].z
        );
        Error::input(message).at_line(table.line(row))
    };
    let Runs { runs, is_stack, guess } =
        Runs::find(&labels(&table, &layout), &points).map_err(not_flat)?;
    guess.into_iter().for_each(|guess| reading.notice(NoticeKind::Guessed, guess));
    let (mut contours, mut first_rows) = (Vec::new(), Vec::new());
    for run in &runs {
        if !is_stack {
            reading.offer(run.label);
        }
        if reading.wants(|name| name == run.label) {
            for points in closed_parts(&run.points) {
                contours.push(Contour { points, structure: 0 });
                first_rows.push(run.rows[0]);
            }
        }
    }
    if is_stack {
        let planes = Planes::group(&contours, 0.0).map_err(|index| not_flat(first_rows[index]))?;
        let slabs = stack::slabs(planes, FillRule::NonZero, &[], &mut reading)?;
        return stack::finish(slabs, reading);
    }
    if layout.contour.is_none() && contours.len() == 1 {
        report_empty_rows(&table, &mut reading);
    }
    let ring = |contour: Contour| contour.points.iter().map(|point| [point.x, point.y]).collect();
    let rings: Vec<Ring> = contours.into_iter().map(ring).collect();
    let outline = stack::outline(&rings, &mut reading)?;
    reading.into_drawing(vec![Feature::plain(outline, options.select.as_deref())])
}

/// Each row's point, in millimetres if the header names a unit. A missing z is 0.
fn points(table: &Table, layout: &Layout) -> Result<Vec<DVec3>> {
    let columns: Vec<usize> = layout.axes.iter().map(|(column, _)| *column).collect();
    let point = |(row, values): (usize, &[f64])| {
        let mut point = DVec3::ZERO;
        for (axis, (value, (_, factor))) in values.iter().zip(&layout.axes).enumerate() {
            let checked = limits::coordinate(value * factor);
            point[axis] = checked.map_err(|error| error.at_line(table.line(row)))?;
        }
        Ok(point)
    };
    table.numbers(&columns)?.chunks(columns.len()).enumerate().map(point).collect()
}

/// Each row's contour label. All are empty if the table has no such column.
fn labels<'a>(table: &'a Table, layout: &Layout) -> Vec<&'a str> {
    let mut label = "";
    let of_row = |row: usize| {
        // Merged cells leave a label on the first row of its contour alone.
        let own = layout.contour.map(|column| table.cell(row, column));
        label = own.filter(|own| !own.is_empty()).unwrap_or(label);
        label
    };
    (0..table.len()).map(of_row).collect()
}

/// Splits points into contours, each of which ends where it comes back to its first point.
fn closed_parts(points: &[DVec3]) -> Vec<Vec<DVec3>> {
    let mut parts = vec![Vec::new()];
    for point in points.chunk_by(|one, next| one == next).map(|same| same[0]) {
        match parts.last_mut() {
            Some(part) if part.len() < 3 || part[0] != point => part.push(point),
            _ => parts.push(Vec::new()),
        }
    }
    parts.retain(|part| !part.is_empty());
    parts
}

/// Empty rows mean nothing here, but plotting programs put them between rings.
fn report_empty_rows(table: &Table, reading: &mut Reading) {
    let lines: Vec<usize> = (0..table.len()).map(|row| table.line(row)).collect();
    let blocks: Vec<&[usize]> = lines.chunk_by(|line, next| line + 1 == *next).collect();
    if blocks.len() > 1 && blocks.iter().all(|block| block.len() >= 3) {
        reading.notice(NoticeKind::Guessed, format!(
            "the ring goes on across the gap before line {}; a `contour` column tells rings apart",
            blocks[1][0]
        ));
    }
}
