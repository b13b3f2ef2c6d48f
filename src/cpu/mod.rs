//! The threaded CPU back end, for machines with no adapter.
//!
//! It runs the same programs as the GPU, with fields in `f64`, and draws the same pictures.

mod facets;
mod light;
mod march;
mod paint;
mod solid;

use glam::{DVec2, DVec3, Vec2, Vec4};
use rayon::prelude::*;

use crate::Result;
use crate::bounds::{Block, PATCH, Patches};
use crate::draw::Picture;
use crate::executor::{Executor, Hit};
use crate::math::Jet;
use crate::model::{Net, SurfaceJet};
use crate::program::Program;
use facets::Faceted;
use march::Implicit;

pub(crate) struct Cpu;

impl Executor for Cpu {
    fn edge_cost(&self) -> f64 {
        5.0
    }

    fn evaluate(&self, program: &Program, points: &[DVec3]) -> Result<Vec<Jet>> {
        Ok(points.par_iter().map(|point| program.jet(*point)).collect())
    }

    fn spots(&self, net: &Net, at: &[DVec2]) -> Result<Vec<SurfaceJet>> {
        Ok(at.par_iter().map(|at| net.at(*at)).collect())
    }

    fn sample(&self, program: &Program, patches: &Patches, values: &mut [f32]) -> Result<()> {
        let mut results = vec![0.0f32; patches.corners.len() * PATCH * PATCH];
        results.par_chunks_mut(PATCH * PATCH).zip(&patches.corners).for_each(
            |(results, corner)| {
                let [x, y, z] = corner.map(|index| index as usize);
                for row in 0..PATCH.min(patches.size[1] - y) {
                    for column in 0..PATCH.min(patches.size[0] - x) {
                        let cell = DVec3::from([x + column, y + row, z].map(|index| index as f64));
                        results[row * PATCH + column] =
                            program.jet(patches.frame.transform_point3(cell)).value as f32;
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
            Picture::TriangleMesh { hierarchy, stage } => {
                solid::draw(&Faceted { hierarchy, stage }, &stage.for_block(&block))
            }
            Picture::Solid { program, occupancy, stage } => {
                solid::draw(&Implicit { program, occupancy, stage }, &stage.for_block(&block))
            }
        })
    }

    fn trace(&self, picture: &Picture, block: Block) -> Result<Vec<Hit>> {
        Ok(match picture {
            Picture::Flat { .. } => vec![None; block.len()],
            Picture::TriangleMesh { hierarchy, stage } => {
                solid::hits(&Faceted { hierarchy, stage }, &stage.for_block(&block))
            }
            Picture::Solid { program, occupancy, stage } => {
                solid::hits(&Implicit { program, occupancy, stage }, &stage.for_block(&block))
            }
        })
    }
}

/// Something for each pixel, row by row, worked out on all threads.
fn for_pixels<T: Send>(
    [width, height]: [usize; 2],
    pixel: impl Fn(usize, usize) -> T + Sync,
) -> Vec<T> {
    (0..width * height)
        .into_par_iter()
        .with_max_len(1024)
        .map(|index| pixel(index % width, index / width))
        .collect()
}

/// A turned grid of side × side samples, no two in one row or column.
fn sample_offsets(side: u32) -> impl Iterator<Item = Vec2> {
    let count = side as f32;
    (0..side * side).map(move |index| {
        let cell = Vec2::new((index % side) as f32, (index / side) as f32);
        (cell + Vec2::new(cell.y + 0.5, count - cell.x - 0.5) / count) / count
    })
}

fn to_bytes(color: Vec4) -> [u8; 4] {
    color.to_array().map(|part| (part * 255.0 + 0.5) as u8)
}

fn unpremultiplied(color: Vec4) -> glam::Vec3 {
    (color.truncate() / color.w.max(1e-6)).saturate()
}
