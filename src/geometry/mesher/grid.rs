//! The planes that cut a solid's box into cells.
//!
//! Every plane lies at a number that `f32` holds, and every vertex stays a gap away from the planes
//! that it is not on. Rounding therefore moves a vertex only along its edge, and never onto
//! another.

use glam::{DVec3, UVec3};

use crate::geometry::rounding::{F32_STEPS_TO_A_TOLERANCE, local_origin, spacing};
use crate::program::Program;
use crate::util::digits::significant;
use crate::{Bounds, Error, Result, Setting, limits};

/// Cells along a block, the unit in which the surface is looked for. Its 5³ nodes fit a `u128`.
pub(super) const BLOCK: u32 = 4;
/// The least distance from a vertex to a node, in cells. More avoids slivers, but may hold a vertex
/// that far off the surface.
const GAP: f64 = 1.0 / 512.0;
/// However thin the box is, it has this many cells across, so that a thin plate keeps its rims.
const FEWEST_CELLS: f64 = 12.0;
/// The first and last cells' widths. Irregular ones keep the planes off faces at round coordinates.
const END_CELLS: [f64; 2] = [0.618, 0.773];
/// With fewer `f32` numbers than this across a cell, the grid gets a local origin. More would keep
/// vertices closer, but move more STL files away from their true place.
const F32_STEPS_TO_A_CELL: f64 = 256.0;

/// How far an enclosing grid reaches past its box, in cells. It puts the box's faces well between
/// the first two planes.
const ENCLOSING_MARGIN: f64 = 0.37;

/// The nodes of marching cubes, as the crossings of three sets of planes.
pub(crate) struct CellGrid {
    /// What has been subtracted from the coordinates here.
    pub origin: DVec3,
    pub bounds: Bounds,
    /// The spacing of the planes along each axis.
    pub pitch: DVec3,
    /// The least distance from a vertex to a node, along each axis.
    pub gap: DVec3,
    /// The box that the solid is cut to, if the grid [encloses](Self::enclosing) one.
    pub clip: Option<Bounds>,
    /// The largest step between `f32` numbers along each axis.
    spacing: DVec3,
    /// The last plane within the bounds. The first is plane 1, and both are only a gap from them,
    /// so that a cap has sharp edges.
    last: UVec3,
    planes: [Vec<f64>; 3],
}

impl CellGrid {
    /// The spacing of the planes, which is at most `cell`.
    pub fn pitch(bounds: Bounds, cell: f64) -> DVec3 {
        let ends = END_CELLS[0] + END_CELLS[1];
        bounds
            .size()
            .map(|size| size / ((size / cell - ends).ceil().max(FEWEST_CELLS - 2.0) + ends))
    }

    pub fn new(bounds: Bounds, cell: f64) -> Result<Self> {
        Self::with_precision(bounds, cell, f64::INFINITY, GAP)
    }

    /// A grid for a mesh that will be fitted to `tolerance`. It reaches past the box, so that a cap
    /// is a face like any other, and it holds no vertex off the surface by more than rounding needs.
    pub fn enclosing(bounds: Bounds, cell: f64, tolerance: f64) -> Result<Self> {
        let padded = bounds.padded(Self::pitch(bounds, cell) * ENCLOSING_MARGIN);
        let grid = Self::with_precision(padded, cell, tolerance / F32_STEPS_TO_A_TOLERANCE, 0.0)?;
        // Rounding to a power of two may double the steps, and an origin may not halve them.
        let least = grid.spacing() * F32_STEPS_TO_A_TOLERANCE / 4.0;
        if tolerance < least {
            let least = significant(least, 1);
            return Err(Error::limit(format!(
                "a tolerance of {tolerance} is too small: the numbers of a mesh this large hold no less than about {least}"
            )).with_setting(Setting::Tolerance));
        }
        let clip = Bounds { min: bounds.min - grid.origin, max: bounds.max - grid.origin };
        Ok(Self { clip: Some(clip), ..grid })
    }

