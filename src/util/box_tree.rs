//! An R-tree of numbered rectangles, for finding those that meet a given one.

use glam::DVec2;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

/// The lowest and the highest corner of a rectangle.
pub(crate) type Corners = [DVec2; 2];

pub(crate) struct BoxTree(RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>);

impl BoxTree {
    /// Numbers the rectangles from 0. One that is inside out meets nothing.
    pub fn new(boxes: impl IntoIterator<Item = Corners>) -> Self {
        let item = |(index, corners)| {
            Some(GeomWithData::new(Rectangle::from_aabb(envelope(corners)?), index))
        };
        Self(RTree::bulk_load(boxes.into_iter().enumerate().filter_map(item).collect()))
    }

    /// Calls `visit` with the index of each rectangle that meets `query`, if only at its edge.
    pub fn search(&self, query: Corners, visit: impl FnMut(usize)) {
        self.hits(query).for_each(visit);
    }

    /// The indices of the rectangles that meet `query`, unless there are more than `most`.
    pub fn some_meeting(&self, query: Corners, most: usize) -> Option<Vec<usize>> {
        Some(self.hits(query).take(most + 1).collect::<Vec<_>>())
            .filter(|found| found.len() <= most)
    }

    /// The indices of the rectangles that meet `query`, in rising order.
    pub fn meeting(&self, query: Corners) -> Vec<usize> {
        let mut found: Vec<usize> = self.hits(query).collect();
        found.sort_unstable();
        found
    }

    /// The same in no particular order, found as they are asked for.
    pub fn hits(&self, query: Corners) -> impl Iterator<Item = usize> {
        let items = envelope(query).map(|query| self.0.locate_in_envelope_intersecting(query));
        items.into_iter().flatten().map(|item| item.data)
    }
}

fn envelope([low, high]: Corners) -> Option<AABB<[f64; 2]>> {
    (low.cmple(high).all() && (low + high).is_finite())
        .then(|| AABB::from_corners(low.into(), high.into()))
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::util::sequence::quasi_random_2d;

    #[test]
    fn a_search_finds_what_a_scan_does() {
        for count in [0, 1, 8, 9, 17, 65, 500] {
            let square = |index| [quasi_random_2d(index), quasi_random_2d(index) + 0.1];
            let tree = BoxTree::new((0..count).map(square));
            for query in 1000..1020 {
                let is_near = |index: &usize| {
                    quasi_random_2d(*index).abs_diff_eq(quasi_random_2d(query), 0.1)
                };
                let expected: Vec<usize> = (0..count).filter(is_near).collect();
                assert_eq!(tree.meeting(square(query)), expected);
            }
        }
    }
}
