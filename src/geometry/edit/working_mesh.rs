//! A mesh while it is being edited, with its adjacency and its samples.

use glam::{DVec3, Vec3};

use smallvec::SmallVec;

/// A list with an item for each neighbour of a vertex, which rarely needs the heap.
pub(crate) type List<T> = SmallVec<[T; 8]>;

use crate::geometry::Mesh;

/// The end of a linked list, or the lack of an index.
pub(super) const NONE: u32 = u32::MAX;

/// A vertex, with whatever else its editor keeps for it.
#[derive(Clone, Copy)]
pub(crate) struct Vertex<Data> {
    /// It is held as files hold it, so that what is checked here is true of them.
    pub position: Vec3,
    pub color: [u8; 3],
    /// How far from it the mesh may pass, once it has been removed. If that is infinite, it is
    /// then forgotten.
    pub tolerance: f32,
    pub data: Data,
}

/// A triangle as one of its vertices sees it: the other two, counter-clockwise.
#[derive(Clone, Copy)]
pub(crate) struct Spoke {
    pub slot: u32,
    pub from: u32,
    pub to: u32,
}

/// A closed, manifold mesh. A *slot* is an index into its list of triangles. For speed, triangles
/// that are near each other in that list should be near each other in space.
pub(crate) struct WorkingMesh<Data> {
    /// Those that no triangle uses are samples, or were planned and never applied.
    pub vertices: Vec<Vertex<Data>>,
    pub triangles: Vec<[u32; 3]>,
    /// Each triangle has a linked list of the samples that it must stay close to. This is the head
    /// of each list, by slot.
    pub(super) first_sample: Vec<u32>,
    /// The next in that list, by vertex.
    pub(super) next_sample: Vec<u32>,
    /// The slots around each vertex: those of vertex v are `adjacent[starts[v]..starts[v + 1]]`.
    adjacent: Vec<u32>,
    starts: Vec<u32>,
}

impl<Data: Copy> WorkingMesh<Data> {
    /// Takes a mesh's triangles, and the vertices that they use. `describe` gives the tolerance and
    /// the data of each, by its index in `mesh`. The positions must fit `f32`.
    pub fn take(mesh: &mut Mesh, describe: impl Fn(&Mesh, usize) -> (f64, Data)) -> Self {
        let mut triangles = std::mem::take(&mut mesh.triangles);
        let vertex = |index: usize| {
            let (tolerance, data) = describe(mesh, index);
            Vertex {
                position: DVec3::from(mesh.positions[index]).as_vec3(),
                color: mesh.colors().map_or([0; 3], |colors| colors[index]),
                tolerance: tolerance as f32,
                data,
            }
        };
        let used = renumber(&mut triangles, mesh.positions.len());
        let vertices: Vec<Vertex<Data>> = used.into_iter().map(vertex).collect();
        (mesh.positions, mesh.normals, mesh.corner_normals) = Default::default();
        Self {
            first_sample: vec![NONE; triangles.len()],
            next_sample: vec![NONE; vertices.len()],
            vertices,
            triangles,
            adjacent: Vec::new(),
            starts: Vec::new(),
        }
    }

