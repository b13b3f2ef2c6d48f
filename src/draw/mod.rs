//! What a back end is given to draw one picture.
//!
//! A 2D picture is a program and a [`Canvas`]. A 3D picture is [`SceneUniforms`], which hold the
//! camera and the lights, and a subject: a program with its occupancy grid, or triangles in a
//! [`Bvh`].

mod beams;
mod bvh;
mod canvas;
mod mesh;
pub(crate) mod tuning;
mod uniforms;

pub(crate) use beams::{BEAM, Beams};
pub(crate) use bvh::{Bvh, Triangle};
pub(crate) use canvas::{Canvas, Paint, RAMP, ramp};
pub(crate) use mesh::TriangleMesh;
pub(crate) use uniforms::{BLOCK_MARGIN, Look, RAY_EDGES, SceneUniforms};

use crate::bounds::Occupancy;
use crate::program::Program;

/// The smallest pixel of a 2D picture, in the program's units, that `f32` resolves: a few units in
/// the last place at 1000. Less keeps closer views on the GPU, with steps in their outlines.
const MIN_F32_PIXEL: f32 = 4e-4;

/// Everything that a back end needs to draw one picture.
pub(crate) enum Picture<'a> {
    Flat { program: Program<'a>, canvas: Canvas },
    Solid { program: Program<'a>, occupancy: std::sync::Arc<Occupancy>, uniforms: SceneUniforms },
    TriangleMesh { bvh: std::sync::Arc<Bvh>, uniforms: SceneUniforms },
}

impl Picture<'_> {
    /// Whether a 2D field is seen so close that `f32` would show as steps in its outline.
    pub fn needs_doubles(&self) -> bool {
        matches!(self, Self::Flat { canvas, .. } if canvas.paint.pixel < MIN_F32_PIXEL)
    }

    /// The program of a field's picture.
    pub fn program(&self) -> Option<&Program<'_>> {
        match self {
            Self::Flat { program, .. } | Self::Solid { program, .. } => Some(program),
            Self::TriangleMesh { .. } => None,
        }
    }

    /// How many of the picture's units make one of the shape's.
    pub fn unit(&self) -> f64 {
        match self {
            Self::Flat { program, .. } | Self::Solid { program, .. } => program.unit,
            Self::TriangleMesh { bvh, .. } => bvh.unit,
        }
    }
}
