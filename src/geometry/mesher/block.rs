//! The surface within one block: which nodes are inside, and which edges it crosses.

use glam::UVec3;

use super::grid::BLOCK;
use super::sampler::Sampler;
use crate::math::Jet;

const SIDE: usize = BLOCK as usize + 1;
/// A block's nodes, with those that it shares. Each has a bit in a `u128`, with x running fastest.
pub(super) const NODES: usize = SIDE.pow(3);
pub(super) const STRIDES: [usize; 3] = [1, SIDE, SIDE * SIDE];

const ALL: u128 = (1 << NODES) - 1;
/// The nodes on the low and the high face across each axis.
const FACES: [[u128; 2]; 3] = {
    let (mut faces, mut index) = ([[0; 2]; 3], 0);
    while index < 3 * NODES {
        let (axis, node) = (index / NODES, index % NODES);
        let layer = node / STRIDES[axis] % SIDE;
        if layer.is_multiple_of(SIDE - 1) {
            faces[axis][layer / (SIDE - 1)] |= 1 << node;
        }
        index += 1;
    }
    faces
};
/// The nodes whose cells and upward edges belong to this block.
const OWNED: u128 = ALL & !(FACES[0][1] | FACES[1][1] | FACES[2][1]);

/// A block that the surface crosses.
pub(super) struct SurfaceBlock {
    /// Its place in the grid, counted in blocks.
    pub index: UVec3,
    /// A bit for each node, set if it is inside the solid.
    inside: u128,
    /// About how far along each of the block's own crossed edges the surface is.
    pub guesses: Box<[f32]>,
}

/// An edge that the surface crosses.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    /// The node at its low end.
    pub node: UVec3,
    pub axis: usize,
    pub starts_inside: bool,
    pub guess: f32,
}

/// A node's place within its block, from the number of its bit.
#[inline]
pub(super) fn node_offset(node: usize) -> UVec3 {
    UVec3::new((node % SIDE) as u32, (node / SIDE % SIDE) as u32, (node / STRIDES[2]) as u32)
}

impl SurfaceBlock {
    /// Nothing, if the field at the block's nodes is all on one side. The nodes whose bits are set in
    /// `flipped` count as on the other.
    pub fn new(sampler: Sampler, block: UVec3, jets: &[Jet], flipped: u128) -> Option<Self> {
        let Sampler { grid, program, .. } = sampler;
        let bit = |inside: u128, jet: &Jet| inside << 1 | u128::from(sampler.is_inside(jet.value));
        let mut inside = jets.iter().rfold(0, bit) ^ flipped;
        if !grid.span(block, 0).iter().all(|node| grid.holds(*node)) {
            let is_past = |node: &usize| !grid.holds(block * BLOCK + node_offset(*node));
            set_bits(inside).filter(is_past).for_each(|node| inside ^= 1 << node);
        }
        if inside == 0 || inside == ALL {
            return None;
        }
        let found = Self { index: block, inside, guesses: Box::default() };
        let guesses = found.edges().map(|(node, axis)| {
            let ends = [node, node + STRIDES[axis]];
            let [low, high] = ends.map(|end| grid.node(block * BLOCK + node_offset(end))[axis]);
            let slopes = ends.map(|end| jets[end].gradient[axis] * (high - low) * program.unit);
            cubic_root(ends.map(|end| jets[end].value - 0.5), slopes) as f32
        });
        Some(Self { guesses: guesses.collect(), ..found })
    }

    /// The block's own crossed edges, in the order of their vertices.
    pub fn crossings(&self) -> impl Iterator<Item = Crossing> {
        self.edges().zip(&self.guesses).map(|((node, axis), guess)| Crossing {
            node: self.index * BLOCK + node_offset(node),
            axis,
            starts_inside: self.inside >> node & 1 == 1,
            guess: *guess,
        })
    }

    /// The blocks into which the surface goes on.
    pub fn neighbours(&self) -> impl Iterator<Item = UVec3> {
        let faces = (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]);
        let is_crossed = |(axis, side): &(usize, usize)| {
            let face = FACES[*axis][*side];
            ![0, face].contains(&(self.inside & face))
        };
        faces.filter(is_crossed).map(|(axis, side)| match side {
            0 => self.index - UVec3::AXES[axis],
            _ => self.index + UVec3::AXES[axis],
        })
    }

    /// The lowest node and the inside corners of each cell that the surface crosses.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> {
        let spread =
            |nodes: u128| STRIDES.iter().fold(nodes, |nodes, stride| nodes | nodes >> stride);
        set_bits(spread(self.inside) & spread(ALL & !self.inside) & OWNED).map(|node| {
            let near = (self.inside >> node) as usize;
            let [y, z] = [STRIDES[1], STRIDES[2]];
            (
                node,
                near & 3 | (near >> y & 3) << 2 | (near >> z & 3) << 4 | (near >> (y + z) & 3) << 6,
            )
        })
    }

    /// The block's own nodes from which a crossed edge goes up each axis.
    pub fn crossed(&self) -> [u128; 3] {
        STRIDES.map(|stride| (self.inside ^ self.inside >> stride) & OWNED)
    }

    /// Its own nodes from which every edge upward is crossed.
    pub fn lone_nodes(&self) -> impl Iterator<Item = UVec3> {
        let [x, y, z] = self.crossed();
        set_bits(x & y & z).map(|node| self.index * BLOCK + node_offset(node))
    }

    fn edges(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let by_axis = self.crossed().into_iter().enumerate();
        by_axis.flat_map(|(axis, nodes)| set_bits(nodes).map(move |node| (node, axis)))
    }
}

/// The numbers of the bits that are set, from the lowest.
fn set_bits(mut set: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(first)
    })
}

/// About where in [0, 1] the cubic with these values and slopes at the ends is zero.
fn cubic_root([first, last]: [f64; 2], [start, end]: [f64; 2]) -> f64 {
    let rise = last - first;
    let (square, cube) = (3.0 * rise - 2.0 * start - end, start + end - 2.0 * rise);
    let improve = |t: &f64| {
        let value = first + t * (start + t * (square + t * cube));
        Some(t - value / (start + t * (2.0 * square + 3.0 * t * cube)))
    };
    let estimates = std::iter::successors(Some(-first / rise), improve).take(3);
    estimates.take_while(|t| (0.0..=1.0).contains(t)).last().unwrap_or(0.5)
}
