//! Undirected graphs as lists of edges, and their connected parts.
//!
//! Half-edge `2i` runs along edge `i`, and half-edge `2i + 1` runs back, so `half ^ 1` reverses one.

use rayon::prelude::*;

/// The two nodes that an edge joins.
pub(super) type Edge = [u32; 2];

/// The node that a half-edge leaves.
#[inline]
pub(super) fn origin(edges: &[Edge], half: usize) -> usize {
    edges[half / 2][half % 2] as usize
}

/// The half-edges that leave each node.
pub(super) struct Adjacency {
    starts: Vec<u32>,
    halves: Vec<u32>,
}

impl Adjacency {
    pub fn new(nodes: usize, edges: &[Edge]) -> Self {
        let mut starts = vec![0; nodes + 1];
        edges.iter().flatten().for_each(|node| starts[*node as usize] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        let mut halves = vec![0; 2 * edges.len()];
        for half in (0..halves.len()).rev() {
            let start = &mut starts[origin(edges, half)];
            *start -= 1;
            halves[*start as usize] = half as u32;
        }
        Self { starts, halves }
    }

    pub fn leaving(&self, node: usize) -> &[u32] {
        &self.halves[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}

/// Numbers each edge by its block, from 0 up, with Hopcroft and Tarjan's depth-first search.
///
/// A block, or biconnected component, is a part that stays connected without any one node. An edge
/// on no cycle is a block by itself. No edge may join a node to itself.
pub(super) fn blocks(nodes: usize, edges: &[Edge]) -> Vec<usize> {
    /// A node on the search's path.
    struct Visit {
        node: usize,
        /// The edge by which it was reached, and that edge's place among the pending ones.
        entry: Option<(usize, usize)>,
        tried: usize,
        /// The least depth that an edge from its subtree reaches.
        lowest: usize,
    }
    let adjacency = Adjacency::new(nodes, edges);
    let mut depths: Vec<Option<usize>> = vec![None; nodes];
    let (mut labels, mut count) = (vec![0; edges.len()], 0);
    let (mut path, mut pending) = (Vec::new(), Vec::new());
    for root in 0..nodes {
        if depths[root].is_none() {
            depths[root] = Some(0);
            path.push(Visit { node: root, entry: None, tried: 0, lowest: 0 });
        }
        while let Some(depth) = path.len().checked_sub(1) {
            let visit = &mut path[depth];
            if let Some(half) = adjacency.leaving(visit.node).get(visit.tried) {
                visit.tried += 1;
                let (edge, node) = (*half as usize / 2, origin(edges, *half as usize ^ 1));
                match depths[node] {
                    None => {
                        depths[node] = Some(depth + 1);
                        let entry = Some((edge, pending.len()));
                        path.push(Visit { node, entry, tried: 0, lowest: depth + 1 });
                        pending.push(edge);
                    }
                    Some(above) if above < depth && visit.entry.is_some_and(|by| by.0 != edge) => {
                        visit.lowest = visit.lowest.min(above);
                        pending.push(edge);
                    }
                    Some(_) => {}
                }
                continue;
            }
            let (entry, lowest) = (visit.entry, visit.lowest);
            path.pop();
            if let (Some((_, first)), Some(parent)) = (entry, path.last_mut()) {
                parent.lowest = parent.lowest.min(lowest);
                if lowest + 1 >= depth {
                    pending.drain(first..).for_each(|edge| labels[edge] = count);
                    count += 1;
                }
            }
        }
    }
    labels
}

/// The blocks that are simple cycles, each as its half-edges in order.
pub(super) fn cycle_blocks(nodes: usize, edges: &[Edge]) -> Vec<Vec<usize>> {
    let blocks = blocks(nodes, edges);
    let mut halves: Vec<usize> = (0..2 * edges.len()).collect();
    halves.par_sort_unstable_by_key(|half| (blocks[half / 2], origin(edges, *half), *half));
    let same_node = |a: &usize, b: &usize| origin(edges, *a) == origin(edges, *b);
    let is_cycle = |block: &&[usize]| block.chunk_by(same_node).all(|leaving| leaving.len() == 2);
    let mut next = vec![0; halves.len()];
    let walk = |block: &[usize]| {
        for pair in block.chunks(2) {
            (next[pair[0] ^ 1], next[pair[1] ^ 1]) = (pair[1], pair[0]);
        }
        std::iter::successors(Some(block[0]), |half| Some(next[*half]))
            .take(block.len() / 2)
            .collect()
    };
    halves.chunk_by(|a, b| blocks[a / 2] == blocks[b / 2]).filter(is_cycle).map(walk).collect()
}

/// Labels each node with the lowest node that it is connected to.
pub(super) fn components(nodes: usize, edges: &[Edge]) -> Vec<usize> {
    let adjacency = Adjacency::new(nodes, edges);
    let (mut labels, mut pending) = (vec![usize::MAX; nodes], Vec::new());
    for root in 0..nodes {
        pending.push(root);
        while let Some(node) = pending.pop() {
            if labels[node] == usize::MAX {
                labels[node] = root;
                let leaving = adjacency.leaving(node).iter();
                pending.extend(leaving.map(|half| origin(edges, *half as usize ^ 1)));
            }
        }
    }
    labels
}

/// Splits directed edges into simple cycles, each as the indices of its edges in order.
/// As many edges must enter each node as leave it.
pub(super) fn simple_cycles(nodes: usize, edges: &[Edge]) -> Vec<Vec<usize>> {
    let adjacency = Adjacency::new(nodes, edges);
    let mut tried = vec![0; nodes];
    // For each node on the walk, how long the walk was on leaving it.
    let mut places: Vec<Option<usize>> = vec![None; nodes];
    let (mut cycles, mut walk) = (Vec::new(), Vec::new());
    for mut node in 0..nodes {
        while let Some(half) = adjacency.leaving(node).get(tried[node]) {
            tried[node] += 1;
            if half % 2 == 1 {
                continue;
            }
            places[node] = Some(walk.len());
            walk.push(*half as usize / 2);
            node = origin(edges, *half as usize ^ 1);
            if let Some(place) = places[node] {
                let cycle = walk.split_off(place);
                cycle.iter().for_each(|edge| places[edges[*edge][0] as usize] = None);
                cycles.push(cycle);
            }
        }
    }
    cycles
}
