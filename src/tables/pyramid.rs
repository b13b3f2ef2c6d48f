//! A min-max pyramid, which bounds an outline's field over any box in constant time.
//!
//! Each cell of the finest level holds the least and greatest value on its square. For a table
//! those come from the B-spline coefficients, between which the spline stays. For edge lists a tile
//! with no edges is constant, and any other may have any value within the field's limits. Each
//! further level merges 2 × 2 cells, as a mipmap does.
//!
//! A query picks the level at which the box meets at most 3 × 3 cells, and merges those. The result
//! holds every value in the box, and may be wider.

use glam::{DVec2, Vec4};

use super::table::Page;
use super::values::Values;
use crate::flatten::Layout;
use crate::math::Interval;

/// The least and the greatest value.
type Extremes = [f32; 2];
const EMPTY: Extremes = [f32::INFINITY, f32::NEG_INFINITY];

pub(super) struct Pyramid {
    /// The finest level's cells along a tile: a power of two, which may be below 1.
    scale: f64,
    /// From the finest to a single cell.
    levels: Vec<Level>,
}

struct Level {
    size: [usize; 2],
    cells: Vec<Extremes>,
}

fn hull(a: Extremes, b: Extremes) -> Extremes {
    [if a[0] < b[0] { a[0] } else { b[0] }, if a[1] > b[1] { a[1] } else { b[1] }]
}

/// The least and most of four or more values, four at a time.
fn extremes(values: &[f32]) -> Extremes {
    let last = Vec4::from_slice(&values[values.len() - 4..]);
    let fours = values.chunks_exact(4).map(Vec4::from_slice);
    let (low, high) = fours.fold((last, last), |(low, high), four| (low.min(four), high.max(four)));
    [low.min_element(), high.max_element()]
}

impl Level {
    fn new(size: [usize; 2]) -> Self {
        Self { size, cells: vec![EMPTY; size[0] * size[1]] }
    }

    fn widen(&mut self, x: usize, y: usize, extremes: Extremes) {
        let cell = &mut self.cells[y * self.size[0] + x];
        *cell = hull(*cell, extremes);
    }

    fn halved(&self) -> Self {
        let mut half = Self::new(self.size.map(|side| side.div_ceil(2)));
        for (y, row) in self.cells.chunks_exact(self.size[0]).enumerate() {
            row.iter().enumerate().for_each(|(x, cell)| half.widen(x / 2, y / 2, *cell));
        }
        half
    }
}

impl Pyramid {
    /// A pyramid whose finest level has at most `side` cells each way.
    pub fn new(values: &Values, layout: &Layout, limits: Interval, side: usize) -> Self {
        let [columns, rows] = layout.size;
        let finest = match values {
            Values::Exact(_) => 1.0,
            Values::Table(table) => table.side as f64 / 2.0,
        };
        let scale = (side as f64 / columns.max(rows) as f64).log2().floor().exp2().min(finest);
        let mut base =
            Level::new([columns, rows].map(|tiles| (tiles as f64 * scale).ceil() as usize));
        let parts = (scale as usize).max(1);
        let limits = [limits.low as f32, limits.high as f32];
        let mut cover = |tile: usize, part: &dyn Fn(usize, usize) -> Extremes| {
            let [x, y] =
                [tile % columns, tile / columns].map(|index| (index as f64 * scale) as usize);
            for (i, j) in (0..parts).flat_map(|j| (0..parts).map(move |i| (i, j))) {
                base.widen(x + i, y + j, part(i, j).map(|value| value.clamp(limits[0], limits[1])));
            }
        };
        match values {
            Values::Exact(tiles) => {
                for (tile, (backdrop, edges)) in tiles.all().enumerate() {
                    cover(tile, &|_, _| {
                        if edges.is_empty() { [backdrop as f32; 2] } else { limits }
                    });
                }
            }
            Values::Table(table) => {
                let (cells, stride) = (table.side / parts, table.side + 3);
                for (tile, page) in table.pages.iter().enumerate() {
                    cover(tile, &|i, j| match page {
                        Page::Constant(value) => [*value as f32; 2],
                        // A B-spline stays within the hull of its coefficients.
                        Page::Spline(values) => (0..cells + 3)
                            .map(|row| {
                                extremes(
                                    &values[(j * cells + row) * stride + i * cells..][..cells + 3],
                                )
                            })
                            .fold(EMPTY, hull),
                    });
                }
            }
        }
        let levels = std::iter::successors(Some(base), |level| {
            (level.cells.len() > 1).then(|| level.halved())
        });
        Self { scale, levels: levels.collect() }
    }

    /// The field's range over a box that is given in tiles.
    pub fn range(&self, low: DVec2, high: DVec2) -> Interval {
        let size = self.levels[0].size;
        let (low, high, end) =
            (low * self.scale, high * self.scale, DVec2::from(size.map(|side| side as f64)));
        if high.min_element() < 0.0 || low.cmpge(end).any() {
            return Interval::point(0.0);
        }
        let [first, last] = [low, high]
            .map(|corner| [0, 1].map(|axis| (corner[axis] as usize).min(size[axis] - 1)));
        // The level at which the box meets at most three cells each way.
        let span = (last[0] - first[0]).max(last[1] - first[1]);
        let shift =
            (span.div_ceil(2).next_power_of_two().ilog2() as usize).min(self.levels.len() - 1);
        let level = &self.levels[shift];
        let mut all =
            if low.min_element() < 0.0 || high.cmpge(end).any() { [0.0; 2] } else { EMPTY };
        for y in first[1] >> shift..(last[1] >> shift) + 1 {
            let row = &level.cells[y * level.size[0]..];
            all = row[first[0] >> shift..(last[0] >> shift) + 1].iter().copied().fold(all, hull);
        }
        Interval::new(all[0].into(), all[1].into())
    }
}
