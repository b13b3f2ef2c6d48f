//! Lists of points, as spreadsheets save them: `x,y` outlines and `contour,x,y,z` stacks.

mod columns;
mod numbers;
#[cfg(feature = "cli")]
pub(crate) mod rows;
mod table;

use std::collections::HashMap;

use super::reading::Reading;
use super::stack::{self, Contour};
use super::{Feature, Imported, Options};
use crate::{Error, Result, Ring, files, limits};
use columns::Layout;
use table::Table;

fn parse(text: &str) -> Result<Table> {
    Table::parse(text, columns::is_name, columns::is_unit)
}

/// The rows that share a label and a height.
struct Run<'a> {
    label: &'a str,
    z: f64,
    rows: Vec<usize>,
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let text = files::decode(bytes);
    table::check_rows(&text, limits::EDGES)?;
    let table = parse(&text)?;
    if table.len() == 0 {
        return Err(Error::input("the file has no area: it has no rows of numbers"));
    }
    limits::EDGES.check(table.len())?;
    let mut reading = Reading::new(options);
    let layout = Layout::of(&table, &mut reading)?;
    let points = points(&table, &layout)?;
    let runs = runs(&table, &layout, &points);
    let is_stack = runs.iter().any(|run| run.z != runs[0].z);
    if is_stack {
        check_level(&table, &layout, &runs)?;
    }
    let mut contours = Vec::new();
    for run in &runs {
        if !is_stack {
            reading.offer(run.label);
        }
        if reading.wants(|name| name == run.label) {
            let rings = rings(run.rows.iter().map(|row| [points[*row][0], points[*row][1]]));
            contours.extend(rings.into_iter().map(|ring| Contour { ring, z: run.z, structure: 0 }));
        }
    }
    for _ in contours.iter().filter(|contour| contour.ring.len() < 3) {
        reading.skip("short contour");
    }
    if is_stack {
        return stack::finish(stack::slabs(contours)?, reading);
    }
    if layout.contour.is_none() && contours.len() == 1 {
        report_gaps(&table, &mut reading);
    }
    let outline = stack::nested(contours.iter().map(|contour| &contour.ring))?;
    reading.into_drawing(vec![Feature::plain(outline, options.select.as_deref())])
}

fn points(table: &Table, layout: &Layout) -> Result<Vec<[f64; 3]>> {
    let columns: Vec<usize> = layout.axes.iter().map(|(column, _)| *column).collect();
    let point = |(row, values): (usize, &[f64])| {
        let mut point = [0.0; 3];
        for (axis, (value, (_, factor))) in values.iter().zip(&layout.axes).enumerate() {
            let checked = limits::coordinate(value * factor);
            point[axis] = checked.map_err(|error| error.at_line(table.line(row)))?;
        }
        Ok(point)
    };
    table.numbers(&columns)?.chunks(columns.len()).enumerate().map(point).collect()
}

fn runs<'a>(table: &'a Table, layout: &Layout, points: &[[f64; 3]]) -> Vec<Run<'a>> {
    let mut levels: Vec<f64> = points.iter().map(|point| point[2]).collect();
    let tolerance = stack::height_tolerance(levels.iter().copied());
    levels.sort_by(f64::total_cmp);
    levels.dedup_by(|z, level| *z - *level <= tolerance);
    let (mut runs, mut known, mut label) = (Vec::new(), HashMap::new(), "");
    for (row, point) in points.iter().enumerate() {
        // Merged cells leave a label on the first row of its contour alone.
        let own = layout.contour.map(|column| table.cell(row, column));
        label = own.filter(|own| !own.is_empty()).unwrap_or(label);
        let level = levels.partition_point(|level| *level <= point[2]) - 1;
        let index = *known.entry((label, level)).or_insert_with(|| {
            runs.push(Run { label, z: levels[level], rows: Vec::new() });
            runs.len() - 1
        });
        runs[index].rows.push(row);
    }
    runs
}

/// Refuses contours that wander in height, and so fall apart into scraps.
fn check_level(table: &Table, layout: &Layout, runs: &[Run]) -> Result<()> {
    let mut heights: HashMap<&str, usize> = HashMap::new();
    runs.iter().for_each(|run| *heights.entry(run.label).or_default() += 1);
    let scraps: Vec<&Run> =
        runs.iter().filter(|run| run.rows.len() < 3 && heights[run.label] > 1).collect();
    // With no labels, a single point may be the tip of a solid.
    let is_tip = |run: &Run| {
        layout.contour.is_none()
            && runs.len() > 2 * scraps.len()
            && (run.rows[0] == 0 || run.rows[0] + 1 == table.len())
    };
    match scraps.iter().find(|run| !is_tip(run)) {
        None => Ok(()),
        Some(run) => {
            let message = format!(
                "a contour must lie at one height, but has too few points at z = {}",
                run.z
            );
            Err(Error::input(message).at_line(table.line(run.rows[0])))
        }
    }
}

/// A ring ends where it comes back to its first point.
fn rings(points: impl Iterator<Item = [f64; 2]>) -> Vec<Ring> {
    let mut rings = vec![Ring::new()];
    let mut previous = None;
    for point in points.filter(|point| previous.replace(*point) != Some(*point)) {
        match rings.last_mut() {
            Some(ring) if ring.len() < 3 || ring[0] != point => ring.push(point),
            _ => rings.push(Ring::new()),
        }
    }
    rings.retain(|ring| !ring.is_empty());
    rings
}

/// Empty rows mean nothing here, but plotting programs put them between rings.
fn report_gaps(table: &Table, reading: &mut Reading) {
    let lines: Vec<usize> = (0..table.len()).map(|row| table.line(row)).collect();
    let blocks: Vec<&[usize]> = lines.chunk_by(|line, next| line + 1 == *next).collect();
    if blocks.len() > 1 && blocks.iter().all(|block| block.len() >= 3) {
        reading.notice(format!(
            "the ring goes on across the gap before line {}; a `contour` column tells rings apart",
            blocks[1][0]
        ));
    }
}
