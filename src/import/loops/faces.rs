//! What the loose lines of an arrangement enclose.
//!
//! Each block of the planar graph is treated on its own, as if nothing else were drawn. A hole that
//! touches the rim at one point, or is tied to it by one line, is a block apart and so stays a hole.
//!
//! Within a block, a fill spreads inwards from the outer face, and stops at the drawn loops that
//! form part of the block's silhouette. What it reaches is enclosed by loose lines, and its boundary
//! becomes new rings. Loops deeper inside are flooded over, so they nest within those rings.
//! An inner face that looks like a loop of its own is then taken for a hole.

use std::collections::HashMap;

use glam::DVec2;
use rayon::prelude::*;

use super::geometry::Path;
use super::graph::{self, Edge};
use super::noding::{Arrangement, EdgeList};

/// The rings that loose lines add, as vertices, and the places that a user should hear of.
#[derive(Default)]
pub(super) struct Enclosed {
    pub rings: Vec<Vec<u32>>,
    pub open_ends: Vec<DVec2>,
    pub dividers: Vec<DVec2>,
    pub guessed_holes: Vec<DVec2>,
}

/// `paths` are those that the arrangement was made from. Loops that prove to be chords become loose.
pub(super) fn enclosed(arrangement: &mut Arrangement, paths: &[Path]) -> Enclosed {
    loosen_chords(arrangement, paths);
    if arrangement.chains.iter().all(|chain| chain.is_loop) {
        return Enclosed::default();
    }
    let open_ends = drop_annotations(arrangement);
    let map = PlanarMap::new(arrangement, paths);
    let mut is_filled = map.flood();
    let holes = map.holes();
    holes.iter().for_each(|face| is_filled[*face] ^= true);
    let corner = |face: &usize| arrangement.points[map.origin(map.faces[*face][0])];
    Enclosed {
        rings: map.boundary(&is_filled),
        open_ends,
        dividers: map.dividers(&is_filled),
        guessed_holes: holes.iter().map(corner).collect(),
    }
}

/// Makes loose each loop of separate lines whose corners all lie on one larger loop. The bend lines
/// of a box's flat pattern are such a loop. As a hole, it would cut the part to pieces.
fn loosen_chords(arrangement: &mut Arrangement, paths: &[Path]) {
    let Arrangement { points, chains, .. } = arrangement;
    let mut loops: Vec<usize> = (0..chains.len()).filter(|at| chains[*at].is_loop).collect();
    loops.sort_by_cached_key(|at| {
        let [low, high] = paths[*at].corners();
        (high - low).element_sum().to_bits()
    });
    let mut largest_through = vec![0; points.len()];
    for index in &loops {
        chains[*index].vertices.iter().for_each(|at| largest_through[*at as usize] = *index);
    }
    for index in loops.into_iter().filter(|index| paths[*index].is_of_lines) {
        let host = largest_through[chains[index].vertices[0] as usize];
        let on_host =
            chains[index].vertices.iter().filter(|at| largest_through[**at as usize] == host);
        let mut on_host = on_host.map(|at| points[*at as usize]);
        let is_on_host = |corner: &DVec2| on_host.any(|point| point == *corner);
        chains[index].is_loop = host == index || !paths[index].points.iter().all(is_on_host);
    }
}

/// Empties each chain that has an open end and meets a drawn loop. Such centre lines and dimension
/// lines would else enclose the space between them. Returns all open ends.
fn drop_annotations(Arrangement { points, chains, .. }: &mut Arrangement) -> Vec<DVec2> {
    let mut degrees = vec![0u32; points.len()];
    EdgeList::new(chains).0.iter().flatten().for_each(|vertex| degrees[*vertex as usize] += 1);
    let mut is_on_loop = vec![false; points.len()];
    let on_loops = chains.iter().filter(|chain| chain.is_loop).flat_map(|chain| &chain.vertices);
    on_loops.for_each(|vertex| is_on_loop[*vertex as usize] = true);
    for chain in chains.iter_mut().filter(|chain| !chain.is_loop) {
        let vertices = || chain.vertices.iter().map(|vertex| *vertex as usize);
        if vertices().any(|at| degrees[at] == 1) && vertices().any(|at| is_on_loop[at]) {
            chain.vertices.clear();
        }
    }
    let is_open = |vertex: &usize| degrees[*vertex] == 1 && !is_on_loop[*vertex];
    (0..points.len()).filter(is_open).map(|vertex| points[vertex]).collect()
}

