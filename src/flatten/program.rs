//! A field as a tree of operations, with transforms and colours folded into the leaves.
//!
//! A program has coordinates of its own, in which the shape spans about ±1000. Each operation that
//! looks at the point has a frame, which maps those coordinates to the ones that it works in.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::leaf::{Leaf, Values};
use crate::model::formula::Formula;
use crate::model::{Axis, Interval, Operation, Track};
use crate::{Color, Field};

pub(crate) const SOLID_COLOR: Color = Color::rgb(0xd9, 0x82, 0x55);

/// Where parts meet, their colours mix by presence. A polygon's is its value. A formula's value
/// says nothing of where it is, so it has this little everywhere, and yields to any polygon.
pub(crate) const FORMULA_PRESENCE: f32 = 0.08;

pub(crate) struct Program<'a> {
    pub field: &'a Field,
    pub root: Op<'a>,
    pub leaves: Vec<Arc<Leaf>>,
    /// The program's coordinates are (point - origin) × unit.
    pub origin: DVec3,
    pub unit: f64,
    /// Whether values must be good to `f64`, not just to `f32`.
    pub is_exact: bool,
    /// The least σ of any kernel in it, in the program's units, or infinity if it has none.
    pub smoothest: f64,
    /// Whether a formula may have detail of any size.
    pub has_fine_detail: bool,
    /// Whether one part cuts another, which can leave a shell thinner than any kernel.
    pub has_cuts: bool,
    /// Its colour in linear light, if it has only one.
    pub color: Option<Vec3>,
}

pub(crate) enum Op<'a> {
    Constant {
        value: f64,
        color: Vec3,
    },
    /// The frame leads to the leaf's tiles.
    Outline {
        frame: DAffine3,
        leaf: usize,
        color: Vec3,
    },
    /// A partition's value, then its red, green, blue and presence.
    Tinted(Box<[Op<'a>; 5]>),
    Formula {
        frame: DAffine3,
        formula: &'a Formula,
        color: Vec3,
    },
    Tensor {
        frame: DAffine3,
        axes: &'a [Axis],
        values: &'a [f64],
        limits: Interval,
        color: Vec3,
    },
    /// Each part comes with whether it stays in [0, 1].
    Combine {
        operation: Operation,
        blend: f64,
        parts: Vec<(Op<'a>, bool)>,
    },
    /// Only z of the frame counts: the sections have frames of their own.
    Loft {
        frame: DAffine3,
        axis: &'a Axis,
        sections: Vec<Op<'a>>,
    },
    /// H(gain (inner − ½)), with the smooth step H of this degree.
    Step {
        gain: f64,
        degree: u32,
        inner: Box<Op<'a>>,
    },
    /// In these three, the profile's frames start from the 2D point that the operation makes.
    Revolve {
        frame: DAffine3,
        profile: Box<Op<'a>>,
    },
    Warp {
        frame: DAffine3,
        map: &'a [Formula; 2],
        profile: Box<Op<'a>>,
    },
    Sweep {
        frame: DAffine3,
        track: &'a Track,
        profile: Box<Op<'a>>,
    },
}

impl Program<'_> {
    /// A point of the field in the program's coordinates.
    pub fn inward(&self, point: DVec3) -> DVec3 {
        (point - self.origin) * self.unit
    }

    /// The most edges in any one tile.
    pub fn longest_edge_list(&self) -> usize {
        let longest = |leaf: &Arc<Leaf>| match &leaf.values {
            Values::Exact(tiles) => tiles.longest,
            Values::Table(_) => 0,
        };
        self.leaves.iter().map(longest).max().unwrap_or(0)
    }

    /// How many values all its tables hold.
    pub fn table_values(&self) -> usize {
        let values = |leaf: &Arc<Leaf>| match &leaf.values {
            Values::Exact(_) => 0,
            Values::Table(table) => table.value_count(),
        };
        self.leaves.iter().map(values).sum()
    }

    /// The size below which the field has no detail.
    pub fn detail(&self) -> f64 {
        if self.has_fine_detail || self.smoothest.is_infinite() { 0.0 } else { self.smoothest }
    }
}

/// `frame`, followed by (point - origin) × scale. Subtracting first keeps map coordinates' digits.
pub(super) fn rescaled(frame: &DAffine3, origin: DVec3, scale: DVec3) -> DAffine3 {
    DAffine3::from_mat3_translation(
        DMat3::from_diagonal(scale) * frame.matrix3,
        (frame.translation - origin) * scale,
    )
}
