//! The loops that were drawn as such: closed paths, and paths that join or overlap in a ring.

use glam::DVec2;
use rayon::prelude::*;

use super::geometry::{Path, Tolerances};
use super::graph::{self, Edge};
use super::noding::{Arrangement, EdgeList};

/// Parts the paths into closed loops and the open paths that are on no simple cycle.
///
/// Cycles are looked for within each layer first, so that a bend line on a layer of its own does
/// not spoil the loop that it ends on.
pub(super) fn extract(paths: Vec<Path>) -> (Vec<Path>, Vec<Path>) {
    let (mut loops, mut open): (Vec<Path>, Vec<Path>) =
        paths.into_iter().partition(Path::is_closed);
    if open.iter().any(|path| path.layer != open[0].layer) {
        loops.extend(take_cycles(&mut open, |path| path.layer));
    }
    loops.extend(take_cycles(&mut open, |_| 0));
    (loops, open)
}

/// Takes the loops out of open paths that form simple cycles once their overlaps are merged.
///
/// Here an edge goes on only along a path that it is part of, or to another path that ends where it
/// does. A line that crosses a cycle, or ends in the middle of a side, is thus no branch of it.
pub(super) fn take_overlapping(paths: &mut Vec<Path>, tolerances: Tolerances) -> Vec<Path> {
    let Some(Arrangement { points, chains, .. }) = Arrangement::new(paths, tolerances) else {
        return Vec::new();
    };
    let edges = EdgeList::new(&chains);
    let courses: Vec<Vec<usize>> = chains.par_iter().map(|chain| edges.halves(chain)).collect();
    // Half-edges that leave a vertex are linked if they go on into one another.
    let (mut links, mut first_ending) = (Vec::new(), vec![None; points.len()]);
    for course in courses.iter().filter(|course| !course.is_empty()) {
        links.extend(course.array_windows().map(|[from, to]| [(from ^ 1) as u32, *to as u32]));
        for end in [course[0], course[course.len() - 1] ^ 1] {
            let first = *first_ending[graph::origin(&edges.0, end)].get_or_insert(end);
            links.push([first as u32, end as u32]);
        }
    }
    let nodes = graph::components(2 * edges.0.len(), &links);
    let joined: Vec<Edge> = nodes.chunks(2).map(|ends| [ends[0] as u32, ends[1] as u32]).collect();
    let mut is_curved = vec![false; joined.len()];
    for (course, _) in courses.iter().zip(&*paths).filter(|(_, path)| path.points.len() > 2) {
        course.iter().for_each(|half| is_curved[half / 2] = true);
    }
    let mut is_taken = vec![false; joined.len()];
    let closed = |cycle: Vec<usize>| {
        cycle.iter().for_each(|half| is_taken[half / 2] = true);
        let place = |half: &usize| points[graph::origin(&edges.0, *half)];
        let is_of_lines = cycle.iter().all(|half| !is_curved[half / 2]);
        let points = cycle.iter().chain(&cycle[..1]).map(place).collect();
        Path { points, layer: 0, is_repeated: false, is_of_lines }
    };
    let loops = graph::cycle_blocks(nodes.len(), &joined).into_iter().map(closed).collect();
    let mut courses = courses.into_iter();
    paths.retain(|_| {
        courses.next().is_some_and(|course| course.iter().any(|half| !is_taken[half / 2]))
    });
    loops
}

/// Takes out each simple cycle of the graph of ends. Paths join only within a `group`.
fn take_cycles(paths: &mut Vec<Path>, group: impl Fn(&Path) -> usize + Sync) -> Vec<Path> {
    let (nodes, edges) = end_graph(paths, group);
    let cycles = graph::cycle_blocks(nodes, &edges);
    let mut is_taken = vec![false; paths.len()];
    cycles.iter().flatten().for_each(|half| is_taken[half / 2] = true);
    let loops = cycles.into_iter().map(|cycle| concatenate(paths, cycle)).collect();
    let mut is_taken = is_taken.into_iter();
    paths.retain(|_| is_taken.next() == Some(false));
    loops
}

/// The number of distinct ends, and each path as an edge between two of them.
fn end_graph(paths: &[Path], group: impl Fn(&Path) -> usize + Sync) -> (usize, Vec<Edge>) {
    let key = |end: usize| {
        let path = &paths[end / 2];
        (group(path), path.ends()[end % 2].to_array().map(f64::to_bits))
    };
    let mut ends: Vec<_> = (0..2 * paths.len()).map(|end| (key(end), end)).collect();
    ends.par_sort_unstable();
    let (mut nodes, mut edges) = (0, vec![[0; 2]; paths.len()]);
    for same in ends.chunk_by(|one, other| one.0 == other.0) {
        same.iter().for_each(|(_, end)| edges[end / 2][end % 2] = nodes);
        nodes += 1;
    }
    (nodes as usize, edges)
}

/// One path from several, each given as a half-edge.
fn concatenate(paths: &[Path], halves: Vec<usize>) -> Path {
    let (mut points, mut is_of_lines) = (Vec::<DVec2>::new(), true);
    for half in halves {
        let part = &paths[half / 2].points;
        points.pop();
        match half % 2 {
            0 => points.extend(part),
            _ => points.extend(part.iter().rev()),
        }
        is_of_lines &= part.len() == 2;
    }
    Path { points, layer: 0, is_repeated: false, is_of_lines }
}
