//! The boundary of a smoothed outline, by marching squares in the blocks of cells near the outline.
//!
//! The boundary is where the field is ½. Only blocks within the radius of an edge are visited, so the
//! cost follows the perimeter and not the area. Each block is sampled coarsely first, and finely only
//! where the field comes near ½. The blocks give segments in parallel, which are then linked into
//! rings by the lattice edges that they share.

use std::collections::HashSet;

use glam::{DVec2, I64Vec2};
use rayon::prelude::*;

use crate::cpu::Cpu;
use crate::executor::Executor;
use crate::math::Jet;
use crate::program::Program;
use crate::tables::{LeafCache, Purpose};
use crate::{Field, Outline, Ring, Smoothing};

/// Cells along a side of a block. Larger blocks share fewer nodes, but reach farther than needed.
const BLOCK: i64 = 12;
/// Cells along a side of a group, which is skipped if its corners are all far from ½.
const GROUP: i64 = 3;
/// How many evaluations a node is worth where the boundary is everywhere.
const DENSE_OVERHEAD: f64 = 6.0;
/// A ring along which the field is never this far from ½ is an artefact: the lattice breaks a
/// narrowing tip into beads. The figure is the most that the cells can miss of a ridge's height.
const LEAST_PROMINENCE: f64 = 0.03;
/// Blocks are square and a band is not, so they cover about this many times its area. It affects
/// only the estimate of cost.
const BAND_OVERHEAD: f64 = 1.3;

/// An outline's smoothed field, with the lattice on which it is traced.
pub(super) struct LevelSet<'a> {
    outline: &'a Outline,
    program: Program<'a>,
    radius: f64,
    origin: DVec2,
    cell_size: f64,
    /// A group whose corners are all farther than this from ½, on one side, has no boundary in it.
    /// It follows from the greatest curvature of the field, which is higher at low degrees.
    skip_margin: f64,
}

/// A step of the boundary across one cell, with the inside on its left.
struct Segment {
    /// The lattice edges where it starts and ends, each as the sum of its two nodes.
    crossings: [[i64; 2]; 2],
    start: [f64; 2],
    /// How far from ½ the field is at the inner and at the outer node of its start.
    prominence: [f32; 2],
}

/// The side of a cell: half the kernel's standard deviation. Halving it again would cost four times
/// as much, and find the radius at which a bridge breaks to 1% in place of 5%.
fn cell_size(smoothing: Smoothing) -> f64 {
    smoothing.deviation() / 2.0
}

/// About how many nodes tracing visits: in a band along the outline, and in its whole box.
fn node_counts(outline: &Outline, smoothing: Smoothing) -> [f64; 2] {
    let ([low, high], cell_size) = (outline.corners(), cell_size(smoothing));
    let band = 2.0 * smoothing.radius() + BLOCK as f64 * cell_size;
    let rings = outline.rings().count() as f64;
    [
        BAND_OVERHEAD * band * (outline.perimeter() + rings * band),
        (high - low + band).element_product(),
    ]
    .map(|area| area / (cell_size * cell_size))
}

/// About how many times tracing evaluates the field.
pub(super) fn cost(outline: &Outline, smoothing: Smoothing) -> f64 {
    let [band, whole] = node_counts(outline, smoothing);
    // Where the outline fills its box, nearly every cell has a piece of boundary to pair up.
    band.min(DENSE_OVERHEAD * whole)
}

impl<'a> LevelSet<'a> {
    /// `field` is `outline` with this `smoothing`.
    pub fn new(outline: &'a Outline, smoothing: Smoothing, field: &'a Field) -> Self {
        let (radius, cell_size) = (smoothing.radius(), cell_size(smoothing));
        let purpose = Purpose::Solid { pixel: cell_size };
        let program = Program::new(field, purpose, Cpu.edge_cost(), &LeafCache::default());
        // The odd offset keeps nodes off straight edges, where the field is exactly ½.
        let origin = outline.corners()[0] - radius - 1.37 * cell_size;
        let skip_margin = if smoothing.degree() < 3 { 0.45 } else { 0.3 };
        Self { outline, program, radius, origin, cell_size, skip_margin }
    }

    /// The field's value and gradient.
    pub fn at(&self, point: DVec2) -> Jet {
        let jet = self.program.jet(self.program.inward(point.extend(0.0)));
        Jet::new(jet.value, jet.gradient * self.program.unit)
    }

