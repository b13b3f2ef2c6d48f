//! The shape that both sides draw.

use fidget::context::Tree;
use polyfield::{Field, Outline, Result, Smoothing};

pub const RADIUS: f64 = 0.03;
pub const HALF_HEIGHT: f64 = 0.25;

/// Vertices at radii 0.9 and 0.6 in turn, turned by 0.1 rad.
pub fn vertices(count: usize) -> Vec<[f64; 2]> {
    let vertex = |i: usize| {
        let (sin, cos) = (0.1 + std::f64::consts::TAU * i as f64 / count as f64).sin_cos();
        [cos, sin].map(|part| part * [0.9, 0.6][i % 2])
    };
    (0..count).map(vertex).collect()
}

pub fn smoothed(outline: &Outline, solid: bool) -> Result<Field> {
    let smoothing = Smoothing::new(3, RADIUS)?;
    let flat = Field::polygon(outline, smoothing)?;
    if solid { flat.extrude([-HALF_HEIGHT, HALF_HEIGHT], smoothing) } else { Ok(flat) }
}

/// The exact signed distance, with its sign from the winding number.
pub fn distance(vertices: &[[f64; 2]]) -> Tree {
    let (mut squares, mut windings) = (Vec::new(), Vec::new());
    for (a, b) in vertices.iter().zip(vertices.iter().cycle().skip(1)) {
        let ([ax, ay], [bx, by]) = (a.map(|at| at as f32), b.map(|at| at as f32));
        let (x, y, dx, dy) = (Tree::x() - ax, Tree::y() - ay, bx - ax, by - ay);
        let length = dx * dx + dy * dy;
        let along = (x.clone() * (dx / length) + y.clone() * (dy / length)).max(0.0).min(1.0);
        squares.push((x.clone() - along.clone() * dx).square() + (y.clone() - along * dy).square());
        let [past_a, past_b] = [ay, by].map(|height| Tree::y().compare(height).max(0.0));
        let is_before = ((y * dx - x * dy) * dy.signum()).compare(0.0).max(0.0);
        windings.push((past_a - past_b) * is_before);
    }
    let inside = balanced(&windings, |a, b| a + b).abs().min(1.0);
    balanced(&squares, |a, b| a.min(b)).sqrt() * (1.0 - inside * 2.0)
}

/// The same star as min and max of half-planes: its convex core, and a triangle for each spike.
pub fn half_planes(vertices: &[[f64; 2]]) -> Tree {
    let outside = |a: [f64; 2], b: [f64; 2]| {
        let length = (b[0] - a[0]).hypot(b[1] - a[1]);
        let (nx, ny) = ((b[1] - a[1]) / length, (a[0] - b[0]) / length);
        Tree::x() * nx as f32 + Tree::y() * ny as f32 - (a[0] * nx + a[1] * ny) as f32
    };
    let (mut core, mut parts) = (Vec::new(), Vec::new());
    for before in (1..vertices.len()).step_by(2) {
        let [a, tip, b] = [0, 1, 2].map(|step| vertices[(before + step) % vertices.len()]);
        core.push(outside(a, b));
        parts.push(outside(a, tip).max(outside(tip, b)).max(outside(b, a) - 0.05));
    }
    parts.push(balanced(&core, |a, b| a.max(b)));
    balanced(&parts, |a, b| a.min(b))
}

pub fn extruded(flat: Tree) -> Tree {
    flat.max(Tree::z().abs() - HALF_HEIGHT as f32)
}

/// Joins halves rather than one by one, which lets fidget prune whole branches.
fn balanced(parts: &[Tree], join: fn(Tree, Tree) -> Tree) -> Tree {
    match parts.split_at(parts.len() / 2) {
        ([], [only]) => only.clone(),
        (left, right) => join(balanced(left, join), balanced(right, join)),
    }
}
