//! A shortened tape for each cell of a grid, so that a point pays only for what is near it.
//!
//! A *tape* is a list of steps: the parts of a union, the operations of a formula, or the arcs of a
//! sweep. Within a small box most steps cannot affect the result, which interval arithmetic shows,
//! as in Keeter's "Massively Parallel Rendering of Complex Closed-Form Implicit Surfaces" (2020).
//!
//! The grid is halved along its longest side again and again, and each half prunes the tape that the
//! whole had left. So the work falls as the boxes multiply. It stops at single cells, or sooner if
//! there is nothing more to gain. Points then find their tape in a flat array, and boxes descend the
//! tree of halves. `shaders/cells.wgsl` is the look-up on the GPU.

use std::hash::Hash;
use std::sync::Arc;

use glam::{DAffine3, DVec3, UVec3};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::op::{BATCH, Region};
use crate::flatten::{Buffers, Vec4Bits, frame_bits, rescaled};
use crate::math::Interval;

/// How far past a cell its tape holds, in cells. It covers points that round into the wrong cell on
/// the GPU, and lets rays step over a wall; more prunes less. `shaders/cells.wgsl` uses half.
const MARGIN: f64 = 0.01;
/// The most cells in all, of four bytes each. More keep tapes short in more crowded scenes.
const MOST_CELLS: f64 = 262_144.0;
/// The most along one side, for which the shaders' coordinates (`frame.wgsl`) are exact.
const MOST_CELLS_ACROSS: f64 = 1024.0;
/// The steps that may be pruned in all, for each cell and for each step of the whole tape. They
/// bound the time and memory spent on a tape that does not shorten.
const WORK_PER_CELL: f64 = 128.0;
const WORK_PER_STEP: f64 = 128.0;
/// A box with this much work left in it shares its halves among threads.
const PARALLEL_WORK: f64 = 2e4;

/// What decides which steps matter in a box.
pub(crate) trait Pruner: Sync {
    type Step: Copy + Eq + Hash + Send + Sync;

    /// Fills `pruned` with a tape that has the values of `tape` in the region. Returns their range.
    fn prune(&self, tape: &[Self::Step], region: Region, pruned: &mut Vec<Self::Step>) -> Interval;

    /// Whether smaller boxes would gain little over this tape, whose values are in `range`.
    fn is_short(&self, tape: &[Self::Step], range: Interval) -> bool;
}

/// Coordinates are the shape's own. A grid over a flat region is endless in z.
pub(crate) struct Cells<S> {
    layout: Layout,
    root: Node<u32>,
    /// The tape for points outside the grid, and then each different tape of a cell.
    tapes: Vec<Arc<[S]>>,
    /// The index of each cell's tape, with x running fastest.
    indices: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Layout {
    origin: DVec3,
    /// Cells to a unit along each axis, or 0 along an endless one.
    scale: DVec3,
    size: UVec3,
}

/// A box of cells: from the first, and up to but not including the second.
type Span = [UVec3; 2];

struct Node<T> {
    /// Holds every value in the node's cells.
    range: Interval,
    content: Content<T>,
}

enum Content<T> {
    Tape(T),
    Halves(Box<[Node<T>; 2]>),
}

impl<S: Copy + Eq + Hash + Send + Sync> Cells<S> {
    /// Prunes `tape` for about `count` cells over `domain`. Points beyond that get `outside`.
    ///
    /// It uses all threads, unless it is called on one of them: that might be holding a lock which
    /// the others are waiting for.
    pub fn new(
        pruner: &impl Pruner<Step = S>,
        tape: &[S],
        outside: &[S],
        domain: Region,
        count: usize,
    ) -> Self {
        let layout = Layout::new(domain, (count as f64).min(MOST_CELLS));
        let whole = [UVec3::ZERO, layout.size];
        let count = layout.size.element_product() as usize;
        let work = WORK_PER_CELL * count as f64 + WORK_PER_STEP * tape.len() as f64;
        let builder = Builder { pruner, layout, may_fork: rayon::current_thread_index().is_none() };
        let tree = builder.node(&tape.into(), whole, work, &mut Vec::new());
        let (mut tapes, mut indices) = (vec![outside.into()], vec![0; count]);
        let mut known: FxHashMap<Arc<[S]>, u32> = FxHashMap::default();
        let root = tree.map(whole, &mut |tape, [low, high]| {
            let index = *known.entry(tape).or_insert_with_key(|tape| {
                tapes.push(tape.clone());
                tapes.len() as u32 - 1
            });
            for (y, z) in (low.z..high.z).flat_map(|z| (low.y..high.y).map(move |y| (y, z))) {
                let start = layout.index(UVec3::new(low.x, y, z));
                indices[start..][..(high.x - low.x) as usize].fill(index);
            }
            index
        });
        Self { layout, root, tapes, indices }
    }
}

impl<S> Cells<S> {
    /// The tape that holds at a point.
    #[inline]
    pub fn tape(&self, point: DVec3) -> &[S] {
        &self.tapes[self.tape_index(point) as usize]
    }

