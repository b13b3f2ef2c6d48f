//! Lists of points, as spreadsheets save them: `x,y` outlines and `contour,x,y,z` stacks.

mod numbers;
mod table;

use std::collections::HashMap;

use super::reading::Reading;
use super::stack::{self, Contour};
use super::{Feature, Imported, Options};
use crate::phrases::{counted, listed, quoted};
use crate::{Error, Result, Ring, limits};
use table::Table;

/// A table that holds only finite numbers, the same count of them in each row.
pub(crate) struct NumberRows {
    pub columns: usize,
    /// The numbers, row after row.
    pub values: Vec<f64>,
    /// The line that each row is on, counted from 1.
    pub lines: Vec<usize>,
}

/// Reads a table of numbers, however it was saved. It may have no rows.
///
/// If its header has all the names `wanted`, only those columns are read, in that order.
pub(crate) fn number_rows(bytes: &[u8], wanted: &[&str]) -> Result<NumberRows> {
    let table = parse(bytes)?;
    let find = |name: &&str| {
        table.header.as_ref()?.iter().position(|title| title.eq_ignore_ascii_case(name))
    };
    let named: Option<Vec<usize>> = wanted.iter().map(find).collect();
    let columns = named.as_ref().unwrap_or(&table.columns);
    Ok(NumberRows {
        columns: columns.len(),
        values: table.numbers(columns)?,
        lines: (0..table.len()).map(|row| table.line(row)).collect(),
    })
}

