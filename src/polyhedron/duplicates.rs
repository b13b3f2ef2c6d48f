//! Triangles that are listed more than once.
//!
//! Not every copy is a fault: two closed bodies may share a face, and each needs its own. So copies
//! are judged in connected groups, and a group goes if the mesh is no more open without it.

use rustc_hash::FxHashMap;

use super::edges::Edges;
use super::mesh::{Mesh, sides};
use crate::util::disjoint_sets::DisjointSets;

/// Drops the copies that no body needs, and gives their count.
pub(super) fn drop_duplicates(mesh: &mut Mesh, edges: &Edges) -> usize {
    let copies = find_copies(mesh, edges);
    if copies.is_empty() {
        return 0;
    }
    let mut groups = DisjointSets::new(mesh.triangles.len());
    // For each edge with a copy: that copy, 1 if dropping the copies would close the edge or -1 if
    // it would open it, and whether they are as a second, closed body's would be.
    let mut verdicts = Vec::new();
    for uses in edges.iter() {
        let here = || uses.iter().filter(|half| copies.contains_key(&half.triangle()));
        let Some(first) = here().next().map(|half| half.triangle()) else { continue };
        here().for_each(|half| groups.join(first, half.triangle()));
        let gain = (here().count() % 2) as i32 * if uses.len() % 2 == 1 { 1 } else { -1 };
        let is_repeat = here().map(|half| half.direction).sum::<i32>() == 0
            && here().all(|half| !copies[&half.triangle()]);
        verdicts.push((first, gain, is_repeat));
    }
    let mut totals = FxHashMap::default();
    for (copy, gain, is_repeat) in verdicts {
        let total = totals.entry(groups.root(copy)).or_insert((0, true));
        *total = (total.0 + gain, total.1 && is_repeat);
    }
    // A closed group that faces the other way fills a cavity, unless the whole mesh is two-sided.
    let reversed = copies.values().filter(|is_reversed| **is_reversed).count();
    let is_two_sided = 2 * reversed == mesh.triangles.len();
    let mut is_spare = vec![false; mesh.triangles.len()];
    for &copy in copies.keys() {
        let (gain, is_repeat) = totals[&groups.root(copy)];
        is_spare[copy] = gain > 0 || is_repeat || is_two_sided;
    }
    mesh.retain(|index| !is_spare[index])
}

/// Each triangle that repeats an earlier one, with whether it faces the other way.
fn find_copies(mesh: &Mesh, edges: &Edges) -> FxHashMap<usize, bool> {
    let crowded = edges.iter().filter(|uses| uses.len() > 2).flatten();
    let sorted = |index: usize| {
        let mut corners = mesh.triangles[index];
        corners.sort_unstable();
        (corners, index)
    };
    let mut suspects: Vec<_> = crowded.map(|half| sorted(half.triangle())).collect();
    suspects.sort_unstable();
    suspects.dedup();
    let rises = |index: usize| sides(mesh.triangles[index]).iter().filter(|[a, b]| a < b).count();
    let mut copies = FxHashMap::default();
    for same in suspects.chunk_by(|one, other| one.0 == other.0) {
        let first = rises(same[0].1);
        copies.extend(same[1..].iter().map(|(_, index)| (*index, rises(*index) != first)));
    }
    copies
}
