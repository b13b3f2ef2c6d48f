//! The lattice of a solid's bricks, and the filter that widens the narrow kernel to the real one.

use glam::{DAffine3, DMat4, DVec3, DVec4, UVec3};

use crate::Smoothing;
use crate::basis::{cubic_splines, step_and_slope};
use crate::flatten::rescaled;

/// The cells along a brick. With the three more that cubic splines need, a row of its coefficients
/// is one texel.
pub(super) const BRICK: u32 = 5;
pub(super) const SIDE: usize = BRICK as usize + 3;
/// The bricks along a chunk, and its cells.
pub(super) const CHUNK: u32 = 8;
pub(super) const CHUNK_CELLS: u32 = CHUNK * BRICK;
/// What 0 and 1 are stored as. Coefficients may lie outside the range of the values.
pub(super) const ZERO: u16 = 1 << 14;
pub(super) const ONE: u16 = 3 << 14;
/// The filter's taps to each side of its middle.
pub(super) const REACH: usize = 4;

/// The cells to the kernel's σ. With fewer, thin walls miss the stated accuracy. More cost time and
/// memory by their square.
const CELLS_TO_A_DEVIATION: f64 = 1.5;
/// The cells round the solid's box. The spline is 0 in the outermost.
const MARGIN: f64 = 8.0;
/// A side of at least so many cells is made a whole number of half cells. The faces at both its ends
/// are then exactly in place, by symmetry. With fewer, the cells would get too small for the filter.
const FEWEST_FITTED_CELLS: f64 = 5.0;
/// The bricks that one square cell of surface takes: the kernel's width in bricks, over a brick's face.
const BRICKS_TO_A_SQUARE_CELL: f64 = 0.14;
/// The filter is fitted to faces at so many offsets from a node, at so many places in each cell.
const FIT_SAMPLES: usize = 6;

/// The weights of a symmetric filter, from its middle outward.
pub(super) type Filter = [f32; REACH + 1];

/// Evenly spaced nodes round a solid. In its coordinates they lie at whole numbers from 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    origin: DVec3,
    /// The cells to one of the solid's units, along each axis.
    pub density: DVec3,
    /// The cells along each axis.
    cells: DVec3,
    smoothings: [Smoothing; 3],
}

impl Lattice {
    /// The lattice for a solid between two corners, with a smoothing along each axis.
    pub fn new([low, high]: [DVec3; 2], smoothings: [Smoothing; 3]) -> Self {
        let least = CELLS_TO_A_DEVIATION / DVec3::from(smoothings.map(Smoothing::deviation));
        let size = high - low;
        let fitted = (2.0 * size * least).ceil() / (2.0 * size);
        let density =
            DVec3::select((size * least).cmpge(DVec3::splat(FEWEST_FITTED_CELLS)), fitted, least);
        let cells = size * density + 2.0 * MARGIN;
        Self { origin: low - MARGIN / density, density, cells, smoothings }
    }

    /// A point of the solid in the lattice's coordinates.
    #[inline]
    pub fn inward(&self, point: DVec3) -> DVec3 {
        (point - self.origin) * self.density
    }

    /// `frame`, followed by the map to the lattice's coordinates.
    pub fn after(&self, frame: &DAffine3) -> DAffine3 {
        rescaled(frame, self.origin, self.density)
    }

    /// About the most bricks' worth of memory that a surface of so many square cells takes.
    pub fn brick_estimate(&self, area: f64) -> f64 {
        let places = |side: u32| (self.cells / f64::from(side)).ceil().element_product();
        // A chunk's place in the grid takes little memory, but about as long to sweep as a brick.
        (area * BRICKS_TO_A_SQUARE_CELL).min(places(BRICK)) + places(CHUNK_CELLS) / 16.0
    }

    /// The chunks along each axis.
    pub(super) fn chunks(&self) -> UVec3 {
        (self.cells / f64::from(CHUNK_CELLS)).ceil().as_uvec3()
    }

    pub(super) fn filters(&self) -> [Filter; 3] {
        [0, 1, 2].map(|axis| filter(self.smoothings[axis], self.density[axis]))
    }
}

/// The narrow field at a node that lies this far inside a flat face. The narrow kernel is the
/// quadratic B-spline on three cells.
#[inline]
pub(super) fn narrow_step(depth: f64) -> f64 {
    step_and_slope(3, 2.0 * depth).0
}

/// The filter whose spline is nearest, by least squares, to the smooth step across a flat face.
///
/// At degree 3, with three cells to 2δ, three box filters would give the exact values at the nodes.
/// This also turns values into coefficients, and serves every degree and pitch.
fn filter(smoothing: Smoothing, density: f64) -> Filter {
    let (mut normal, mut right) = (DMat4::ZERO, DVec4::ZERO);
    let share = |index: usize| (index as f64 + 0.5) / FIT_SAMPLES as f64;
    for face in (0..FIT_SAMPLES).map(share) {
        // The other half of the step is the mirror image of this one.
        for depth in (0..MARGIN as usize * FIT_SAMPLES).map(share) {
            let place = face + depth;
            let [weights, _] = cubic_splines(place.fract());
            let spline = |shift: f64| {
                let nodes = DVec4::new(-1.0, 0.0, 1.0, 2.0) + place.floor() + shift;
                (nodes - face).map(narrow_step).dot(weights)
            };
            // The middle tap is 1 less all the others, so that a constant stays as it is.
            let gains = DVec4::new(1.0, 2.0, 3.0, 4.0)
                .map(|tap| spline(tap) + spline(-tap) - 2.0 * spline(0.0));
            normal += DMat4::from_cols_array_2d(&gains.to_array().map(|own| (gains * own).into()));
            right += gains * (smoothing.step(depth / density) - spline(0.0));
        }
    }
    let taps = normal.inverse() * right;
    [1.0 - 2.0 * taps.element_sum(), taps.x, taps.y, taps.z, taps.w].map(|tap| tap as f32)
}