/// The arrangement's edges, and the faces of each block.
struct PlanarMap<'a> {
    points: &'a [DVec2],
    edges: Vec<Edge>,
    /// The half-edges of each loose chain.
    loose: Vec<Vec<usize>>,
    /// For each edge: its block, whether it is on a drawn loop, and whether it was drawn twice.
    blocks: Vec<usize>,
    is_on_loop: Vec<bool>,
    is_doubled: Vec<bool>,
    /// For each half-edge: the next one round the face on its left, and that face.
    next: Vec<usize>,
    face_of: Vec<usize>,
    /// The half-edges round each face, and the outer face of each block.
    faces: Vec<Vec<usize>>,
    outer_faces: Vec<usize>,
}

impl<'a> PlanarMap<'a> {
    fn new(Arrangement { points, chains, .. }: &'a Arrangement, paths: &[Path]) -> Self {
        let edges = EdgeList::new(chains);
        let courses: Vec<Vec<usize>> = chains.par_iter().map(|chain| edges.halves(chain)).collect();
        let EdgeList(edges) = edges;
        let (mut loose, mut is_on_loop) = (Vec::new(), vec![false; edges.len()]);
        let mut copies = vec![0usize; edges.len()];
        for ((chain, path), halves) in chains.iter().zip(paths).zip(courses) {
            for half in &halves {
                is_on_loop[half / 2] |= chain.is_loop;
                copies[half / 2] += 1 + usize::from(path.is_repeated);
            }
            loose.extend((!chain.is_loop && !halves.is_empty()).then_some(halves));
        }
        let blocks = graph::blocks(points.len(), &edges);
        let mut map = Self {
            points,
            loose,
            is_on_loop,
            is_doubled: copies.into_iter().map(|count| count > 1).collect(),
            next: successors(points, &edges, &blocks),
            face_of: vec![usize::MAX; 2 * edges.len()],
            faces: Vec::new(),
            outer_faces: vec![0; blocks.iter().max().map_or(0, |last| last + 1)],
            edges,
            blocks,
        };
        map.trace_faces();
        map
    }

    /// Walks round each face. A block's outer face is the one that runs clockwise.
    fn trace_faces(&mut self) {
        let mut least_areas = vec![f64::INFINITY; self.outer_faces.len()];
        for first in 0..self.next.len() {
            let (mut half, mut face, mut area) = (first, Vec::new(), 0.0);
            while self.face_of[half] == usize::MAX {
                self.face_of[half] = self.faces.len();
                face.push(half);
                let [start, from, to] =
                    [first, half, half ^ 1].map(|at| self.points[self.origin(at)]);
                area += (from - start).perp_dot(to - start);
                half = self.next[half];
            }
            if !face.is_empty() {
                let block = self.blocks[first / 2];
                if area < least_areas[block] {
                    (least_areas[block], self.outer_faces[block]) = (area, self.faces.len());
                }
                self.faces.push(face);
            }
        }
    }

    fn origin(&self, half: usize) -> usize {
        graph::origin(&self.edges, half)
    }

    /// Whether the outer face of its block is on the left of a half-edge.
    fn faces_out(&self, half: usize) -> bool {
        self.face_of[half] == self.outer_faces[self.blocks[half / 2]]
    }

    /// For each face, whether the fill from outside reaches it.
    fn flood(&self) -> Vec<bool> {
        let on_loops = self.edges.iter().zip(&self.is_on_loop).filter(|(_, is_on)| **is_on);
        let on_loops: Vec<Edge> = on_loops.map(|(edge, _)| *edge).collect();
        // Loops that touch one another stand or fall together.
        let clusters = graph::components(self.points.len(), &on_loops);
        let key = |half: usize| (self.blocks[half / 2], clusters[self.origin(half)]);
        let mut is_loose = vec![false; self.edges.len()];
        self.loose.iter().flatten().for_each(|half| is_loose[half / 2] = true);
        // For each cluster: its vertices on the silhouette, and whether it is a notch, which is
        // so if it runs along a silhouette that loose lines draw in full.
        let mut contacts: HashMap<(usize, usize), (usize, bool)> = HashMap::new();
        for silhouette in self.outer_faces.iter().map(|face| &self.faces[*face]) {
            let is_complete = silhouette.iter().all(|half| is_loose[half / 2])
                && !silhouette.iter().all(|half| self.is_on_loop[half / 2]);
            for half in silhouette {
                let (count, is_notch) = contacts.entry(key(*half)).or_default();
                *count += 1;
                *is_notch |= is_complete && self.is_on_loop[half / 2];
            }
        }
        let stops = |half: usize| {
            let bars =
                |(count, is_notch): &(usize, bool)| *count > 1 && (is_loose[half / 2] || !is_notch);
            self.is_on_loop[half / 2] && contacts.get(&key(half)).is_some_and(bars)
        };
        let (mut is_filled, mut pending) =
            (vec![false; self.faces.len()], self.outer_faces.clone());
        while let Some(face) = pending.pop() {
            for half in &self.faces[face] {
                let beyond = self.face_of[half ^ 1];
                if !is_filled[beyond] && !self.faces_out(half ^ 1) && !stops(*half) {
                    is_filled[beyond] = true;
                    pending.push(beyond);
                }
            }
        }
        is_filled
    }

