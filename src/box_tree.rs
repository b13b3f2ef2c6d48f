//! A bounding volume hierarchy over rectangles, for finding those that meet a given one.

use glam::DVec2;

/// The lowest and the highest corner of a rectangle.
pub(crate) type Corners = [DVec2; 2];

/// The most rectangles in a leaf. More make the tree smaller, and each search test more of them.
const LEAF_SIZE: usize = 8;

/// A balanced binary tree. Node `n` has the children `2n + 1` and `2n + 2`, which split its
/// rectangles in half at the median of their centres.
pub(crate) struct BoxTree {
    nodes: Vec<Corners>,
    /// Each rectangle with its index in the input, in the order of the leaves.
    items: Vec<(Corners, usize)>,
}

impl BoxTree {
    pub fn new(boxes: impl IntoIterator<Item = Corners>) -> Self {
        let items: Vec<_> = boxes.into_iter().zip(0..).collect();
        let leaves = items.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let mut tree = Self { nodes: vec![around([]); 2 * leaves - 1], items };
        tree.build(0, 0, tree.items.len());
        tree
    }

    /// Calls `visit` with the index of each rectangle that meets `query`, if only at its edge.
    pub fn search(&self, query: Corners, mut visit: impl FnMut(usize)) {
        self.descend(0, 0, self.items.len(), query, &mut |index| {
            visit(index);
            true
        });
    }

    /// The indices of the rectangles that meet `query`, unless there are more than `most`.
    pub fn some_meeting(&self, query: Corners, most: usize) -> Option<Vec<usize>> {
        let mut found = Vec::new();
        let is_complete = self.descend(0, 0, self.items.len(), query, &mut |index| {
            found.push(index);
            found.len() <= most
        });
        is_complete.then_some(found)
    }

    /// The indices of the rectangles that meet `query`, in rising order.
    pub fn meeting(&self, query: Corners) -> Vec<usize> {
        let mut found = Vec::new();
        self.search(query, |index| found.push(index));
        found.sort_unstable();
        found
    }

    fn build(&mut self, node: usize, start: usize, end: usize) {
        let items = &mut self.items[start..end];
        if items.len() <= LEAF_SIZE {
            self.nodes[node] = around(items.iter().flat_map(|(corners, _)| *corners));
            return;
        }
        let [low, high] = around(items.iter().map(|([low, high], _)| *low + *high));
        let axis = usize::from(high.y - low.y > high.x - low.x);
        let centre = |([low, high], _): &(Corners, usize)| low[axis] + high[axis];
        let middle = start.midpoint(end);
        items.select_nth_unstable_by(middle - start, |a, b| centre(a).total_cmp(&centre(b)));
        self.build(2 * node + 1, start, middle);
        self.build(2 * node + 2, middle, end);
        self.nodes[node] = around([1, 2].into_iter().flat_map(|at| self.nodes[2 * node + at]));
    }

    /// Searches one node's rectangles while `visit` returns true, and says whether it always did.
    fn descend(
        &self,
        node: usize,
        start: usize,
        end: usize,
        query: Corners,
        visit: &mut impl FnMut(usize) -> bool,
    ) -> bool {
        if !meet(self.nodes[node], query) {
            return true;
        }
        if end - start <= LEAF_SIZE {
            let mut hits =
                self.items[start..end].iter().filter(|(corners, _)| meet(*corners, query));
            return hits.all(|(_, index)| visit(*index));
        }
        let middle = start.midpoint(end);
        self.descend(2 * node + 1, start, middle, query, visit)
            && self.descend(2 * node + 2, middle, end, query, visit)
    }
}

/// The rectangle round some points. With none, it is inside out and meets nothing.
pub(crate) fn around(points: impl IntoIterator<Item = DVec2>) -> Corners {
    let widen = |[low, high]: Corners, point| [low.min(point), high.max(point)];
    points.into_iter().fold([DVec2::INFINITY, DVec2::NEG_INFINITY], widen)
}

/// A rectangle grown by `margin` on every side.
#[inline]
pub(crate) fn padded([low, high]: Corners, margin: f64) -> Corners {
    [low - margin, high + margin]
}

#[inline]
fn meet(a: Corners, b: Corners) -> bool {
    a[0].x <= b[1].x && b[0].x <= a[1].x && a[0].y <= b[1].y && b[0].y <= a[1].y
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sequence::in_square;

    #[test]
    fn a_search_finds_what_a_scan_does() {
        for count in [0, 1, 8, 9, 17, 65, 500] {
            let square = |index| [in_square(index), in_square(index) + 0.1];
            let tree = BoxTree::new((0..count).map(square));
            for query in 1000..1020 {
                let is_near = |index: &usize| in_square(*index).abs_diff_eq(in_square(query), 0.1);
                let expected: Vec<usize> = (0..count).filter(is_near).collect();
                assert_eq!(tree.meeting(square(query)), expected);
            }
        }
    }
}
