//! One chunk's width and height of the lattice, along all of x: from the rises of the narrow field
//! to bricks.

use std::sync::{Mutex, PoisonError};

use glam::DVec3;

use super::lattice::{BRICK, CHUNK, CHUNK_CELLS, Filter, ONE, REACH, SIDE, ZERO};
use super::pool::{Brick, Chunk, INSIDE, OUTSIDE, Pools, hash};

/// The coefficients across a column, and the taps of a filter.
const COEFFICIENTS: usize = CHUNK_CELLS as usize + 3;
const TAPS: usize = 2 * REACH + 1;
/// The cells across a column in which a face changes one of its coefficients. Their sides lie halfway
/// between nodes, where the narrow kernel has its knots. A face in cell k reaches nodes k to k + 2.
pub(super) const CELLS: usize = COEFFICIENTS + 2 * REACH + 2;
pub(super) const NODES: usize = CELLS + 2;
/// The first node that the filter reads. Those before it lack faces from outside the column.
const FIRST_NODE: usize = 2;
/// How far before its first chunk a column's cells start.
pub(super) const OVERHANG: f64 = REACH as f64 + 2.5;
/// A coefficient this near 0 or 1 becomes that. Less leaves streaks behind the cracks that rounding
/// makes in a mesh, and more adds to the error.
const FLUSH: f32 = 1e-4;

/// How much the narrow field rises from the plane before, as rows along y. It is in `f64` so that
/// the triangles of a flat face add up to the same `f32` everywhere.
pub(super) type Rises = [[f64; NODES]; NODES];
type Filtered = [[f32; COEFFICIENTS]; COEFFICIENTS];
type Stored = [[u16; COEFFICIENTS]; COEFFICIENTS];
/// The indices of the bricks at one x.
type Layer = [u32; (CHUNK * CHUNK) as usize];

pub(super) struct Column {
    /// Its place along y and z, in chunks.
    pub place: [u32; 2],
    chunk_count: usize,
    /// For each node along x, unless no face is near.
    planes: Vec<Option<Box<Rises>>>,
}

impl Column {
    pub fn new(place: [u32; 2], chunk_count: usize) -> Self {
        Self { place, chunk_count, planes: vec![None; chunk_count * CHUNK_CELLS as usize] }
    }

    /// What to add to lattice coordinates to get the column's. In those, a face in cell k along x
    /// gives a rise to planes k to k + 3.
    pub fn offset(&self) -> DVec3 {
        let [y, z] = self.place.map(|chunk| OVERHANG - f64::from(chunk * CHUNK_CELLS));
        DVec3::new(-0.5, y, z)
    }

    /// The cells along x.
    pub fn length(&self) -> usize {
        self.planes.len() - 3
    }

    #[inline]
    pub fn plane(&mut self, x: usize) -> &mut Rises {
        self.planes[x].get_or_insert_with(|| Box::new([[0.0; NODES]; NODES]))
    }

    /// Adds the column's bricks and chunks to the pools. Returns the index of each chunk along it.
    pub fn sweep(mut self, filters: &[Filter; 3], pools: &Mutex<Pools>) -> Vec<u32> {
        if self.planes.iter().all(Option::is_none) {
            return vec![OUTSIDE; self.chunk_count];
        }
        let mut sums: Rises = [[0.0; NODES]; NODES];
        // The last few planes of each stage, by x modulo their number.
        let mut filtered = vec![[[0.0; COEFFICIENTS]; COEFFICIENTS]; TAPS];
        let mut stored = vec![[[ZERO; COEFFICIENTS]; COEFFICIENTS]; SIDE];
        let (mut layer, mut chunk): (Layer, Chunk) = ([OUTSIDE; _], [OUTSIDE; _]);
        let mut chunks = Vec::with_capacity(self.chunk_count);
        // The planes since the last rise. Each stage stops changing a few planes after the one before.
        let (mut steady, brick) = (TAPS + SIDE + BRICK as usize, BRICK as usize);
        // A layer's last coefficient is known this many planes after its first cell.
        let lag = SIDE - 2 + REACH;
        for x in 0..self.planes.len() - brick + lag + 1 {
            steady += 1;
            if let Some(rises) = self.planes.get_mut(x).and_then(Option::take) {
                let pairs = sums.as_flattened_mut().iter_mut().zip(rises.as_flattened());
                pairs.for_each(|(sum, rise)| *sum += rise);
                filter_across(&sums, filters, &mut filtered[x % TAPS]);
                steady = 0;
            } else if steady < TAPS {
                filtered[x % TAPS] = filtered[(x + TAPS - 1) % TAPS];
            }
            if steady < TAPS + SIDE - 1 {
                let planes = std::array::from_fn(|tap| &filtered[(x + 1 + tap) % TAPS]);
                filter_along(planes, &filters[0], &mut stored[x % SIDE]);
            }
            let Some(first_cell) = x.checked_sub(lag).filter(|cell| cell % brick == 0) else {
                continue;
            };
            if steady < TAPS + SIDE + brick - 2 {
                layer = bricks(std::array::from_fn(|at| &stored[(x + 1 + at) % SIDE]), pools);
            }
            let place = first_cell / brick % CHUNK as usize;
            chunk[place * layer.len()..][..layer.len()].copy_from_slice(&layer);
            if place + 1 == CHUNK as usize {
                let hash = hash(&chunk);
                let mut pools = pools.lock().unwrap_or_else(PoisonError::into_inner);
                chunks.push(pools.chunks.index_of(&chunk, hash));
            }
        }
        chunks
    }
}

