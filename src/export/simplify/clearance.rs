//! Making sure that new triangles touch no other, but at the vertices and sides that they share.
//!
//! A fan is held against both the old triangles and those of all other fans, so any of the fans
//! that are allowed can be applied together. When in doubt, one is refused.

use glam::{DVec2, DVec3, Vec3A};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::NONE;
use super::fan::Fan;
use crate::export::Mesh;

/// The boxes that one box of the next level holds.
const BRANCHES: usize = 8;
/// Sines below this may be rounding.
const DOUBT: f64 = 1e-9;

#[derive(Clone, Copy)]
struct Extent([Vec3A; 2]);

impl Extent {
    const EMPTY: Self = Self([Vec3A::INFINITY, Vec3A::NEG_INFINITY]);

    /// It is exact, since positions are numbers that `f32` holds.
    #[inline]
    fn of(mesh: &Mesh, vertices: &[u32]) -> Self {
        let point = |vertex: &u32| Self([mesh.point(*vertex).as_vec3().into(); 2]);
        vertices.iter().map(point).fold(Self::EMPTY, Self::hull)
    }

    #[inline]
    fn hull(self, other: Self) -> Self {
        Self([self.0[0].min(other.0[0]), self.0[1].max(other.0[1])])
    }

    #[inline]
    fn meets(&self, other: &Self) -> bool {
        (self.0[0].cmple(other.0[1]) & other.0[0].cmple(self.0[1])).all()
    }
}

pub(super) struct Obstacles<'a> {
    mesh: &'a Mesh,
    /// The new triangle for each slot, if there is one.
    planned: Vec<[u32; 3]>,
    /// The box round each slot, then round each run of those, and so on up to one.
    levels: Vec<Vec<Extent>>,
}

/// A triangle, with its corners in space and in a fan's plane.
struct Seen {
    vertices: [u32; 3],
    points: [DVec3; 3],
    flat: [DVec2; 3],
}

impl<'a> Obstacles<'a> {
    pub fn new(mesh: &'a Mesh, fans: &[Fan]) -> Self {
        let mut planned = vec![[NONE; 3]; mesh.triangles.len()];
        for (slot, triangle) in fans.iter().flat_map(Fan::triangles) {
            planned[slot as usize] = triangle;
        }
        let both = |(old, new): (&[u32; 3], &[u32; 3])| match new {
            [NONE, ..] => Extent::of(mesh, old),
            _ => Extent::of(mesh, old).hull(Extent::of(mesh, new)),
        };
        let slots: Vec<Extent> = mesh.triangles.par_iter().zip(&planned).map(both).collect();
        let coarser = |level: &Vec<Extent>| {
            let hull = |run: &[Extent]| run.iter().copied().fold(Extent::EMPTY, Extent::hull);
            (level.len() > 1).then(|| level.chunks(BRANCHES).map(hull).collect())
        };
        Self { mesh, planned, levels: std::iter::successors(Some(slots), coarser).collect() }
    }

    pub fn allow(&self, fan: &Fan) -> bool {
        let hub = self.mesh.point(fan.ring[0]);
        let see = |vertices: [u32; 3]| {
            let points = vertices.map(|vertex| self.mesh.point(vertex) - hub);
            Seen { vertices, points, flat: points.map(|point| fan.flatten(point)) }
        };
        let own: SmallVec<[(Extent, Seen); 8]> =
            fan.triangles().map(|(_, new)| (Extent::of(self.mesh, &new), see(new))).collect();
        let diagonal_ends = &fan.ring[2..fan.ring.len() - 1];
        let is_clear_of = |other: [u32; 3]| {
            // A third triangle on one of the new sides would make the mesh branch there.
            if other.contains(&fan.ring[0]) && other.iter().any(|at| diagonal_ends.contains(at)) {
                return false;
            }
            let (extent, other) = (Extent::of(self.mesh, &other), see(other));
            own.iter().all(|(own, new)| !own.meets(&extent) || new.is_apart_from(&other))
        };
        let reach = Extent::of(self.mesh, &fan.ring);
        self.all_near(self.levels.len() - 1, 0, &reach, &|slot| {
            fan.slots.contains(&(slot as u32))
                || is_clear_of(self.mesh.triangles[slot])
                    && (self.planned[slot][0] == NONE || is_clear_of(self.planned[slot]))
        })
    }

