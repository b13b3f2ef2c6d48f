//! Triangles for a surface's lattice, and tubes that show curves and control nets.

use glam::{DQuat, DVec3, Vec3};

use crate::model::{Map, ParameterGrid};
use crate::{Bounds, Error, Result};

/// A vertex normal whose cosine with its triangle's is below this lies on a crease, and the
/// triangle's is used. More keeps gentler creases sharp, and shows more flat triangles.
const CREASE: f32 = 0.7;
/// More gives a rounder silhouette, in more triangles.
const TUBE_SIDES: usize = 12;
/// The angle, in radians, for which a tube gets one more ring at a bend, with the same trade.
const TUBE_BEND: f64 = 0.4;
/// Points of a tube closer than this many radii are merged. Less keeps segments whose direction is
/// mostly rounding.
const TUBE_MIN_SEGMENT: f64 = 0.05;
/// Neighbours closer than this fraction of the surface's size are welded. With less, `f32` rounding
/// leaves seams open; more collapses small triangles.
const WELD_DISTANCE: f64 = 2e-6;
/// Welded vertices keep their normal if theirs agree to this cosine. Less smooths over creases.
const WELD_COSINE: f32 = 0.999;
/// A derivative that would move a point less than this fraction of the size, over the whole domain,
/// gives no normal. Less trusts normals that are mostly rounding.
const MIN_DERIVATIVE: f64 = 1e-4;
/// Favours one diagonal of a quadrilateral, so that rounding does not decide ties.
const DIAGONAL_BIAS: f64 = 1.001;

#[derive(Default)]
pub(crate) struct TriangleMesh {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

#[derive(Clone, Copy)]
pub(crate) struct Vertex {
    pub position: DVec3,
    /// Zero where the surface has none: at a pole, a crease or a rim where a derivative vanishes.
    pub normal: Vec3,
    /// In linear light.
    pub color: Vec3,
}

impl TriangleMesh {
    /// Adds a surface. Neighbours that coincide become one vertex, so seams and poles are closed.
    pub fn add_surface(&mut self, map: &Map, lattice: &ParameterGrid, color: Vec3) {
        let (jets, size) = (&lattice.spots, lattice.bounds.longest());
        // A union-find forest of the lattice points that coincide.
        let mut parents: Vec<usize> = (0..jets.len()).collect();
        fn root(parents: &mut [usize], mut index: usize) -> usize {
            while parents[index] != index {
                parents[index] = parents[parents[index]];
                index = parents[index];
            }
            index
        }
        for pair in lattice.neighbours() {
            let [a, b] = pair.map(|end| root(&mut parents, end));
            if jets[a].position.distance(jets[b].position) <= WELD_DISTANCE * size {
                parents[a.max(b)] = a.min(b);
            }
        }
        let spans = map.parameters.each_ref().map(|own| own.domain[1] - own.domain[0]);
        let mut vertex_indices: Vec<u32> = Vec::with_capacity(jets.len());
        for (index, jet) in jets.iter().enumerate() {
            let moves =
                (0..2).all(|axis| jet.along[axis].length() * spans[axis] > MIN_DERIVATIVE * size);
            let normal = if moves { jet.normal().as_vec3() } else { Vec3::ZERO };
            match root(&mut parents, index) {
                _ if !lattice.has(index) => vertex_indices.push(u32::MAX),
                own if own == index => {
                    vertex_indices.push(self.vertices.len() as u32);
                    let color = jet.tinted(color).tint.truncate();
                    self.vertices.push(Vertex { position: jet.position, normal, color });
                }
                own => {
                    vertex_indices.push(vertex_indices[own]);
                    let shared = &mut self.vertices[vertex_indices[own] as usize].normal;
                    *shared *= f32::from(shared.dot(normal) > WELD_COSINE);
                }
            }
        }
        lattice.quads().for_each(|quad| self.add_quad(quad.map(|index| vertex_indices[index])));
        for triangle in lattice.triangles() {
            self.add_triangle(triangle.map(|index| vertex_indices[index]));
        }
    }

