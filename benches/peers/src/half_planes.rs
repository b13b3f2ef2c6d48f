//! The same shapes in the form that fidget evaluates fastest.
//!
//! An outline is cut into convex pieces, each the `max` of its half-planes. Pieces and parts are
//! united by a tree of `min` that is split by position, so that intervals prune whole branches.

use std::collections::HashMap;

use fidget::context::Tree;
use polyfield::Outline;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::shapes::Part;

/// Closes the cracks between convex pieces.
const OVERLAP: f64 = 2e-6;

type Point = [f64; 2];

/// A function that is negative inside any of the parts.
pub fn tree(parts: &[Part]) -> Tree {
    let placed = |(outline, heights): &Part| {
        let pieces = convex_pieces(outline);
        let flat = union(&mut pieces.iter().map(|piece| convex(piece)).collect::<Vec<_>>());
        let Some([low, high]) = *heights else { return flat };
        let slab = (low as f32 - Tree::z()).max(Tree::z() - high as f32);
        ([flat.0[0], flat.0[1], low.midpoint(high)], flat.1.max(slab))
    };
    union(&mut parts.iter().map(placed).collect::<Vec<_>>()).1
}

/// A convex, anticlockwise ring's centre and function.
fn convex(ring: &[Point]) -> ([f64; 3], Tree) {
    fn max(sides: &[Tree]) -> Tree {
        match sides.split_at(sides.len() / 2) {
            ([], [only]) => only.clone(),
            (left, right) => max(left).max(max(right)),
        }
    }
    let side = |(a, b): (&Point, &Point)| {
        let length = (b[0] - a[0]).hypot(b[1] - a[1]);
        let (nx, ny) = ((b[1] - a[1]) / length, (a[0] - b[0]) / length);
        Tree::x() * nx as f32 + Tree::y() * ny as f32 - (a[0] * nx + a[1] * ny + OVERLAP) as f32
    };
    let sides: Vec<Tree> = ring.iter().zip(ring.iter().cycle().skip(1)).map(side).collect();
    let mean = |axis: usize| ring.iter().map(|point| point[axis]).sum::<f64>() / ring.len() as f64;
    ([mean(0), mean(1), 0.0], max(&sides))
}

/// The `min` of functions that each have a centre, halved along the longest side each time.
fn union(placed: &mut [([f64; 3], Tree)]) -> ([f64; 3], Tree) {
    if let [only] = placed {
        return only.clone();
    }
    let spread = |axis: usize| {
        let all = || placed.iter().map(move |(centre, _)| centre[axis]);
        all().fold(f64::MIN, f64::max) - all().fold(f64::MAX, f64::min)
    };
    let axis = (0..3).max_by(|a, b| spread(*a).total_cmp(&spread(*b))).unwrap_or(0);
    placed.sort_by(|a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (left, right) = placed.split_at_mut(placed.len() / 2);
    let (left, right) = (union(left), union(right));
    ([0, 1, 2].map(|axis| left.0[axis].midpoint(right.0[axis])), left.1.min(right.1))
}

/// Whether a ray from the point along x crosses the outline an odd number of times.
fn contains(outline: &Outline, [x, y]: Point) -> bool {
    let rings = outline.polygons().iter().flatten();
    let edges = rings.flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let is_crossed = |([ax, ay], [bx, by]): &(&Point, &Point)| {
        (*ay > y) != (*by > y) && ax + (y - ay) / (by - ay) * (bx - ax) > x
    };
    edges.filter(is_crossed).count() % 2 == 1
}

/// A constrained Delaunay triangulation, less each diagonal whose two sides make a convex piece,
/// from the longest down (Hertel and Mehlhorn's method).
fn convex_pieces(outline: &Outline) -> Vec<Vec<Point>> {
    let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    for ring in outline.polygons().iter().flatten() {
        let points = ring.iter().map(|[x, y]| Point2::new(*x, *y));
        mesh.add_constraint_edges(points, true).expect("the vertices are finite");
    }
    let points: Vec<Point> = mesh.vertices().map(|vertex| vertex.position().into()).collect();
    // Each directed edge of a piece, and the vertex that follows it there.
    let mut next: HashMap<[usize; 2], usize> = HashMap::new();
    for face in mesh.inner_faces().filter(|face| contains(outline, face.center().into())) {
        let [a, b, c] = face.vertices().map(|vertex| vertex.fix().index());
        next.extend([([a, b], c), ([b, c], a), ([c, a], b)]);
    }
    let mut edges: Vec<[usize; 2]> = next.keys().copied().collect();
    let step = |a: usize, b: usize| [points[b][0] - points[a][0], points[b][1] - points[a][1]];
    let length = |[a, b]: [usize; 2]| step(a, b)[0].hypot(step(a, b)[1]);
    edges.sort_by(|a, b| length(*b).total_cmp(&length(*a)).then(a.cmp(b)));
    let ring = |next: &HashMap<[usize; 2], usize>, first: [usize; 2]| -> Vec<[usize; 2]> {
        let onward = |edge: &[usize; 2]| Some([edge[1], next[edge]]).filter(|edge| *edge != first);
        std::iter::successors(Some(first), onward).collect()
    };
    for &[a, b] in &edges {
        if !next.contains_key(&[a, b]) || !next.contains_key(&[b, a]) {
            continue;
        }
        // At each end of the diagonal: the edge that arrives, and the vertex that would follow.
        let corners = [[a, b], [b, a]].map(|[from, to]| {
            (*ring(&next, [from, to]).last().expect("a ring has edges"), next[&[to, from]])
        });
        let is_convex = |([before, at], after): &([usize; 2], usize)| {
            step(*before, *at)[0] * step(*at, *after)[1]
                >= step(*before, *at)[1] * step(*at, *after)[0]
        };
        if corners.iter().all(is_convex) {
            next.remove(&[a, b]);
            next.remove(&[b, a]);
            next.extend(corners);
        }
    }
    let mut pieces = Vec::new();
    for edge in edges {
        if next.contains_key(&edge) {
            let ring = ring(&next, edge);
            pieces.push(ring.iter().map(|edge| points[edge[0]]).collect());
            ring.iter().for_each(|edge| _ = next.remove(edge));
        }
    }
    pieces
}
