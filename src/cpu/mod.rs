//! The threaded CPU back end, for machines with no adapter.
//!
//! It runs the same programs as the GPU, with fields in `f64`, and draws the same pictures:
//! [`paint`] in 2D and [`solid`] in 3D. A [`ray`] meets a field in [`march`] and triangles in
//! [`bvh`], and [`light`] shades what it found.

mod bvh;
mod light;
mod march;
mod paint;
mod pixels;
mod ray;
mod solid;

use glam::{DVec2, DVec3, UVec3};
use rayon::prelude::*;

use crate::Result;
use crate::bounds::{Block, PATCH, Patches};
use crate::compile::BATCH;
use crate::draw::Picture;
use crate::executor::{Executor, Hit};
use crate::math::Jet;
use crate::model::{Net, SurfaceJet};
use crate::program::Program;
use bvh::Triangles;
use march::Implicit;
pub(crate) use march::is_hidden;
#[cfg(feature = "viewer")]
pub(crate) use paint::adaptive::draw_adaptively;

/// As [`Executor::edge_cost`]. More builds tables for smaller jobs. It trades only speed.
const EDGE_COST: f64 = 5.0;

pub(crate) struct Cpu;

impl Executor for Cpu {
    fn edge_cost(&self) -> f64 {
        EDGE_COST
    }

    fn evaluate(&self, program: &Program, points: &[DVec3]) -> Result<Vec<Jet>> {
        Ok(points.par_iter().map(|point| program.jet(*point)).collect())
    }

    fn evaluate_net(&self, net: &Net, at: &[DVec2]) -> Result<Vec<SurfaceJet>> {
        Ok(at.par_iter().map(|at| net.at(*at)).collect())
    }

    fn sample(&self, program: &Program, patches: &Patches, values: &mut [f32]) -> Result<()> {
        let mut results = vec![0.0f32; patches.corners.len() * PATCH * PATCH];
        results.par_chunks_mut(PATCH * PATCH).zip(&patches.corners).for_each(
            |(results, corner)| {
                // A batch is two rows of four, which keeps its points close together.
                for first in (0..PATCH * PATCH / BATCH).map(|i| i / 2 * 2 * PATCH + i % 2 * 4) {
                    let places: [usize; BATCH] =
                        std::array::from_fn(|i| first + i / 4 * PATCH + i % 4);
                    let points = places.map(|place| {
                        let offset = UVec3::new((place % PATCH) as u32, (place / PATCH) as u32, 0);
                        patches.frame.transform_point3((UVec3::from(*corner) + offset).as_dvec3())
                    });
                    for (place, value) in places.into_iter().zip(program.values(&points)) {
                        results[place] = value as f32;
                    }
                }
            },
        );
        patches.scatter(&results, values);
        Ok(())
    }

    fn draw(&self, picture: &Picture, block: Block) -> Result<Vec<[u8; 4]>> {
        Ok(match picture {
            Picture::Flat { program, canvas } => paint::draw(program, canvas, block),
            Picture::TriangleMesh { bvh, uniforms } => {
                solid::draw(&Triangles { bvh, uniforms }, &uniforms.for_block(&block))
            }
            Picture::Solid { program, occupancy, uniforms } => {
                solid::draw(&Implicit { program, occupancy, uniforms }, &uniforms.for_block(&block))
            }
        })
    }

    fn trace(&self, picture: &Picture, block: Block) -> Result<Vec<Hit>> {
        Ok(match picture {
            Picture::Flat { .. } => Vec::new(),
            Picture::TriangleMesh { bvh, uniforms } => {
                solid::hits(&Triangles { bvh, uniforms }, &uniforms.for_block(&block))
            }
            Picture::Solid { program, occupancy, uniforms } => {
                solid::hits(&Implicit { program, occupancy, uniforms }, &uniforms.for_block(&block))
            }
        })
    }
}
