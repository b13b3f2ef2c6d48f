//! A table as plain rows of numbers, such as the points to evaluate a shape at.

use super::columns::parse;
use crate::{Error, Result, files};

/// Reads a table of points or parameters, such as a CSV file, however it was saved.
///
/// Each row gives one to three numbers, padded with zeros. If the header has all of `names`, those
/// columns are read, in that order. Otherwise the table must have just that many columns.
///
/// ```
/// let points = polyfield::import::points("id;y;x\n7;1,5;2".as_bytes(), &["x", "y"])?;
/// assert_eq!(points, [[2.0, 1.5, 0.0]]);
/// # Ok::<(), polyfield::Error>(())
/// ```
///
/// # Errors
/// If the stream cannot be read, a cell is no finite number, or the columns do not match.
pub fn points(stream: impl std::io::Read, names: &[&str]) -> Result<Vec<[f64; 3]>> {
    let table = number_rows(&files::read_stream(stream)?, names)?;
    let Some(first_line) = table.lines.first() else { return Ok(Vec::new()) };
    if table.columns != names.len() || !(1..=3).contains(&names.len()) {
        let (count, wanted) = (table.columns, names.join(","));
        let message =
            format!("this shape needs {wanted} in each row, but the table has {count} columns");
        return Err(Error::input(message).at_line(*first_line));
    }
    let point = |row: &[f64]| [0, 1, 2].map(|axis| row.get(axis).copied().unwrap_or(0.0));
    Ok(table.values.chunks_exact(table.columns).map(point).collect())
}

/// A table that holds only finite numbers, the same count of them in each row.
struct NumberRows {
    columns: usize,
    /// The numbers, row after row.
    values: Vec<f64>,
    /// The line that each row is on, counted from 1.
    lines: Vec<usize>,
}

/// Reads a table of numbers, however it was saved. It may have no rows.
///
/// If its header has all the names `wanted`, only those columns are read, in that order.
fn number_rows(bytes: &[u8], wanted: &[&str]) -> Result<NumberRows> {
    let table = parse(&files::decode(bytes))?;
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
            let parsed = parse(text).unwrap();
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
