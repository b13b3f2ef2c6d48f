//! A bounding volume hierarchy in `f64`, for finding what a ray or another triangle may meet.

use std::ops::Range;

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::budget::Budget;
use super::mesh::{Corners, around, boxes_meet};
use super::slivers::Slivers;
use crate::Result;

/// The most triangles in a leaf. More makes fewer nodes, and more tests of triangles.
const LEAF_SIZE: usize = 6;
/// How many times over its triangles' boxes must cover a node for it to get tighter bounds. Less
/// prunes more pairs, and takes longer to build.
const CROWDING: f64 = 8.0;
/// A node this small is too small to be crowded, so it gets tighter bounds if its parent does.
const SMALL: usize = 32;
/// Nodes of more triangles are shared between threads. Less balances better, at more overhead.
const PARALLEL: usize = 2048;

pub(super) struct Bvh {
    root: Node,
    /// The triangles in the leaves' order, each with its centre.
    items: Vec<Item>,
}

type Item = (Vec3, u32);

pub(super) struct Node {
    pub corners: Corners,
    items: Range<u32>,
    slivers: Option<Box<Slivers>>,
    children: Option<Box<[Node; 2]>>,
}

impl Bvh {
    /// The hierarchy of the triangles that have these indices.
    pub fn new(indices: Vec<u32>, triangle: &(impl Fn(usize) -> [DVec3; 3] + Sync)) -> Self {
        let origin = indices.first().map_or(DVec3::ZERO, |first| triangle(*first as usize)[0]);
        let item = |index: u32| {
            let [low, high] = around(triangle(index as usize));
            ((low.midpoint(high) - origin).as_vec3(), index)
        };
        let mut items: Vec<Item> = indices.into_par_iter().map(item).collect();
        Self { root: Node::build(&mut items, 0, triangle).0, items }
    }

    /// The hierarchy of some of the points. A search gives positions in `chosen`.
    pub fn of_points(points: &[DVec3], chosen: &[u32]) -> Self {
        Self::new((0..chosen.len() as u32).collect(), &|at| [points[chosen[at] as usize]; 3])
    }

    /// Visits the triangles of each leaf that `enter` leads to, and gives the steps that it took.
    pub fn search(&self, enter: &impl Fn(&Node) -> bool, visit: &mut impl FnMut(usize)) -> usize {
        self.search_from(&self.root, enter, visit)
    }

    fn search_from(
        &self,
        node: &Node,
        enter: &impl Fn(&Node) -> bool,
        visit: &mut impl FnMut(usize),
    ) -> usize {
        1 + match node.children.as_deref() {
            _ if !enter(node) => 0,
            Some(children) => children.iter().map(|it| self.search_from(it, enter, visit)).sum(),
            None => {
                self.triangles(node).for_each(visit);
                node.items.len()
            }
        }
    }

    fn triangles(&self, node: &Node) -> impl Iterator<Item = usize> {
        let Range { start, end } = node.items;
        self.items[start as usize..end as usize].iter().map(|item| item.1 as usize)
    }
}

/// The search for all pairs of triangles that come within `margin` and pass `test`.
pub(super) struct PairSearch<'a, Triangle, Test> {
    pub tree: &'a Bvh,
    pub triangle: Triangle,
    pub test: Test,
    pub margin: f64,
    pub budget: &'a Budget,
}

/// What one thread has found, and the steps that it has not yet reported.
#[derive(Default)]
struct Found {
    pairs: Vec<[u32; 2]>,
    steps: usize,
}