    /// The same, and how far along a ray from there it holds. Outside the grid that is not known.
    #[inline]
    pub fn tape_along(&self, point: DVec3, direction: DVec3) -> Option<(&[S], f64)> {
        let index = self.tape_index(point) as usize;
        let (here, heading) = (self.layout.place(point), direction * self.layout.scale);
        let ahead = (here.as_uvec3().as_dvec3() + 0.5 - here) * heading.signum();
        let exit = ((ahead + 0.5 + MARGIN / 2.0) / heading.abs()).min_element();
        (index > 0).then(|| (&*self.tapes[index], exit))
    }

    /// Each point's value, from one call of `evaluate` for each different tape among them.
    #[inline]
    pub fn values(
        &self,
        points: &[DVec3; BATCH],
        evaluate: impl Fn(&[S]) -> [f64; BATCH],
    ) -> [f64; BATCH] {
        let indices = points.map(|point| self.tape_index(point));
        let mut values = evaluate(&self.tapes[indices[0] as usize]);
        if indices == [indices[0]; BATCH] {
            return values;
        }
        for first in (1..BATCH).filter(|lane| !indices[..*lane].contains(&indices[*lane])) {
            let others = evaluate(&self.tapes[indices[first] as usize]);
            for lane in (first..BATCH).filter(|lane| indices[*lane] == indices[first]) {
                values[lane] = others[lane];
            }
        }
        values
    }

    /// A range that holds every value in a region. `evaluate` gives one tape's range over all of it.
    pub fn range(&self, region: Region, evaluate: impl Fn(&[S]) -> Interval) -> Interval {
        let (centre, reach) = (self.layout.place(region.centre), region.reach * self.layout.scale);
        let ([low, high], end) = ([centre - reach, centre + reach], self.layout.size.as_dvec3());
        let is_within = low.cmpge(DVec3::ZERO).all() && high.cmplt(end).all();
        let mut whole = if is_within { Interval::EMPTY } else { evaluate(&self.tapes[0]) };
        if high.cmplt(DVec3::ZERO).any() || low.cmpge(end).any() {
            return whole;
        }
        let [first, last] = [low, high].map(|corner| corner.min(end - 0.5).as_uvec3());
        if (last - first).max_element() <= 1 {
            // So few cells are found sooner in the array than in the tree.
            let mut seen: SmallVec<[u32; 8]> = SmallVec::new();
            for z in first.z..last.z + 1 {
                for y in first.y..last.y + 1 {
                    let row = &self.indices[self.layout.index(UVec3::new(0, y, z))..];
                    for index in &row[first.x as usize..last.x as usize + 1] {
                        if !seen.contains(index) {
                            seen.push(*index);
                            whole = whole.hull(evaluate(&self.tapes[*index as usize]));
                        }
                    }
                }
            }
            return whole;
        }
        let mut evaluated: SmallVec<[(u32, Interval); 8]> = SmallVec::new();
        let mut visit = |node: &Node<u32>, [from, to]: Span| {
            // A node much smaller than the region adds little that is outside it.
            let is_small = f64::from((to - from).max_element()) <= reach.max_element();
            let range = match node.content {
                _ if is_small || node.range.low == node.range.high => node.range,
                Content::Halves(_) => return true,
                Content::Tape(index) => {
                    let known = evaluated.iter().find(|(known, _)| *known == index);
                    let range = known.map(|(_, range)| *range).unwrap_or_else(|| {
                        let range = evaluate(&self.tapes[index as usize]);
                        evaluated.push((index, range));
                        range
                    });
                    range.rising(|end| node.range.nearest_to(end))
                }
            };
            whole = whole.hull(range);
            false
        };
        self.root.descend([UVec3::ZERO, self.layout.size], [first, last], &mut visit);
        whole
    }

    /// The tapes of the grid's cells.
    pub fn tapes_inside(&self) -> impl Iterator<Item = &[S]> {
        self.tapes[1..].iter().map(|tape| &**tape)
    }

    /// The mean length of a cell's tape.
    pub fn mean_length(&self) -> f64 {
        let lengths = self.indices.iter().map(|index| self.tapes[*index as usize].len() as f64);
        lengths.sum::<f64>() / self.indices.len() as f64
    }

    /// Adds each tape to `buffers` with `pack_tape`, which returns where it starts, and then the
    /// grid. Returns the slot that `cells.wgsl` reads, for points that `frame` maps to the shape's.
    pub fn pack(
        &self,
        buffers: &mut Buffers,
        frame: &DAffine3,
        mut pack_tape: impl FnMut(&[S], &mut Buffers) -> u32,
    ) -> Vec<Vec4Bits> {
        let starts: Vec<u32> = self.tapes.iter().map(|tape| pack_tape(tape, buffers)).collect();
        let entries = self.indices.iter().map(|index| starts[*index as usize]);
        let first = buffers.add_words(entries.chain([starts[0]]));
        let Layout { origin, scale, size } = self.layout;
        let mut slot = frame_bits(&rescaled(frame, origin, scale)).to_vec();
        slot.push([size.x, size.y, size.z, first]);
        slot
    }

