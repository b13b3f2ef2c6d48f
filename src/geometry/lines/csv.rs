//! CSV with a row for each point. A closed line ends on its first point.

use std::io::{Result, Write};

use super::polyline::Polyline;

pub(super) fn write(lines: &[Polyline], dimension: usize, out: &mut impl Write) -> Result<()> {
    writeln!(out, "contour,{}", ["x", "y", "z"][..dimension].join(","))?;
    for (line, number) in lines.iter().zip(1..) {
        for point in line.drawn() {
            write!(out, "{number}")?;
            point[..dimension].iter().try_for_each(|at| write!(out, ",{}", at + 0.0))?;
            writeln!(out)?;
        }
    }
    Ok(())
}