fn parse(bytes: &[u8]) -> Result<Table> {
    Table::parse(bytes, |name| {
        role(name).is_some() || matches!(&*name.to_lowercase(), "t" | "u" | "v")
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    X,
    Y,
    Z,
    Contour,
    /// An id may number the contours, or just the rows.
    Id,
}

/// Millimetres to the unit that a header names.
fn unit(name: &str) -> Option<f64> {
    match name.trim_matches(['(', ')', '[', ']']).to_lowercase().as_str() {
        "mm" | "px" | "deg" | "-" => Some(1.0),
        "um" | "µm" | "μm" => Some(1e-3),
        "cm" => Some(10.0),
        "m" => Some(1e3),
        "in" | "inch" | "inches" => Some(25.4),
        "ft" => Some(304.8),
        _ => None,
    }
}

/// What a column such as `X (cm)` or `point_y` holds, and the factor to millimetres.
fn role(name: &str) -> Option<(Role, f64)> {
    const FILLERS: [&str; 8] =
        ["point", "pos", "position", "coord", "coordinate", "no", "number", "index"];
    let name = name.to_lowercase();
    let words = name.split(|letter: char| !letter.is_alphanumeric());
    let mut words = words.filter(|word| !word.is_empty() && !FILLERS.contains(word));
    let (first, rest): (_, Vec<&str>) = (words.next()?, words.take(3).collect());
    let factor = match rest[..] {
        [] | ["id"] => 1.0,
        [name] | ["in", name] => unit(name)?,
        _ => return None,
    };
    Some(match first {
        "x" => (Role::X, factor),
        "y" => (Role::Y, factor),
        "z" => (Role::Z, factor),
        // Map coordinates stay as written.
        "lon" | "lng" | "long" | "longitude" | "east" | "easting" => (Role::X, 1.0),
        "lat" | "latitude" | "north" | "northing" => (Role::Y, 1.0),
        "contour" | "ring" | "loop" | "polygon" | "path" | "part" | "shape" => (Role::Contour, 1.0),
        "id" => (Role::Id, 1.0),
        _ => return None,
    })
}

/// Which columns hold what.
struct Layout {
    contour: Option<usize>,
    /// Those of x, y and perhaps z, each with its factor.
    axes: Vec<(usize, f64)>,
}

impl Layout {
    fn of(table: &Table, reading: &mut Reading) -> Result<Self> {
        let names = table.header.as_deref().unwrap_or_default();
        let find = |wanted: Role| {
            let roles = names.iter().enumerate().filter_map(|(at, name)| Some((at, role(name)?)));
            let mut found = roles.filter(|(_, (role, _))| *role == wanted);
            match (found.next(), found.next()) {
                (Some((one, _)), Some((other, _)))
                    if matches!(wanted, Role::X | Role::Y | Role::Z) =>
                {
                    let [one, other] = [one, other].map(|at| quoted(&names[at]));
                    Err(Error::input(format!("the columns {one} and {other} name the same axis")))
                }
                (first, _) => Ok(first.map(|(at, (_, factor))| (at, factor))),
            }
        };
        let (Some(x), Some(y)) = (find(Role::X)?, find(Role::Y)?) else {
            return Self::by_position(table, reading);
        };
        let axes: Vec<_> = [x, y].into_iter().chain(find(Role::Z)?).collect();
        let id = find(Role::Id)?.filter(|(at, _)| has_runs(table, *at));
        let contour = find(Role::Contour)?.or(id).map(|(at, _)| at);
        let is_read = |at: usize| contour == Some(at) || axes.iter().any(|axis| axis.0 == at);
        let unread: Vec<_> = table.columns.iter().filter(|at| !is_read(**at)).collect();
        if !unread.is_empty() {
            let names = listed(unread.into_iter().map(|at| quoted(&names[*at])));
            reading.notice(format!("left out the columns {names}"));
        }
        Ok(Self { contour, axes })
    }

    fn by_position(table: &Table, reading: &mut Reading) -> Result<Self> {
        let runs = |column| has_runs(table, column);
        let (contour, axes, form) = match table.columns[..] {
            [_, _] => (None, &table.columns[..], "x,y"),
            [first, _, last] if runs(last) && !runs(first) => (None, &table.columns[..], "x,y,z"),
            [first, _, last] if runs(first) && !runs(last) => {
                (Some(first), &table.columns[1..], "contour,x,y")
            }
            [first, _, _, last] if runs(first) && runs(last) => {
                (Some(first), &table.columns[1..], "contour,x,y,z")
            }
            _ => {
                let columns = counted(table.columns.len(), "column");
                let advice = "give it the header `x,y`, `contour,x,y` or `contour,x,y,z`";
                let message = format!("cannot tell what a table of {columns} holds; {advice}");
                return Err(Error::input(message).at_line(table.line(0)));
            }
        };
        if table.header.is_some() || table.columns.len() > 2 {
            reading.notice(format!("took the columns to be {form}"));
        }
        Ok(Self { contour, axes: axes.iter().map(|at| (*at, 1.0)).collect() })
    }
}

/// Whether a column keeps its value for three rows or more on average, as a contour's label does.
fn has_runs(table: &Table, column: usize) -> bool {
    let changes =
        (1..table.len()).filter(|row| table.cell(*row, column) != table.cell(row - 1, column));
    3 * (changes.count() + 1) <= table.len()
}

/// The rows that share a label and a height.
struct Run<'a> {
    label: &'a str,
    z: f64,
    rows: Vec<usize>,
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let table = parse(bytes)?;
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

#[cfg(test)]
mod tests {
    use super::{number_rows, parse};

    #[test]
    fn tables_of_any_width_are_read() {
        for (text, header, columns, values) in [
            ("t\n0.5\n\n1\n", "t", 1, &[0.5, 1.0][..]),
            ("t\n0,5\n1\n", "t", 1, &[0.5, 1.0]),
            ("0.5\n-1e3", "", 1, &[0.5, -1000.0]),
            ("1, 5", "", 2, &[1.0, 5.0]),
            ("1,5;2,5;−3", "", 3, &[1.5, 2.5, -3.0]),
            ("Probe points\n\nleft,up\n1,2\n", "left up", 2, &[1.0, 2.0]),
            (",x,y\n0,1.500,2\n", "x y", 2, &[1.5, 2.0]),
            ("u;v\n1.234,5;1.000\n2 000,5;1,250", "u v", 2, &[1234.5, 1000.0, 2000.5, 1.25]),
            ("x,y,z,w\n1,2,3,4,\nx,y,z,w\n", "x y z w", 4, &[1.0, 2.0, 3.0, 4.0]),
            ("x,y\n", "x y", 2, &[]),
            ("", "", 0, &[]),
        ] {
            let table = number_rows(text.as_bytes(), &["absent"]).unwrap();
            let parsed = parse(text.as_bytes()).unwrap();
            let titles =
                parsed.header.iter().flat_map(|all| parsed.columns.iter().map(|at| &*all[*at]));
            assert_eq!(titles.collect::<Vec<_>>().join(" "), header, "{text}");
            assert_eq!((table.columns, &table.values[..]), (columns, values), "{text}");
        }
        assert_eq!(
            number_rows(b"Title\r\nx,y\r\n\r\n1,2\r\n,\r\n3,4", &["x"]).unwrap().lines,
            [4, 6]
        );
    }

    #[test]
    fn bad_and_ambiguous_cells_are_placed() {
        for (text, message) in [
            ("x,y\n1,2\n\n3,abc", "line 4: column 2 (`y`): `abc` is not a number"),
            ("1,abc\n3,4\n5,6", "line 1: column 2: `abc` is not a number"),
            ("1,\n3,4\n5,6", "line 1: column 2: the cell is empty"),
            ("1x\n2", "line 1: column 1: `1x` is not a number"),
            ("x,y\nfoo,bar\n1,2", "line 2: column 1 (`x`): `foo` is not a number"),
            ("1,2\n#N/A,4\n5,6", "line 2: column 1: `#N/A` is not a number"),
            ("nan,inf\n1,2", "line 1: column 1: `nan` is not a finite number"),
            ("x,y\n1,5,2,5", "line 2: this row has 4 cells, and the table has 2"),
            ("1,234;5", "line 1: column 1: `1,234` could be 1.234 or 1234"),
            ("1.234\t2,5", "line 1: column 1: `1.234` could be 1.234 or 1234"),
        ] {
            let error =
                number_rows(text.as_bytes(), &["absent"]).map(|_| ()).unwrap_err().to_string();
            assert!(error.starts_with(message), "{error}");
        }
    }
}