    /// The rings of the boundary. Those round the shape run counter-clockwise, and holes clockwise.
    pub fn rings(&self) -> Vec<Ring> {
        let mut segments: Vec<Segment> =
            self.blocks().into_par_iter().flat_map_iter(|block| self.segments(block)).collect();
        segments.par_sort_unstable_by_key(|segment| segment.crossings[0]);
        let following = |segment: &Segment| {
            segments.binary_search_by_key(&segment.crossings[1], |next| next.crossings[0]).ok()
        };
        let mut next: Vec<Option<usize>> = segments.par_iter().map(following).collect();
        let mut rings = Vec::new();
        for mut at in 0..segments.len() {
            let (mut ring, mut prominence) = (Ring::new(), [0.0f32; 2]);
            while let Some(onward) = next[at].take() {
                ring.push(segments[at].start);
                prominence = [0, 1].map(|side| prominence[side].max(segments[at].prominence[side]));
                at = onward;
            }
            if f64::from(prominence[0].min(prominence[1])) >= LEAST_PROMINENCE {
                rings.push(ring);
            }
        }
        rings
    }

    /// The blocks within the radius of the outline. Elsewhere the field is 0 or 1.
    fn blocks(&self) -> Vec<I64Vec2> {
        let side = BLOCK as f64 * self.cell_size;
        let reach = self.radius + self.cell_size;
        let span = |[low, high]: [DVec2; 2]| {
            [low - reach, high + reach].map(|at| ((at - self.origin) / side).floor().as_i64vec2())
        };
        let within = |[low, high]: [I64Vec2; 2]| {
            (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| I64Vec2::new(x, y)))
        };
        let whole = span(self.outline.corners());
        if (whole[1] - whole[0] + 1).as_dvec2().element_product() < self.outline.perimeter() / side
        {
            return within(whole).collect();
        }
        let (mut blocks, mut last) = (HashSet::new(), None);
        for [start, end] in self.outline.edges() {
            let pieces = (start.distance(end) / side).ceil();
            for piece in 0..pieces as usize {
                let [a, b] = [piece, piece + 1].map(|at| start.lerp(end, at as f64 / pieces));
                let near = span([a.min(b), a.max(b)]);
                if last.replace(near) != Some(near) {
                    blocks.extend(within(near));
                }
            }
        }
        blocks.into_iter().collect()
    }

    /// Marching squares over one block.
    fn segments(&self, block: I64Vec2) -> Vec<Segment> {
        const CORNERS: [[i64; 2]; 4] = [[0, 0], [1, 0], [1, 1], [0, 1]];
        let grid =
            |count: i64| (0..count).flat_map(move |y| (0..count).map(move |x| I64Vec2::new(x, y)));
        let first = block * BLOCK;
        let place = |node: I64Vec2| self.origin + (first + node).as_dvec2() * self.cell_size;
        let height_at = |node: I64Vec2| self.at(place(node)).value - 0.5;
        let index = |node: I64Vec2| node.dot(I64Vec2::new(1, BLOCK + 1)) as usize;
        // Nodes are evaluated as they are needed: the corners of each group of cells, and the
        // rest only in the groups that the boundary may cross.
        let mut heights = [f64::NAN; ((BLOCK + 1) * (BLOCK + 1)) as usize];
        let mut fill = |node: I64Vec2| {
            if heights[index(node)].is_nan() {
                heights[index(node)] = height_at(node);
            }
            heights[index(node)]
        };
        let mut cells = Vec::new();
        for group in grid(BLOCK / GROUP).map(|group| group * GROUP) {
            let corners = CORNERS.map(|corner| fill(group + I64Vec2::from(corner) * GROUP));
            if !corners.iter().all(|height| height * corners[0].signum() > self.skip_margin) {
                grid(GROUP + 1).for_each(|node| _ = fill(group + node));
                cells.extend(grid(GROUP).map(|cell| group + cell));
            }
        }
        let mut segments = Vec::new();
        for cell in cells {
            let node = |corner: usize| cell + I64Vec2::from(CORNERS[corner % 4]);
            let height = |corner: usize| heights[index(node(corner))];
            let is_inside = |corner: usize| height(corner) >= 0.0;
            let crossing = |side: usize| (2 * first + node(side) + node(side + 1)).to_array();
            for leaving in (0..4).filter(|side| is_inside(*side) && !is_inside(side + 1)) {
                // Where opposite corners are inside, the cell's centre says whether they join.
                let is_saddle = is_inside(leaving + 2) && !is_inside(leaving + 3);
                let is_parted =
                    is_saddle && self.at(place(cell) + self.cell_size / 2.0).value < 0.5;
                let mut later_sides = leaving + if is_parted { 3 } else { 1 }..leaving + 4;
                let Some(entering) = later_sides.find(|side| is_inside(side + 1)) else { continue };
                let [inner, outer] = [leaving, leaving + 1].map(height);
                let start =
                    place(node(leaving)).lerp(place(node(leaving + 1)), inner / (inner - outer));
                segments.push(Segment {
                    crossings: [crossing(leaving), crossing(entering)],
                    start: start.into(),
                    prominence: [inner as f32, -outer as f32],
                });
            }
        }
        segments
    }
}
