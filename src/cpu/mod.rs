//! The threaded CPU back end, for machines with no adapter.
//!
//! It runs the same programs as the GPU, with fields in `f64`, and draws the same pictures.

mod facets;
mod field;
mod light;
mod march;
mod outline;
mod paint;
mod solid;

use glam::{DAffine3, DVec2, DVec3, Vec2, Vec4};
use rayon::prelude::*;

use crate::Result;
use crate::back_end::{BackEnd, Hit};
use crate::flatten::{Block, Picture, Program};
use crate::model::{Jet, Net, Spot};
use facets::Faceted;
pub(crate) use field::{colored_jet, jet};
use march::Implicit;

pub(crate) struct Cpu;

impl BackEnd for Cpu {
    fn edge_cost(&self) -> f64 {
        5.0
    }

    fn evaluate(&self, program: &Program, points: &[DVec3]) -> Result<Vec<Jet>> {
        Ok(points.par_iter().map(|point| jet(program, *point)).collect())
    }

    fn spots(&self, net: &Net, at: &[DVec2]) -> Result<Vec<Spot>> {
        Ok(at.par_iter().map(|at| net.at(*at)).collect())
    }

    fn sample(
        &self,
        program: &Program,
        frame: &DAffine3,
        block: Block,
        sink: &mut dyn FnMut(&[f32]) -> Result<()>,
    ) -> Result<()> {
        let (frame, [width, height, _]) = (block.local(frame), block.size);
        let mut values = vec![0.0f32; block.len()];
        values.par_chunks_mut(width).enumerate().for_each(|(row, values)| {
            let start = frame.transform_point3(DVec3::new(
                0.0,
                (row % height) as f64,
                (row / height) as f64,
            ));
            for (column, value) in values.iter_mut().enumerate() {
                *value = jet(program, start + frame.x_axis * column as f64).value as f32;
            }
        });
        sink(&values)
    }

    fn draw(&self, picture: &Picture, block: Block) -> Result<Vec<[u8; 4]>> {
        Ok(match picture {
            Picture::Flat { program, canvas } => paint::draw(program, canvas, block),
            Picture::Facets { hierarchy, stage } => {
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
            Picture::Facets { hierarchy, stage } => {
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
