//! Cutting a grid of (u, v) along a trim.
//!
//! The trim's edges get a point wherever they cross a line. Each cell that they touch is triangulated
//! by itself, with those edges kept. A point on a cell's side belongs to both cells, so no crack opens.

use std::collections::BTreeMap;

use glam::DVec2;
use rustc_hash::FxHashMap;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::trim::Trim;

/// A point within this share of a cell from a line is put on it. Less leaves thinner slivers, and
/// more moves the rim farther.
const SNAP: f64 = 1e-6;

/// What is left of a grid. Points are numbered: the grid's with u running fastest, and then the rim's.
pub(crate) struct Cut {
    /// The points of the trim that are not the grid's.
    pub rim: Vec<DVec2>,
    /// For each of the grid's points, whether the cell of which it is the lowest corner is kept whole.
    pub is_whole: Vec<bool>,
    /// What is kept of the other cells, counter-clockwise, each with its cell's lowest corner.
    pub triangles: Vec<([usize; 3], usize)>,
    /// For each point, whether a whole cell or a triangle has it.
    pub is_used: Vec<bool>,
}

/// A point of a cell that the trim touches.
#[derive(Clone, Copy)]
struct Vertex {
    number: usize,
    at: DVec2,
    /// The same in cells, so that it is whole on a line.
    place: DVec2,
}

/// The trim's points and edges within one cell.
#[derive(Default)]
struct Touched {
    vertices: Vec<Vertex>,
    edges: Vec<[Vertex; 2]>,
}

impl Cut {
    pub(super) fn new(trim: &Trim, lines: &[Vec<f64>; 2]) -> Self {
        let (width, height) = (lines[0].len(), lines[1].len());
        let (rim, touched) = follow(trim, lines);
        let (is_whole, is_used) =
            (vec![false; width * height], vec![false; width * height + rim.len()]);
        let mut cut = Self { rim, is_whole, triangles: Vec::new(), is_used };
        for row in 0..height - 1 {
            // Cells that follow one another untouched are all inside or all outside.
            let mut is_inside: Option<bool> = None;
            for column in 0..width - 1 {
                let corners = [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[i, j]| {
                    let (i, j) = (column + i, row + j);
                    let at = DVec2::new(lines[0][i], lines[1][j]);
                    Vertex { number: j * width + i, at, place: DVec2::new(i as f64, j as f64) }
                });
                let (cell, middle) = (corners[0].number, corners[0].at.midpoint(corners[2].at));
                if let Some(touched) = touched.get(&cell) {
                    is_inside = None;
                    for triangle in touched.triangles(corners) {
                        if trim.holds(triangle.iter().map(|own| own.at).sum::<DVec2>() / 3.0) {
                            triangle.iter().for_each(|own| cut.is_used[own.number] = true);
                            cut.triangles.push((triangle.map(|own| own.number), cell));
                        }
                    }
                } else if *is_inside.get_or_insert_with(|| trim.holds(middle)) {
                    corners.iter().for_each(|own| cut.is_used[own.number] = true);
                    cut.is_whole[cell] = true;
                }
            }
        }
        cut
    }
}

/// The points of the rim, and the cells that the trim touches, by their lowest corners.
fn follow(trim: &Trim, lines: &[Vec<f64>; 2]) -> (Vec<DVec2>, BTreeMap<usize, Touched>) {
    let (width, height) = (lines[0].len(), lines[1].len());
    let (mut rim, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut vertex = |at: DVec2| {
        let [(u, x), (v, y)] = [0, 1].map(|axis| snapped(&lines[axis], at[axis]));
        let (at, place) = (DVec2::new(u, v), DVec2::new(x, y));
        let number = match place == place.round() {
            true => y as usize * width + x as usize,
            false => *numbers.entry([x, y].map(f64::to_bits)).or_insert_with(|| {
                rim.push(at);
                width * height + rim.len() - 1
            }),
        };
        Vertex { number, at, place }
    };
    // The one, two or four cells that a place is in or on.
    let cells = |place: DVec2| {
        let [columns, rows] = [(place.x, width), (place.y, height)]
            .map(|(at, count)| (at.ceil() as usize).max(1) - 1..=(at as usize).min(count - 2));
        rows.flat_map(move |row| columns.clone().map(move |column| row * width + column))
    };
    let mut touched: BTreeMap<usize, Touched> = BTreeMap::new();
    for &ends in &trim.edges {
        let vertices: Vec<Vertex> = crossings(ends, lines).into_iter().map(&mut vertex).collect();
        for pair in vertices.windows(2) {
            for cell in cells(pair[0].place) {
                let own = touched.entry(cell).or_default();
                own.vertices.push(pair[0]);
                if cells(pair[1].place).any(|other| other == cell) {
                    own.edges.push([pair[0], pair[1]]);
                }
            }
        }
    }
    (rim, touched)
}

/// An edge's two ends, and between them in order, the points at which it crosses a line.
fn crossings([a, b]: [DVec2; 2], lines: &[Vec<f64>; 2]) -> Vec<DVec2> {
    let mut inner: Vec<(f64, DVec2)> = Vec::new();
    for (axis, lines) in lines.iter().enumerate() {
        let first = lines.partition_point(|line| *line <= a[axis].min(b[axis]));
        for line in lines[first..].iter().take_while(|line| **line < a[axis].max(b[axis])) {
            let share = (line - a[axis]) / (b[axis] - a[axis]);
            let mut at = a + (b - a) * share;
            at[axis] = *line;
            inner.push((share, at));
        }
    }
    inner.sort_by(|a, b| a.0.total_cmp(&b.0));
    std::iter::once(a).chain(inner.into_iter().map(|(_, at)| at)).chain([b]).collect()
}

/// A parameter, which is put on a line if it is that near, and the same in cells.
fn snapped(lines: &[f64], t: f64) -> (f64, f64) {
    let cell = lines.partition_point(|line| *line <= t).clamp(1, lines.len() - 1) - 1;
    match (t - lines[cell]) / (lines[cell + 1] - lines[cell]) {
        share if share > 1.0 - SNAP => (lines[cell + 1], (cell + 1) as f64),
        share if share > SNAP => (t, cell as f64 + share),
        _ => (lines[cell], cell as f64),
    }
}

impl Touched {
    /// Triangles that fill the cell and cross none of its edges.
    fn triangles(&self, corners: [Vertex; 4]) -> Vec<[Vertex; 3]> {
        let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
        let (mut vertices, mut handles) = (Vec::new(), FxHashMap::default());
        for vertex in corners.iter().chain(&self.vertices) {
            if !handles.contains_key(&vertex.number)
                && let Ok(handle) = mesh.insert(Point2::new(vertex.place.x, vertex.place.y))
            {
                handles.insert(vertex.number, handle);
                vertices.push(*vertex);
            }
        }
        for ends in &self.edges {
            // Snapping can make two edges cross, within a sliver that is too thin to matter.
            if let [Some(&a), Some(&b)] = ends.map(|end| handles.get(&end.number))
                && a != b
                && mesh.can_add_constraint(a, b)
            {
                mesh.add_constraint(a, b);
            }
        }
        mesh.inner_faces()
            .map(|face| face.vertices().map(|own| vertices[own.fix().index()]))
            .collect()
    }
}
