//! Dropping loops that are drawn twice, which would cancel under the even-odd rule.
//!
//! The copies need not have the same vertices: one may be a circle and the other two arcs.

use glam::DVec2;
use rayon::prelude::*;

use super::geometry::{Path, Tolerances, nearest};
use crate::util::box_tree::{BoxTree, Corners, padded};

/// Beyond their flattening, copies may differ by this share of their own size. A larger share
/// would take the two sides of a very thin wall for copies.
const JITTER: f64 = 2e-4;
/// Bounding boxes of copies differ by at most this share of their size, flattening included.
const BOX_SLACK: f64 = 4e-3;
/// A loop is compared with at most so many others that have its box. Any more would all cross.
const MOST_LOOKALIKES: usize = 32;

/// Keeps the first of each set of closed paths that follow the same course.
pub(super) fn remove(loops: &mut Vec<Path>, tolerances: Tolerances) {
    let boxes: Vec<Corners> = loops.par_iter().map(Path::corners).collect();
    // Mixing the corners unevenly keeps apart both concentric boxes and those that share a corner.
    let key = |[low, high]: Corners| low.lerp(high, 0.3);
    let tree = BoxTree::new(boxes.iter().map(|corners| [key(*corners); 2]));
    let mut is_copy = vec![false; loops.len()];
    for (index, original) in loops.iter().enumerate() {
        if is_copy[index] {
            continue;
        }
        let [low, high] = boxes[index];
        let size = (high - low).max_element();
        let slack = (BOX_SLACK * size).min(2.0 * tolerances.rounding) + tolerances.same_point;
        let mut failures = 0;
        for other in tree.meeting(padded([key(boxes[index]); 2], slack)) {
            let [from, to] = boxes[other];
            let is_alike = from.abs_diff_eq(low, slack) && to.abs_diff_eq(high, slack);
            if other <= index || is_copy[other] || !is_alike || failures == MOST_LOOKALIKES {
                continue;
            }
            let (copy, reach) = (&loops[other], JITTER * size + tolerances.same_point);
            is_copy[other] = follows(copy, original, reach, tolerances)
                && follows(original, copy, reach, tolerances);
            failures += usize::from(!is_copy[other]);
        }
    }
    let mut is_copy = is_copy.into_iter();
    loops.retain(|_| is_copy.next() == Some(false));
}

/// Whether the vertices of `path` lie along `guide` in order, in either direction.
fn follows(path: &Path, guide: &Path, reach: f64, tolerances: Tolerances) -> bool {
    let count = guide.segment_count();
    let is_on = |step: usize, point: DVec2| {
        let distance = nearest(guide.segment(step % count), point).distance(point);
        distance <= reach || distance <= reach + guide.sagitta(step % count, tolerances)
    };
    let in_order = |points: &mut dyn Iterator<Item = &DVec2>| {
        // One lap may pass in finding the start, and one more in following.
        let mut step = 0;
        for point in points {
            match (step..=2 * count).find(|step| is_on(*step, *point)) {
                Some(found) => step = found,
                None => return false,
            }
        }
        true
    };
    in_order(&mut path.points.iter()) || in_order(&mut path.points.iter().rev())
}
