//! Spreading a solid's faces over the lattice.
//!
//! By the divergence theorem the narrow field at a node is an integral over the faces, of the narrow
//! step along x times the narrow kernel along y and z. From one node to the next along x, the step
//! rises by a cubic B-spline. Only a face's area as seen along x counts.

use std::ops::Range;

use glam::{DVec3, DVec4};

use super::Bricks;
use super::cluster::representatives;
use super::column::{CELLS, Column, NODES, OVERHANG};
use super::lattice::{CHUNK_CELLS, Lattice, narrow_step};
use crate::Polyhedron;
use crate::basis::cubic_splines;
use crate::math::Convex;
use crate::volume::Rows;

/// The six-point rule of degree 4 on a triangle: three points with two barycentric coordinates equal
/// to each of these, and their weight. It is exact for the kernel along y and z, so the rises of a
/// closed mesh sum to nothing, and the filter hides its error along x.
const RULE: [(f64, f64); 2] = [
    (0.445_948_490_915_965, 0.223_381_589_678_011_5),
    (0.091_576_213_509_771, 0.109_951_743_655_321_8),
];

impl Bricks {
    pub fn of_polyhedron(polyhedron: &Polyhedron, lattice: &Lattice) -> Self {
        let ((points, triangles), merged) =
            (polyhedron.indexed(), representatives(polyhedron, lattice));
        let corners = |index: usize| {
            triangles[index].map(|corner| lattice.inward(points[merged[corner as usize] as usize]))
        };
        // For each row of columns, the triangles that reach it, with the columns that they span.
        let mut rows = vec![Vec::new(); lattice.chunks().z as usize];
        for index in 0..polyhedron.triangle_count() {
            let [a, b, c] = corners(index);
            if area_along_x([a, b, c]) != 0.0 {
                let (low, high) = (a.min(b).min(c), a.max(b).max(c));
                for z in columns_reached(low.z, high.z) {
                    rows[z as usize].push((index as u32, columns_reached(low.y, high.y)));
                }
            }
        }
        Self::new(lattice, |column| {
            let ([y, z], offset) = (column.place, column.offset());
            for (index, _) in rows[z as usize].iter().filter(|(_, span)| span.contains(&y)) {
                add_triangle(column, corners(*index as usize).map(|corner| corner + offset));
            }
        })
    }

    /// The lattice is in the voxels' own grid coordinates.
    pub fn of_voxels(rows: &Rows, lattice: &Lattice) -> Self {
        Self::new(lattice, |column| {
            let offset = column.offset();
            let side = |axis: usize, index: usize| {
                (lattice.inward(DVec3::splat(index as f64)) + offset)[axis]
            };
            let [across, up] = [1, 2].map(|axis| {
                let bands = (0..rows.size[axis])
                    .map(|at| Band::new(at, side(axis, at), side(axis, at + 1)));
                bands.flatten().collect::<Vec<Band>>()
            });
            for (y, z) in up.iter().flat_map(|z| across.iter().map(move |y| (y, z))) {
                for run in rows.row(y.voxel, z.voxel) {
                    add_rectangle(column, side(0, run.start as usize), 1.0, y, z);
                    add_rectangle(column, side(0, run.end as usize), -1.0, y, z);
                }
            }
        })
    }
}

/// The columns along one axis whose cells meet a range of lattice coordinates.
fn columns_reached(low: f64, high: f64) -> Range<u32> {
    let column = |at: f64| (at / f64::from(CHUNK_CELLS)) as u32;
    column(low - OVERHANG)..column(high + OVERHANG) + 1
}

/// A triangle's area as seen along x. It is positive if a line along x enters the solid there.
#[inline]
fn area_along_x([a, b, c]: [DVec3; 3]) -> f64 {
    ((b.z - a.z) * (c.y - a.y) - (b.y - a.y) * (c.z - a.z)) / 2.0
}

/// `corners` are in the column's coordinates.
fn add_triangle(column: &mut Column, corners: [DVec3; 3]) {
    let length = column.length();
    Convex::new(corners).slice(2, CELLS, |z, strip| {
        strip.slice(1, CELLS, |y, bar| {
            bar.slice(0, length, |x, piece| add_piece(column, piece, [x, y, z]));
        });
    });
}

/// Adds the part of a face that lies in one cell.
fn add_piece(column: &mut Column, piece: &Convex, [x, y, z]: [usize; 3]) {
    let origin = DVec3::new(x as f64, y as f64, z as f64);
    // For each node along z and y, the rises of four planes.
    let mut rises = [[DVec4::ZERO; 3]; 3];
    for triangle in piece.fan() {
        let area = area_along_x(triangle);
        let sum = triangle[0] + triangle[1] + triangle[2];
        for (share, weight) in RULE {
            for corner in triangle {
                let point = sum * share + corner * (1.0 - 3.0 * share) - origin;
                let along = cubic_splines(point.x)[0] * (area * weight);
                let (across, up) = (quadratic_splines(point.y), quadratic_splines(point.z));
                for node in 0..9 {
                    rises[node / 3][node % 3] += along * (up[node / 3] * across[node % 3]);
                }
            }
        }
    }
    for step in 0..4 {
        for (row, rises) in column.plane(x + step)[z..z + 3].iter_mut().zip(&rises) {
            row[y..y + 3].iter_mut().zip(rises).for_each(|(sum, rise)| *sum += rise[step]);
        }
    }
}

/// The three uniform quadratic B-splines that meet a cell.
#[inline(always)]
fn quadratic_splines(t: f64) -> [f64; 3] {
    [0.5 * (1.0 - t) * (1.0 - t), 0.5 + t * (1.0 - t), 0.5 * t * t]
}

/// One layer of voxels, and the integral over it of the narrow kernel of each node that it reaches.
struct Band {
    voxel: usize,
    first_node: usize,
    weights: Vec<f64>,
}

impl Band {
    /// Nothing, unless the layer between these two of a column's coordinates meets the column.
    fn new(voxel: usize, low: f64, high: f64) -> Option<Self> {
        let nodes = low as usize..(high as usize + 3).min(NODES);
        // Node k's kernel lies on cells k − 2 to k.
        let weight = |node: usize| {
            let middle = node as f64 - 0.5;
            narrow_step(high - middle) - narrow_step(low - middle)
        };
        (high > 0.0 && low < CELLS as f64).then(|| Self {
            voxel,
            first_node: nodes.start,
            weights: nodes.map(weight).collect(),
        })
    }
}

/// Adds a voxel's face across x. `sign` is 1 where a run starts, and −1 where it ends.
fn add_rectangle(column: &mut Column, x: f64, sign: f64, across: &Band, up: &Band) {
    let cell = x as usize;
    let along = cubic_splines(x - cell as f64)[0] * sign;
    for step in 0..4 {
        for (row, weight) in column.plane(cell + step)[up.first_node..].iter_mut().zip(&up.weights)
        {
            let (sums, scale) = (row[across.first_node..].iter_mut(), along[step] * weight);
            sums.zip(&across.weights).for_each(|(sum, own)| *sum += scale * own);
        }
    }
}
