//! One edit of a mesh, and the checks that it must pass.

use glam::{BVec3, DVec3, Vec3};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::collision::{Aabb, Hierarchy, Triangle};
use super::working_mesh::{List, NONE, Spoke, Vertex, WorkingMesh};

/// What a patch calls the vertex that it adds.
pub(crate) const NEW: u32 = u32::MAX - 1;

/// The most that a colour channel may change at a sample, out of 255. A larger value keeps fewer
/// triangles where colours meet, and blurs the border.
const COLOR_TOLERANCE: f64 = 6.0;

/// A plan to replace a disc of triangles by others with the same border.
pub(crate) struct Patch<Data> {
    /// The slots to empty.
    pub old: List<u32>,
    pub new: List<[u32; 3]>,
    /// The vertices within the old disc.
    pub removed: SmallVec<[u32; 2]>,
    /// The vertex that `new` calls [`NEW`].
    pub added: Option<Vertex<Data>>,
    /// Each sample in this area, with the index of the new triangle that is close to it.
    pub(super) assignments: Vec<(u32, u32)>,
}

impl<Data: Copy> Patch<Data> {
    pub fn new(old: List<u32>, new: List<[u32; 3]>) -> Self {
        Self { old, new, removed: SmallVec::new(), added: None, assignments: Vec::new() }
    }

    /// Removes a vertex by joining one neighbour of its `ring`, the *hub*, to all the others. This
    /// is the same as collapsing the edge from the vertex to the hub, and saves two triangles.
    pub fn fan(vertex: u32, ring: &[Spoke], hub: usize) -> Self {
        let far = (1..ring.len() - 1).map(|step| ring[(hub + step) % ring.len()]);
        let new = far.map(|spoke| [ring[hub].from, spoke.from, spoke.to]).collect();
        let old = ring.iter().map(|spoke| spoke.slot).collect();
        Self { removed: SmallVec::from_slice(&[vertex]), ..Self::new(old, new) }
    }

    #[inline]
    pub fn vertex<'a>(&'a self, mesh: &'a WorkingMesh<Data>, index: u32) -> &'a Vertex<Data> {
        match &self.added {
            Some(added) if index == NEW => added,
            _ => mesh.vertex(index),
        }
    }

    #[inline]
    fn positions(&self, mesh: &WorkingMesh<Data>, [a, b, c]: [u32; 3]) -> [Vec3; 3] {
        [
            self.vertex(mesh, a).position,
            self.vertex(mesh, b).position,
            self.vertex(mesh, c).position,
        ]
    }

    pub(super) fn aabb(&self, mesh: &WorkingMesh<Data>) -> Aabb {
        Aabb::around(self.new.as_flattened().iter().map(|at| self.vertex(mesh, *at).position))
    }

    /// Whether the new triangles cover exactly the points that the old ones did, as they do if all
    /// lie in one plane across an axis and face one way. They then cannot intersect anything.
    pub(super) fn is_in_place(&self, mesh: &WorkingMesh<Data>) -> bool {
        let base = self.vertex(mesh, self.new[0][0]).position;
        let mut is_level = BVec3::TRUE;
        for vertex in self.new.as_flattened().iter().chain(&self.removed) {
            is_level &= self.vertex(mesh, *vertex).position.cmpeq(base);
            if !is_level.any() {
                return false;
            }
        }
        let normal = |triangle: [u32; 3]| {
            let [a, b, c] = widened(self.positions(mesh, triangle));
            (b - a).cross(c - a)
        };
        let up = normal(mesh.triangles[self.old[0] as usize]);
        self.new.iter().all(|triangle| normal(*triangle).dot(up) > 0.0)
    }

    pub(super) fn prepared(&self, mesh: &WorkingMesh<Data>) -> Prepared {
        let prepare = |vertices: &[u32; 3]| {
            let positions = self.positions(mesh, *vertices);
            (Aabb::around(positions), Triangle { vertices: *vertices, points: widened(positions) })
        };
        Prepared(self.new.iter().map(prepare).collect())
    }

