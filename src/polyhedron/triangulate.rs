//! Triangles for a polygon in space, by clipping ears from its projection.

use std::collections::VecDeque;

use glam::{DVec2, DVec3};

use super::mesh::{area_vector, sides};
use crate::util::box_tree::{BoxTree, around};
use crate::{Result, limits};

/// Adds triangles whose boundary is the polygon's. They overlap only if its projection does.
pub(super) fn triangulate(
    points: &[DVec3],
    polygon: &[u32],
    triangles: &mut Vec<[u32; 3]>,
) -> Result<()> {
    let count = polygon.len();
    if count <= 3 {
        triangles.extend(<[u32; 3]>::try_from(polygon));
        return Ok(());
    }
    limits::FACE_CORNERS.check(count)?;
    let corners: Vec<DVec3> = polygon.iter().map(|index| points[*index as usize]).collect();
    let flat = projected(&corners);
    let turn = |[a, b, c]: [usize; 3]| (flat[b] - flat[a]).perp_dot(flat[c] - flat[a]);
    // Each corner's two neighbours, until it is clipped.
    let mut ring: Vec<_> =
        (0..count).map(|at| Some([(at + count - 1) % count, (at + 1) % count])).collect();
    // If any corner is in an ear, one that is not convex is.
    let reflex: Vec<usize> = (0..count)
        .filter(|at| ring[*at].is_some_and(|[before, after]| turn([before, *at, after]) <= 0.0))
        .collect();
    let tree = BoxTree::new(reflex.iter().map(|at| [flat[*at]; 2]));

    // A corner is queued again when a neighbour is clipped, and only its last entry counts. So
    // ears are taken all round the polygon, which avoids a fan of slivers.
    let mut queue: VecDeque<(usize, u32)> = (1..=count).map(|at| (at % count, 0)).collect();
    let (mut entries, mut left) = (vec![0; count], count);
    while let Some((at, entry)) = queue.pop_front().filter(|_| left > 3) {
        let Some([before, after]) = ring[at].filter(|_| entries[at] == entry) else { continue };
        let ear = [before, at, after];
        let is_in_ear = |other: usize| {
            ring[other].is_some()
                && ear.iter().all(|corner| flat[*corner] != flat[other])
                && sides(ear).iter().all(|[from, to]| turn([*from, *to, other]) >= 0.0)
        };
        let mut near = tree.hits(around(ear.map(|corner| flat[corner])));
        let is_repeat = flat[at] == flat[after];
        if !is_repeat && (turn(ear) <= 0.0 || near.any(|index| is_in_ear(reflex[index]))) {
            continue;
        }
        triangles.push(ear.map(|corner| polygon[corner]));
        (ring[at], left) = (None, left - 1);
        ring[before] = ring[before].map(|[previous, _]| [previous, after]);
        ring[after] = ring[after].map(|[_, next]| [before, next]);
        for neighbour in [before, after] {
            entries[neighbour] += 1;
            queue.push_back((neighbour, entries[neighbour]));
        }
    }
    let rest: Vec<u32> = (0..count).filter_map(|at| ring[at].map(|_| polygon[at])).collect();
    triangles.extend(rest[1..].windows(2).map(|side| [rest[0], side[0], side[1]]));
    Ok(())
}

/// The corners as seen along the axis nearest to the polygon's normal, counter-clockwise.
fn projected(corners: &[DVec3]) -> Vec<DVec2> {
    let normal = area_vector(corners);
    let axis = normal.abs().max_position();
    let flat =
        |at: &DVec3| DVec2::new(at[(axis + 1) % 3] * normal[axis].signum(), at[(axis + 2) % 3]);
    corners.iter().map(flat).collect()
}
