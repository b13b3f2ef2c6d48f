//! Binning an outline's edges into square tiles, so that a point visits only the edges near it.
//!
//! The field at a point is ∮ H(u) M(v) dv along the outline, where (u, v) is the offset from the
//! point, H is the smooth step and M its derivative. Outline that is above, below or left of the
//! kernel adds nothing. Outline to its right has H(u) = 1, so each stretch of it adds only the
//! difference of H(v) between its two ends.
//!
//! A tile keeps the edges within its *border*, which is the tile grown by the kernel's radius.
//! Outside that, a stretch ends on the top or bottom border, where H is 1 or 0 for every point of
//! the tile, or joins a listed edge. So all the outline beyond the right border adds one constant,
//! the tile's *backdrop*, like the winding number that a tiled rasteriser carries along a row. A
//! tile with no edges has that value throughout.
//!
//! Edges are first binned into rows, which are then built in parallel. Each edge is clipped to the
//! row, its crossings of the top border are summed from the right to give the backdrops, and a
//! counting sort deals it out to the columns. It is clipped again there, and moved to the tile's
//! centre in `f64`, so that it keeps its precision as `f32`.

use glam::DVec2;
use rayon::prelude::*;

use super::source::WeightedOutlines;

/// Square tiles over everything that an outline's smoothing reaches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout {
    pub origin: DVec2,
    /// The side of a tile.
    pub tile: f64,
    pub size: [usize; 2],
    /// How far round a tile its edges are kept, in tiles.
    pub reach: f64,
}

/// Part of an edge, from the tile's centre, in units of δ.
///
/// A coordinate equals [`Tiles::border`] only where the outline leaves by the top or the right.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Edge {
    pub ends: [DVec2; 2],
    pub weight: f64,
}

/// One row of tiles.
pub(crate) struct TileRow {
    /// Where each tile's edges start, and where the last one's end.
    starts: Vec<u32>,
    backdrops: Vec<f64>,
    edges: Vec<Edge>,
}

pub(crate) struct Tiles {
    rows: Vec<TileRow>,
    /// The side of a tile, in units of δ.
    pub side: f64,
    /// From a tile's centre to where its edges are clipped, likewise.
    pub border: f64,
    /// The most edges in one tile.
    pub longest: usize,
}

impl Layout {
    pub fn new(source: &WeightedOutlines, tile: f64, reach: f64) -> Self {
        let [low, high] = source.corners;
        let span = high - low + 2.0 * reach;
        Self {
            origin: low - reach,
            tile,
            size: (span / tile).to_array().map(|tiles| (tiles as usize).saturating_add(1)),
            reach: reach / tile,
        }
    }

    pub fn tile_count(&self) -> f64 {
        self.size[0] as f64 * self.size[1] as f64
    }

    /// The tile that holds a point given in tiles, and the place within it.
    #[inline]
    pub fn locate(&self, point: DVec2) -> Option<([usize; 2], DVec2)> {
        let tile = [point.x as usize, point.y as usize];
        (point.min_element() >= 0.0 && tile[0] < self.size[0] && tile[1] < self.size[1])
            .then(|| (tile, point - DVec2::new(tile[0] as f64, tile[1] as f64)))
    }

    /// Bins the edges, and hands each row of tiles to `finish` as soon as it is made.
    pub(crate) fn rows<T: Send>(
        &self,
        source: &WeightedOutlines,
        side: f64,
        finish: impl Fn(TileRow) -> T + Sync,
    ) -> Vec<T> {
        let edges: Vec<Edge> = (source.edges())
            .map(|(ends, weight)| Edge {
                ends: ends.map(|end| (end - self.origin) / self.tile),
                weight,
            })
            .collect();
        let mut members: Vec<Vec<u32>> = vec![Vec::new(); self.size[1]];
        for (index, edge) in edges.iter().enumerate() {
            for row in self.tiles_touched(edge, 1) {
                members[row].push(index as u32);
            }
        }
        let row = |(row, members): (usize, Vec<u32>)| {
            finish(self.row(row, members.iter().map(|index| &edges[*index as usize]), side))
        };
        members.into_par_iter().enumerate().with_max_len(1).map(row).collect()
    }

    /// How many tiles along an axis lie wholly before a coordinate, their reach included.
    ///
    /// Every decision about a border goes through here, so that rounding cannot make two disagree.
    fn tiles_before(&self, coordinate: f64) -> usize {
        (coordinate - self.reach) as usize
    }