    /// Assigns each sample to a new triangle that is within its tolerance of it, in position and in
    /// colour. Returns whether every sample has one.
    ///
    /// A patch that adds a vertex comes nearer to the surface, so only the vertices that it removes
    /// can fail it. Its other samples then go to the nearest triangle.
    fn assign_samples(&mut self, mesh: &WorkingMesh<Data>) -> bool {
        let frame = |triangle: &[u32; 3]| Frame::new(widened(self.positions(mesh, *triangle)));
        let frames: List<Frame> = self.new.iter().map(frame).collect();
        let frames = &frames[..];
        let earlier = self.old.iter().flat_map(|slot| mesh.samples(*slot));
        let removed =
            self.removed.iter().copied().filter(|at| mesh.vertex(*at).tolerance.is_finite());
        let (mut assignments, mut last) = (Vec::new(), 0);
        for sample in removed.chain(earlier) {
            let Vertex { position, color, tolerance, .. } = *mesh.vertex(sample);
            let (point, most) = (position.as_dvec3(), f64::from(tolerance).powi(2));
            let suits = |index: usize, (distance, weights): (f64, DVec3)| {
                distance <= most && {
                    let colors = self.new[index].map(|at| self.vertex(mesh, at).color);
                    colors == [color; 3] || is_mixture(color, colors, weights)
                }
            };
            // Samples that follow one another tend to lie over the same triangle.
            let is_over = |at: &usize| frames[*at].foot(point).is_some_and(|foot| suits(*at, foot));
            last = match (last..frames.len()).chain(0..last).find(is_over) {
                Some(index) => index,
                None => {
                    let feet = frames.iter().map(|frame| frame.nearest(point)).enumerate();
                    let may_stray = self.added.is_some() && !self.removed.contains(&sample);
                    match feet.min_by(|(_, a), (_, b)| a.0.total_cmp(&b.0)) {
                        Some((index, foot)) if may_stray || suits(index, foot) => index,
                        _ => return false,
                    }
                }
            };
            assignments.push((sample, last as u32));
        }
        self.assignments = assignments;
        true
    }
}

/// A mesh as it is during one pass, against which patches are checked.
pub(crate) struct Site<'a, Data> {
    pub mesh: &'a WorkingMesh<Data>,
    triangles: Hierarchy,
}

impl<'a, Data: Copy + Sync> Site<'a, Data> {
    pub(super) fn new(mesh: &'a WorkingMesh<Data>) -> Self {
        let aabb = |triangle: &[u32; 3]| Aabb::around(triangle.map(|at| mesh.vertex(at).position));
        Self { mesh, triangles: Hierarchy::new(mesh.triangles.par_iter().map(aabb).collect()) }
    }

    /// The patch, if it stays close to the samples, and is certain to intersect neither itself nor
    /// the rest of the mesh. Its triangles must have some area.
    pub fn approved(&self, mut patch: Patch<Data>) -> Option<Patch<Data>> {
        let mesh = self.mesh;
        let is_clear = |patch: &Patch<Data>| {
            let own = patch.prepared(mesh);
            own.avoids_itself()
                && self.triangles.all_overlapping(&patch.aabb(mesh), |slot| {
                    patch.old.contains(&(slot as u32)) || own.avoids(mesh, mesh.triangles[slot])
                })
        };
        (patch.assign_samples(mesh) && (patch.is_in_place(mesh) || is_clear(&patch)))
            .then_some(patch)
    }
}

/// A patch's new triangles, ready to be tested against many others.
pub(super) struct Prepared(List<(Aabb, Triangle)>);

impl Prepared {
    fn avoids_itself(&self) -> bool {
        let own = &self.0[..];
        (1..own.len())
            .all(|one| own[..one].iter().all(|other| own[one].1.is_disjoint_from(&other.1)))
    }

    /// Whether a triangle outside the patch is certain to meet it only along its border.
    pub fn avoids<Data: Copy>(&self, mesh: &WorkingMesh<Data>, vertices: [u32; 3]) -> bool {
        let [a, b, c] = vertices;
        let positions = [mesh.vertex(a).position, mesh.vertex(b).position, mesh.vertex(c).position];
        let (aabb, other) =
            (Aabb::around(positions), Triangle { vertices, points: widened(positions) });
        self.0.iter().all(|(own_aabb, own)| {
            // Two triangles that run the same way along an edge would make it non-manifold.
            let [p, q, r] = own.vertices;
            let repeats =
                |from, to| (from, to) == (p, q) || (from, to) == (q, r) || (from, to) == (r, p);
            !own_aabb.overlaps(&aabb)
                || !(repeats(a, b) || repeats(b, c) || repeats(c, a))
                    && own.is_disjoint_from(&other)
        })
    }
}

/// A triangle, ready to find its points that are nearest to many others.
struct Frame {
    corners: [DVec3; 3],
    /// The rows that take an offset from the first corner to the weights of the other two, and to
    /// its height.
    rows: [DVec3; 3],
}

