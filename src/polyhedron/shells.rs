//! Winds neighbouring triangles alike, and groups them into shells.

use super::edges::{Edges, HalfEdge};
use super::mesh::Mesh;
use crate::util::disjoint_sets::DisjointSets;

/// Turns the triangles that disagree with the greater area of their surface. Gives their count.
pub(super) fn orient(mesh: &mut Mesh, edges: &Edges) -> usize {
    if edges.manifold().all(|[one, other]| one.direction != other.direction) {
        return 0;
    }
    // Member 2t is triangle t as it is, and 2t + 1 the same turned over. A set is one side of a
    // surface.
    let count = mesh.triangles.len();
    let mut sides = DisjointSets::new(2 * count);
    for [one, other] in edges.manifold() {
        let disagree = usize::from(one.direction == other.direction);
        sides.join(2 * one.triangle(), 2 * other.triangle() + disagree);
        sides.join(2 * one.triangle() + 1, 2 * other.triangle() + 1 - disagree);
    }
    let mut areas = vec![0.0; 2 * count];
    (0..count).for_each(|index| areas[sides.root(2 * index)] += mesh.area(index));
    let mut turned = 0;
    for (index, triangle) in mesh.triangles.iter_mut().enumerate() {
        let [front, back] = [0, 1].map(|side| sides.root(2 * index + side));
        if (areas[back], front) > (areas[front], back) {
            triangle.swap(1, 2);
            turned += 1;
        }
    }
    turned
}

/// The surfaces of bodies and cavities. Those that only touch along an edge are separate.
pub(super) struct Shells {
    labels: Vec<u32>,
    pub count: usize,
}

impl Shells {
    pub fn new(mesh: &Mesh, edges: &Edges) -> Self {
        let mut sets = DisjointSets::new(mesh.triangles.len());
        edges.manifold().for_each(|[one, other]| sets.join(one.triangle(), other.triangle()));
        // Where more triangles meet, the surfaces that end there need each other to be closed.
        let mut links = Vec::new();
        for uses in edges.iter().filter(|uses| uses.len() > 2) {
            let ending = unbalanced(uses, |triangle| sets.root(triangle));
            links.extend(ending.windows(2).map(|pair| (pair[0].0, pair[1].0)));
        }
        links.into_iter().for_each(|(one, other)| sets.join(one, other));
        let (labels, count) = sets.into_labels();
        Self { labels, count }
    }

    /// The shell that a triangle is in.
    pub fn of(&self, triangle: usize) -> usize {
        self.labels[triangle] as usize
    }
}

/// The groups whose triangles run along an edge more often one way than the other, and by how much.
pub(super) fn unbalanced(
    uses: &[HalfEdge],
    mut group_of: impl FnMut(usize) -> usize,
) -> Vec<(usize, i32)> {
    let mut runs: Vec<_> = uses.iter().map(|it| (group_of(it.triangle()), it.direction)).collect();
    runs.sort_unstable();
    (runs.chunk_by(|one, other| one.0 == other.0))
        .map(|group| (group[0].0, group.iter().map(|run| run.1).sum()))
        .filter(|(_, net)| *net != 0)
        .collect()
}