/// A filter's sum over rows of equal length, element by element.
#[inline(always)]
fn weighted(rows: [&[f32]; TAPS], filter: &Filter) -> [f32; COEFFICIENTS] {
    let rows = rows.map(|row| &row[..COEFFICIENTS]);
    let mut sums = [0.0; COEFFICIENTS];
    for (at, sum) in sums.iter_mut().enumerate() {
        *sum = filter[0] * rows[REACH][at];
        for tap in 1..=REACH {
            *sum += filter[tap] * (rows[REACH - tap][at] + rows[REACH + tap][at]);
        }
    }
    sums
}

/// Filters a plane along y and z.
fn filter_across(sums: &Rises, filters: &[Filter; 3], filtered: &mut Filtered) {
    let mut rows = [[0.0; COEFFICIENTS]; COEFFICIENTS + 2 * REACH];
    for (row, sums) in rows.iter_mut().zip(&sums[FIRST_NODE..]) {
        let mut narrow = [0.0; NODES];
        narrow.iter_mut().zip(sums).for_each(|(narrow, sum)| *narrow = *sum as f32);
        *row = weighted(std::array::from_fn(|tap| &narrow[FIRST_NODE + tap..]), &filters[1]);
    }
    for (z, row) in filtered.iter_mut().enumerate() {
        *row = weighted(std::array::from_fn(|tap| &rows[z + tap][..]), &filters[2]);
    }
}

/// Filters along x, and rounds the result.
fn filter_along(planes: [&Filtered; TAPS], filter: &Filter, stored: &mut Stored) {
    /// Adding this leaves a number's nearest whole one in the low bits. Unlike `as`, it vectorises.
    const ROUNDER: f32 = 12_582_912.0;
    for (z, row) in stored.iter_mut().enumerate() {
        let values = weighted(planes.map(|plane| &plane[z][..]), filter);
        for (stored, value) in row.iter_mut().zip(values) {
            let value = if value.abs() < FLUSH { 0.0 } else { value };
            let value = if (value - 1.0).abs() < FLUSH { 1.0 } else { value };
            let scaled = value * f32::from(ONE - ZERO) + f32::from(ZERO);
            *stored = (scaled.clamp(0.0, u16::MAX.into()) + ROUNDER).to_bits() as u16;
        }
    }
}

/// Cuts consecutive planes of coefficients into bricks.
fn bricks(planes: [&Stored; SIDE], pools: &Mutex<Pools>) -> Layer {
    let mut brick: Brick = [[ZERO; _]; _];
    std::array::from_fn(|place| {
        let [y, z] = [place % CHUNK as usize, place / CHUNK as usize].map(|at| at * BRICK as usize);
        for (rows, plane) in brick.chunks_exact_mut(SIDE).zip(planes) {
            for (row, whole) in rows.iter_mut().zip(&plane[z..]) {
                row.copy_from_slice(&whole[y..][..SIDE]);
            }
        }
        let first = brick[0][0];
        let differences = brick.as_flattened().iter().fold(0, |bits, own| bits | (own ^ first));
        match (differences, first) {
            (0, ZERO) => OUTSIDE,
            (0, ONE) => INSIDE,
            _ => {
                let hash = hash(&brick);
                pools.lock().unwrap_or_else(PoisonError::into_inner).bricks.index_of(&brick, hash)
            }
        }
    })
}