    /// `f32` must resolve `precision`, and `gap` is in cells.
    fn with_precision(bounds: Bounds, cell: f64, precision: f64, gap: f64) -> Result<Self> {
        limits::GRID_SIDE.check((bounds.longest() / cell).ceil() as u64)?;
        let pitch = Self::pitch(bounds, cell);
        let origin =
            local_origin(bounds, (pitch / F32_STEPS_TO_A_CELL).min(DVec3::splat(precision)));
        let spacing = spacing(bounds, origin);
        let gap = (pitch * gap).max(4.0 * spacing);
        let [min, max] = [bounds.min, bounds.max].map(|corner| (corner - origin).map(rounded));
        let mut last = UVec3::ZERO;
        let planes = [0, 1, 2].map(|axis| {
            let (low, high, pitch, gap) = (min[axis], max[axis], pitch[axis], gap[axis]);
            let inner = (0..).map(|index| low + (END_CELLS[0] + f64::from(index)) * pitch);
            let mut planes = vec![low - pitch, low + gap];
            planes.extend(inner.take_while(|plane| *plane < high - pitch / 2.0));
            last[axis] = planes.len() as u32;
            planes.push(high - gap);
            let count = planes.len().next_multiple_of(BLOCK as usize) + 1;
            planes.extend(
                (1..).map(|index| high + f64::from(index) * pitch).take(count - planes.len()),
            );
            planes.into_iter().map(rounded).collect()
        });
        Ok(Self {
            origin,
            bounds: Bounds { min, max },
            pitch,
            gap,
            clip: None,
            spacing,
            last,
            planes,
        })
    }

    /// The number of blocks along each axis.
    pub fn blocks(&self) -> UVec3 {
        self.last / BLOCK + 1
    }

    #[inline]
    pub fn node(&self, index: UVec3) -> DVec3 {
        let [x, y, z] = &self.planes;
        DVec3::new(x[index.x as usize], y[index.y as usize], z[index.z as usize])
    }

    /// Whether a node is within the bounds. All others count as outside the solid.
    #[inline]
    pub fn holds(&self, index: UVec3) -> bool {
        index.min_element() > 0 && index.cmple(self.last).all()
    }

    /// The nodes between two corners that are within the bounds.
    pub fn nodes_within(&self, low: DVec3, high: DVec3) -> impl Iterator<Item = UVec3> + use<> {
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let index = |at: f64| self.planes[axis].partition_point(|plane| *plane < at) as u32;
            index(low[axis]).max(1)..index(high[axis]).min(self.last[axis] + 1)
        });
        let rows = z.flat_map(move |z| y.clone().map(move |y| (y, z)));
        rows.flat_map(move |(y, z)| x.clone().map(move |x| UVec3::new(x, y, z)))
    }

    /// Whether no cap passes between these two corners.
    pub fn is_uncut(&self, [low, high]: [UVec3; 2]) -> bool {
        let is_within = |clip: Bounds| {
            self.node(low).cmpgt(clip.min).all() && self.node(high).cmplt(clip.max).all()
        };
        self.holds(low) && self.holds(high) && self.clip.is_none_or(is_within)
    }

    /// The largest step between the `f32` numbers of a vertex.
    pub fn spacing(&self) -> f64 {
        self.spacing.max_element()
    }

    /// A vertex as `f32` holds it. A coordinate that is 0 but for rounding becomes 0.
    #[inline]
    pub fn rounded(&self, point: DVec3) -> DVec3 {
        DVec3::select(point.abs().cmplt(self.spacing / 2.0), DVec3::ZERO, point)
            .as_vec3()
            .as_dvec3()
    }

    /// The first and last node of a cube of 2^`level` blocks each way.
    pub fn span(&self, cube: UVec3, level: u32) -> [UVec3; 2] {
        [cube, cube + 1].map(|corner| (corner << level).min(self.blocks()) * BLOCK)
    }

    /// A point in a program's coordinates.
    #[inline]
    pub fn inward(&self, program: &Program, point: DVec3) -> DVec3 {
        (point + (self.origin - program.origin)) * program.unit
    }
}

/// The nearest number that `f32` holds.
fn rounded(value: f64) -> f64 {
    f64::from(value as f32)
}
