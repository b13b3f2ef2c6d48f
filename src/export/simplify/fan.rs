//! Filling the hole that a removed vertex leaves, with a fan of triangles.
//!
//! The vertex's neighbours form a ring. One of them becomes the fan's *hub*, and is joined to all
//! the others. This is the same as collapsing the edge from the vertex to the hub, and saves two
//! triangles. A hub is accepted if its triangles are well shaped and do not fold over, and if every
//! vertex that was removed from this area is still within the tolerance of one of them.

use glam::{DVec2, DVec3};
use smallvec::SmallVec;

use super::working_mesh::WorkingMesh;

/// A list with an item for each neighbour of a vertex, which rarely needs the heap.
type RingList<T> = SmallVec<[T; 8]>;

/// The least ratio of a new triangle's height to its longest side, unless it replaces a thinner
/// one. A lower value simplifies long rims further, and leaves slivers with unreliable normals.
const MIN_ASPECT_RATIO: f64 = 0.004;
/// The cosine of the largest angle between a new triangle's normal and the hole's mean normal.
/// A lower value removes more vertices on sharp bends, and allows creases there.
const MIN_TILT_COSINE: f64 = 0.5;
/// How many neighbours are tried as the hub, nearest first. More remove a few more vertices, and
/// spend longer on each one that cannot be removed.
const HUBS_TRIED: usize = 6;
/// The most that a colour channel may change at a removed vertex, out of 255. A larger value
/// keeps fewer triangles where colours meet, and blurs the border.
const COLOR_TOLERANCE: f64 = 6.0;

/// A plan to remove one vertex.
pub(super) struct Fan {
    /// The vertex to remove.
    pub vertex: u32,
    /// Its neighbours, counter-clockwise from the hub.
    pub ring: RingList<u32>,
    /// The slot of the old triangle between each neighbour and the next. New triangles reuse them.
    pub slots: RingList<u32>,
    /// Orthonormal axes of the hole's mean plane. Projected onto it, the new triangles do not
    /// overlap.
    pub plane: [DVec3; 2],
    /// Each vertex removed from this area, with the slot of the new triangle that is close to it.
    pub assignments: Vec<(u32, u32)>,
}

impl Fan {
    /// Plans the removal of `vertex`, or returns `None` if no hub gives an acceptable fan.
    pub fn new(working: &WorkingMesh, vertex: u32, tolerance: f64) -> Option<Self> {
        let (ring, slots) = neighbours(working, vertex)?;
        let centre = working.mesh.point(vertex);
        let spokes: RingList<DVec3> =
            ring.iter().map(|at| working.mesh.point(*at) - centre).collect();
        let sides = || spokes.iter().zip(spokes.iter().cycle().skip(1));
        let normal = sides().map(|(a, b)| a.cross(*b)).sum::<DVec3>().try_normalize()?;
        let min_aspect_ratio =
            sides().map(|(a, b)| aspect_ratio(*a, *b)).fold(MIN_ASPECT_RATIO, f64::min);
        let across = normal.any_orthonormal_vector();
        let plane = [across, normal.cross(across)];
        let mut fan = Self { vertex, ring, slots, plane, assignments: Vec::new() };
        let mut hubs: RingList<(f64, u32)> =
            spokes.iter().map(|spoke| spoke.length_squared()).zip(fan.ring.clone()).collect();
        hubs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (_, hub) in hubs.into_iter().take(HUBS_TRIED) {
            let position = fan.ring.iter().position(|other| *other == hub)?;
            fan.ring.rotate_left(position);
            fan.slots.rotate_left(position);
            if fan.is_well_formed(working, normal, min_aspect_ratio)
                && fan.assign_removed_vertices(working, tolerance).is_some()
            {
                return Some(fan);
            }
        }
        None
    }

    /// The new triangles, each with its slot.
    pub fn triangles(&self) -> impl Iterator<Item = (u32, [u32; 3])> {
        let rim = self.ring[1..].windows(2).zip(&self.slots[1..]);
        rim.map(|(side, slot)| (*slot, [self.ring[0], side[0], side[1]]))
    }

    /// Replaces the old triangles by the new ones, which leaves two slots empty.
    pub fn apply(&self, working: &mut WorkingMesh) {
        self.slots.iter().for_each(|slot| working.delete_triangle(*slot));
        for (slot, triangle) in self.triangles() {
            working.mesh.triangles[slot as usize] = triangle;
        }
        self.assignments.iter().for_each(|(vertex, slot)| working.assign(*vertex, *slot));
    }

