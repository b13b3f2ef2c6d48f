//! The occupancy grid: where a solid may be, so that rays can skip empty space.
//!
//! It is an octree, stored flat. Interval arithmetic bounds the field on each top-level cube. A cube
//! where the field stays below ½ is empty, one where it stays above is solid, and any other is split
//! in eight, down to single cells. Each cell then records the size of the largest empty cube that
//! holds it, so one look-up tells a ray how far it can jump.
//!
//! The bounds are conservative, so no part is missed however thin it is. The grid does not depend on
//! the camera, and is kept while that moves.

use glam::{DVec3, UVec3};
use rayon::prelude::*;

use super::block::octant;
use crate::program::Program;
use crate::{Bounds, Result};

/// The largest cubes have 2 to this power cells along a side. More lets rays jump further, and
/// leaves fewer cubes to share among threads.
const TOP_LEVEL: u32 = 4;
/// The most cells, of a byte each. More fit the solid closer, so rays take fewer steps, but take
/// longer to build.
const MOST_CELLS: f64 = 3e6;
/// The same for a draft, which must appear quickly.
const DRAFT_CELLS: f64 = 2e5;
/// The most cells along the longest side. More suits long thin solids, and needs more of `f32`.
const MOST_CELLS_ACROSS: f64 = 1000.0;
/// The fewest. The grid also frames the picture, which fewer would do loosely.
const FEWEST_CELLS_ACROSS: f64 = 96.0;
/// A cell's side, in steps of a ray. Smaller cells cost more to build, and save a ray little.
const CELL_STEPS: f64 = 1.5;
/// The factor by which cells grow until they fit the budget. Less uses more of the budget.
const CELL_GROWTH: f64 = 1.05;
/// How far past a cube its field is bounded, in cells. It covers rays that overshoot into the next
/// cell; more finds fewer cubes empty.
const CELL_MARGIN: f64 = 0.01;

pub(crate) struct Occupancy {
    /// The solid's box, in the program's coordinates. The grid starts at its low corner.
    pub bounds: Bounds,
    /// The box round the cells that may hold something.
    pub tight: Bounds,
    pub cell: f64,
    pub size: UVec3,
    /// 0 where there may be something, else 1 + the level of the empty aligned cube round the cell.
    pub levels: Vec<u8>,
    border: Vec<[u16; 3]>,
}

impl Occupancy {
    pub(super) fn new(program: &Program, draft: bool) -> Result<Self> {
        let support = program.field.support()?;
        let bounds = Bounds { min: program.inward(support.min), max: program.inward(support.max) };
        let budget = if draft { DRAFT_CELLS } else { MOST_CELLS };
        let count = |cell: f64| (bounds.size() / cell).ceil().max(DVec3::ONE);
        let mut cell = (CELL_STEPS * program.detail())
            .clamp(bounds.longest() / MOST_CELLS_ACROSS, bounds.longest() / FEWEST_CELLS_ACROSS);
        while count(cell).element_product() > budget {
            cell *= CELL_GROWTH;
        }
        let (size, levels, border) = (count(cell).as_uvec3(), Vec::new(), Vec::new());
        let mut grid = Self { bounds, tight: bounds, cell, size, levels, border };
        program.prepare_ranges();
        let tops = grid.size.map(|side| side.div_ceil(1 << TOP_LEVEL));
        let cubes: Vec<Vec<(UVec3, u32)>> = (0..tops.element_product())
            .into_par_iter()
            .map(|index| {
                let top =
                    UVec3::new(index % tops.x, index / tops.x % tops.y, index / (tops.x * tops.y));
                let mut empty = Vec::new();
                grid.find_empty(program, top << TOP_LEVEL, TOP_LEVEL, &mut empty);
                empty
            })
            .collect();
        grid.levels = vec![0; grid.size.element_product() as usize];
        for (corner, level) in cubes.into_iter().flatten() {
            let end = (corner + (1 << level)).min(grid.size);
            for (y, z) in (corner.z..end.z).flat_map(|z| (corner.y..end.y).map(move |y| (y, z))) {
                let start = grid.index(UVec3::new(corner.x, y, z));
                grid.levels[start..][..(end.x - corner.x) as usize].fill(level as u8 + 1);
            }
        }
        grid.tight = grid.occupied_runs().fold(Bounds::NOWHERE, Bounds::hull);
        let rows = (0..size.y * size.z).into_par_iter();
        grid.border =
            rows.flat_map_iter(|row| grid.border_of(row % size.y, row / size.y)).collect();
        Ok(grid)
    }

