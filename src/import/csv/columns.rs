//! Which of a table's columns hold x, y, z and the contour, and in what unit.

use super::table::Table;
use crate::import::reading::Reading;
use crate::util::phrases::{counted, listed, quoted};
use crate::{Error, NoticeKind, Result};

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
pub(super) struct Layout {
    pub contour: Option<usize>,
    /// Those of x, y and perhaps z, each with its factor.
    pub axes: Vec<(usize, f64)>,
}

impl Layout {
    /// Goes by the header's names, or else by which columns repeat their values.
    pub fn of(table: &Table, reading: &mut Reading) -> Result<Self> {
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
            reading.notice(NoticeKind::Skipped, format!("left out the columns {names}"));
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
            reading.notice(NoticeKind::Guessed, format!("took the columns to be {form}"));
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

/// The table in a text, found with the help of the usual names of columns and units.
pub(super) fn parse(text: &str) -> Result<Table> {
    Table::parse(text, is_name, |name| unit(name).is_some())
}

/// Whether a word is one of the usual names of a column, which tell a header from a title.
fn is_name(name: &str) -> bool {
    role(name).is_some() || matches!(&*name.to_lowercase(), "t" | "u" | "v")
}