impl Frame {
    fn new(corners @ [a, b, c]: [DVec3; 3]) -> Self {
        let area = (b - a).cross(c - a);
        let dual = area / area.length_squared();
        Self { corners, rows: [(c - a).cross(dual), dual.cross(b - a), area.normalize()] }
    }

    /// The squared distance of a point that lies over the triangle, and the barycentric coordinates
    /// of its foot.
    #[inline]
    fn foot(&self, point: DVec3) -> Option<(f64, DVec3)> {
        let offset = point - self.corners[0];
        let (b, c) = (self.rows[0].dot(offset), self.rows[1].dot(offset));
        (b >= 0.0 && c >= 0.0 && b + c <= 1.0)
            .then(|| (self.rows[2].dot(offset).powi(2), DVec3::new(1.0 - b - c, b, c)))
    }

    /// The same for any point, and the triangle's point that is nearest to it.
    fn nearest(&self, point: DVec3) -> (f64, DVec3) {
        let on_side = |from: usize, to: usize| {
            let (side, offset) =
                (self.corners[to] - self.corners[from], point - self.corners[from]);
            let share = (offset.dot(side) / side.length_squared()).clamp(0.0, 1.0);
            (offset.distance_squared(side * share), DVec3::AXES[from].lerp(DVec3::AXES[to], share))
        };
        let nearer = |a: (f64, DVec3), b: (f64, DVec3)| if a.0 <= b.0 { a } else { b };
        self.foot(point)
            .unwrap_or_else(|| nearer(nearer(on_side(0, 1), on_side(1, 2)), on_side(2, 0)))
    }
}

fn is_mixture(color: [u8; 3], parts: [[u8; 3]; 3], weights: DVec3) -> bool {
    let [color, a, b, c] =
        [color, parts[0], parts[1], parts[2]].map(|rgb| DVec3::from(rgb.map(f64::from)));
    color.abs_diff_eq(a * weights.x + b * weights.y + c * weights.z, COLOR_TOLERANCE)
}

#[inline]
fn widened([a, b, c]: [Vec3; 3]) -> [DVec3; 3] {
    [a.as_dvec3(), b.as_dvec3(), c.as_dvec3()]
}

/// The ratio of height to longest side, for the triangle with sides `a` and `b` from one corner.
#[inline]
pub(crate) fn aspect_ratio(a: DVec3, b: DVec3) -> f64 {
    a.cross(b).length() / a.length_squared().max(b.length_squared()).max(a.distance_squared(b))
}

impl<Data: Copy> WorkingMesh<Data> {
    /// Gives a patch's new vertex, if it has one, its place in the list.
    pub(super) fn add_vertex_of(&mut self, patch: &mut Patch<Data>) {
        let Some(vertex) = patch.added.take() else { return };
        let corners = patch.new.as_flattened_mut().iter_mut().filter(|corner| **corner == NEW);
        corners.for_each(|corner| *corner = self.vertices.len() as u32);
        self.vertices.push(vertex);
        self.next_sample.push(NONE);
    }

    /// Puts each patch's triangles where its first old one was, so neighbours stay near in the
    /// list. The patches must be in the order of those slots.
    pub(super) fn apply(&mut self, patches: &[Patch<Data>]) {
        let mut is_replaced = vec![false; self.triangles.len()];
        let slots = patches.iter().flat_map(|patch| &patch.old);
        slots.for_each(|slot| is_replaced[*slot as usize] = true);
        let room = self.triangles.len() + 2 * patches.len();
        let (mut triangles, mut firsts) = (Vec::with_capacity(room), Vec::with_capacity(room));
        let mut patches = patches.iter().peekable();
        for (slot, is_replaced) in is_replaced.into_iter().enumerate() {
            if !is_replaced {
                triangles.push(self.triangles[slot]);
                firsts.push(self.first_sample[slot]);
            } else if let Some(patch) = patches.next_if(|patch| patch.old[0] as usize == slot) {
                let start = triangles.len();
                triangles.extend_from_slice(&patch.new);
                firsts.resize(triangles.len(), NONE);
                for &(sample, index) in &patch.assignments {
                    let first = &mut firsts[start + index as usize];
                    self.next_sample[sample as usize] = std::mem::replace(first, sample);
                }
            }
        }
        (self.triangles, self.first_sample) = (triangles, firsts);
    }
}
