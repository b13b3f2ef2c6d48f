//! Joins triangles that meet in space and not by their indices.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::bvh::Bvh;
use super::edges::{Edges, undirected};
use super::mesh::{Mesh, boxes_meet, magnitude, sides};
use crate::Result;

/// The widest seam that is closed, as a share of the largest coordinate. It covers `f32` and text
/// of seven digits. More would close wider seams, and move vertices further.
const SEAM: f64 = 2e-6;
/// Its cap as a share of the mesh's size, for a mesh that is far from the origin.
const WIDEST_SEAM: f64 = 1e-4;

/// The distance within which open edges are taken to meet.
pub(super) fn tolerance(mesh: &Mesh) -> f64 {
    let [low, high] = mesh.corners();
    (SEAM * magnitude([low, high])).min(WIDEST_SEAM * low.distance(high))
}

/// Makes equal points one, and drops those that no triangle uses.
pub(super) fn weld_equal(mesh: &mut Mesh) {
    let mut known = FxHashMap::<[u64; 3], u32>::default();
    let mut points = Vec::new();
    for corner in mesh.triangles.as_flattened_mut() {
        // Adding 0 makes -0 into 0. Round numbers end in zero bits, which hash badly unless mixed.
        let point = mesh.points[*corner as usize] + 0.0;
        let key = point.to_array().map(f64::to_bits).map(|bits| bits ^ bits >> 32);
        *corner = *known.entry(key).or_insert_with(|| {
            points.push(point);
            points.len() as u32 - 1
        });
    }
    mesh.points = points;
}

/// Drops the triangles that name a vertex twice, and gives their count.
pub(super) fn drop_collapsed(mesh: &mut Mesh) -> usize {
    let count = mesh.triangles.len();
    mesh.triangles.retain(|[a, b, c]| a != b && b != c && c != a);
    count - mesh.triangles.len()
}

/// Merges the ends of open edges that are within `tolerance`, and gives how many moved.
pub(super) fn weld_near(mesh: &mut Mesh, edges: &Edges, tolerance: f64) -> usize {
    let ends = open_ends(edges);
    let tree = Bvh::of_points(&mesh.points, &ends);
    let mut targets = FxHashMap::default();
    for &end in &ends {
        if targets.contains_key(&end) {
            continue;
        }
        let point = mesh.point(end);
        tree.search(&|node| boxes_meet(&node.corners, &[point; 2], tolerance), &mut |index| {
            if ends[index] > end && mesh.point(ends[index]).distance(point) <= tolerance {
                targets.entry(ends[index]).or_insert(end);
            }
        });
    }
    for corner in mesh.triangles.as_flattened_mut() {
        *corner = *targets.get(corner).unwrap_or(corner);
    }
    drop_collapsed(mesh);
    targets.len()
}

/// Splits open edges at the ends of others that lie on them, and gives how many were split.
pub(super) fn split_t_junctions(
    mesh: &mut Mesh,
    edges: &Edges,
    tolerance: f64,
    budget: &Budget,
) -> Result<usize> {
    let ends = open_ends(edges);
    let tree = Bvh::of_points(&mesh.points, &ends);
    // The vertices on each edge, from its lower end.
    let mut stops = FxHashMap::<[u32; 2], Vec<u32>>::default();
    for edge in edges.open() {
        let (start, along) = (mesh.point(edge[0]), mesh.point(edge[1]) - mesh.point(edge[0]));
        let share = |end: u32| (mesh.point(end) - start).dot(along) / along.length_squared();
        let offset = |end: u32| -> DVec3 { mesh.point(end) - start - along * share(end) };
        let mut found = Vec::new();
        let steps = tree.search(&|node| node.meets_ray(start, along, 1.0, tolerance), &mut |at| {
            let end = ends[at];
            let is_between = !edge.contains(&end) && share(end) > 0.0 && share(end) < 1.0;
            found.extend((is_between && offset(end).length() <= tolerance).then_some(end));
        });
        budget.spend(steps)?;
        budget.add_triangles(found.len())?;
        if !found.is_empty() {
            found.sort_by(|one, other| share(*one).total_cmp(&share(*other)));
            stops.insert(edge, found);
        }
    }
    let (count, mut index) = (stops.len(), 0);
    while index < mesh.triangles.len() && !stops.is_empty() {
        let triangle = mesh.triangles[index];
        let split = sides(triangle).into_iter().enumerate().find_map(|(side, ends)| {
            Some((ends, triangle[(side + 2) % 3], stops.remove(&undirected(ends))?))
        });
        let Some(([from, to], apex, mut chain)) = split else {
            index += 1;
            continue;
        };
        if from > to {
            chain.reverse();
        }
        chain.push(to);
        mesh.triangles[index] = [from, chain[0], apex];
        mesh.triangles.extend(chain.windows(2).map(|link| [link[0], link[1], apex]));
    }
    drop_collapsed(mesh);
    Ok(count)
}

fn open_ends(edges: &Edges) -> Vec<u32> {
    let mut ends: Vec<u32> = edges.open().flatten().collect();
    ends.sort_unstable();
    ends.dedup();
    ends
}
