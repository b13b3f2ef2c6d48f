//! Wavefront OBJ, with normals, and with colours after each vertex as most readers accept them.

use std::io::Write;

use glam::{DVec3, Vec3};

use super::data::Mesh;
use crate::Result;

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> Result<()> {
    writeln!(out, "# polyfield, z up")?;
    for (vertex, [x, y, z]) in mesh.positions.iter().enumerate() {
        if mesh.origin == DVec3::ZERO {
            let Vec3 { x, y, z } = mesh.local(vertex);
            write!(out, "v {x} {y} {z}")?;
        } else {
            write!(out, "v {x} {y} {z}")?;
        }
        if let Some(colors) = mesh.colors() {
            let [red, green, blue] = colors[vertex].map(|byte| f32::from(byte) / 255.0);
            write!(out, " {red:.4} {green:.4} {blue:.4}")?;
        }
        writeln!(out)?;
    }
    // A corner names its position and its normal apart, so the mesh stays closed at sharp edges.
    let split = mesh.split_at_sharp_edges();
    for normal in &split.normals {
        let [x, y, z] = normal.map(|part| (part * 1e5).round() / 1e5 + 0.0);
        writeln!(out, "vn {x} {y} {z}")?;
    }
    for (positions, normals) in mesh.triangles.iter().zip(&split.triangles) {
        let [[a, b, c], [i, j, k]] = [positions, normals].map(|indices| indices.map(|at| at + 1));
        writeln!(out, "f {a}//{i} {b}//{j} {c}//{k}")?;
    }
    Ok(())
}
