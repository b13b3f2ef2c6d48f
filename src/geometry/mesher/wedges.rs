//! Blunting the tips that a grid breaks into pieces.
//!
//! Near the edge of an acute wedge, of solid or of air, the nodes within it are too few to be
//! neighbours. Marching cubes then gives islands or tunnels, however fine the grid, and fitting cannot
//! change a mesh's topology. So the nodes there are *flipped* to the other side, up to where the wedge
//! is wide enough to hold together. Fitting later draws the blunt end out to the true edge.
//!
//! A wedge shows as two vertices of one block whose normals are opposed, and whose tangent planes
//! meet beyond a stretch of the same material. A node that is alone at a corner is flipped too.

use std::collections::HashSet;

use glam::{DVec3, UVec3, Vec3};
use rayon::prelude::*;

use super::block::SurfaceBlock;
use super::sampler::Sampler;
use super::thickness::OPPOSITE;
use crate::geometry::Mesh;

/// The cosines between a wedge's two normals. One of 90° or more always holds together.
const COSINES: std::ops::Range<f64> = OPPOSITE..-0.03;
/// The two vertices are at most this many cells apart, and so many pairs of a block are tried. More
/// of either miss fewer wedges, and cost more in thin walls and small holes.
const FARTHEST_PAIR: f64 = 3.0;
const PAIRS_TRIED: usize = 8;
/// A wedge must go on for this share of the way to where its planes meet. Less takes small round
/// holes for wedges, and more misses those with curved sides.
const TRUE_SHARE: f64 = 0.55;
/// How far from its two vertices, in cells, a wedge is blunted along its edge: a block's side.
const REACH: f64 = 4.0;
/// How far a wedge's faces may be from their planes, in cells.
const BEND: f64 = 0.3;
/// A wedge is cut where it is this much wider than the thinnest wall that holds together.
const WIDTH_MARGIN: f64 = 1.1;

/// The nodes to flip. `mesh` has the vertices of `blocks`.
pub(super) fn tips(sampler: Sampler, blocks: &[SurfaceBlock], mesh: &Mesh) -> HashSet<UVec3> {
    let starts = blocks
        .iter()
        .scan(0, |next, block| Some(std::mem::replace(next, *next + block.guesses.len())));
    let in_block = |(block, start): (&SurfaceBlock, usize)| {
        let face = |at: usize| (mesh.positions[at].into(), Vec3::from(mesh.normals[at]).as_dvec3());
        let end = start + block.guesses.len();
        let pairs =
            (start..end).flat_map(|one| (start..one).map(move |other| [face(one), face(other)]));
        let wedges = pairs.filter_map(|faces| Wedge::between(sampler, faces)).take(PAIRS_TRIED);
        let mut nodes: Vec<UVec3> =
            block.lone_nodes().filter(|node| is_cut_off(sampler, *node)).collect();
        wedges
            .filter(|wedge| wedge.is_true(sampler))
            .for_each(|wedge| nodes.extend(wedge.tip(sampler)));
        nodes
    };
    blocks.par_iter().zip(starts.collect::<Vec<_>>()).flat_map_iter(in_block).collect()
}

/// Puts each vertex that only a flipped node gave at the middle of its edge. They are *loose*: off
/// the surface. Returns which vertices those are.
pub(super) fn loosen(
    sampler: Sampler,
    blocks: &[SurfaceBlock],
    flipped: &HashSet<UVec3>,
    mesh: &mut Mesh,
) -> Vec<bool> {
    let crossings = blocks.iter().flat_map(SurfaceBlock::crossings).enumerate();
    let is_loose = crossings.map(|(vertex, crossing)| {
        let ends = [crossing.node, crossing.node + UVec3::AXES[crossing.axis]];
        let is_loose = ends.iter().any(|end| flipped.contains(end));
        if is_loose {
            let [low, high] = ends.map(|end| sampler.grid.node(end));
            mesh.positions[vertex] = low.midpoint(high).as_vec3().as_dvec3().into();
            let sign = if crossing.starts_inside { 1.0 } else { -1.0 };
            mesh.normals[vertex] = (Vec3::AXES[crossing.axis] * sign).into();
        }
        is_loose
    });
    is_loose.collect()
}