    /// The inner faces that look like holes with bend lines ending on them, and not like parts
    /// between common cuts.
    fn holes(&self) -> Vec<usize> {
        // Whether a half-edge is part of a line that lies wholly on the rim of the face to its left.
        let mut is_whole = vec![false; self.next.len()];
        for (halves, side) in self.loose.iter().flat_map(|halves| [(halves, 0), (halves, 1)]) {
            if halves.iter().all(|half| self.face_of[half ^ side] == self.face_of[halves[0] ^ side])
            {
                halves.iter().for_each(|half| is_whole[half ^ side] = true);
            }
        }
        let is_candidate = |face: &Vec<usize>| {
            let is_own = |half: &usize| is_whole[*half] && !self.is_on_loop[half / 2];
            face.iter()
                .all(|half| is_own(half) && !self.faces_out(*half) && !self.faces_out(half ^ 1))
                && !self.is_cell(face)
        };
        let candidates: Vec<bool> = self.faces.iter().map(is_candidate).collect();
        // Two holes cannot share a side, so faces that do are cells of a layout.
        let is_alone =
            |face: &usize| self.faces[*face].iter().all(|half| !candidates[self.face_of[half ^ 1]]);
        (0..self.faces.len()).filter(|face| candidates[*face]).filter(is_alone).collect()
    }

    /// Whether the lines that branch from a face make it a cell of a layout: they are all drawn
    /// twice, once for the part on each side, or they leave its corners in pairs, as in a grid.
    fn is_cell(&self, face: &[usize]) -> bool {
        let (mut junctions, mut forks, mut all_doubled) = (0, 0, true);
        for (arriving, leaving) in face.iter().map(|half| (*half, self.next[*half])) {
            let branch = self.next[leaving ^ 1];
            if branch != arriving ^ 1 {
                junctions += 1;
                forks += usize::from(self.next[branch ^ 1] != arriving ^ 1);
                all_doubled &= self.is_doubled[branch / 2] && self.is_doubled[arriving / 2];
            }
        }
        all_doubled || (junctions > 2 && forks == junctions)
    }

    /// The rings round the filled faces.
    fn boundary(&self, is_filled: &[bool]) -> Vec<Vec<u32>> {
        let fills = |half: usize| is_filled[self.face_of[half]];
        let halves = (0..self.next.len()).filter(|half| fills(*half) && !fills(half ^ 1));
        let edges: Vec<Edge> =
            halves.map(|half| [half, half ^ 1].map(|end| self.origin(end) as u32)).collect();
        let cycles = graph::simple_cycles(self.points.len(), &edges);
        cycles.iter().map(|cycle| cycle.iter().map(|edge| edges[*edge][0]).collect()).collect()
    }

    /// A point on each loose line that parts two faces of one region.
    fn dividers(&self, is_filled: &[bool]) -> Vec<DVec2> {
        let divides = |half: &&usize| {
            let [left, right] = [**half, *half ^ 1].map(|side| self.face_of[side]);
            left != right && is_filled[left] == is_filled[right] && !self.is_on_loop[*half / 2]
        };
        let middle = |half: &usize| {
            self.points[self.origin(*half)].midpoint(self.points[self.origin(half ^ 1)])
        };
        self.loose.iter().filter_map(|halves| halves.iter().find(divides).map(middle)).collect()
    }
}

/// For each half-edge, the next one round the face on its left, among the edges of its block.
fn successors(points: &[DVec2], edges: &[Edge], blocks: &[usize]) -> Vec<usize> {
    let heading = |half: usize| {
        let [from, to] = [half, half ^ 1].map(|end| graph::origin(edges, end));
        ((from, blocks[half / 2]), (points[to] - points[from]).to_angle(), half)
    };
    let mut halves: Vec<_> = (0..2 * edges.len()).into_par_iter().map(heading).collect();
    halves.par_sort_by(|one, other| one.0.cmp(&other.0).then(one.1.total_cmp(&other.1)));
    let mut next = vec![0; halves.len()];
    for fan in halves.chunk_by(|one, other| one.0 == other.0) {
        for (place, (.., half)) in fan.iter().enumerate() {
            next[half ^ 1] = fan[(place + fan.len() - 1) % fan.len()].2;
        }
    }
    next
}
