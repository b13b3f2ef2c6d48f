//! Finding the blocks of cells that the surface passes through.
//!
//! Interval arithmetic rules most of space out. What is left is sampled, and the surface is then
//! followed from block to block, so it closes even if a block was passed over.

use std::collections::{HashMap, HashSet};

use glam::{DVec3, UVec3};
use rayon::prelude::*;

use super::block::{NODES, STRIDES, SurfaceBlock, node_offset};
use super::grid::{BLOCK, CellGrid};
use super::sampler::Sampler;
use crate::bounds::octant;
use crate::util::sequence::{quasi_random_3d, thin};
use crate::{Bounds, Result, limits};

/// The blocks that are sampled at a time, and the cubes that are split at a time. More keep a GPU
/// and the threads busier; fewer let a job be cancelled sooner.
const BATCH: usize = 2048;
const SPLIT_BATCH: usize = 4096;
/// The area is estimated from so many short lines, scattered over at least so many cubes. More of
/// either give a closer estimate, and delay the start of every job.
const ESTIMATE_LINES: usize = 24_000;
const ESTIMATE_CUBES: usize = 4000;
/// A cube's side over the length of such a line. Shorter lines miss fewer thin walls by crossing
/// both their faces, but fewer of them cross anything.
const LINES_ALONG_A_CUBE: f64 = 32.0;
/// The cubes at each level that the estimate of the blocks follows down. More are slower and surer.
const FOLLOWED_CUBES: usize = 2000;

/// The level of the one cube that holds all the blocks.
fn top_level(grid: &CellGrid) -> u32 {
    grid.blocks().max_element().next_power_of_two().ilog2()
}

/// The parts of these cubes, one `level` down, that may hold surface.
fn subdivide(sampler: Sampler, cubes: &[UVec3], level: u32) -> Result<Vec<UVec3>> {
    let Sampler { program, grid, .. } = sampler;
    let may_hold_surface = |cube: &UVec3| {
        let span = grid.span(*cube, level);
        let [low, high] = span.map(|node| grid.inward(program, grid.node(node)));
        span[0].cmplt(span[1]).all() && {
            let range = program.range(low.midpoint(high), (high - low) / 2.0);
            let is_full = sampler.is_inside(range.low) && grid.is_uncut(span);
            (sampler.is_inside(range.high) || range.high.is_nan()) && !is_full
        }
    };
    let children = |cube: &UVec3| {
        let first = *cube * 2;
        (0..8).map(move |i| first + octant(i))
    };
    let mut parts = Vec::new();
    for cubes in cubes.chunks(SPLIT_BATCH) {
        sampler.monitor.check()?;
        parts.par_extend(cubes.par_iter().flat_map_iter(children).filter(may_hold_surface));
        limits::MESH_BLOCKS.recheck(parts.len())?;
    }
    Ok(parts)
}

/// The cubes that may hold surface, and their level: single blocks, unless `enough` come sooner.
fn candidates(sampler: Sampler, enough: usize) -> Result<(Vec<UVec3>, u32)> {
    let (mut cubes, mut level) = (vec![UVec3::ZERO], top_level(sampler.grid));
    while level > 0 && cubes.len() < enough {
        level -= 1;
        cubes = subdivide(sampler, &cubes, level)?;
    }
    Ok((cubes, level))
}

/// About how many blocks may hold surface, from following a few cubes down each level.
pub(super) fn block_count(sampler: Sampler) -> Result<f64> {
    let (mut cubes, mut weight) = (vec![UVec3::ZERO], 1.0);
    for level in (0..top_level(sampler.grid)).rev() {
        weight *= thin(&mut cubes, FOLLOWED_CUBES);
        cubes = subdivide(sampler, &cubes, level)?;
    }
    Ok(weight * cubes.len() as f64)
}

/// The box of a cube of 2^`level` blocks each way.
fn extent(grid: &CellGrid, cube: UVec3, level: u32) -> Bounds {
    let [min, max] = grid.span(cube, level).map(|node| grid.node(node));
    Bounds { min, max }
}

/// Points scattered evenly over the cubes that may hold surface.
pub(super) struct Scatter {
    cubes: Vec<UVec3>,
    level: u32,
}

impl Scatter {
    pub fn new(sampler: Sampler) -> Result<Self> {
        let (cubes, level) = candidates(sampler, ESTIMATE_CUBES)?;
        Ok(Self { cubes, level })
    }

    /// One of `count` points, with the volume of its cube.
    pub fn point(&self, grid: &CellGrid, index: usize, count: usize) -> Option<(DVec3, f64)> {
        let home = extent(grid, *self.cubes.get(index * self.cubes.len() / count)?, self.level);
        Some((home.min + home.size() * quasi_random_3d(index), home.size().element_product()))
    }

