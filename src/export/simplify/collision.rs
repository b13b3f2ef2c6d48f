//! Checks that a fan's triangles intersect no others, except at shared vertices and edges.
//!
//! Each fan is tested against the old triangles and against those that all other fans plan, so any
//! set of accepted fans can be applied together. Nearby triangles are found in a bounding volume
//! hierarchy that groups consecutive slots. It needs no sorting, because the mesher lists triangles
//! that are near in space near each other.
//!
//! Two triangles count as disjoint only if a separating line or plane is found. The search is not
//! exhaustive, and ignores separations within rounding error, so it may reject a harmless fan.

use glam::{DVec2, DVec3, Vec3A};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::fan::Fan;
use super::working_mesh::NONE;
use crate::export::Mesh;

/// The children of each node of the hierarchy. More make it quicker to build, and slower to search.
const BRANCHING: usize = 8;
/// An angle whose sine is below this may be rounding error, and proves no separation.
/// A larger value rejects more fans on nearly flat faces.
const MIN_SINE: f64 = 1e-9;

/// An axis-aligned bounding box, as its lowest and highest corners.
#[derive(Clone, Copy)]
struct Aabb([Vec3A; 2]);

impl Aabb {
    const EMPTY: Self = Self([Vec3A::INFINITY, Vec3A::NEG_INFINITY]);

    /// The box around some vertices. It is exact, because the mesher's positions fit `f32`.
    #[inline]
    fn of(mesh: &Mesh, vertices: &[u32]) -> Self {
        let point = |vertex: &u32| Self([mesh.point(*vertex).as_vec3().into(); 2]);
        vertices.iter().map(point).fold(Self::EMPTY, Self::union)
    }

    #[inline]
    fn union(self, other: Self) -> Self {
        Self([self.0[0].min(other.0[0]), self.0[1].max(other.0[1])])
    }

    #[inline]
    fn overlaps(&self, other: &Self) -> bool {
        (self.0[0].cmple(other.0[1]) & other.0[0].cmple(self.0[1])).all()
    }
}

/// The triangles that a fan must not intersect: the mesh's own, and those planned in this pass.
pub(super) struct Obstacles<'a> {
    mesh: &'a Mesh,
    /// The triangle planned for each slot, or `NONE` at every corner.
    planned: Vec<[u32; 3]>,
    /// The hierarchy from its leaves to its root. A leaf bounds a slot's old and planned triangles.
    levels: Vec<Vec<Aabb>>,
}

/// A triangle, with its corners relative to a fan's hub, and projected onto that fan's plane.
struct LocalTriangle {
    vertices: [u32; 3],
    points: [DVec3; 3],
    projected: [DVec2; 3],
}

impl<'a> Obstacles<'a> {
    pub fn new(mesh: &'a Mesh, fans: &[Fan]) -> Self {
        let mut planned = vec![[NONE; 3]; mesh.triangles.len()];
        for (slot, triangle) in fans.iter().flat_map(Fan::triangles) {
            planned[slot as usize] = triangle;
        }
        let both = |(old, new): (&[u32; 3], &[u32; 3])| match new {
            [NONE, ..] => Aabb::of(mesh, old),
            _ => Aabb::of(mesh, old).union(Aabb::of(mesh, new)),
        };
        let slots: Vec<Aabb> = mesh.triangles.par_iter().zip(&planned).map(both).collect();
        let coarser = |level: &Vec<Aabb>| {
            let union = |children: &[Aabb]| children.iter().copied().fold(Aabb::EMPTY, Aabb::union);
            (level.len() > 1).then(|| level.chunks(BRANCHING).map(union).collect())
        };
        Self { mesh, planned, levels: std::iter::successors(Some(slots), coarser).collect() }
    }

    /// Whether a fan is certain to intersect nothing but the triangles that it replaces.
    pub fn allow(&self, fan: &Fan) -> bool {
        let hub = self.mesh.point(fan.ring[0]);
        let localise = |vertices: [u32; 3]| {
            let points = vertices.map(|vertex| self.mesh.point(vertex) - hub);
            LocalTriangle { vertices, points, projected: points.map(|point| fan.project(point)) }
        };
        let own: SmallVec<[(Aabb, LocalTriangle); 8]> =
            fan.triangles().map(|(_, new)| (Aabb::of(self.mesh, &new), localise(new))).collect();
        let diagonal_ends = &fan.ring[2..fan.ring.len() - 1];
        let is_clear_of = |other: [u32; 3]| {
            // A third triangle on one of the new edges would make the mesh non-manifold.
            if other.contains(&fan.ring[0]) && other.iter().any(|at| diagonal_ends.contains(at)) {
                return false;
            }
            let (aabb, other) = (Aabb::of(self.mesh, &other), localise(other));
            own.iter().all(|(own, new)| !own.overlaps(&aabb) || new.is_disjoint_from(&other))
        };
        let query = Aabb::of(self.mesh, &fan.ring);
        self.all_overlapping(self.levels.len() - 1, 0, &query, &|slot| {
            fan.slots.contains(&(slot as u32))
                || is_clear_of(self.mesh.triangles[slot])
                    && (self.planned[slot][0] == NONE || is_clear_of(self.planned[slot]))
        })
    }