    /// Adds a tube with round ends along a line. Along one point, that is a sphere.
    pub fn add_tube(&mut self, line: &[DVec3], radius: f64, color: Vec3) {
        let mut line = line.to_vec();
        line.dedup_by(|next, kept| next.distance(*kept) < TUBE_MIN_SEGMENT * radius);
        let heading = |i: usize| line.get(i + 1).map(|next| (*next - line[i]).normalize());
        let mut onward = heading(0).unwrap_or(DVec3::Z);
        let (mut across, mut last) = (onward.any_orthonormal_vector(), None);
        // Adds a ring of vertices at a latitude on the sphere round `centre`, joined to the last.
        let mut ring = |centre: DVec3, axis: DVec3, latitude: f64| {
            across = DQuat::from_rotation_arc(last.unwrap_or(axis), axis) * across;
            let first = self.vertices.len();
            for side in 0..TUBE_SIDES {
                let out = DQuat::from_axis_angle(
                    axis,
                    std::f64::consts::TAU * side as f64 / TUBE_SIDES as f64,
                ) * across;
                let normal = out * latitude.cos() + axis * latitude.sin();
                self.vertices.push(Vertex {
                    position: centre + normal * radius,
                    normal: normal.as_vec3(),
                    color,
                });
            }
            for side in (0..TUBE_SIDES).filter(|_| last.is_some()) {
                let [a, b] = [side, (side + 1) % TUBE_SIDES].map(|side| first + side);
                self.add_quad([a - TUBE_SIDES, b - TUBE_SIDES, b, a].map(|index| index as u32));
            }
            last = Some(axis);
        };
        let latitude = |step: i32| f64::from(30 * step).to_radians();
        (-3..0).for_each(|step| ring(line[0], onward, latitude(step)));
        for (i, point) in line.iter().enumerate() {
            let next = heading(i).unwrap_or(onward);
            let steps = (onward.angle_between(next) / TUBE_BEND) as usize;
            if steps == 0 {
                ring(*point, (onward + next).normalize(), 0.0);
            } else {
                let turn = DQuat::from_rotation_arc(onward, next);
                for step in 0..=steps {
                    ring(
                        *point,
                        DQuat::IDENTITY.slerp(turn, step as f64 / steps as f64) * onward,
                        0.0,
                    );
                }
            }
            onward = next;
        }
        (1..=3).for_each(|step| ring(line[line.len() - 1], onward, latitude(step)));
    }

    /// Fails if there is no triangle.
    pub fn check_area(&self) -> Result<()> {
        if !self.triangles.is_empty() {
            return Ok(());
        }
        let size = Bounds::around(self.vertices.iter().map(|vertex| vertex.position)).longest();
        Err(Error::input(match size > 0.0 {
            false => "the shape is a single point".to_owned(),
            true => format!(
                "the surface has no area to speak of beside its length of {size:.1e}; \
                 if a formula has a pole, keep the domain clear of it"
            ),
        }))
    }

    /// Twice a triangle's area, along its normal.
    pub fn area(&self, triangle: [u32; 3]) -> DVec3 {
        let [a, b, c] = triangle.map(|index| self.vertices[index as usize].position);
        (b - a).cross(c - a)
    }

    /// The normal to shade each corner of a triangle with.
    pub fn corner_normals(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        let face = self.area(triangle).normalize().as_vec3();
        let own = triangle.map(|index| self.vertices[index as usize].normal);
        let fits = |normal: &Vec3| normal.dot(face).abs() > CREASE;
        // A mirrored or folded surface has normals against its winding.
        let facing = |normal: Vec3| normal * normal.dot(face).signum();
        own.map(|normal| if fits(&normal) { facing(normal) } else { face })
    }

    /// Cuts along the shorter diagonal.
    fn add_quad(&mut self, [a, b, c, d]: [u32; 4]) {
        let apart = |a: u32, b: u32| {
            self.vertices[a as usize].position.distance_squared(self.vertices[b as usize].position)
        };
        let halves = if apart(a, c) <= DIAGONAL_BIAS * apart(b, d) {
            [[a, b, c], [a, c, d]]
        } else {
            [[a, b, d], [b, c, d]]
        };
        halves.into_iter().for_each(|half| self.add_triangle(half));
    }

    /// Leaves out one that has no area.
    fn add_triangle(&mut self, triangle: [u32; 3]) {
        if self.area(triangle).length_squared() > 0.0 {
            self.triangles.push(triangle);
        }
    }
}