    /// The rows or columns that have an edge within their border.
    fn tiles_touched(
        &self,
        Edge { ends: [a, b], .. }: &Edge,
        axis: usize,
    ) -> std::ops::Range<usize> {
        let last = (a[axis].max(b[axis]) + self.reach) as usize;
        self.tiles_before(a[axis].min(b[axis]))..(last + 1).min(self.size[axis])
    }

    /// An edge clipped to one tile's borders along an axis. An end that was moved comes with
    /// whether it was past the high border, rather than the low one.
    #[inline]
    fn clip(&self, [a, b]: [DVec2; 2], axis: usize, tile: usize) -> [(DVec2, Option<bool>); 2] {
        let (low, high) = (tile as f64 - self.reach, (tile + 1) as f64 + self.reach);
        [(a, b), (b, a)].map(|(end, other)| {
            let beyond = self.tiles_before(end[axis]) > tile;
            if !beyond && end[axis] >= low {
                return (end, None);
            }
            let border = if beyond { high } else { low };
            let share = (border - end[axis]) / (other[axis] - end[axis]);
            let mut moved = end + (other - end) * if share > 0.0 { share.min(1.0) } else { 0.0 };
            moved[axis] = border;
            (moved, Some(beyond))
        })
    }

    /// Builds one row from the edges that touch it, scaled so that a tile's side is `side`.
    fn row<'a>(&self, row: usize, edges: impl Iterator<Item = &'a Edge>, side: f64) -> TileRow {
        let columns = self.size[0];
        let mut starts = vec![0u32; columns + 1];
        let mut backdrops = vec![0.0; columns + 1];
        let mut parts: Vec<(Edge, [bool; 2])> = Vec::new();
        for edge in edges {
            let clipped = self.clip(edge.ends, 1, row);
            let part = Edge { ends: clipped.map(|(end, _)| end), weight: edge.weight };
            let on_top = clipped.map(|(_, beyond)| beyond == Some(true));
            for end in (0..2).filter(|end| on_top[*end]) {
                backdrops[self.tiles_before(part.ends[end].x).min(columns)] +=
                    [-edge.weight, edge.weight][end];
            }
            self.tiles_touched(&part, 0).for_each(|column| starts[column] += 1);
            parts.push((part, on_top));
        }
        for column in 0..columns {
            starts[column + 1] += starts[column];
            backdrops[columns - 1 - column] += backdrops[columns - column];
        }
        backdrops.remove(0);

        let border = self.border(side);
        let mut edges = vec![Edge::default(); starts[columns] as usize];
        for (part, on_top) in parts.iter().rev() {
            for column in self.tiles_touched(part, 0) {
                let centre = DVec2::new(column as f64, row as f64) + 0.5;
                let clipped = self.clip(part.ends, 0, column);
                let ends = [0, 1].map(|end| {
                    let (point, beyond) = clipped[end];
                    let leaves =
                        glam::BVec2::new(beyond == Some(true), on_top[end] && beyond.is_none());
                    let within = ((point - centre) * side).min(DVec2::splat(border.next_down()));
                    DVec2::select(leaves, DVec2::splat(border), within)
                });
                starts[column] -= 1;
                edges[starts[column] as usize] = Edge { ends, weight: part.weight };
            }
        }
        TileRow { starts, backdrops, edges }
    }

    /// From a tile's centre to its border, if its side is `side`.
    pub(crate) fn border(&self, side: f64) -> f64 {
        (0.5 + self.reach) * side
    }
}

impl TileRow {
    /// Each tile's backdrop and edges.
    pub fn tiles(&self) -> impl Iterator<Item = (f64, &[Edge])> {
        (0..self.backdrops.len()).map(|column| self.tile(column))
    }

    #[inline]
    fn tile(&self, column: usize) -> (f64, &[Edge]) {
        (
            self.backdrops[column],
            &self.edges[self.starts[column] as usize..self.starts[column + 1] as usize],
        )
    }
}

impl Tiles {
    pub(crate) fn new(source: &WeightedOutlines, layout: &Layout) -> Self {
        let side = layout.tile / source.smoothing.delta();
        let rows = layout.rows(source, side, |row| row);
        let longest =
            rows.iter().flat_map(TileRow::tiles).map(|(_, edges)| edges.len()).max().unwrap_or(0);
        Self { rows, side, border: layout.border(side), longest }
    }

    /// A tile's backdrop and edges.
    #[inline]
    pub fn tile(&self, [column, row]: [usize; 2]) -> (f64, &[Edge]) {
        self.rows[row].tile(column)
    }

    /// The same for every tile, row by row.
    pub fn all(&self) -> impl Iterator<Item = (f64, &[Edge])> {
        self.rows.iter().flat_map(TileRow::tiles)
    }
}
