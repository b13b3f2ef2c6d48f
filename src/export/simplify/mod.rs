//! Mesh simplification by vertex decimation: remove a vertex, and fill its hole with fewer
//! triangles.
//!
//! Each pass does this, with steps 2 and 3 in parallel:
//!
//! 1. Pick vertices of which no two are neighbours, so that their holes do not overlap.
//! 2. Plan a fan of triangles for each hole, within the tolerance (`fan`).
//! 3. Reject each fan that might intersect the rest of the mesh or another fan (`collision`).
//! 4. Apply the others. The vertices around each are tried again in a later pass.
//!
//! No vertex moves, so those that remain are still on the true surface. Each removed vertex is
//! assigned to the triangle that now covers it, and is checked again whenever that triangle is
//! replaced. The error is therefore always measured from the original vertices, and never adds up.

mod collision;
mod fan;
mod working_mesh;

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::mesh::Mesh;
use crate::{Monitor, Result};
use collision::Obstacles;
use fan::Fan;
use working_mesh::{NONE, WorkingMesh};

/// Passes stop once fewer than one vertex in this many is left to try. A pass costs time for the
/// whole mesh, so a larger value spends much longer to remove a few more triangles.
const STOP_RATIO: usize = 200;
/// A bound on the running time. Reducing millions of triangles to tens takes far fewer passes.
const MAX_PASSES: usize = 400;

/// Removes vertices while each stays within `tolerance` of the surface.
///
/// `mesh` must be closed and manifold. For speed, triangles that are near each other in its list
/// should be near each other in space.
pub(super) fn simplify(mesh: &mut Mesh, tolerance: f64, monitor: &Monitor) -> Result<()> {
    let vertices = mesh.positions.len();
    let mut working = WorkingMesh::new(mesh);
    let mut untried = vec![true; vertices];
    for _ in 0..MAX_PASSES {
        let waiting = untried.iter().filter(|untried| **untried).count();
        // A closed mesh has about half as many vertices as triangles.
        if waiting * STOP_RATIO < working.mesh.triangles.len() / 2 {
            break;
        }
        monitor.report("simplifying", 1.0 - (waiting as f64 / vertices as f64).sqrt())?;
        working.build_adjacency();
        let chosen = working.independent_set(&mut untried);
        let fans: Vec<Fan> =
            chosen.par_iter().filter_map(|vertex| Fan::new(&working, *vertex, tolerance)).collect();
        let obstacles = Obstacles::new(working.mesh, &fans);
        let accepted: Vec<&Fan> = fans.par_iter().filter(|fan| obstacles.allow(fan)).collect();
        drop(obstacles);
        for fan in accepted {
            fan.ring.iter().for_each(|vertex| untried[*vertex as usize] = true);
            fan.apply(&mut working);
        }
        working.compact();
    }
    drop_unused_vertices(mesh);
    set_area_weighted_normals(mesh);
    Ok(())
}

/// Drops the vertices that no triangle uses, and renumbers the rest in order of first use.
fn drop_unused_vertices(mesh: &mut Mesh) {
    fn picked<T: Copy>(all: &[T], kept: &[usize]) -> Vec<T> {
        kept.iter().map(|index| all[*index]).collect()
    }
    let (mut kept, mut new_indices) = (Vec::new(), vec![NONE; mesh.positions.len()]);
    for vertex in mesh.triangles.as_flattened_mut() {
        let new_index = &mut new_indices[*vertex as usize];
        if *new_index == NONE {
            *new_index = kept.len() as u32;
            kept.push(*vertex as usize);
        }
        *vertex = *new_index;
    }
    mesh.triangles.shrink_to_fit();
    mesh.positions = picked(&mesh.positions, &kept);
    mesh.normals = picked(&mesh.normals, &kept);
    mesh.colors = mesh.colors().map(|colors| picked(colors, &kept));
}

/// Replaces each normal by the area-weighted mean of its triangles' normals.
///
/// After simplifying, a flat face has vertices only on its rounded rim. Their true normals would
/// shade it as curved.
fn set_area_weighted_normals(mesh: &mut Mesh) {
    let mut sums = vec![DVec3::ZERO; mesh.positions.len()];
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|vertex| mesh.point(vertex));
        triangle.iter().for_each(|vertex| sums[*vertex as usize] += (b - a).cross(c - a));
    }
    for (normal, sum) in mesh.normals.iter_mut().zip(sums) {
        *normal = sum.try_normalize().map_or(Vec3::from(*normal), |unit| unit.as_vec3()).into();
    }
}
