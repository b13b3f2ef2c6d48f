//! A smoothed solid as a tricubic B-spline, stored only near its surface.
//!
//! The field is the solid's indicator convolved with a kernel. That is split into a narrow kernel,
//! which is integrated over the faces, and a filter on a [`lattice`], whose cost does not depend on
//! how many faces there are:
//!
//! 1. The lattice is cut into [columns](column) along x, which are built on all threads.
//! 2. Each face is [spread] over the nodes next to it, as the rise of the narrow field along x.
//!    Slivers are first merged, by [`cluster`].
//! 3. A sweep along x sums the rises, and filters the sums into B-spline coefficients. It passes over
//!    stretches in which nothing changes, so the time follows the surface and not the box.
//! 4. The coefficients are rounded to 16 bits and cut into *bricks*, each with all that its 5³ cells
//!    need. A *chunk* lists 8³ bricks. Equal bricks are stored once, and so are equal chunks, so the
//!    inside, the outside and faces across an axis take next to no memory.
//!
//! `bricks.wgsl` evaluates the same data.

mod cluster;
mod column;
mod lattice;
mod pool;
mod spread;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use glam::{DVec3, DVec4, UVec3};
use rayon::prelude::*;

use crate::basis::cubic_splines;
use crate::flatten::{Buffers, Vec4Bits};
use crate::math::{Interval, Jet};
use column::Column;
pub(crate) use lattice::Lattice;
use lattice::{BRICK, CHUNK, CHUNK_CELLS, ONE, SIDE, ZERO};
use pool::{Brick, Chunk, Pools};

/// The error of a value for degrees 1, 2, and 3 or more, relative to the exact field's range of 1.
pub(crate) const BRICK_ERRORS: [f64; 3] = [1e-1, 2e-2, 5e-3];

/// The coefficients of one smoothed solid. Points and boxes are in its lattice's coordinates.
pub(crate) struct Bricks {
    /// The chunks along each axis, and the index in `chunks` of each, with x running fastest.
    size: UVec3,
    grid: Vec<u32>,
    chunks: Vec<Chunk>,
    bricks: Vec<Brick>,
    /// The least and the greatest coefficient of each chunk, and of each brick.
    chunk_ranges: Vec<[u16; 2]>,
    brick_ranges: Vec<[u16; 2]>,
}

/// Bricks that are built when they are first needed, and then kept.
#[derive(Default)]
pub(crate) struct LazyBricks(OnceLock<Arc<Bricks>>);

impl LazyBricks {
    pub fn get(&self, build: impl FnOnce() -> Bricks) -> &Bricks {
        // Built before the cell is locked, since a thread that waits for others may be handed a
        // job that asks again.
        self.0.get().unwrap_or_else(|| {
            let built = Arc::new(build());
            self.0.get_or_init(|| built)
        })
    }
}

impl std::fmt::Debug for LazyBricks {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("LazyBricks").finish_non_exhaustive()
    }
}

impl Bricks {
    /// `spread` adds to a column all the faces that reach it.
    fn new(lattice: &Lattice, spread: impl Fn(&mut Column) + Sync) -> Self {
        let (size, filters, pools) = (lattice.chunks(), lattice.filters(), Mutex::default());
        let column = |index: u32| {
            let mut column = Column::new([index % size.y, index / size.y], size.x as usize);
            spread(&mut column);
            column.sweep(&filters, &pools)
        };
        let columns = (0..size.y * size.z).into_par_iter().with_max_len(1);
        let grid = columns.flat_map_iter(column).collect();
        let Pools { chunks, bricks } = pools.into_inner().unwrap_or_else(PoisonError::into_inner);
        let (chunks, bricks) = (chunks.into_items(), bricks.into_items());
        let brick_range = |brick: &Brick| span(brick.as_flattened().iter().map(|own| [*own; 2]));
        let brick_ranges: Vec<[u16; 2]> = bricks.par_iter().map(brick_range).collect();
        let chunk_range = |chunk: &Chunk| span(chunk.iter().map(|at| brick_ranges[*at as usize]));
        let chunk_ranges = chunks.iter().map(chunk_range).collect();
        Self { size, grid, chunks, bricks, chunk_ranges, brick_ranges }
    }

    /// The value and gradient at a point. The value is held within [0, 1].
    #[inline]
    pub fn jet(&self, point: DVec3) -> Jet {
        let cell = self.cell(point);
        let index = self.brick_at(cell / BRICK);
        let [low, high] = self.brick_ranges[index];
        if low == high {
            return Jet::constant(decoded(low.into()).clamp(0.0, 1.0));
        }
        let fraction = (point - cell.as_dvec3()).clamp(DVec3::ZERO, DVec3::ONE);
        let [x, y, z] =
            [cubic_splines(fraction.x), cubic_splines(fraction.y), cubic_splines(fraction.z)];
        let (brick, [first_x, first_y, first_z]) = (&self.bricks[index], indices(cell % BRICK));
        // Four sums along y at once: of the values, and of their slopes along x and z.
        let [mut values, mut along_x, mut along_z] = [DVec4::ZERO; 3];
        for layer in 0..4 {
            let (mut own, mut slopes) = (DVec4::ZERO, DVec4::ZERO);
            for line in 0..4 {
                let row = &brick[(first_x + layer) * SIDE + first_z + line][first_y..][..4];
                let row = DVec4::new(row[0].into(), row[1].into(), row[2].into(), row[3].into());
                own += row * z[0][line];
                slopes += row * z[1][line];
            }
            values += own * x[0][layer];
            along_x += own * x[1][layer];
            along_z += slopes * x[0][layer];
        }
        let value = decoded(values.dot(y[0]));
        if !(0.0..=1.0).contains(&value) {
            return Jet::constant(value.clamp(0.0, 1.0));
        }
        let gradient = DVec3::new(along_x.dot(y[0]), values.dot(y[1]), along_z.dot(y[0]));
        Jet::new(value, gradient / f64::from(ONE - ZERO))
    }

