//! A mesh while it is being simplified, with its adjacency and its record of removed vertices.

use crate::export::Mesh;

/// No vertex: the end of a linked list, or a corner of a deleted triangle.
pub(super) const NONE: u32 = u32::MAX;

/// A mesh that is losing vertices. A *slot* is an index into its list of triangles.
pub(super) struct WorkingMesh<'a> {
    pub mesh: &'a mut Mesh,
    /// Each triangle has a linked list of the removed vertices that it must stay close to.
    /// This is the head of each list, by slot.
    first_removed: Vec<u32>,
    /// The next in that list, by vertex.
    next_removed: Vec<u32>,
    /// The slots around each vertex: those of vertex v are `adjacent[starts[v]..starts[v + 1]]`.
    adjacent: Vec<u32>,
    starts: Vec<u32>,
}

impl<'a> WorkingMesh<'a> {
    pub fn new(mesh: &'a mut Mesh) -> Self {
        let first_removed = vec![NONE; mesh.triangles.len()];
        let next_removed = vec![NONE; mesh.positions.len()];
        Self { mesh, first_removed, next_removed, adjacent: Vec::new(), starts: Vec::new() }
    }

    /// Finds the triangles around each vertex, by a counting sort. Any edit makes the result stale.
    pub fn build_adjacency(&mut self) {
        let corners = self.mesh.triangles.as_flattened();
        self.starts.clear();
        self.starts.resize(self.mesh.positions.len() + 1, 0);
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

    /// The slots of the triangles that use a vertex, in no particular order.
    pub fn slots_around(&self, vertex: u32) -> &[u32] {
        let [start, end] = [0, 1].map(|next| self.starts[vertex as usize + next] as usize);
        &self.adjacent[start..end]
    }

    /// The removed vertices that are assigned to a triangle.
    pub fn removed_vertices(&self, triangle: u32) -> impl Iterator<Item = u32> {
        let some = |vertex: u32| (vertex != NONE).then_some(vertex);
        let first = some(self.first_removed[triangle as usize]);
        std::iter::successors(first, move |vertex| some(self.next_removed[*vertex as usize]))
    }

    /// Greedily picks untried vertices of which no two are neighbours, and marks them as tried.
    pub fn independent_set(&self, untried: &mut [bool]) -> Vec<u32> {
        let (mut chosen, mut is_neighbour) = (Vec::new(), vec![false; untried.len()]);
        for (vertex, untried) in (0u32..).zip(untried) {
            if *untried && !is_neighbour[vertex as usize] {
                *untried = false;
                chosen.push(vertex);
                for triangle in self.slots_around(vertex) {
                    for corner in self.mesh.triangles[*triangle as usize] {
                        is_neighbour[corner as usize] = true;
                    }
                }
            }
        }
        chosen
    }

    /// Empties a slot, and forgets the removed vertices that were assigned to it.
    pub fn delete_triangle(&mut self, slot: u32) {
        self.mesh.triangles[slot as usize] = [NONE; 3];
        self.first_removed[slot as usize] = NONE;
    }

    /// Records that the triangle in `slot` must stay close to a removed vertex.
    pub fn assign(&mut self, vertex: u32, slot: u32) {
        let first = &mut self.first_removed[slot as usize];
        self.next_removed[vertex as usize] = std::mem::replace(first, vertex);
    }

    /// Drops the empty slots. The others keep their order, so neighbours stay near in the list.
    pub fn compact(&mut self) {
        let mut triangles = self.mesh.triangles.iter();
        self.first_removed.retain(|_| triangles.next().is_some_and(|triangle| triangle[0] != NONE));
        self.mesh.triangles.retain(|triangle| triangle[0] != NONE);
    }
}
