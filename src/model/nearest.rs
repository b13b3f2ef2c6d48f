//! The nearest of many edges or triangles to a point, by a bounding volume hierarchy.
//!
//! The tree is complete and stored as a heap: node 1 is the root, and node n has the children 2n and
//! 2n + 1. A search goes to the nearer child first, and skips any box that is no nearer than the best
//! item so far. One bit for each level records whether the other child is still to be visited, so it
//! needs no stack. `shaders/nearest.wgsl` is the same search.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use glam::DVec3;

use super::bounds::Bounds;
use crate::compile::{ShaderCost, ShaderWriter};
use crate::flatten::{Vec4Bits, vec4_bits};

/// The items in a leaf, as `NEAREST_LEAF` in the shader. More make the tree shallower, and each leaf
/// slower.
const LEAF: usize = 4;
/// The iterations that a search is expected to take, for each level and for each square root of the
/// items. More cut the GPU's work into needless pieces, and fewer make it start again more often.
const ITERATIONS_PER_LEVEL: f64 = 8.0;
const ITERATIONS_PER_ROOT: f64 = 2.0;

/// What a [`NearestTree`] holds.
pub(crate) trait Item: Copy + Send {
    /// Whether it lies in the plane z = 0, so that its boxes need no z.
    const IS_FLAT: bool;

    fn bounds(&self) -> Bounds;

    /// The vector to `point` from the item's nearest point.
    fn offset_to(&self, point: DVec3) -> DVec3;

    /// Its numbers for the shader, relative to `origin`.
    fn packed(&self, origin: DVec3) -> impl IntoIterator<Item = Vec4Bits>;
}

#[derive(Debug)]
pub(crate) struct NearestTree<T> {
    /// The items of each leaf. A leaf with too few repeats its last.
    leaves: Vec<[T; LEAF]>,
    /// The box of each node. The first is unused.
    boxes: Vec<Bounds>,
    packed: OnceLock<Vec<Vec4Bits>>,
    /// Where `packed` was last put in a shader's buffer. Copies of a shape look there first.
    last_start: AtomicUsize,
}

impl<T: Item> NearestTree<T> {
    /// A tree of at least one item.
    pub fn new(mut items: Vec<T>) -> Self {
        let count = items.len().div_ceil(LEAF).next_power_of_two();
        let mut leaves = vec![[items[0]; LEAF]; count];
        distribute(&mut items, &mut leaves);
        let mut boxes = vec![Bounds::NOWHERE; 2 * count];
        for node in (1..2 * count).rev() {
            boxes[node] = match node.checked_sub(count) {
                Some(leaf) => {
                    leaves[leaf].iter().map(T::bounds).fold(Bounds::NOWHERE, Bounds::hull)
                }
                None => boxes[2 * node].hull(boxes[2 * node + 1]),
            };
        }
        Self { leaves, boxes, packed: OnceLock::new(), last_start: AtomicUsize::new(0) }
    }

    /// The middle of the items' box. The shader's coordinates are relative to it.
    pub fn origin(&self) -> DVec3 {
        self.boxes[1].centre()
    }

    /// The item that is nearest to a point, if any is nearer than `limit`.
    #[inline]
    pub fn nearest(&self, point: DVec3, limit: f64) -> Option<&T> {
        let gap = |node: usize| {
            let Bounds { min, max } = self.boxes[node];
            (min - point).max(point - max).max(DVec3::ZERO).length_squared()
        };
        let (mut best, mut found) = (limit * limit, None);
        let (mut node, mut pending) = (1usize, 0u32);
        loop {
            if let Some(leaf) = node.checked_sub(self.leaves.len()) {
                for item in &self.leaves[leaf] {
                    let squared = item.offset_to(point).length_squared();
                    if squared < best {
                        (best, found) = (squared, Some(item));
                    }
                }
            } else {
                let (left, right) = (gap(2 * node), gap(2 * node + 1));
                if left < best || right < best {
                    node = 2 * node + usize::from(right < left);
                    pending = pending << 1 | u32::from(left < best && right < best);
                    continue;
                }
            }
            loop {
                if pending == 0 {
                    return found;
                }
                let levels = pending.trailing_zeros();
                (node, pending) = (node >> levels ^ 1, pending >> levels ^ 1);
                if gap(node) < best {
                    break;
                }
            }
        }
    }

    /// Adds the tree to the shader's buffer, unless it is there. Returns the slot's entry for it.
    pub fn pack(&self, writer: &mut ShaderWriter) -> Vec4Bits {
        writer.include(include_str!("../../shaders/nearest.wgsl"));
        let packed = self.packed.get_or_init(|| {
            let origin = self.origin();
            let boxes = self.boxes.iter().flat_map(|bounds| {
                let (low, high) = (bounds.min - origin, bounds.max - origin);
                let sides = [[low.x, low.y, high.x, high.y], [low.z, high.z, 0.0, 0.0]];
                sides.map(vec4_bits).into_iter().take(if T::IS_FLAT { 1 } else { 2 })
            });
            boxes.chain(self.leaves.iter().flatten().flat_map(|item| item.packed(origin))).collect()
        });
        let mut start = self.last_start.load(Ordering::Relaxed);
        if writer.buffers.vec4s.get(start..start + packed.len()) != Some(packed) {
            start = writer.buffers.add(packed.iter().copied()) as usize;
            self.last_start.store(start, Ordering::Relaxed);
        }
        let items = start + self.boxes.len() * if T::IS_FLAT { 1 } else { 2 };
        [start as u32, items as u32, self.leaves.len() as u32, 0]
    }

    /// The expected cost of one search.
    pub fn cost(&self) -> ShaderCost {
        let count = self.leaves.len() as f64;
        let usual = ITERATIONS_PER_LEVEL * (count.log2() + 1.0)
            + ITERATIONS_PER_ROOT * (count * LEAF as f64).sqrt();
        ShaderCost::iterations(usual as usize)
    }
}

/// Shares the items evenly among the leaves, by halving them along their longest side.
fn distribute<T: Item>(items: &mut [T], leaves: &mut [[T; LEAF]]) {
    if let [leaf] = leaves {
        *leaf = std::array::from_fn(|index| items[index.min(items.len() - 1)]);
        return;
    }
    let middle = |item: &T| item.bounds().min + item.bounds().max;
    let axis = Bounds::around(items.iter().map(middle)).size().max_position();
    let half = items.len() / 2;
    items.select_nth_unstable_by(half, |a, b| middle(a)[axis].total_cmp(&middle(b)[axis]));
    let (items, leaves) = (items.split_at_mut(half), leaves.split_at_mut(leaves.len() / 2));
    distribute(items.0, leaves.0);
    distribute(items.1, leaves.1);
}

/// The vector to a point from the nearest point of a segment, and where that lies, from 0 to 1.
#[inline]
pub(crate) fn segment_offset([start, end]: [DVec3; 2], point: DVec3) -> (DVec3, f64) {
    let (along, offset) = (end - start, point - start);
    let share = (offset.dot(along) / along.length_squared().max(1e-300)).clamp(0.0, 1.0);
    (offset - along * share, share)
}
