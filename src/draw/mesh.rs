//! Triangles for a surface's lattice, and tubes that show curves and control nets.

use glam::{DQuat, DVec3, Vec3};

use crate::model::{Lattice, Map};
use crate::{Bounds, Error, Result};

/// A true normal that leans further than this cosine from its triangle's belongs to a crease.
const CREASE: f32 = 0.7;
const TUBE_SIDES: usize = 12;

#[derive(Default)]
pub(crate) struct TriangleMesh {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

#[derive(Clone, Copy)]
pub(crate) struct Vertex {
    pub position: DVec3,
    /// Zero where the surface has none: at a pole, a crease or a rim where it comes to rest.
    pub normal: Vec3,
    /// In linear light.
    pub color: Vec3,
}

impl TriangleMesh {
    /// Adds a surface. Neighbours that coincide become one vertex, so seams and poles are closed.
    pub fn add_surface(&mut self, map: &Map, lattice: &Lattice, color: Vec3) {
        let ([us, vs], spots) = (&lattice.lines, &lattice.spots);
        let (width, size) = (us.len(), lattice.bounds.longest());
        let mut leaders: Vec<usize> = (0..spots.len()).collect();
        fn leader(leaders: &mut [usize], mut index: usize) -> usize {
            while leaders[index] != index {
                leaders[index] = leaders[leaders[index]];
                index = leaders[index];
            }
            index
        }
        for index in 0..spots.len() {
            let next = [index - index % width + (index + 1) % width, (index + width) % spots.len()];
            for other in next {
                let [a, b] = [index, other].map(|end| leader(&mut leaders, end));
                if spots[a].position.distance(spots[b].position) <= 2e-6 * size {
                    leaders[a.max(b)] = a.min(b);
                }
            }
        }
        let spans = map.parameters.each_ref().map(|own| own.domain[1] - own.domain[0]);
        let mut numbers: Vec<u32> = Vec::with_capacity(spots.len());
        for (index, spot) in spots.iter().enumerate() {
            let moves = (0..2).all(|axis| spot.along[axis].length() * spans[axis] > 1e-4 * size);
            let normal = if moves { spot.normal().as_vec3() } else { Vec3::ZERO };
            match leader(&mut leaders, index) {
                own if own == index => {
                    numbers.push(self.vertices.len() as u32);
                    let color = spot.tinted(color).tint.truncate();
                    self.vertices.push(Vertex { position: spot.position, normal, color });
                }
                own => {
                    numbers.push(numbers[own]);
                    let shared = &mut self.vertices[numbers[own] as usize].normal;
                    *shared *= f32::from(shared.dot(normal) > 0.999);
                }
            }
        }
        for corner in (0..vs.len() - 1).flat_map(|j| (0..width - 1).map(move |i| j * width + i)) {
            self.add_quad([0, 1, width + 1, width].map(|step| numbers[corner + step]));
        }
    }

    /// Adds a tube with round ends along a line. Along one point, that is a ball.
    pub fn add_tube(&mut self, line: &[DVec3], radius: f64, color: Vec3) {
        let mut line = line.to_vec();
        line.dedup_by(|next, kept| next.distance(*kept) < 0.05 * radius);
        let heading = |i: usize| line.get(i + 1).map(|next| (*next - line[i]).normalize());
        let mut onward = heading(0).unwrap_or(DVec3::Z);
        let (mut across, mut last) = (onward.any_orthonormal_vector(), None);
        // `lean` is the latitude on a ball round the centre.
        let mut ring = |centre: DVec3, axis: DVec3, lean: f64| {
            across = DQuat::from_rotation_arc(last.unwrap_or(axis), axis) * across;
            let first = self.vertices.len();
            for side in 0..TUBE_SIDES {
                let out = DQuat::from_axis_angle(
                    axis,
                    std::f64::consts::TAU * side as f64 / TUBE_SIDES as f64,
                ) * across;
                let normal = out * lean.cos() + axis * lean.sin();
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
            let turns = (onward.angle_between(next) / 0.4) as usize;
            if turns == 0 {
                ring(*point, (onward + next).normalize(), 0.0);
            } else {
                let turn = DQuat::from_rotation_arc(onward, next);
                for step in 0..=turns {
                    ring(
                        *point,
                        DQuat::IDENTITY.slerp(turn, step as f64 / turns as f64) * onward,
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

    /// Cuts along the shorter diagonal, and leaves out what has no area.
    fn add_quad(&mut self, [a, b, c, d]: [u32; 4]) {
        let apart = |a: u32, b: u32| {
            self.vertices[a as usize].position.distance_squared(self.vertices[b as usize].position)
        };
        let halves = if apart(a, c) <= 1.001 * apart(b, d) {
            [[a, b, c], [a, c, d]]
        } else {
            [[a, b, d], [b, c, d]]
        };
        for half in halves {
            if self.area(half).length_squared() > 0.0 {
                self.triangles.push(half);
            }
        }
    }
}
