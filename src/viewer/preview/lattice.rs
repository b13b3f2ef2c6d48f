//! The lattice on which a solid is sampled, and the field in that lattice's coordinates.

use glam::{DVec2, DVec3, IVec3, Vec3};
use rayon::prelude::*;

use crate::Bounds;
use crate::bounds::octant;
use crate::program::Program;
use crate::util::sequence::{quasi_random_2d, quasi_random_3d};

/// The cells along a block. More samples fewer faces twice and allows larger triangles, but an edit
/// then rebuilds more than it touches.
pub(super) const SIDE: i32 = 8;

/// The fewest cells along each side of the solid's box, so that a thin plate has nodes inside it.
/// More keeps thinner parts of such a plate, in more blocks.
const MIN_CELLS: f64 = 6.0;
/// How far the first node lies below the box, in cells. It is no round number, so that the faces
/// of a part with round dimensions do not pass through nodes.
const OFFSET: f64 = 0.618;
/// The lines along which thin walls are looked for, and the steps in each cell. More finds rarer and
/// thinner walls, and delays each new lattice.
const TEST_LINES: usize = 240;
const TEST_STEPS: usize = 12;

/// Node (i, j, k) is at `origin` + (i, j, k) × `pitch`, in the field's coordinates.
#[derive(Clone, Copy)]
pub(super) struct Lattice {
    pub origin: DVec3,
    pub pitch: DVec3,
}

impl Lattice {
    /// A lattice for a solid in `support`, whose cells have no side longer than `cell`.
    pub fn new(support: Bounds, cell: f64) -> Self {
        let pitch = (support.size() / MIN_CELLS).min(DVec3::splat(cell));
        Self { origin: support.min - OFFSET * pitch, pitch }
    }

    /// The longest side of a cell.
    pub fn cell(&self) -> f64 {
        self.pitch.max_element()
    }
}

/// The field at one point.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// The value less ½, which is negative outside the solid.
    pub excess: f64,
    pub gradient: DVec3,
}

/// A solid's field, with points and gradients in a lattice's coordinates.
pub(super) struct Sampler<'a> {
    program: &'a Program<'a>,
    /// The lattice in the program's coordinates.
    inner: Lattice,
    /// The solid's box. A field that is still above ½ at a face is capped there, as rays see it.
    pub support: Bounds,
}

impl<'a> Sampler<'a> {
    pub fn new(program: &'a Program<'a>, support: Bounds, lattice: Lattice) -> Self {
        let Lattice { origin, pitch } = lattice;
        let [min, max] = [support.min, support.max].map(|corner| (corner - origin) / pitch);
        let inner = Lattice { origin: program.inward(origin), pitch: pitch * program.unit };
        Self { program, inner, support: Bounds { min, max } }
    }

    fn inward(&self, point: DVec3) -> DVec3 {
        self.inner.origin + point * self.inner.pitch
    }

    /// Whether the field has no detail that is much smaller than a cell.
    pub fn is_rounded(&self) -> bool {
        2.0 * self.program.detail() >= self.inner.cell()
    }

    pub fn is_in_box(&self, point: DVec3) -> bool {
        point.cmpge(self.support.min).all() && point.cmple(self.support.max).all()
    }

    pub fn sample(&self, point: DVec3) -> Sample {
        let jet = self.program.jet(self.inward(point));
        Sample { excess: jet.value - 0.5, gradient: jet.gradient * self.inner.pitch }
    }

    /// The solid's colour at a point, in linear light.
    pub fn color(&self, point: DVec3) -> Vec3 {
        self.program.color.unwrap_or_else(|| self.program.colored_jet(self.inward(point)).1)
    }

    /// The direction in space of a normal that is given in the lattice's coordinates.
    pub fn true_normal(&self, normal: DVec3) -> Vec3 {
        (normal / self.inner.pitch).normalize().as_vec3()
    }

    /// Whether a cube is all inside the solid or all outside, unless the surface may cross it.
    pub fn is_inside(&self, corner: IVec3, side: i32) -> Option<bool> {
        let cube = Bounds { min: corner.as_dvec3(), max: (corner + side).as_dvec3() };
        let within = cube.meet(self.support);
        if within.is_empty() {
            return Some(false);
        }
        let reach = within.size() / 2.0 * self.inner.pitch;
        let range = self.program.range(self.inward(within.centre()), reach);
        let is_inside = range.low >= 0.5 && within == cube;
        (is_inside || range.high < 0.5).then_some(is_inside)
    }

    /// The share of the surface in these blocks that lies in walls or gaps too thin for the lattice.
    ///
    /// It counts the crossings along some of the lattice's lines twice: in short steps, and from
    /// node to node.
    pub fn missed_share(&self, blocks: &[IVec3]) -> f64 {
        let crossings = |line: usize| {
            let random = quasi_random_3d(line);
            let block = blocks[(quasi_random_2d(line).x * blocks.len() as f64) as usize];
            let along = DVec3::AXES[line % 3];
            let start = (block.as_dvec3() + random * (1.0 - along)) * f64::from(SIDE);
            let is_inside = |step: usize| {
                let point = start + along * step as f64 / TEST_STEPS as f64;
                self.is_in_box(point) && self.sample(point).excess >= 0.0
            };
            let signs: Vec<bool> = (0..=SIDE as usize * TEST_STEPS).map(is_inside).collect();
            let changes = |stride: usize| {
                (0..signs.len() - 1)
                    .step_by(stride)
                    .filter(|at| signs[*at] != signs[at + stride])
                    .count()
            };
            DVec2::new(changes(TEST_STEPS) as f64, changes(1) as f64)
        };
        let lines = if blocks.is_empty() { 0 } else { TEST_LINES };
        let DVec2 { x: seen, y: all } = (0..lines).into_par_iter().map(crossings).sum();
        (all - seen) / all.max(1.0)
    }

    /// The indices of the blocks that the surface may cross, found by descending an octree.
    pub fn surface_blocks(&self) -> Vec<IVec3> {
        let [first, last] = [self.support.min - 1.0, self.support.max]
            .map(|corner| (corner / f64::from(SIDE)).floor().as_ivec3());
        let mut span = ((last - first + 1).max_element() as u32).next_power_of_two() as i32;
        let mut cubes = vec![first];
        while span > 1 {
            span /= 2;
            let children = |cube: &IVec3| {
                let children: [IVec3; 8] =
                    std::array::from_fn(|index| *cube + octant(index).as_ivec3() * span);
                children
            };
            cubes = (cubes.par_iter().flat_map_iter(children))
                .filter(|cube| self.is_inside(*cube * SIDE, span * SIDE).is_none())
                .collect();
        }
        cubes
    }
}

/// An edge that the surface crosses.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// Its lower node, counted from the block's corner.
    pub node: IVec3,
    pub axis: usize,
    pub starts_inside: bool,
}

/// The points of a cube of `side`³, with x running fastest.
pub(super) fn cube(side: i32) -> impl Iterator<Item = IVec3> {
    (0..side.pow(3)).map(move |at| IVec3::new(at % side, at / side % side, at / (side * side)))
}
