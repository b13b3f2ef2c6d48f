//! A block's vertices, each of which stands for a cube of cells.
//!
//! The tangent planes at a cube's crossings have one point that is nearest to them all, in the
//! sense of least squares. That lies on a crease or a corner if the cube holds one. If it is close
//! to every plane, it is the cube's vertex, and otherwise the cube is split in eight. So flat faces
//! and straight edges take few triangles, and stay sharp (Ju, Losasso, Schaefer and Warren, "Dual
//! Contouring of Hermite Data", 2002).

use std::ops::Range;

use glam::{IVec3, Mat3, Vec3};

use super::lattice::{Edge, SIDE, cube};

/// How far a vertex of several cells may be from a tangent plane, in cells. More gives fewer
/// triangles and a more angular outline.
const TOLERANCE: f32 = 0.14;
/// Cells are merged only if their colours are this close. More blurs borders between colours.
const COLOR_TOLERANCE: f32 = 0.03;
/// The pull of a vertex towards its last estimate, against a weight of 1 for each plane. It settles
/// the directions that the planes leave free. More rounds creases; less lets vertices wander.
const DAMPING: f32 = 0.03;
const SOLVER_ROUNDS: usize = 3;
/// How far a vertex may leave its cube, in cells. More reaches sharper tips, and folds triangles.
const OVERHANG: f32 = 0.6;
/// Normals whose cosine with their mean is above this belong to one smooth surface. More shades
/// gentler creases as sharp, and shows facets on tight bends.
const SMOOTH_COSINE: f32 = 0.88;
/// The same where the field's kernels are as wide as a cell, so that a bend is likelier than a crease.
const ROUNDED_COSINE: f32 = 0.5;
/// At a crease, a side's normal is a mean in which others weigh their cosine with it to this power.
/// More keeps the rounded rim between two faces from tilting them, and averages less.
const SIDE_SHARPNESS: i32 = 64;

/// Where the surface crosses an edge. Positions are in cells from the block's corner.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub edge: Edge,
    pub position: Vec3,
    /// The unit normal in the lattice's coordinates, whose cells need not be cubes.
    pub plane: Vec3,
    /// The unit normal in space.
    pub normal: Vec3,
    pub color: Vec3,
}

/// How a vertex is shaded for the triangles on one side of a crease.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub normal: Vec3,
    pub color: Vec3,
}

pub(super) struct Cluster {
    pub position: Vec3,
    /// Its part of [`Clusters::sides`]. A smooth vertex has one.
    pub sides: Range<usize>,
}

#[derive(Default)]
pub(super) struct Clusters {
    pub vertices: Vec<Cluster>,
    pub sides: Vec<Side>,
    /// For each cell, the index of its vertex. It is empty if no cell has one.
    owners: Vec<Option<u16>>,
    smooth_cosine: f32,
}

fn cell_index(cell: IVec3) -> usize {
    ((cell.z * SIDE + cell.y) * SIDE + cell.x) as usize
}

impl Clusters {
    pub fn new(crossings: &[Crossing], is_rounded: bool) -> Self {
        let smooth_cosine = if is_rounded { ROUNDED_COSINE } else { SMOOTH_COSINE };
        let mut clusters = Self { smooth_cosine, ..Self::default() };
        clusters.add(IVec3::ZERO, SIDE, &crossings.iter().collect::<Vec<_>>());
        clusters
    }

    /// The vertex of a cell, which is counted from the block's corner.
    pub fn of(&self, cell: IVec3) -> Option<&Cluster> {
        Some(&self.vertices[usize::from((*self.owners.get(cell_index(cell))?)?)])
    }

    /// Adds the vertices of a cube, given the crossings in it and on its faces.
    fn add(&mut self, corner: IVec3, side: i32, crossings: &[&Crossing]) {
        let Some(first) = crossings.first() else { return };
        let [low, high] = [corner, corner + side].map(|at| at.as_vec3());
        let position = nearest_to_planes(crossings).clamp(low - OVERHANG, high + OVERHANG);
        let fits = |crossing: &&Crossing| {
            crossing.plane.dot(position - crossing.position).abs() <= TOLERANCE
                && crossing.color.abs_diff_eq(first.color, COLOR_TOLERANCE)
        };
        if side > 1 && !crossings.iter().all(fits) {
            let (half, mut within) = (side / 2, Vec::new());
            for child in cube(2).map(|child| corner + child * half) {
                within.clear();
                within.extend(crossings.iter().filter(|Crossing { edge, .. }| {
                    let end = edge.node + IVec3::AXES[edge.axis];
                    edge.node.cmpge(child).all() && end.cmple(child + half).all()
                }));
                self.add(child, half, &within);
            }
            return;
        }
        self.owners.resize(SIDE.pow(3) as usize, None);
        for cell in cube(side) {
            self.owners[cell_index(corner + cell)] = Some(self.vertices.len() as u16);
        }
        let start = self.sides.len();
        self.add_sides(crossings);
        self.vertices.push(Cluster { position, sides: start..self.sides.len() });
    }

    /// Adds one side if the normals agree, and otherwise one for each face that meets here.
    fn add_sides(&mut self, crossings: &[&Crossing]) {
        let (mean, least) = (mean_side(crossings, |_| 1.0), self.smooth_cosine);
        let agrees = |side: &Side, other: &Crossing| side.normal.dot(other.normal) > least;
        if crossings.iter().all(|crossing| agrees(&mean, crossing)) {
            return self.sides.push(mean);
        }
        let start = self.sides.len();
        for seed in crossings {
            if !self.sides[start..].iter().any(|side| agrees(side, seed)) {
                // Two steps of mean shift lead from the seed to the face that most normals share.
                let near = |side: Side| {
                    let cosine = |normal: Vec3| normal.dot(side.normal).max(0.0);
                    mean_side(crossings, |normal| cosine(normal).powi(SIDE_SHARPNESS))
                };
                self.sides.push(near(near(Side { normal: seed.normal, color: seed.color })));
            }
        }
    }
}

/// The mean normal and colour, with a weight for each crossing by its normal.
fn mean_side(crossings: &[&Crossing], weight: impl Fn(Vec3) -> f32) -> Side {
    let (mut normal, mut color, mut total) = (Vec3::ZERO, Vec3::ZERO, 0.0);
    for crossing in crossings {
        let weight = weight(crossing.normal);
        normal += weight * crossing.normal;
        color += weight * crossing.color;
        total += weight;
    }
    Side { normal: normal.normalize_or_zero(), color: color / total }
}

/// The point with the least squared distance to the tangent planes, near the crossings' mean.
fn nearest_to_planes(crossings: &[&Crossing]) -> Vec3 {
    let count = crossings.len() as f32;
    let mean = crossings.iter().map(|crossing| crossing.position).sum::<Vec3>() / count;
    let damping = DAMPING * count;
    let (mut matrix, mut target) = (Mat3::IDENTITY * damping, Vec3::ZERO);
    for Crossing { plane, position, .. } in crossings {
        matrix += Mat3::from_cols(plane * plane.x, plane * plane.y, plane * plane.z);
        target += plane * plane.dot(position - mean);
    }
    let inverse = matrix.inverse();
    mean + (0..SOLVER_ROUNDS).fold(Vec3::ZERO, |last, _| inverse * (target + damping * last))
}