impl<Triangle, Test> PairSearch<'_, Triangle, Test>
where
    Triangle: Fn(usize) -> [DVec3; 3] + Sync,
    Test: Fn(usize, usize) -> bool + Sync,
{
    pub fn run(&self) -> Result<Vec<[u32; 2]>> {
        self.task([&self.tree.root; 2])
    }

    fn task(&self, nodes: [&Node; 2]) -> Result<Vec<[u32; 2]>> {
        let mut found = Found::default();
        self.descend(nodes, &mut found)?;
        self.budget.spend(found.steps)?;
        Ok(found.pairs)
    }

    fn descend(&self, [one, other]: [&Node; 2], found: &mut Found) -> Result<()> {
        found.steps += 1;
        let is_same = std::ptr::eq(one, other);
        if !is_same && !one.may_meet(other, self.margin) {
            return Ok(());
        }
        let [large, small] =
            if one.items.len() < other.items.len() { [other, one] } else { [one, other] };
        let next: &[[&Node; 2]] = match large.children.as_deref() {
            Some([left, right]) if is_same => &[[left, left], [right, right], [left, right]],
            Some([left, right]) => &[[left, small], [right, small]],
            None => return self.test_leaves(one, other, found),
        };
        if small.items.len() <= PARALLEL {
            return next.iter().try_for_each(|nodes| self.descend(*nodes, found));
        }
        let lists: Result<Vec<_>> = next.par_iter().map(|nodes| self.task(*nodes)).collect();
        found.pairs.extend(lists?.into_iter().flatten());
        Ok(())
    }

    fn test_leaves(&self, one: &Node, other: &Node, found: &mut Found) -> Result<()> {
        let mut boxes = [(0, [DVec3::ZERO; 2]); LEAF_SIZE];
        for (slot, index) in boxes.iter_mut().zip(self.tree.triangles(other)) {
            *slot = (index, around((self.triangle)(index)));
        }
        for (position, first) in self.tree.triangles(one).enumerate() {
            let corners = around((self.triangle)(first));
            let count = if std::ptr::eq(one, other) { position } else { other.items.len() };
            for (second, near) in &boxes[..count] {
                if boxes_meet(&corners, near, self.margin) {
                    found.steps += 1;
                    if (self.test)(first, *second) {
                        self.budget.add_pairs(1)?;
                        found.pairs.push([first as u32, *second as u32]);
                    }
                }
            }
        }
        Ok(())
    }
}

impl Node {
    /// The node, by median splits, and the sum of the squared diagonals of its triangles' boxes.
    fn build(
        items: &mut [Item],
        start: u32,
        triangle: &(impl Fn(usize) -> [DVec3; 3] + Sync),
    ) -> (Self, f64) {
        let (count, range) = (items.len(), start..start + items.len() as u32);
        let diagonal = |[low, high]: Corners| low.distance_squared(high);
        if count <= LEAF_SIZE {
            let boxes = items.iter().map(|item| around(triangle(item.1 as usize)));
            let (corners, cover) = (around(boxes.clone().flatten()), boxes.map(diagonal).sum());
            return (Self { corners, items: range, slivers: None, children: None }, cover);
        }
        let [low, high] = around(items.iter().map(|item| item.0.as_dvec3()));
        let axis = (high - low).max_position();
        items.select_nth_unstable_by(count / 2, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        let (left, right) = items.split_at_mut(count / 2);
        let mut left = || Self::build(left, start, triangle);
        let mut right = || Self::build(right, start + count as u32 / 2, triangle);
        let (left, right) =
            if count > PARALLEL { rayon::join(left, right) } else { (left(), right()) };
        let corners = around([left.0.corners, right.0.corners].into_iter().flatten());
        let (cover, children) = (left.1 + right.1, Some(Box::new([left.0, right.0])));
        let mut node = Self { corners, items: range, slivers: None, children };
        if cover > CROWDING * diagonal(corners) {
            node.tighten(items, triangle);
        }
        (node, cover)
    }

    fn tighten(&mut self, items: &[Item], triangle: &impl Fn(usize) -> [DVec3; 3]) {
        self.slivers = Slivers::new(items.iter().map(|it| triangle(it.1 as usize))).map(Box::new);
        let halves = <[&[Item]; 2]>::from(items.split_at(items.len() / 2));
        for (child, items) in self.children.iter_mut().flat_map(|it| it.iter_mut()).zip(halves) {
            if child.slivers.is_none() && items.len() <= SMALL {
                child.tighten(items, triangle);
            }
        }
    }

    fn may_meet(&self, other: &Self, margin: f64) -> bool {
        boxes_meet(&self.corners, &other.corners, margin)
            && match (&self.slivers, &other.slivers) {
                (Some(one), Some(other)) => one.may_meet(other, margin),
                (Some(one), None) => one.may_meet(&Slivers::aligned(other.corners), margin),
                (None, Some(other)) => other.may_meet(&Slivers::aligned(self.corners), margin),
                (None, None) => true,
            }
    }

    /// Whether `start + t × along`, for a t from 0 to `end`, may come within `margin` of the node.
    pub fn meets_ray(&self, start: DVec3, along: DVec3, end: f64, margin: f64) -> bool {
        let meets = |[low, high]: Corners, start: DVec3, along: DVec3| {
            let [one, other] = [low - margin - start, high + margin - start].map(|at| at / along);
            one.min(other).max_element().max(0.0) <= one.max(other).min_element().min(end)
        };
        meets(self.corners, start, along)
            && (self.slivers.as_ref())
                .is_none_or(|it| meets(it.corners, it.frame * start, it.frame * along))
    }
}
