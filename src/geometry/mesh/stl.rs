//! Binary STL: loose triangles in `f32`, which slicers take as millimetres with z up.

use std::io::Write;

use glam::DVec3;

use super::data::{Mesh, little_endian};
use crate::Result;

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> Result<()> {
    let title = match mesh.origin {
        DVec3::ZERO => "polyfield".to_owned(),
        DVec3 { x, y, z } => format!("polyfield, origin at {x} {y} {z}"),
    };
    write!(out, "{title:80.80}")?;
    out.write_all(&(mesh.triangles.len() as u32).to_le_bytes())?;
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|vertex| mesh.local(vertex as usize));
        let [from_b, from_c] = [b, c].map(|corner| corner.as_dvec3() - a.as_dvec3());
        let normal = from_b.cross(from_c).normalize_or_zero().as_vec3();
        out.write_all([normal, a, b, c].map(little_endian).as_flattened())?;
        out.write_all(&[0; 2])?;
    }
    Ok(())
}
