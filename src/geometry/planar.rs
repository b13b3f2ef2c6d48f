//! The constrained Delaunay triangulation of a flat region, by the `spade` crate.

use std::collections::HashSet;

use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation};

/// A point, with its index in the caller's list.
struct Numbered(Point2<f64>, usize);

impl HasPosition for Numbered {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.0
    }
}

/// Counter-clockwise triangles over the region on the left of the `border`'s edges, which uses all
/// the points in it. There are none if two points coincide, or the border touches or crosses itself.
pub(super) fn triangulate(
    points: impl Iterator<Item = [f64; 2]>,
    border: Vec<[usize; 2]>,
) -> Option<Vec<[usize; 3]>> {
    let points: Vec<Numbered> =
        points.zip(0..).map(|(at, index)| Numbered(at.into(), index)).collect();
    let (count, edges): (_, HashSet<[usize; 2]>) = (points.len(), border.iter().copied().collect());
    let mut crosses = false;
    let delaunay = ConstrainedDelaunayTriangulation::<_>::try_bulk_load_cdt(points, border, |_| {
        crosses = true
    })
    .ok()?;
    let starts = delaunay.directed_edges().filter(|edge| {
        edge.is_constraint_edge() && edges.contains(&edge.vertices().map(|end| end.data().1))
    });
    let mut open: Vec<_> = starts.collect();
    // An edge that passes through a point has been split there.
    if crosses || delaunay.num_vertices() != count || open.len() != edges.len() {
        return None;
    }
    let (mut is_reached, mut triangles) = (vec![false; delaunay.num_all_faces()], Vec::new());
    while let Some(edge) = open.pop() {
        let face = edge.face().as_inner()?;
        if !std::mem::replace(&mut is_reached[face.index()], true) {
            triangles.push(face.vertices().map(|corner| corner.data().1));
            let sides = face.adjacent_edges().into_iter();
            open.extend(sides.filter(|side| !side.is_constraint_edge()).map(|side| side.rev()));
        }
    }
    Some(triangles)
}
