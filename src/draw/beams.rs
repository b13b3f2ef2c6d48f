//! Which tiles of a picture can see the solid, and between which depths.
//!
//! A ray first meets the occupancy grid at a cell on the border of what is occupied. Each such cell
//! is projected on to the picture, and widens the range of depths of the tiles that it covers. A tile
//! that none covers casts no rays, and the others start theirs close to the surface.

use glam::{DVec3, Vec2, Vec3};

use super::uniforms::{NEAREST_SCALE, SceneUniforms};
use crate::bounds::Occupancy;

/// Pixels along a tile: one workgroup of `shaders/trace.wgsl`.
pub(crate) const BEAM: usize = 8;
/// What a cell's half side is multiplied by, to cover the rounding of rays and of the projection.
const CELL_MARGIN: f32 = 1.02;
const ALL_DEPTHS: [f32; 2] = [-1e30, 1e30];

/// The tiles of one block.
pub(crate) struct Beams {
    columns: usize,
    /// Each tile's nearest and farthest depth, row by row. They are reversed if it sees nothing.
    pub depths: Vec<[f32; 2]>,
}

impl Beams {
    /// Tiles that may see something at any depth.
    pub fn unbounded(uniforms: &SceneUniforms) -> Self {
        let [columns, rows] = uniforms.size.to_array().map(|side| (side as usize).div_ceil(BEAM));
        Self { columns, depths: vec![ALL_DEPTHS; columns * rows] }
    }

    pub fn new(occupancy: &Occupancy, uniforms: &SceneUniforms) -> Self {
        let mut beams = Self::unbounded(uniforms);
        let SceneUniforms { focus, right, up, back, convergence, pixel, low, cell, .. } = *uniforms;
        // From within the grid, a ray may start inside what is occupied.
        let eye = (focus + back / convergence.max(1e-20)).as_dvec3();
        let grid = occupancy.bounds.padded(DVec3::splat(2.0 * occupancy.cell));
        if eye.clamp(grid.min, grid.max) == eye {
            return beams;
        }
        beams.depths.fill([ALL_DEPTHS[1], ALL_DEPTHS[0]]);
        // To across, down and depth, with the first two in tiles at the focus.
        let tile = pixel * BEAM as f32;
        let axes =
            glam::Mat3A::from_cols((right / tile).into(), (-up / tile).into(), (-back).into());
        let (axes, middle) =
            (axes.transpose(), (uniforms.middle - uniforms.start.as_vec2()) / BEAM as f32);
        let reach = axes.abs() * Vec3::splat(CELL_MARGIN * cell / 2.0);
        let end = Vec2::new(beams.columns as f32, (beams.depths.len() / beams.columns) as f32);
        for place in occupancy.border() {
            let centre = axes * (low - focus + (Vec3::from(place.map(f32::from)) + 0.5) * cell);
            let (least, most) = (centre - reach, centre + reach);
            let scales = Vec2::ONE + Vec2::new(least.z, most.z) * convergence;
            let [first, last] = if scales.y <= 0.0 {
                continue;
            } else if scales.x < NEAREST_SCALE {
                [Vec2::ZERO, end]
            } else {
                let (shrink, least, most) = (scales.recip(), least.truncate(), most.truncate());
                let first = (least * shrink.x).min(least * shrink.y);
                [middle + first, middle + (most * shrink.x).max(most * shrink.y)]
            };
            if last.min_element() < 0.0 || first.cmpge(end).any() {
                continue;
            }
            let [first, last] =
                [first.max(Vec2::ZERO), last.min(end - 0.5)].map(|at| at.as_ivec2());
            for row in first.y as usize..last.y as usize + 1 {
                let row = &mut beams.depths[row * beams.columns..];
                for [near, far] in &mut row[first.x as usize..last.x as usize + 1] {
                    *near = if least.z < *near { least.z } else { *near };
                    *far = if most.z > *far { most.z } else { *far };
                }
            }
        }
        beams
    }

    /// The depths at which a pixel may see something.
    #[inline]
    pub fn at(&self, [x, y]: [usize; 2]) -> [f32; 2] {
        self.depths[y / BEAM * self.columns + x / BEAM]
    }

    /// The first pixel of each tile that may see something.
    pub fn visible(&self) -> impl Iterator<Item = [usize; 2]> {
        let corner = |index: usize| [index % self.columns * BEAM, index / self.columns * BEAM];
        let tiles = self.depths.iter().enumerate().filter(|(_, [near, far])| near <= far);
        tiles.map(move |(index, _)| corner(index))
    }
}