    #[inline]
    pub fn index(&self, cell: UVec3) -> usize {
        ((cell.z * self.size.y + cell.y) * self.size.x + cell.x) as usize
    }

    /// The cells that may hold something, and have a face on an empty cell or on the outside.
    pub fn border(&self) -> &[[u16; 3]] {
        &self.border
    }

    /// Those of one row.
    fn border_of(&self, y: u32, z: u32) -> impl Iterator<Item = [u16; 3]> {
        let width = self.size.x as usize;
        let row = |y: u32, z: u32| {
            let start =
                (y < self.size.y && z < self.size.z).then(|| self.index(UVec3::new(0, y, z)));
            start.map(|start| &self.levels[start..][..width])
        };
        let own = row(y, z).filter(|own| own.contains(&0)).unwrap_or_default();
        let beside =
            [row(y.wrapping_sub(1), z), row(y + 1, z), row(y, z.wrapping_sub(1)), row(y, z + 1)];
        let is_exposed = move |x: &usize| {
            own[*x] == 0
                && (*x == 0
                    || *x + 1 == width
                    || own[x - 1] | own[x + 1] != 0
                    || beside.iter().any(|row| row.is_none_or(|row| row[*x] != 0)))
        };
        (0..own.len()).filter(is_exposed).map(move |x| [x as u16, y as u16, z as u16])
    }

    /// Points whose convex hull holds the solid.
    pub fn hull(&self) -> Vec<DVec3> {
        let corners = |run: Bounds| {
            (0..8).map(move |i| DVec3::select(octant(i).cmpgt(UVec3::ZERO), run.max, run.min))
        };
        self.occupied_runs().flat_map(corners).collect()
    }

    /// For each row, the box from its first cell that may hold something to its last.
    fn occupied_runs(&self) -> impl Iterator<Item = Bounds> {
        self.levels.chunks_exact(self.size.x as usize).zip(0u32..).filter_map(|(row, index)| {
            let first = row.iter().position(|level| *level == 0)?;
            let last = row.iter().rposition(|level| *level == 0)?;
            let corner = |x: usize| {
                UVec3::new(x as u32, index % self.size.y, index / self.size.y).as_dvec3()
            };
            let [min, max] = [corner(first), corner(last) + 1.0]
                .map(|corner| self.bounds.min + corner * self.cell);
            Some(Bounds { min, max }.meet(self.bounds))
        })
    }

    /// Lists the empty cubes within one, and says whether all of it is empty.
    fn find_empty(
        &self,
        program: &Program,
        corner: UVec3,
        level: u32,
        empty: &mut Vec<(UVec3, u32)>,
    ) -> bool {
        if corner.cmpge(self.size).any() {
            return true;
        }
        let half = ((corner + (1 << level)).min(self.size) - corner).as_dvec3() * (self.cell / 2.0);
        let centre = self.bounds.min + corner.as_dvec3() * self.cell + half;
        let range = program.range(centre, half + CELL_MARGIN * self.cell);
        let before = empty.len();
        let child = |index: usize| corner + (octant(index) << (level - 1));
        let is_empty = range.high < 0.5
            || level > 0
                && range.low < 0.5
                && (0..8)
                    .filter(|index| self.find_empty(program, child(*index), level - 1, empty))
                    .count()
                    == 8;
        if is_empty {
            empty.truncate(before);
            empty.push((corner, level));
        }
        is_empty
    }
}