    /// Whether every slot under a run of boxes passes the test, or is out of reach.
    fn all_near(
        &self,
        level: usize,
        run: usize,
        reach: &Extent,
        test: &impl Fn(usize) -> bool,
    ) -> bool {
        let boxes = self.levels[level].iter().enumerate().skip(run * BRANCHES).take(BRANCHES);
        boxes.filter(|(_, extent)| extent.meets(reach)).all(|(index, _)| match level {
            0 => test(index),
            _ => self.all_near(level - 1, index, reach, test),
        })
    }
}

impl Seen {
    fn is_apart_from(&self, other: &Self) -> bool {
        self.has_beside(other)
            || other.has_beside(self)
            || self.has_above_or_below(other)
            || other.has_above_or_below(self)
            || self.is_opposite(other)
    }

    /// Whether, in the plane, one of this triangle's sides has the rest of the other beyond it.
    fn has_beside(&self, other: &Self) -> bool {
        let [a, b, c] = self.flat;
        let turn = clear_turn(b - a, c - a);
        turn != 0.0
            && [[0, 1], [1, 2], [2, 0]].iter().any(|&[from, to]| {
                let (start, ends) = (self.flat[from], [self.vertices[from], self.vertices[to]]);
                let is_beyond = |corner: usize| {
                    ends.contains(&other.vertices[corner])
                        || clear_turn(self.flat[to] - start, other.flat[corner] - start) == -turn
                };
                is_beyond(0) && is_beyond(1) && is_beyond(2)
            })
    }

    /// Whether the rest of the other triangle is on one side of this one's plane.
    fn has_above_or_below(&self, other: &Self) -> bool {
        let [a, b, c] = self.points;
        self.has_behind(other, a, (b - a).cross(c - a))
            || self.has_behind(other, a, (c - a).cross(b - a))
    }

    /// Whether the two leave a shared corner in opposite directions, as on a regular grid.
    fn is_opposite(&self, other: &Self) -> bool {
        (0..3).filter(|corner| other.vertices.contains(&self.vertices[*corner])).any(|corner| {
            let apex = self.points[corner];
            let heading = |seen: &Self| -> DVec3 {
                let sides = seen.points.iter().map(|point| (*point - apex).normalize_or_zero());
                sides.sum::<DVec3>().normalize_or_zero()
            };
            let between = heading(self) - heading(other);
            let is_alone =
                self.vertices.iter().filter(|at| other.vertices.contains(at)).count() == 1;
            is_alone
                && self.has_behind(other, apex, between)
                && other.has_behind(self, apex, -between)
        })
    }

    /// Whether the other triangle has corners of its own, and they are all behind a plane.
    fn has_behind(&self, other: &Self, base: DVec3, normal: DVec3) -> bool {
        let own = (0..3).filter(|corner| !self.vertices.contains(&other.vertices[*corner]));
        let mut offsets = own.map(|corner| other.points[corner] - base).peekable();
        let doubt = DOUBT * normal.abs().max_element();
        offsets.peek().is_some()
            && offsets.all(|offset| offset.dot(normal) < -doubt * offset.abs().max_element())
    }
}

/// 1 for a turn to the left, -1 to the right, and 0 if it is too slight to be sure.
#[inline]
fn clear_turn(from: DVec2, to: DVec2) -> f64 {
    let turn = from.perp_dot(to);
    if turn.abs() > DOUBT * from.dot(to).abs() { turn.signum() } else { 0.0 }
}