    /// About the area of the surface as projected along each axis, counting every layer.
    ///
    /// The share of short lines along an axis that cross the surface is that area, times their
    /// length, over the volume that they are scattered in.
    pub fn projected_areas(&self, sampler: Sampler) -> Result<DVec3> {
        let grid = sampler.grid;
        let length = grid.pitch * (f64::from(BLOCK << self.level) / LINES_ALONG_A_CUBE).max(1.0);
        let lines: Vec<(DVec3, f64)> =
            (0..ESTIMATE_LINES).filter_map(|line| self.point(grid, line, ESTIMATE_LINES)).collect();
        let ends = |line: usize| {
            [-0.5, 0.5].map(|side| lines[line].0 + DVec3::AXES[line % 3] * length * side)
        };
        let points: Vec<DVec3> = (0..lines.len()).flat_map(ends).collect();
        let jets = sampler.evaluate(points.par_iter().copied())?;
        let is_inside = |end: usize| {
            let point = points[end];
            sampler.is_inside(jets[end].value)
                && point.clamp(grid.bounds.min, grid.bounds.max) == point
        };
        let crossing =
            (0..lines.len()).filter(|line| is_inside(2 * line) != is_inside(2 * line + 1));
        let volumes: DVec3 = crossing.map(|line| DVec3::AXES[line % 3] * lines[line].1).sum();
        Ok(volumes / length * (3 * self.cubes.len()) as f64 / ESTIMATE_LINES as f64)
    }
}

/// The blocks from which to start following the surface.
fn seeds(sampler: Sampler) -> Result<Vec<UVec3>> {
    let Sampler { program, grid, .. } = sampler;
    let (blocks, _) = candidates(sampler, usize::MAX)?;
    let reach = grid.pitch * f64::from(BLOCK) / 2.0 * program.unit;
    if reach.max_element() > program.detail() {
        return Ok(blocks);
    }
    // The field is nearly linear across so small a block, so its middle tells enough.
    let mut near = Vec::new();
    for blocks in blocks.chunks(BATCH * NODES) {
        let middles = blocks.par_iter().map(|block| extent(grid, *block, 0).centre());
        for (block, jet) in blocks.iter().zip(sampler.evaluate(middles)?) {
            let is_cut = || !grid.is_uncut(grid.span(*block, 0));
            if (jet.value - 0.5).abs() <= jet.gradient.abs().dot(reach) || is_cut() {
                near.push(*block);
            }
        }
    }
    Ok(near)
}

/// Every block that the surface crosses, in an order that keeps neighbours near each other.
pub(super) fn surface_blocks(sampler: Sampler) -> Result<Vec<SurfaceBlock>> {
    let mut queue = seeds(sampler)?;
    let mut queued: HashSet<u64> = queue.iter().copied().map(morton_code).collect();
    let (mut crossed, mut done, mut vertices) = (Vec::<SurfaceBlock>::new(), 0, 0);
    while done < queue.len() {
        sampler.monitor.report("finding the surface", done as f64 / queue.len() as f64)?;
        let blocks = &queue[done..queue.len().min(done + BATCH)];
        let known = crossed.len();
        sample(sampler, blocks, |_| 0, &mut crossed)?;
        done += blocks.len();
        for found in &crossed[known..] {
            vertices += found.guesses.len();
            queue.extend(found.neighbours().filter(|block| queued.insert(morton_code(*block))));
        }
        limits::MESH_TRIANGLES.recheck(2 * vertices)?;
    }
    crossed.par_sort_by_cached_key(|found| morton_code(found.index));
    Ok(crossed)
}

/// Samples anew the blocks that hold these nodes, which count as on the other side of the surface.
pub(super) fn flip(
    sampler: Sampler,
    crossed: &mut Vec<SurfaceBlock>,
    nodes: &HashSet<UVec3>,
) -> Result<()> {
    let mut flipped: HashMap<UVec3, u128> = HashMap::new();
    for node in nodes {
        // A node on a block's low faces is also in the blocks below.
        for block in (0..8).map(|corner| (*node - octant(corner)) / BLOCK) {
            let bit = (*node - block * BLOCK).dot(STRIDES.map(|stride| stride as u32).into());
            *flipped.entry(block).or_default() |= 1 << bit;
        }
    }
    crossed.retain(|block| !flipped.contains_key(&block.index));
    for blocks in flipped.keys().copied().collect::<Vec<_>>().chunks(BATCH) {
        sample(sampler, blocks, |block| flipped[&block], crossed)?;
    }
    crossed.par_sort_by_cached_key(|found| morton_code(found.index));
    Ok(())
}

/// Adds those of the blocks that the surface crosses to `crossed`.
fn sample(
    sampler: Sampler,
    blocks: &[UVec3],
    flipped: impl Fn(UVec3) -> u128 + Sync,
    crossed: &mut Vec<SurfaceBlock>,
) -> Result<()> {
    let node = |index: usize| blocks[index / NODES] * BLOCK + node_offset(index % NODES);
    let nodes =
        (0..blocks.len() * NODES).into_par_iter().map(|index| sampler.grid.node(node(index)));
    let jets = sampler.evaluate(nodes)?;
    let sampled = blocks.par_iter().zip(jets.par_chunks(NODES));
    crossed.par_extend(
        sampled
            .filter_map(|(block, jets)| SurfaceBlock::new(sampler, *block, jets, flipped(*block))),
    );
    Ok(())
}

/// A block's Morton code: the bits of its three indices, interleaved.
pub(crate) fn morton_code(block: UVec3) -> u64 {
    let spaced = |index: u32| {
        let steps =
            [(16, 0xff00_00ff), (8, 0xf0_0f00_f00f), (4, 0xc30_c30c_30c3), (2, 0x2492_4924_9249)];
        steps.iter().fold(u64::from(index), |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    spaced(block.x) | spaced(block.y) << 1 | spaced(block.z) << 2
}
