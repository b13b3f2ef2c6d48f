//! DXF of release 12, which every cutter's and CAD program reads: a polyline for each line.

use std::io::{Result, Write};

use super::polyline::Polyline;

/// A polyline's flags, and that of a vertex of one in 3D.
const CLOSED: u32 = 1;
const IN_SPACE: u32 = 8;
const VERTEX_IN_SPACE: u32 = 32;

pub(super) fn write(lines: &[Polyline], dimension: usize, out: &mut impl Write) -> Result<()> {
    // Release 12 has no unit. Later programs read `$INSUNITS` all the same, and 4 is millimetres.
    writeln!(out, "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n9\n$INSUNITS\n70\n4\n0\nENDSEC")?;
    writeln!(out, "0\nSECTION\n2\nENTITIES")?;
    for line in lines {
        let flags =
            if line.closed { CLOSED } else { 0 } | if dimension == 3 { IN_SPACE } else { 0 };
        writeln!(out, "0\nPOLYLINE\n8\n0\n66\n1\n10\n0\n20\n0\n30\n0\n70\n{flags}")?;
        for [x, y, z] in line.points.iter().map(|point| point.map(|at| at + 0.0)) {
            writeln!(out, "0\nVERTEX\n8\n0\n10\n{x}\n20\n{y}")?;
            if dimension == 3 {
                writeln!(out, "30\n{z}\n70\n{VERTEX_IN_SPACE}")?;
            }
        }
        writeln!(out, "0\nSEQEND\n8\n0")?;
    }
    writeln!(out, "0\nENDSEC\n0\nEOF")
}
