//! Binary PLY, with normals and colours. Positions are doubles where floats would not do.

use std::io::Write;

use glam::DVec3;

use super::data::{Mesh, little_endian};
use crate::Result;

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> Result<()> {
    let is_far = mesh.origin != DVec3::ZERO;
    writeln!(out, "ply\nformat binary_little_endian 1.0\ncomment polyfield, z up")?;
    writeln!(out, "element vertex {}", mesh.positions.len())?;
    let groups = [
        (if is_far { "double" } else { "float" }, ["x", "y", "z"]),
        ("float", ["nx", "ny", "nz"]),
        ("uchar", ["red", "green", "blue"]),
    ];
    for (kind, names) in &groups[..2 + usize::from(mesh.colors.is_some())] {
        names.iter().try_for_each(|name| writeln!(out, "property {kind} {name}"))?;
    }
    writeln!(out, "element face {}", mesh.triangles.len())?;
    writeln!(out, "property list uchar int vertex_indices\nend_header")?;
    for (vertex, position) in mesh.positions.iter().enumerate() {
        match is_far {
            true => out.write_all(position.map(f64::to_le_bytes).as_flattened())?,
            false => out.write_all(&little_endian(mesh.local(vertex)))?,
        }
        out.write_all(&little_endian(mesh.normals[vertex].into()))?;
        if let Some(colors) = mesh.colors() {
            out.write_all(&colors[vertex])?;
        }
    }
    for triangle in &mesh.triangles {
        out.write_all(&[3])?;
        out.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
    }
    Ok(())
}
