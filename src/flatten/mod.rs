//! From the model to flat data that either back end can run.
//!
//! A field becomes a [`Program`]: a tree of operations whose transforms are folded into its
//! leaves. Each outline in it becomes per-tile edge lists, or a table where that is cheaper.
//! A picture adds a [`Canvas`] in 2D, or an [`Occupancy`] grid and a [`Stage`] in 3D.

mod block;
mod buffers;
mod cache;
mod canvas;
mod compile;
mod facets;
mod hierarchy;
mod leaf;
mod occupancy;
mod patches;
mod plan;
mod program;
mod pyramid;
mod range;
mod stage;
mod table;
mod tiles;

pub(crate) use block::{Block, octant};
pub(crate) use buffers::{Buffers, Quad, float_quad, frame_quads};
pub(crate) use cache::{Cache, Identity, Recent};
pub(crate) use canvas::{Canvas, Paint, RAMP, ramp};
pub(crate) use facets::Facets;
pub(crate) use hierarchy::{Hierarchy, Triangle};
pub(crate) use leaf::{Leaf, Values};
pub(crate) use occupancy::Occupancy;
pub(crate) use patches::{PATCH, Patches};
pub(crate) use plan::Purpose;
pub(crate) use program::{FORMULA_PRESENCE, Op, Program, SOLID_COLOR};
pub(crate) use stage::{APRON, Look, RAY_EDGES, Stage};
pub(crate) use table::{FLUSH, Page};
pub(crate) use tiles::Edge;

/// Everything that a back end needs to draw one picture.
pub(crate) enum Picture<'a> {
    Flat { program: Program<'a>, canvas: Canvas },
    Solid { program: Program<'a>, occupancy: std::sync::Arc<Occupancy>, stage: Stage },
    Facets { hierarchy: std::sync::Arc<Hierarchy>, stage: Stage },
}

impl Picture<'_> {
    /// Whether a 2D field is seen so close that `f32` would show as steps in its outline.
    pub fn needs_doubles(&self) -> bool {
        matches!(self, Self::Flat { canvas, .. } if canvas.paint.pixel < 4e-4)
    }

    /// The program of a field's picture.
    pub fn program(&self) -> Option<&Program<'_>> {
        match self {
            Self::Flat { program, .. } | Self::Solid { program, .. } => Some(program),
            Self::Facets { .. } => None,
        }
    }

    /// The picture's units to one of the shape's.
    pub fn unit(&self) -> f64 {
        match self {
            Self::Flat { program, .. } | Self::Solid { program, .. } => program.unit,
            Self::Facets { hierarchy, .. } => hierarchy.unit,
        }
    }
}