    /// A range that holds every value between two corners. It is close only where that can show the
    /// box to be clear of ½.
    pub fn range(&self, low: DVec3, high: DVec3) -> Interval {
        let (first, last) = (self.cell(low), self.cell(high));
        let mut found = span([]);
        for chunk in between(first / CHUNK_CELLS, last / CHUNK_CELLS) {
            let own = self.chunk_ranges[self.chunk_at(chunk)];
            widen(&mut found, own, |found| {
                let [low, high] = [first / BRICK, last / BRICK]
                    .map(|brick| brick.clamp(chunk * CHUNK, chunk * CHUNK + (CHUNK - 1)));
                between(low, high).for_each(|brick| self.widen_by_brick(found, brick, first, last));
            });
            if found[0] <= ZERO && found[1] >= ONE {
                break;
            }
        }
        let [low, high] = found.map(|end| decoded(end.into()).clamp(0.0, 1.0));
        Interval::new(low, high)
    }

    /// Copies the data to the buffers. Returns the header that `bricks.wgsl` finds it by.
    pub fn pack(&self, buffers: &mut Buffers) -> [Vec4Bits; 2] {
        let grid = buffers.add_words(self.grid.iter().copied());
        let chunks = buffers.add_words(self.chunks.as_flattened().iter().copied());
        let words = |row: &[u16; SIDE]| -> Vec4Bits {
            std::array::from_fn(|at| u32::from(row[2 * at]) | u32::from(row[2 * at + 1]) << 16)
        };
        let bricks = buffers.add(self.bricks.as_flattened().iter().map(words));
        [[grid, chunks, bricks, 0], self.size.extend(0).into()]
    }

    /// Widens a range by the coefficients that a brick has for the cells from `first` to `last`.
    fn widen_by_brick(&self, found: &mut [u16; 2], brick: UVec3, first: UVec3, last: UVec3) {
        let index = self.brick_at(brick);
        widen(found, self.brick_ranges[index], |found| {
            let origin = brick * BRICK;
            let low = indices(first.max(origin) - origin);
            let high = indices((last - origin).min(UVec3::splat(BRICK - 1)) + 3);
            for layer in low[0]..=high[0] {
                for row in &self.bricks[index][layer * SIDE..][low[2]..=high[2]] {
                    *found =
                        span(row[low[1]..=high[1]].iter().map(|own| [*own; 2]).chain([*found]));
                }
            }
        });
    }

    /// The cell that holds a point, or the nearest. The field is 0 in all the outermost ones.
    #[inline]
    fn cell(&self, point: DVec3) -> UVec3 {
        point.as_uvec3().min(self.size * CHUNK_CELLS - 1)
    }

    #[inline]
    fn chunk_at(&self, chunk: UVec3) -> usize {
        self.grid[((chunk.z * self.size.y + chunk.y) * self.size.x + chunk.x) as usize] as usize
    }

    #[inline]
    fn brick_at(&self, brick: UVec3) -> usize {
        let within = brick % CHUNK;
        let place = (within.x * CHUNK + within.z) * CHUNK + within.y;
        self.chunks[self.chunk_at(brick / CHUNK)][place as usize] as usize
    }
}

#[inline]
fn indices(place: UVec3) -> [usize; 3] {
    [place.x as usize, place.y as usize, place.z as usize]
}

/// The value that a stored number stands for.
#[inline]
fn decoded(stored: f64) -> f64 {
    (stored - f64::from(ZERO)) / f64::from(ONE - ZERO)
}

/// The least range that holds all of these.
#[inline]
fn span(ranges: impl IntoIterator<Item = [u16; 2]>) -> [u16; 2] {
    ranges.into_iter().fold([u16::MAX, 0], |a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// Widens `found` by a part of something whose whole range is `whole`. `by_part` does so more
/// closely, and is called only if that can matter.
#[inline]
fn widen(found: &mut [u16; 2], whole: [u16; 2], by_part: impl FnOnce(&mut [u16; 2])) {
    let both = span([*found, whole]);
    if both == *found || whole[0] == whole[1] || (found[0]..found[1]).contains(&ZERO.midpoint(ONE))
    {
        *found = both;
    } else {
        by_part(found);
    }
}

/// Each place from one corner to another, both included.
fn between(low: UVec3, high: UVec3) -> impl Iterator<Item = UVec3> {
    let rows = (low.z..high.z + 1).flat_map(move |z| (low.y..high.y + 1).map(move |y| (y, z)));
    rows.flat_map(move |(y, z)| (low.x..high.x + 1).map(move |x| UVec3::new(x, y, z)))
}