/// Whether a node has no neighbour on its own side, though the field joins it to a diagonal one.
fn is_cut_off(sampler: Sampler, node: UVec3) -> bool {
    let grid = sampler.grid;
    let (point, is_inside) = (grid.node(node), sampler.holds(grid.node(node)));
    let is_alike = |other: DVec3| sampler.holds(other) == is_inside;
    let diagonals =
        (0..27).filter(|at| *at != 13).map(|at| node + UVec3::new(at % 3, at / 3 % 3, at / 9) - 1);
    grid.holds(node)
        && !UVec3::AXES.iter().any(|axis| is_alike(grid.node(node - *axis)))
        && diagonals
            .map(|other| grid.node(other))
            .any(|other| [1.0, 0.5, 0.25].iter().all(|share| is_alike(point.lerp(other, *share))))
}

/// Two planes that meet at an acute angle.
struct Wedge {
    /// A point of each, and its unit normal away from the wedge.
    faces: [(DVec3, DVec3); 2],
    is_solid: bool,
    /// A point halfway between the faces, and the nearest to it of their common edge.
    middle: DVec3,
    apex: DVec3,
}

impl Wedge {
    /// The wedge between two vertices with these outward normals, if the grid could break it.
    fn between(sampler: Sampler, [(p, m), (q, n)]: [(DVec3, DVec3); 2]) -> Option<Self> {
        let cosine = m.dot(n);
        if !COSINES.contains(&cosine) || ((p - q) / sampler.grid.pitch).length() > FARTHEST_PAIR {
            return None;
        }
        // Nodes are joined along an axis that leads away from the edge without nearing a face.
        let is_joined =
            |axis: usize| m[axis] * n[axis] >= 0.0 && (m + n)[axis].abs() > (m + n).length() / 2.0;
        let (middle, is_solid) = (p.midpoint(q), m.dot(p - q) > 0.0);
        if (0..3).any(is_joined) || is_solid != (n.dot(q - p) > 0.0) {
            return None;
        }
        let [m, n] = if is_solid { [m, n] } else { [-m, -n] };
        let (to_one, to_other) = (m.dot(p - middle), n.dot(q - middle));
        let apex = middle
            + (m * (to_one - cosine * to_other) + n * (to_other - cosine * to_one))
                / (1.0 - cosine * cosine);
        let middle = apex - (m + n) * (to_one + to_other) / (m + n).length_squared();
        Some(Self { faces: [(p, m), (q, n)], is_solid, middle, apex })
    }

    fn is_true(&self, sampler: Sampler) -> bool {
        [0.0, TRUE_SHARE]
            .iter()
            .all(|share| sampler.holds(self.middle.lerp(self.apex, *share)) == self.is_solid)
    }

    /// The nodes within it where it is too narrow.
    fn tip(&self, sampler: Sampler) -> impl Iterator<Item = UVec3> {
        let (grid, [(_, m), (_, n)]) = (sampler.grid, self.faces);
        let (across, along) = ((m - n).normalize(), m.cross(n).normalize());
        let width = WIDTH_MARGIN * across.abs().dot(grid.pitch);
        let base = self.apex - (m + n) * width / (m + n).length_squared();
        let margin = grid.pitch * (REACH * along.abs() + 1.0);
        let [low, high] = [self.apex.min(base) - margin, self.apex.max(base) + margin];
        grid.nodes_within(low, high).filter(move |node| {
            let point = grid.node(*node);
            let depths = self.faces.map(|(on, normal)| normal.dot(on - point));
            let is_walled = |(face, depth): (&(DVec3, DVec3), f64)| {
                let beyond =
                    point + face.1 * (depth.max(0.0) + BEND * (grid.pitch * face.1).length());
                sampler.holds(beyond) != self.is_solid
            };
            depths[0] + depths[1] < width
                && depths[0].min(depths[1]) > -BEND * (grid.pitch * across).length()
                && sampler.holds(point) == self.is_solid
                && self.faces.iter().zip(depths).all(is_walled)
        })
    }
}
