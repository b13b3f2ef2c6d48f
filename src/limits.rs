//! The stated limits on input. The manual lists the same figures.

use crate::util::digits::round_down;
use crate::{Error, Result};

/// The most that is accepted of one thing.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub what: &'static str,
    pub most: u64,
}

const fn limit(what: &'static str, most: u64) -> Limit {
    Limit { what, most }
}

pub(crate) const FILE_BYTES: Limit = limit("bytes in a file", 512 << 20);
pub(crate) const EDGES: Limit = limit("edges", 4_000_000);
pub(crate) const SOLID_TRIANGLES: Limit = limit("triangles in a polyhedron", 10_000_000);
pub(crate) const SOLID_POINTS: Limit = limit("points of a polyhedron", 30_000_000);
pub(crate) const MODEL_BYTES: Limit = limit("bytes of a 3MF file's models, unpacked", 2 << 30);
pub(crate) const OBJECTS: Limit = limit("objects in a 3MF file, counting each use", 1_000_000);
pub(crate) const CROSSINGS: Limit = limit("crossings of edges, by estimate", 2_000_000);
pub(crate) const FILE_DEPTH: Limit = limit("levels of nesting in a file", 256);
pub(crate) const JSON_DEPTH: Limit = limit("levels of arrays and objects", 127);
pub(crate) const TOML_DEPTH: Limit = limit("levels of lists and tables", 80);
pub(crate) const ELEMENTS: Limit = limit("elements in a drawing, counting each use", 1_000_000);
pub(crate) const EXPANSION: Limit = limit("bytes once unpacked or repeated", 64 << 20);
pub(crate) const COMPARISONS: Limit = limit("steps to resolve styles or overlaps", 200_000_000);
pub(crate) const VALUES: Limit = limit("values in a table, a scene or a DXF file", 32_000_000);
pub(crate) const LETTERS: Limit = limit("characters of text", 10_000);
pub(crate) const SECTIONS: Limit = limit("sections in a loft", 4096);
pub(crate) const FORMULA_DEPTH: Limit = limit("levels of nesting in a formula", 100);
pub(crate) const FORMULA_STEPS: Limit = limit("operations in a formula", 1_000_000);
pub(crate) const SHAPE_DEPTH: Limit = limit("levels of shapes within shapes", 64);
pub(crate) const SHAPE_USES: Limit = limit("shapes, counting each use", 200_000);
pub(crate) const PATH_POINTS: Limit = limit("points on a path", 2048);
pub(crate) const HELIX_TURNS: Limit = limit("turns of a helix", 10_000);
pub(crate) const HELIX_OVERLAP: Limit = limit("turns of a helix within its profile's height", 64);
pub(crate) const CONTROL_POINTS: Limit = limit("points of a curve or a surface", 100_000);
pub(crate) const OVERLAP: Limit = limit("control points within the radius of one place", 4096);
pub(crate) const PATCHES: Limit = limit("pieces of a curve or a surface, counting each use", 1000);
pub(crate) const TRIANGLES: Limit = limit("triangles in a picture of surfaces", 4_000_000);
pub(crate) const TENSOR_VALUES: Limit = limit("values in a tensor", 1 << 24);
pub(crate) const BRICKS: Limit = limit("bricks of samples near the surface", 2_000_000);
pub(crate) const IMAGE_SIDE: Limit = limit("pixels along a side of a picture", 16_384);
pub(crate) const GRID_SIDE: Limit = limit("cells along a side of a grid", 65_536);
pub(crate) const GRID_CELLS: Limit = limit("cells in a grid", 1 << 33);
pub(crate) const MESH_TRIANGLES: Limit = limit("triangles in a mesh", 60_000_000);
pub(crate) const MESH_BLOCKS: Limit = limit("blocks of cells near a surface", 50_000_000);
pub(crate) const TOLERANCES_ACROSS: Limit = limit("tolerances across an outline", 100_000_000);
pub(crate) const OUTLINE_CELLS: Limit = limit("cells along an outline", 20_000_000);

/// The largest coordinate or length. Its square, and the reverse, fit `f32`.
const MAGNITUDE: f64 = 1e15;

impl Limit {
    /// Refuses a count past the limit, naming both.
    pub fn check(self, count: impl TryInto<u64>) -> Result<()> {
        let count: u64 = count.try_into().unwrap_or(u64::MAX);
        if count <= self.most {
            return Ok(());
        }
        let Self { what, most } = self;
        Err(Error::limit(format!("too many {what}: {count}, and the limit is {most}")))
    }

    /// Refuses an estimate past the limit, naming it to no more digits than it is good for.
    pub fn check_estimate(self, count: f64) -> Result<()> {
        match count > self.most as f64 {
            true => self.check((round_down(count) as u64).max(self.most + 1)),
            false => Ok(()),
        }
    }

    /// Stops work whose estimate passed, once the count shows that it was far too low.
    pub fn recheck(self, count: usize) -> Result<()> {
        if count as u64 > self.most + self.most / 4 { self.check(count) } else { Ok(()) }
    }
}

/// Refuses NaN, infinity and coordinates too large to compute with.
pub(crate) fn coordinate(value: f64) -> Result<f64> {
    if !value.is_finite() {
        Err(Error::input(format!("{value} is not a finite number")))
    } else if value.abs() > MAGNITUDE {
        Err(Error::limit(format!("the number {value:e} is past the limit of ±{MAGNITUDE:e}")))
    } else {
        Ok(value)
    }
}

/// Refuses a length that is not above zero, or too small or large to compute with.
pub(crate) fn length(name: &str, value: f64) -> Result<f64> {
    if positive(name, value)? < 1.0 / MAGNITUDE {
        let least = 1.0 / MAGNITUDE;
        return Err(Error::limit(format!("{name} is {value:e}, below the limit of {least:e}")));
    }
    coordinate(value).map_err(|error| error.about(name))
}

/// Refuses a number that is not finite and above zero.
fn positive(name: &str, value: f64) -> Result<f64> {
    if value.is_finite() && value > 0.0 {
        Ok(value)
    } else {
        Err(Error::input(format!("{name} must be a finite number above 0, not {value}")))
    }
}
