//! One block of cells: which of its nodes are inside the solid, and where its edges cross the
//! surface.
//!
//! A block samples the nodes on its own faces too, so that it depends on no other.

use glam::{DVec3, IVec3};

use super::cluster::{Clusters, Crossing};
use super::lattice::{Edge, SIDE, Sample, Sampler, cube};

const NODES: i32 = SIDE + 1;
/// The nodes along a group that one range may show to be all inside or all outside.
const GROUP: i32 = 3;
/// A crossing is located to this many cells. Less takes more steps, and gives truer normals on a
/// rim that is much sharper than a cell.
const ROOT_TOLERANCE: f64 = 0.02;
const MAX_ROOT_STEPS: usize = 12;
/// One crossing in this many is kept, to tell whether an edit has touched the block. Fewer notices
/// smaller changes, and costs more for each block that has not changed.
const PROBE_STRIDE: usize = 7;
/// A block is kept if the surface has moved by less than this many cells at its probes, and the
/// colour by less than the second. More keeps more blocks, and leaves steps between old and new.
const KEPT_DISTANCE: f64 = 0.05;
const KEPT_COLOR: f32 = 0.004;

pub(super) struct Block {
    /// Its lowest node.
    pub corner: IVec3,
    /// For each layer along z, a bit for each node that is inside.
    signs: [u128; NODES as usize],
    /// The crossed edges, except those in its upper faces, which belong to the next block.
    pub edges: Vec<Edge>,
    pub clusters: Clusters,
    probes: Vec<Crossing>,
}

fn node_index(node: IVec3) -> usize {
    ((node.z * NODES + node.y) * NODES + node.x) as usize
}

impl Block {
    pub fn new(sampler: &Sampler, index: IVec3) -> Self {
        let corner = index * SIDE;
        let excesses = excesses(sampler, corner);
        let mut signs = [0u128; NODES as usize];
        let (mut edges, mut crossings) = (Vec::new(), Vec::new());
        for node in cube(NODES) {
            let excess = excesses[node_index(node)];
            let starts_inside = excess >= 0.0;
            signs[node.z as usize] |= u128::from(starts_inside) << node_index(node.with_z(0));
            for axis in (0..3).filter(|axis| node[*axis] < SIDE) {
                let next = node + IVec3::AXES[axis];
                let next_excess = excesses[node_index(next)];
                if starts_inside == (next_excess >= 0.0) {
                    continue;
                }
                let edge = Edge { node, axis, starts_inside };
                crossings.push(crossing(sampler, corner, edge, excess / (excess - next_excess)));
                if node.max_element() < SIDE {
                    edges.push(edge);
                }
            }
        }
        let probes = crossings.iter().step_by(PROBE_STRIDE).copied().collect();
        let clusters = Clusters::new(&crossings, sampler.is_rounded());
        Self { corner, signs, edges, clusters, probes }
    }

    /// Whether an edited field still has its surface where this block has it, in the same colour.
    pub fn still_fits(&self, sampler: &Sampler) -> bool {
        self.probes.iter().all(|probe| {
            let point = self.corner.as_dvec3() + probe.position.as_dvec3();
            let Sample { excess, gradient } = sampler.sample(point);
            let in_box = (point - sampler.support.min).min(sampler.support.max - point);
            let is_on_cap = excess >= 0.0 && in_box.min_element() < KEPT_DISTANCE;
            (is_on_cap || excess.abs() <= KEPT_DISTANCE * gradient.length())
                && in_box.min_element() > -KEPT_DISTANCE
                && sampler.color(point).abs_diff_eq(probe.color, KEPT_COLOR)
        })
    }

    /// Whether this block and a neighbour along `axis` agree on the nodes of their common face.
    pub fn joins(&self, other: &Self, axis: usize) -> bool {
        let (face, [u, v]) =
            (self.corner.max(other.corner), [1, 2].map(|turn| IVec3::AXES[(axis + turn) % 3]));
        let mut nodes = (0..NODES * NODES).map(|at| face + u * (at % NODES) + v * (at / NODES));
        nodes.all(|node| self.is_inside(node) == other.is_inside(node))
    }

    fn is_inside(&self, node: IVec3) -> bool {
        let node = node - self.corner;
        self.signs[node.z as usize] >> node_index(node.with_z(0)) & 1 == 1
    }
}

/// The field less ½ at each node of a block, or ±½ where a range has settled its sign.
fn excesses(sampler: &Sampler, corner: IVec3) -> [f64; (NODES * NODES * NODES) as usize] {
    let mut excesses = [-0.5; _];
    for group in cube(NODES / GROUP).map(|group| group * GROUP) {
        let is_inside = sampler.is_inside(corner + group, GROUP - 1);
        for node in cube(GROUP).map(|node| group + node).filter(|_| is_inside != Some(false)) {
            let point = (corner + node).as_dvec3();
            if is_inside.is_some() {
                excesses[node_index(node)] = 0.5;
            } else if sampler.is_in_box(point) {
                excesses[node_index(node)] = sampler.sample(point).excess;
            }
        }
    }
    excesses
}

/// Where an edge crosses the surface, by Newton's method from `guess` with bisection behind it.
fn crossing(sampler: &Sampler, corner: IVec3, edge: Edge, guess: f64) -> Crossing {
    // The search runs from the node that is inside, at t = 0, to the one outside.
    let (along, lower) = (DVec3::AXES[edge.axis], (corner + edge.node).as_dvec3());
    let (start, outward, guess) = match edge.starts_inside {
        true => (lower, along, guess),
        false => (lower + along, -along, 1.0 - guess),
    };
    let found = |t: f64, normal: DVec3| {
        let point = start + outward * t;
        Crossing {
            edge,
            position: (point - corner.as_dvec3()).as_vec3(),
            plane: normal.normalize().as_vec3(),
            normal: sampler.true_normal(normal),
            color: sampler.color(point),
        }
    };
    let end = (start + outward).clamp(sampler.support.min, sampler.support.max);
    let (mut inside, mut outside) = (0.0, (end - start).dot(outward));
    if outside < 1.0 && sampler.sample(end).excess >= 0.0 {
        return found(outside, outward);
    }
    let (mut t, mut normal) = (if guess < outside { guess } else { outside / 2.0 }, outward);
    for _ in 0..MAX_ROOT_STEPS {
        let Sample { excess, gradient } = sampler.sample(start + outward * t);
        *(if excess >= 0.0 { &mut inside } else { &mut outside }) = t;
        normal = (-gradient).try_normalize().unwrap_or(normal);
        let newton = t - excess / gradient.dot(outward);
        if (newton - t).abs() < ROOT_TOLERANCE {
            return found(newton.clamp(inside, outside.max(inside)), normal);
        }
        t = if inside < newton && newton < outside { newton } else { (inside + outside) / 2.0 };
    }
    found(t, normal)
}