    #[inline]
    fn tape_index(&self, point: DVec3) -> u32 {
        let here = self.layout.place(point);
        match here.cmpge(DVec3::ZERO).all() && here.cmplt(self.layout.size.as_dvec3()).all() {
            true => self.indices[self.layout.index(here.as_ivec3().as_uvec3())],
            false => 0,
        }
    }
}

impl Layout {
    /// At most `count` cells over a region, as near to cubes as that allows.
    fn new(Region { centre, reach }: Region, count: f64) -> Self {
        let size_for = |cell: f64| (reach / cell).round().max(DVec3::ONE);
        let mut cell = reach.max_element().max(f64::MIN_POSITIVE) / MOST_CELLS_ACROSS;
        while size_for(cell).element_product() > count.max(1.0) {
            cell *= 1.1;
        }
        let size = size_for(cell);
        let scale = DVec3::select(reach.cmpgt(DVec3::ZERO), size / (2.0 * reach), DVec3::ZERO);
        Self { origin: centre - reach, scale, size: size.as_uvec3() }
    }

    /// A point, in cells from the grid's low corner.
    #[inline]
    fn place(&self, point: DVec3) -> DVec3 {
        (point - self.origin) * self.scale
    }

    #[inline]
    fn index(&self, cell: UVec3) -> usize {
        ((cell.z * self.size.y + cell.y) * self.size.x + cell.x) as usize
    }

    /// A box of cells with its margin.
    fn region(&self, [low, high]: Span) -> Region {
        let cell = DVec3::select(self.scale.cmpgt(DVec3::ZERO), self.scale.recip(), DVec3::ZERO);
        Region {
            centre: self.origin + (low + high).as_dvec3() / 2.0 * cell,
            reach: ((high - low).as_dvec3() / 2.0 + MARGIN) * cell,
        }
    }
}

/// A box of cells, cut across its longest side.
#[inline]
fn halves([low, high]: Span) -> [Span; 2] {
    let size = high - low;
    let longest = size.max_element();
    let (x, y) = (size.x == longest, size.x != longest && size.y == longest);
    let along = UVec3::new(x.into(), y.into(), (!x && !y).into());
    [[low, high - along * longest.div_ceil(2)], [low + along * (longest / 2), high]]
}

impl<T> Node<T> {
    /// The same tree, with each tape changed.
    fn map<U>(self, span: Span, change: &mut impl FnMut(T, Span) -> U) -> Node<U> {
        let content = match self.content {
            Content::Tape(tape) => Content::Tape(change(tape, span)),
            Content::Halves(nodes) => {
                let ([a, b], [first, second]) = (*nodes, halves(span));
                Content::Halves(Box::new([a.map(first, change), b.map(second, change)]))
            }
        };
        Node { range: self.range, content }
    }

    /// Visits this node, and if that returns true, its halves that have cells from `first` to `last`.
    fn descend(
        &self,
        span: Span,
        [first, last]: Span,
        visit: &mut impl FnMut(&Self, Span) -> bool,
    ) {
        if let (true, Content::Halves(nodes)) = (visit(self, span), &self.content) {
            for (node, half) in nodes.iter().zip(halves(span)) {
                if half[0].cmple(last).all() && half[1].cmpgt(first).all() {
                    node.descend(half, [first, last], visit);
                }
            }
        }
    }
}

struct Builder<'a, P> {
    pruner: &'a P,
    layout: Layout,
    may_fork: bool,
}

impl<P: Pruner> Builder<'_, P> {
    /// The tree for a box of cells in which `outer` holds, pruning at most `work` steps.
    fn node(
        &self,
        outer: &Arc<[P::Step]>,
        span: Span,
        work: f64,
        scratch: &mut Vec<P::Step>,
    ) -> Node<Arc<[P::Step]>> {
        scratch.clear();
        let range = self.pruner.prune(outer, self.layout.region(span), scratch);
        let tape = if scratch[..] == outer[..] { outer.clone() } else { scratch[..].into() };
        let work = (work - outer.len() as f64) / 2.0;
        let is_one_cell = span[1] - span[0] == UVec3::ONE;
        if is_one_cell || work < tape.len() as f64 || self.pruner.is_short(&tape, range) {
            return Node { range, content: Content::Tape(tape) };
        }
        let [first, second] = halves(span);
        let nodes = if self.may_fork && work > PARALLEL_WORK {
            let other = || self.node(&tape, second, work, &mut Vec::new());
            rayon::join(|| self.node(&tape, first, work, scratch), other).into()
        } else {
            [first, second].map(|half| self.node(&tape, half, work, scratch))
        };
        Node { range: nodes[0].range.hull(nodes[1].range), content: Content::Halves(nodes.into()) }
    }
}