    /// A vector's coordinates in the hole's plane.
    #[inline]
    pub fn project(&self, vector: DVec3) -> DVec2 {
        DVec2::new(self.plane[0].dot(vector), self.plane[1].dot(vector))
    }

    /// Whether the triangles are well shaped, all face one way, and go less than once round the
    /// hub.
    fn is_well_formed(&self, working: &WorkingMesh, normal: DVec3, min_aspect_ratio: f64) -> bool {
        let spoke = |vertex: u32| working.mesh.point(vertex) - working.mesh.point(self.ring[0]);
        let (first, mut is_past_half) = (spoke(self.ring[1]), false);
        self.triangles().all(|(_, [_, b, c])| {
            let (b, c) = (spoke(b), spoke(c));
            let (area, is_behind) =
                (b.cross(c), first.cross(c).dot(normal) < -1e-9 * first.dot(c).abs());
            let wraps = is_past_half && !is_behind;
            is_past_half |= is_behind;
            !wraps
                && area.dot(normal) > MIN_TILT_COSINE * area.length()
                && aspect_ratio(b, c) >= min_aspect_ratio
        })
    }

    /// Assigns each removed vertex to a new triangle that is within the tolerance of it, in
    /// position and in colour. Returns `None` if there is a vertex with no such triangle.
    fn assign_removed_vertices(&mut self, working: &WorkingMesh, tolerance: f64) -> Option<()> {
        let mesh = &*working.mesh;
        let hub = mesh.point(self.ring[0]);
        let spokes: RingList<DVec3> =
            self.ring[1..].iter().map(|at| mesh.point(*at) - hub).collect();
        let projected_spokes: RingList<DVec2> =
            spokes.iter().map(|spoke| self.project(*spoke)).collect();
        // For each triangle, the matrix from a projected point to its barycentric coordinates.
        let inverses: RingList<[DVec2; 2]> = (projected_spokes.windows(2))
            .map(|pair| {
                [-pair[1].perp(), pair[0].perp()].map(|row| row / pair[0].perp_dot(pair[1]))
            })
            .collect();
        let mut assignments = std::mem::take(&mut self.assignments);
        assignments.clear();
        // Consecutive vertices tend to share a triangle, so each search starts at the last match.
        let mut last = 0;
        let removed = self.slots.iter().flat_map(|slot| working.removed_vertices(*slot));
        for vertex in std::iter::once(self.vertex).chain(removed) {
            let point = mesh.point(vertex) - hub;
            let projected = self.project(point);
            let is_near = |index: &usize| {
                // Clamping the coordinates gives a point of the triangle, though not always the
                // nearest, so the distance is never underestimated.
                let [b, c] = inverses[*index].map(|row| row.dot(projected).max(0.0));
                let [b, c] = [b, c].map(|weight| weight / (b + c).max(1.0));
                let nearest = spokes[*index] * b + spokes[index + 1] * c;
                nearest.distance_squared(point) <= tolerance * tolerance
                    && mesh.colors().is_none_or(|colors| {
                        let color = |at: u32| DVec3::from(colors[at as usize].map(f64::from));
                        let mixed = color(self.ring[0]) * (1.0 - b - c)
                            + color(self.ring[index + 1]) * b
                            + color(self.ring[index + 2]) * c;
                        mixed.abs_diff_eq(color(vertex), COLOR_TOLERANCE)
                    })
            };
            last = (last..inverses.len()).chain(0..last).find(is_near)?;
            assignments.push((vertex, self.slots[last + 1]));
        }
        self.assignments = assignments;
        Some(())
    }
}

/// A vertex's neighbours in counter-clockwise order, and the slot of the triangle after each.
fn neighbours(working: &WorkingMesh, vertex: u32) -> Option<(RingList<u32>, RingList<u32>)> {
    let far_side = |slot: &u32| match working.mesh.triangles[*slot as usize] {
        [a, b, c] if a == vertex => (b, c, *slot),
        [a, b, c] if b == vertex => (c, a, *slot),
        [a, b, _] => (a, b, *slot),
    };
    let mut sides: RingList<(u32, u32, u32)> =
        working.slots_around(vertex).iter().map(far_side).collect();
    for index in 1..sides.len() {
        let next = (index..sides.len()).find(|next| sides[*next].0 == sides[index - 1].1)?;
        sides.swap(index, next);
    }
    Some(sides.iter().map(|(from, _, slot)| (*from, *slot)).unzip())
}

/// The ratio of height to longest side, for the triangle with sides `a` and `b` from one corner.
fn aspect_ratio(a: DVec3, b: DVec3) -> f64 {
    a.cross(b).length() / a.length_squared().max(b.length_squared()).max(a.distance_squared(b))
}
