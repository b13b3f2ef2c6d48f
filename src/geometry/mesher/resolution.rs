//! Choosing the cell of marching cubes, and refusing one that is past a limit.
//!
//! The default cell is the largest that keeps every part: it is no larger than the narrowest
//! kernel's σ, or a little more for meshes and voxels, nor than [`thickness`] allows. It then grows until the triangles are within a budget.
//! Their number comes from an estimate of the surface's area, which is made on the CPU, so that a
//! refusal waits for no shader.

use super::grid::CellGrid;
use super::sampler::Sampler;
use super::{search, thickness};
use crate::cpu::Cpu;
use crate::program::Program;
use crate::util::digits::round_down;
use crate::{Bounds, Error, Monitor, Notice, NoticeKind, Result, Setting, limits};

/// The fewest default cells along a solid, and along one that has formulas, whose detail is
/// unknown. Twice as many take four times as long.
const FEWEST_CELLS: f64 = 128.0;
pub(super) const FORMULA_CELLS: f64 = 256.0;
/// The default cell of a mesh or of voxels, in σ, unless thin walls are found. Building the solid has
/// [warned](crate::radius::SolidLoss) of smaller parts. More could lose larger ones unannounced.
const DEVIATIONS_TO_A_SAMPLED_CELL: f64 = 1.5;
/// A default cell grows until marching cubes gives about this many triangles. More would keep
/// thinner parts, and take longer.
const DEFAULT_TRIANGLES: f64 = 2e6;
/// The factor by which it grows at each try. Rounding down to two digits could undo less than 1.1.
const CELL_GROWTH: f64 = 1.101;
/// How far the least default cell stays above the limit on cells, so that it can be rounded down.
const LIMIT_MARGIN: f64 = 1.2;

/// A cell that is known to be within the limits.
#[derive(Clone, Copy)]
pub(super) struct Resolution {
    pub cell: f64,
    /// The cell that was given, or else one that would keep every part. `cell` may be larger.
    wanted: f64,
    /// About how many vertices marching cubes will give.
    pub vertices: f64,
}

impl Resolution {
    /// Checks the `given` cell, or chooses one. Parts thinner than `negligible` do not count.
    pub fn new(
        program: &Program,
        bounds: Bounds,
        given: Option<f64>,
        negligible: f64,
        monitor: &Monitor,
    ) -> Result<Self> {
        let longest = bounds.longest();
        let least = round_down(LIMIT_MARGIN * longest / limits::GRID_SIDE.most as f64);
        let deviation = program.smoothest / program.unit;
        let is_sampled = program.field.is_mesh_or_voxels();
        let mut wanted = given.unwrap_or_else(|| {
            let makeup = program.field.makeup();
            let is_unknown = program.has_fine_detail && (makeup.has_formula || !makeup.has_sharp);
            let across = if is_unknown { FORMULA_CELLS } else { FEWEST_CELLS };
            let deviations = if is_sampled { DEVIATIONS_TO_A_SAMPLED_CELL } else { 1.0 };
            round_down((deviations * deviation).min(longest / across))
        });
        let mut cell = given.unwrap_or(wanted.max(least));
        let too_fine = move |error: Error| {
            error.about(format!("a cell of {wanted} is too small")).with_setting(Setting::Cell)
        };
        let grid = &CellGrid::new(bounds, cell).map_err(too_fine)?;
        let sampler = Sampler { executor: &Cpu, program, grid, monitor };
        let scatter = search::Scatter::new(sampler)?;
        let projected_areas = scatter.projected_areas(sampler)?;
        let vertices = |cell: f64| {
            let pitch = CellGrid::pitch(bounds, cell);
            projected_areas.dot(pitch) / pitch.element_product()
        };
        if given.is_none() {
            let thinnest = || thickness::cell_for(sampler, &scatter, negligible);
            if program.has_fine_detail || program.has_cuts {
                wanted = wanted.min(thinnest());
            } else if wanted > deviation {
                wanted = wanted.min(thinnest().max(round_down(deviation)));
            }
            cell = wanted.max(least);
            while 2.0 * vertices(cell) > DEFAULT_TRIANGLES && cell < longest {
                cell = round_down(CELL_GROWTH * cell);
            }
        }
        let vertices = vertices(cell);
        limits::MESH_TRIANGLES.check_estimate(2.0 * vertices).map_err(too_fine)?;
        let grid = &CellGrid::new(bounds, cell)?;
        if grid.blocks().as_dvec3().element_product() > limits::MESH_BLOCKS.most as f64 {
            let blocks = search::block_count(Sampler { grid, ..sampler })?;
            limits::MESH_BLOCKS.check_estimate(blocks).map_err(too_fine)?;
        }
        Ok(Self { cell, wanted, vertices })
    }

    /// Whether the cell had to grow so far that parts may be lost. The cell that is wanted has some
    /// room to spare.
    pub fn is_too_coarse(&self) -> bool {
        /// Less warns of solids that lose nothing, and more is silent when a thin wall gets holes.
        const ROOM: f64 = 1.5;
        self.cell > ROOM * self.wanted
    }

    /// Says so if it is [too coarse](Self::is_too_coarse).
    pub fn notice(&self) -> Option<Notice> {
        let Self { cell, wanted, .. } = self;
        let message = format!(
            "no cell was given, so it is {cell}, to keep the job small; a cell of {wanted} would \
             keep the thinnest parts too"
        );
        self.is_too_coarse()
            .then(|| Notice::new(NoticeKind::Loss, message).with_setting(Setting::Cell))
    }
}
