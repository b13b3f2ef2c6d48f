//! The table of marching cubes: the surface within one cell, for each set of inside corners.
//!
//! Corner c is at (c & 1, c >> 1 & 1, c >> 2). What crosses a face depends only on that face's
//! corners, so neighbours agree. No other line lies in a face, so cells meet nowhere else.
//!
//! The table is derived at first use. Each face gives segments from one crossed edge to another,
//! the segments are chained into polygons, and every safe triangulation of each polygon is listed.

use std::sync::LazyLock;

/// The edge that leaves a corner up an axis.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Edge {
    pub corner: usize,
    pub axis: usize,
}

/// One polygon of the surface: the edges that it crosses, counter-clockwise from outside the solid.
pub(super) struct Polygon {
    pub edges: Vec<Edge>,
    pub triangulations: Vec<Triangulation>,
}

/// One way to cut a polygon into triangles, by indices into its edges.
#[derive(Clone, Default)]
pub(super) struct Triangulation {
    pub triangles: Vec<[usize; 3]>,
    pub diagonals: Vec<[usize; 2]>,
}

/// The most edges that one polygon crosses.
pub(super) const MOST_SIDES: usize = 7;

/// The polygons for each set of inside corners.
pub(super) static CASES: LazyLock<[Vec<Polygon>; 256]> =
    LazyLock::new(|| std::array::from_fn(polygons));

impl Edge {
    fn between(a: usize, b: usize) -> Self {
        Self { corner: a & b, axis: (a ^ b).ilog2() as usize }
    }

    fn shares_a_face(self, other: Self) -> bool {
        let same_side = |axis: usize| (self.corner ^ other.corner) >> axis & 1 == 0;
        (0..3).any(|axis| axis != self.axis && axis != other.axis && same_side(axis))
    }
}

fn polygons(inside: usize) -> Vec<Polygon> {
    let mut links: Vec<[Edge; 2]> = Vec::new();
    for (axis, side) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
        let [u, v] = [1 + side, 2 - side].map(|turn| 1 << ((axis + turn) % 3));
        // Counter-clockwise, seen from outside the cell.
        let corner = |i: usize| side << axis | [0, v, u | v, u][i % 4];
        let is_inside = |i: usize| inside >> corner(i) & 1 == 1;
        let edge = |i: usize| Edge::between(corner(i), corner(i + 1));
        for entering in (4..8).filter(|i| !is_inside(*i) && is_inside(i + 1)) {
            // Turning back joins inside corners that face each other, which keeps thin walls whole.
            let leaving = (0..entering).rfind(|i| is_inside(*i));
            links.extend(leaving.map(|leaving| [edge(entering), edge(leaving)]));
        }
    }
    let mut polygons = Vec::new();
    while let Some([_, start]) = links.pop() {
        let onward = |edge: &Edge| {
            let index = links.iter().position(|[from, _]| from == edge)?;
            Some(links.swap_remove(index)[1])
        };
        let edges: Vec<Edge> = std::iter::successors(Some(start), onward).collect();
        polygons
            .push(Polygon { triangulations: triangulations(&edges, 0, edges.len() - 1), edges });
    }
    polygons
}

/// Every triangulation of the part of a polygon from `first` to `last`.
fn triangulations(edges: &[Edge], first: usize, last: usize) -> Vec<Triangulation> {
    if last == first + 1 {
        return vec![Triangulation::default()];
    }
    let is_diagonal = last - first + 1 < edges.len();
    // The longest polygon is bent so far that a line between opposite edges may pierce it.
    let may_pierce = edges.len() == MOST_SIDES && edges[first].axis == edges[last].axis;
    if is_diagonal && (may_pierce || edges[first].shares_a_face(edges[last])) {
        return Vec::new();
    }
    let mut all = Vec::new();
    for apex in first + 1..last {
        for before in triangulations(edges, first, apex) {
            for mut triangulation in triangulations(edges, apex, last) {
                triangulation
                    .triangles
                    .extend(before.triangles.iter().chain(&[[first, apex, last]]));
                triangulation.diagonals.extend(&before.diagonals);
                triangulation.diagonals.extend(is_diagonal.then_some([first, last]));
                all.push(triangulation);
            }
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;

    fn pierces([p, q]: [DVec3; 2], [a, b, c]: [DVec3; 3]) -> bool {
        let volume = |a: DVec3, b: DVec3, c: DVec3, d: DVec3| (b - a).cross(c - a).dot(d - a);
        let turns = [[a, b], [b, c], [c, a]].map(|[from, to]| volume(p, q, from, to));
        volume(a, b, c, p) * volume(a, b, c, q) < 0.0
            && (turns.iter().all(|turn| *turn > 0.0) || turns.iter().all(|turn| *turn < 0.0))
    }

    #[test]
    fn a_lone_corner_is_cut_off_by_a_triangle_that_faces_away() {
        let axes: Vec<usize> = CASES[1][0].edges.iter().map(|edge| edge.axis).collect();
        assert_eq!([(axes[0] + 1) % 3, (axes[1] + 1) % 3], axes[1..]);
    }

    #[test]
    fn no_triangulation_crosses_itself_or_another_wherever_its_vertices_lie() {
        let mut seed = 1u64;
        for (case, polygons) in CASES.iter().enumerate() {
            assert!(polygons.iter().all(|polygon| polygon.edges.len() <= MOST_SIDES));
            for _ in 0..1500 {
                let mut random = || {
                    seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                    (seed >> 33) as usize
                };
                let mut triangles: Vec<[DVec3; 3]> = Vec::new();
                for Polygon { edges, triangulations } in polygons {
                    let place = |edge: &Edge| {
                        let corner = [0, 1, 2].map(|axis| (edge.corner >> axis & 1) as f64);
                        // Most draws fall near an end, where trouble would be.
                        let share = 0.5 + 0.498 * (random() as f64).sin();
                        DVec3::from(corner) + DVec3::AXES[edge.axis] * share
                    };
                    let points: Vec<DVec3> = edges.iter().map(place).collect();
                    let triangulation = &triangulations[random() % triangulations.len()];
                    triangles
                        .extend(triangulation.triangles.iter().map(|at| at.map(|at| points[at])));
                }
                for (one, other) in
                    triangles.iter().flat_map(|a| triangles.iter().map(move |b| (a, b)))
                {
                    for side in (0..3).map(|i| [one[i], one[(i + 1) % 3]]) {
                        let is_joined = side.iter().any(|end| other.contains(end));
                        assert!(is_joined || !pierces(side, *other), "case {case}: {triangles:?}");
                    }
                }
            }
        }
    }
}