    /// Whether `test` holds for every slot whose box overlaps `query`, among the descendants of
    /// node `parent`. Its children are in `level`.
    fn all_overlapping(
        &self,
        level: usize,
        parent: usize,
        query: &Aabb,
        test: &impl Fn(usize) -> bool,
    ) -> bool {
        let boxes = self.levels[level].iter().enumerate().skip(parent * BRANCHING).take(BRANCHING);
        boxes.filter(|(_, aabb)| aabb.overlaps(query)).all(|(index, _)| match level {
            0 => test(index),
            _ => self.all_overlapping(level - 1, index, query, test),
        })
    }
}

impl LocalTriangle {
    /// Whether the two are certain to meet only at shared vertices and edges.
    fn is_disjoint_from(&self, other: &Self) -> bool {
        self.edge_separates(other)
            || other.edge_separates(self)
            || self.plane_separates(other)
            || other.plane_separates(self)
            || self.corner_separates(other)
    }

    /// Whether, in projection, an edge of this triangle separates it from the other's remaining
    /// corners.
    fn edge_separates(&self, other: &Self) -> bool {
        let [a, b, c] = self.projected;
        let winding = orientation(b - a, c - a);
        winding != 0.0
            && [[0, 1], [1, 2], [2, 0]].iter().any(|&[from, to]| {
                let (start, ends) =
                    (self.projected[from], [self.vertices[from], self.vertices[to]]);
                let is_beyond = |corner: usize| {
                    ends.contains(&other.vertices[corner])
                        || orientation(self.projected[to] - start, other.projected[corner] - start)
                            == -winding
                };
                is_beyond(0) && is_beyond(1) && is_beyond(2)
            })
    }

    /// Whether the other triangle's unshared corners are all on one side of this one's plane.
    fn plane_separates(&self, other: &Self) -> bool {
        let [a, b, c] = self.points;
        self.has_corners_behind(other, a, (b - a).cross(c - a))
            || self.has_corners_behind(other, a, (c - a).cross(b - a))
    }

    /// Whether the two share just one corner, and a plane through it separates them.
    ///
    /// This settles triangles with collinear edges, which are common on a regular grid.
    fn corner_separates(&self, other: &Self) -> bool {
        (0..3).filter(|corner| other.vertices.contains(&self.vertices[*corner])).any(|corner| {
            let apex = self.points[corner];
            let heading = |triangle: &Self| -> DVec3 {
                let sides = triangle.points.iter().map(|point| (*point - apex).normalize_or_zero());
                sides.sum::<DVec3>().normalize_or_zero()
            };
            let between = heading(self) - heading(other);
            let is_alone =
                self.vertices.iter().filter(|at| other.vertices.contains(at)).count() == 1;
            is_alone
                && self.has_corners_behind(other, apex, between)
                && other.has_corners_behind(self, apex, -between)
        })
    }

    /// Whether the other triangle has unshared corners, and all are behind the plane through
    /// `base`.
    fn has_corners_behind(&self, other: &Self, base: DVec3, normal: DVec3) -> bool {
        let own = (0..3).filter(|corner| !self.vertices.contains(&other.vertices[*corner]));
        let mut offsets = own.map(|corner| other.points[corner] - base).peekable();
        let margin = MIN_SINE * normal.abs().max_element();
        offsets.peek().is_some()
            && offsets.all(|offset| offset.dot(normal) < -margin * offset.abs().max_element())
    }
}

/// 1 for a turn to the left, -1 to the right, and 0 if it is too slight to be sure.
#[inline]
fn orientation(from: DVec2, to: DVec2) -> f64 {
    let turn = from.perp_dot(to);
    if turn.abs() > MIN_SINE * from.dot(to).abs() { turn.signum() } else { 0.0 }
}
