//! Nested combinations as one tape, and its pruning.
//!
//! However deeply unions, differences and the rest are nested, they compile to one list of parts and
//! one tape in postfix order. Within a box, a part that is 0 there or cannot win is left out of the
//! tape, with the joins that it then no longer needs. [`Cells`] keeps such a tape for each cell.

use glam::DAffine3;
use smallvec::SmallVec;

use super::join::{Join, Known, Operation, Outcome};
use crate::compile::{Cells, Env, Op, Pruner, Region};
use crate::math::Interval;
use crate::model::bounds::Bounds;

/// The cells for each part. More give shorter tapes, and take longer to prune.
const CELLS_PER_PART: usize = 32;
/// If a cell's tape is longer than this, the parts are bunched, and get the finest grid there is.
const CROWDED_STEPS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Step {
    /// Pushes the value of the part with this index.
    Part(u32),
    /// Pushes 0, for parts that are absent.
    Zero,
    /// Pops two values, and pushes the result of the join with this index.
    Join(u32),
}

pub(super) struct Part<'a> {
    pub op: Box<dyn Op + 'a>,
    /// Outside this box it is absent. The coordinates are the whole tree's own.
    pub nonzero_box: Bounds,
    pub is_unit: bool,
}

#[derive(Default)]
pub(super) struct Tree<'a> {
    pub parts: Vec<Part<'a>>,
    pub joins: Vec<Join>,
    pub tape: Vec<Step>,
}