    /// Gives the triangles back to a mesh, in their order, with the vertices that they use.
    ///
    /// Each normal is the area-weighted mean of its triangles'. A flat face may have vertices only
    /// on its rounded rim, whose true normals would shade it as curved.
    pub fn give(mut self, mesh: &mut Mesh) {
        let used = renumber(&mut self.triangles, self.vertices.len());
        let vertices = || used.iter().map(|index| &self.vertices[*index]);
        mesh.positions = vertices().map(|vertex| vertex.position.as_dvec3().into()).collect();
        mesh.colors = mesh.colors().map(|_| vertices().map(|vertex| vertex.color).collect());
        mesh.triangles = self.triangles;
        let mut sums = vec![DVec3::ZERO; used.len()];
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.map(|vertex| mesh.point(vertex));
            triangle.iter().for_each(|vertex| sums[*vertex as usize] += (b - a).cross(c - a));
        }
        mesh.normals = sums.iter().map(|sum| sum.normalize_or(DVec3::Z).as_vec3().into()).collect();
    }

    #[inline]
    pub fn vertex(&self, index: u32) -> &Vertex<Data> {
        &self.vertices[index as usize]
    }

    #[inline]
    pub fn point(&self, vertex: u32) -> DVec3 {
        self.vertex(vertex).position.as_dvec3()
    }

    /// Finds the triangles around each vertex, by a counting sort. Any edit makes the result stale.
    pub(super) fn build_adjacency(&mut self) {
        let corners = self.triangles.as_flattened();
        self.starts.clear();
        self.starts.resize(self.vertices.len() + 1, 0);
        corners.iter().for_each(|vertex| self.starts[*vertex as usize] += 1);
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.adjacent.resize(corners.len(), 0);
        for (corner, vertex) in corners.iter().enumerate() {
            self.starts[*vertex as usize] -= 1;
            self.adjacent[self.starts[*vertex as usize] as usize] = (corner / 3) as u32;
        }
    }

    /// The triangles that use a vertex, in no particular order.
    #[inline]
    pub fn spokes(&self, vertex: u32) -> impl Iterator<Item = Spoke> {
        let [start, end] = [0, 1].map(|next| self.starts[vertex as usize + next] as usize);
        self.adjacent[start..end].iter().map(move |&slot| match self.triangles[slot as usize] {
            [a, from, to] if a == vertex => Spoke { slot, from, to },
            [to, b, from] if b == vertex => Spoke { slot, from, to },
            [from, to, _] => Spoke { slot, from, to },
        })
    }

    /// The same, counter-clockwise.
    pub fn ring(&self, vertex: u32) -> Option<List<Spoke>> {
        let mut spokes: List<Spoke> = self.spokes(vertex).collect();
        let ring = &mut spokes[..];
        for index in 1..ring.len() {
            let next = (index..ring.len()).find(|next| ring[*next].from == ring[index - 1].to)?;
            ring.swap(index, next);
        }
        Some(spokes)
    }

    /// The triangle on the left of the edge from `start` to `end`, as `start` sees it.
    pub fn left_of(&self, start: u32, end: u32) -> Option<Spoke> {
        self.spokes(start).find(|spoke| spoke.from == end)
    }

    /// The samples that are assigned to a triangle.
    pub(super) fn samples(&self, slot: u32) -> impl Iterator<Item = u32> {
        let some = |vertex: u32| (vertex != NONE).then_some(vertex);
        let first = some(self.first_sample[slot as usize]);
        std::iter::successors(first, move |vertex| some(self.next_sample[*vertex as usize]))
    }

    /// Greedily picks untried vertices of which no two are neighbours, and marks them as tried.
    pub(super) fn independent_set(&self, untried: &mut [bool]) -> Vec<u32> {
        let (mut chosen, mut is_neighbour) = (Vec::new(), vec![false; untried.len()]);
        for (vertex, untried) in (0u32..).zip(untried) {
            if *untried && !is_neighbour[vertex as usize] {
                *untried = false;
                chosen.push(vertex);
                self.spokes(vertex).for_each(|spoke| is_neighbour[spoke.from as usize] = true);
            }
        }
        chosen
    }
}

/// Numbers the vertices in order of first use, and returns the old index of each.
fn renumber(triangles: &mut [[u32; 3]], vertices: usize) -> Vec<usize> {
    let (mut used, mut new_indices) = (Vec::new(), vec![NONE; vertices]);
    for vertex in triangles.as_flattened_mut() {
        let new_index = &mut new_indices[*vertex as usize];
        if *new_index == NONE {
            *new_index = used.len() as u32;
            used.push(*vertex as usize);
        }
        *vertex = *new_index;
    }
    used
}
