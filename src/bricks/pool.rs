//! Storage in which equal bricks, and equal chunks, are kept once.

use std::hash::Hasher;

use bytemuck::Pod;
use rustc_hash::{FxHashMap, FxHasher};

use super::lattice::{CHUNK, ONE, SIDE, ZERO};

/// Rows of coefficients along y. Row x × 8 + z is at x and z.
pub(super) type Brick = [[u16; SIDE]; SIDE * SIDE];
/// The indices of bricks, with y running fastest and x slowest.
pub(super) type Chunk = [u32; CHUNK.pow(3) as usize];

/// The index of the brick, and of the chunk, in which the field is 0. Where it is 1 comes next.
pub(super) const OUTSIDE: u32 = 0;
pub(super) const INSIDE: u32 = 1;

pub(super) struct Pools {
    pub bricks: Pool<Brick>,
    pub chunks: Pool<Chunk>,
}

pub(super) struct Pool<T> {
    items: Vec<T>,
    by_hash: FxHashMap<u64, u32>,
}

impl Default for Pools {
    fn default() -> Self {
        Self {
            bricks: Pool::new([ZERO, ONE].map(|value| [[value; _]; _])),
            chunks: Pool::new([OUTSIDE, INSIDE].map(|brick| [brick; _])),
        }
    }
}

impl<T: Pod + Eq> Pool<T> {
    fn new(constants: [T; 2]) -> Self {
        let by_hash = constants.iter().map(hash).zip(0..).collect();
        Self { items: constants.into(), by_hash }
    }

    /// The index of an item, which is added if it is new. Its [`hash`] is given, so that threads work
    /// that out before they lock the pool.
    pub fn index_of(&mut self, item: &T, hash: u64) -> u32 {
        let next = self.items.len() as u32;
        let known = *self.by_hash.entry(hash).or_insert(next);
        if known != next && self.items[known as usize] == *item {
            return known;
        }
        self.items.push(*item);
        next
    }

    pub fn into_items(self) -> Vec<T> {
        self.items
    }
}

pub(super) fn hash(item: &impl Pod) -> u64 {
    let mut hasher = FxHasher::default();
    hasher.write(bytemuck::bytes_of(item));
    hasher.finish()
}
