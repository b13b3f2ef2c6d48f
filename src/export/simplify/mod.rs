//! Fewer triangles within a tolerance, by taking vertices out and closing the holes.
//!
//! No vertex moves, so those that stay are still on the true surface. Each one that goes is
//! remembered by the triangle that now stands for it, and errors therefore never add up. A pass
//! works on vertices that are not neighbours, all at once.

mod clearance;
mod fan;

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::{Mesh, Progress};
use clearance::Obstacles;
use fan::Fan;

const NONE: u32 = u32::MAX;
/// Passes go on while at least one vertex in so many is worth another try.
const WORTH_A_PASS: usize = 200;
/// Far more than it takes to bring millions of triangles down to tens.
const MOST_PASSES: usize = 400;

/// A mesh that is losing vertices.
struct Surface<'a> {
    mesh: &'a mut Mesh,
    /// Linked lists of the vertices that have gone: each triangle's first, and each one's next.
    first_gone: Vec<u32>,
    next_gone: Vec<u32>,
    /// The triangles round each vertex, one vertex after another, and where each vertex's begin.
    around: Vec<u32>,
    starts: Vec<u32>,
}

/// `mesh` is closed and manifold, and triangles that are near in its list are near in space.
pub(super) fn simplify(mesh: &mut Mesh, tolerance: f64, progress: Progress) {
    let (vertices, triangles) = (mesh.positions.len(), mesh.triangles.len());
    let (first_gone, next_gone) = (vec![NONE; triangles], vec![NONE; vertices]);
    let mut surface =
        Surface { mesh, first_gone, next_gone, around: Vec::new(), starts: Vec::new() };
    let mut untried = vec![true; vertices];
    for _ in 0..MOST_PASSES {
        let waiting = untried.iter().filter(|untried| **untried).count();
        if waiting * WORTH_A_PASS < surface.mesh.triangles.len() / 2 {
            break;
        }
        progress("simplifying", 1.0 - (waiting as f64 / vertices as f64).sqrt());
        surface.index();
        let chosen = surface.choose(&mut untried);
        let fans: Vec<Fan> =
            chosen.par_iter().filter_map(|vertex| Fan::new(&surface, *vertex, tolerance)).collect();
        let obstacles = Obstacles::new(surface.mesh, &fans);
        let clear: Vec<&Fan> = fans.par_iter().filter(|fan| obstacles.allow(fan)).collect();
        drop(obstacles);
        for fan in clear {
            fan.ring.iter().for_each(|vertex| untried[*vertex as usize] = true);
            surface.apply(fan);
        }
        surface.drop_unused_triangles();
    }
    drop_unused_vertices(mesh);
    weigh_normals(mesh);
}

impl Surface<'_> {
    fn index(&mut self) {
        let corners = self.mesh.triangles.as_flattened();
        self.starts.clear();
        self.starts.resize(self.mesh.positions.len() + 1, 0);
        corners.iter().for_each(|vertex| self.starts[*vertex as usize] += 1);
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.around.resize(corners.len(), 0);
        for (corner, vertex) in corners.iter().enumerate() {
            self.starts[*vertex as usize] -= 1;
            self.around[self.starts[*vertex as usize] as usize] = (corner / 3) as u32;
        }
    }

    fn around(&self, vertex: u32) -> &[u32] {
        let [start, end] = [0, 1].map(|next| self.starts[vertex as usize + next] as usize);
        &self.around[start..end]
    }

    /// The vertices that a triangle stands for.
    fn gone(&self, triangle: u32) -> impl Iterator<Item = u32> {
        let some = |vertex: u32| (vertex != NONE).then_some(vertex);
        let first = some(self.first_gone[triangle as usize]);
        std::iter::successors(first, move |vertex| some(self.next_gone[*vertex as usize]))
    }

    /// Untried vertices, no two of them neighbours.
    fn choose(&self, untried: &mut [bool]) -> Vec<u32> {
        let (mut chosen, mut is_neighbour) = (Vec::new(), vec![false; untried.len()]);
        for (vertex, untried) in (0u32..).zip(untried) {
            if *untried && !is_neighbour[vertex as usize] {
                *untried = false;
                chosen.push(vertex);
                for triangle in self.around(vertex) {
                    for corner in self.mesh.triangles[*triangle as usize] {
                        is_neighbour[corner as usize] = true;
                    }
                }
            }
        }
        chosen
    }

    fn apply(&mut self, fan: &Fan) {
        for slot in &fan.slots {
            self.mesh.triangles[*slot as usize] = [NONE; 3];
            self.first_gone[*slot as usize] = NONE;
        }
        for (slot, triangle) in fan.triangles() {
            self.mesh.triangles[slot as usize] = triangle;
        }
        for (vertex, slot) in &fan.homes {
            let first = &mut self.first_gone[*slot as usize];
            self.next_gone[*vertex as usize] = std::mem::replace(first, *vertex);
        }
    }

    fn drop_unused_triangles(&mut self) {
        let mut triangles = self.mesh.triangles.iter();
        self.first_gone.retain(|_| triangles.next().is_some_and(|triangle| triangle[0] != NONE));
        self.mesh.triangles.retain(|triangle| triangle[0] != NONE);
    }
}

fn drop_unused_vertices(mesh: &mut Mesh) {
    fn picked<T: Copy>(all: &[T], kept: &[usize]) -> Vec<T> {
        kept.iter().map(|index| all[*index]).collect()
    }
    let (mut kept, mut numbers) = (Vec::new(), vec![NONE; mesh.positions.len()]);
    for vertex in mesh.triangles.as_flattened_mut() {
        let number = &mut numbers[*vertex as usize];
        if *number == NONE {
            *number = kept.len() as u32;
            kept.push(*vertex as usize);
        }
        *vertex = *number;
    }
    mesh.triangles.shrink_to_fit();
    mesh.positions = picked(&mesh.positions, &kept);
    mesh.normals = picked(&mesh.normals, &kept);
    mesh.colors = mesh.colors().map(|colors| picked(colors, &kept));
}

/// Lets large triangles set the normals. The true normal on a rim would shade a flat face as curved.
fn weigh_normals(mesh: &mut Mesh) {
    let mut sums = vec![DVec3::ZERO; mesh.positions.len()];
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|vertex| mesh.point(vertex));
        triangle.iter().for_each(|vertex| sums[*vertex as usize] += (b - a).cross(c - a));
    }
    for (normal, sum) in mesh.normals.iter_mut().zip(sums) {
        *normal = sum.try_normalize().map_or(Vec3::from(*normal), |unit| unit.as_vec3()).into();
    }
}