impl Tree<'_> {
    /// Runs a tape on any kind of value.
    #[inline]
    pub fn run<T: Copy>(
        &self,
        tape: &[Step],
        zero: T,
        part: impl Fn(&dyn Op) -> T,
        join: impl Fn(Join, [T; 2]) -> T,
    ) -> T {
        let operand = |step: Step| match step {
            Step::Part(index) => part(&*self.parts[index as usize].op),
            _ => zero,
        };
        let (mut top, mut below) = (operand(tape[0]), SmallVec::<[T; 4]>::new());
        for step in &tape[1..] {
            top = match *step {
                Step::Join(index) => {
                    join(self.joins[index as usize], [below.pop().unwrap_or(zero), top])
                }
                _ => {
                    below.push(top);
                    operand(*step)
                }
            };
        }
        top
    }

    /// The tapes of cells over `domain`. `frame` maps the parts' points to the tree's coordinates.
    pub fn cells(&self, frame: &DAffine3, domain: Region, env: &Env) -> Cells<Step> {
        let mut outside = Vec::new();
        self.prune(&self.tape, &mut outside, |part| {
            match Bounds::of(domain).holds(part.nonzero_box) {
                true => Known::ABSENT,
                false => part.anywhere(),
            }
        });
        let pruner = TreePruner { tree: self, outward: frame.inverse(), env };
        let build = |count: usize| Cells::new(&pruner, &self.tape, &outside, domain, count);
        let cells = build(CELLS_PER_PART * self.parts.len());
        let is_crowded = cells.tapes_inside().any(|tape| tape.len() > CROWDED_STEPS);
        if is_crowded { build(usize::MAX) } else { cells }
    }

    /// Fills `pruned` with what is left of `tape`, given what is known of each part.
    fn prune(
        &self,
        tape: &[Step],
        pruned: &mut Vec<Step>,
        known: impl Fn(&Part) -> Known,
    ) -> Interval {
        // What is known of each value on the stack, and where its steps start in `pruned`.
        let mut stack: SmallVec<[(Known, usize); 8]> = SmallVec::new();
        // The range of each step's result in `pruned`.
        let mut ranges: SmallVec<[Interval; 32]> = SmallVec::new();
        for step in tape {
            let Step::Join(index) = *step else {
                let own = match *step {
                    Step::Part(index) => known(&self.parts[index as usize]),
                    _ => Known::ABSENT,
                };
                stack.push((own, pruned.len()));
                pruned.push(if own.is_absent { Step::Zero } else { *step });
                ranges.push(own.range);
                continue;
            };
            let (join, top) = (self.joins[index as usize], stack.len() - 2);
            let [(a, start), (b, middle)] = [stack[top], stack[top + 1]];
            stack.pop();
            match join.outcome([a, b]) {
                Outcome::First => {
                    pruned.truncate(middle);
                    ranges.truncate(middle);
                }
                Outcome::Second => {
                    pruned.drain(start..middle);
                    ranges.drain(start..middle);
                    stack[top].0 = b;
                }
                Outcome::Both => {
                    pruned.push(*step);
                    stack[top].0 =
                        Known { range: join.ranges([a.range, b.range]), is_absent: false };
                    ranges.push(stack[top].0.range);
                }
            }
        }
        if pruned.len() > 3 {
            self.drop_losers(pruned, &ranges);
        }
        stack[0].0.range
    }

    /// Drops each operand that loses to some other in a run of sharp joins, though not to the one that
    /// it is joined with. `ranges` holds each step's result.
    fn drop_losers(&self, tape: &mut Vec<Step>, ranges: &[Interval]) {
        // Where the steps of each result start.
        let mut starts: Vec<usize> = Vec::with_capacity(tape.len());
        for (index, step) in tape.iter().enumerate() {
            let is_join = matches!(step, Step::Join(_));
            starts.push(if is_join { starts[starts[index - 1] - 1] } else { index });
        }
        let mut is_kept = vec![true; tape.len()];
        // Results still to visit, each with the values beyond which it makes no difference.
        let mut pending = vec![(tape.len() - 1, Interval::UNKNOWN)];
        while let Some((index, window)) = pending.pop() {
            let Step::Join(join) = tape[index] else { continue };
            let (join, ends) = (self.joins[join as usize], [starts[index - 1] - 1, index - 1]);
            let (window, loser) = join.loser(window, ranges[index], ends.map(|end| ranges[end]));
            if let Some(side) = loser {
                is_kept[starts[ends[side]]..=ends[side]].fill(false);
                is_kept[index] = false;
            }
            // A difference has its first field's colour even where that is not the least.
            let passes = |side: usize| match tape[ends[side]] {
                _ if join.operation != Operation::Difference => true,
                Step::Join(inner) => {
                    side == 0 && self.joins[inner as usize].operation == join.operation
                }
                _ => false,
            };
            for side in (0..2).filter(|side| loser != Some(*side)) {
                pending.push((ends[side], if passes(side) { window } else { Interval::UNKNOWN }));
            }
        }
        let mut flags = is_kept.into_iter();
        tape.retain(|_| flags.next() == Some(true));
    }
}

impl Part<'_> {
    /// What is known of it without looking.
    fn anywhere(&self) -> Known {
        let range = if self.is_unit { Interval::new(0.0, 1.0) } else { Interval::UNKNOWN };
        Known { range, is_absent: false }
    }
}

struct TreePruner<'a> {
    tree: &'a Tree<'a>,
    /// From the tree's coordinates to the parts' points.
    outward: DAffine3,
    env: &'a Env<'a>,
}

impl Pruner for TreePruner<'_> {
    type Step = Step;

    fn prune(&self, tape: &[Step], region: Region, pruned: &mut Vec<Step>) -> Interval {
        let bounds = Bounds::of(region);
        let for_parts = region.through(&self.outward);
        self.tree.prune(tape, pruned, |part| {
            if bounds.meet(part.nonzero_box).is_empty() {
                return Known::ABSENT;
            } else if part.is_unit && bounds.holds(part.nonzero_box) {
                return part.anywhere();
            }
            let range = part.op.range(for_parts, self.env);
            let range = range.rising(|end| part.anywhere().range.nearest_to(end));
            // A constant or a formula has a colour even where it is 0.
            let is_absent = range == Known::ABSENT.range && part.nonzero_box != Bounds::EVERYWHERE;
            Known { range, is_absent }
        })
    }

    fn is_short(&self, tape: &[Step], _: Interval) -> bool {
        tape == [Step::Zero]
    }
}
