//! How well a triangle fits the surface, judged from the normals at its corners.
//!
//! A vertex has a normal for each smooth face that it lies on: one, two on a crease, or three at a
//! corner. A triangle picks, at each of its vertices, the one that agrees best with the others. If
//! those still differ much, it cuts across a crease or a tight bend. An edge's ends and their
//! normals define a cubic, whose height over the edge estimates the surface's.

use glam::{DVec3, Vec3};

use crate::geometry::edit::{Vertex, WorkingMesh};

/// The largest angle between a triangle and the surface at its corners. An edge may turn through
/// twice this. Less makes small holes rounder, with triangles in proportion, or its square on a ball.
const MAX_TILT: f64 = 11f64.to_radians();
/// The same where only the distance is asked for. More would let triangles fold over.
const MAX_LOOSE_TILT: f64 = 40f64.to_radians();
/// The least ratio of a triangle's height to its longest side. Less takes fewer triangles along
/// straight rims and across plates, and leaves slivers.
const MIN_ASPECT_RATIO: f64 = 0.002;
/// Faces that meet at more than this angle have a crease between them. Less keeps gentler creases
/// crisp, and also the facets of curves that were imported as polygons.
const MIN_CREASE: f64 = 10f64.to_radians();
/// The same between two flat faces.
const MIN_FLAT_CREASE: f64 = 0.5f64.to_radians();
/// The shares of the tolerance that a triangle may take by its estimate, and as measured at a few
/// points. The rest covers what those miss; more gives fewer triangles.
const ESTIMATED_SHARE: f64 = 0.85;
const MEASURED_SHARE: f64 = 0.92;
/// The weight of a triangle's shape in its energy, in tolerances squared. It decides on flat faces,
/// where it gives the Delaunay triangulation. More would override the fit to curved ones.
const SHAPE_WEIGHT: f64 = 0.01;
/// Rounding is taken to move a vertex off its face by at most this many steps of `f32`.
const ROUNDING_STEPS: f64 = 8.0;
/// More faces may meet at a corner than it has normals for. One that is farther than this cosine
/// from a triangle's other normals is not of that triangle's face.
const SAME_FACE_COSINE: f64 = 0.8;

/// What a fit must keep to. Angles are held as cosines.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub tolerance: f64,
    /// The distances that a triangle may be estimated, and measured, to be from the surface.
    pub distance: f64,
    pub measured_distance: f64,
    /// How far off its face rounding may put a vertex.
    pub rounding: f64,
    tilt: f64,
    /// The most that the normal may turn along an edge.
    pub turn: f64,
    creases: [f64; 2],
}

impl Limits {
    /// `spacing` is that of `f32` numbers in the mesh.
    pub fn new(Target { tolerance, limits_angle, .. }: Target, spacing: f64) -> Self {
        let tilt = if limits_angle { MAX_TILT } else { MAX_LOOSE_TILT };
        Self {
            tolerance,
            distance: ESTIMATED_SHARE * tolerance,
            measured_distance: MEASURED_SHARE * tolerance,
            rounding: (ROUNDING_STEPS * spacing).min(tolerance / 2.0),
            tilt: tilt.cos(),
            turn: (2.0 * tilt).cos(),
            creases: [MIN_CREASE, MIN_FLAT_CREASE].map(f64::cos),
        }
    }

    /// The least turn of a crease, between flat faces or any others.
    pub fn crease(&self, is_on_flat: bool) -> f64 {
        self.creases[usize::from(is_on_flat)]
    }
}

/// The outward normals of the faces that a vertex lies on.
#[derive(Clone, Copy)]
pub(super) struct Normals {
    all: [Vec3; 3],
    count: u8,
    /// Whether those faces are flat.
    pub is_on_flat: bool,
}

impl Normals {
    /// From one to three unit vectors.
    pub fn new(normals: &[Vec3], is_on_flat: bool) -> Self {
        let mut all = [Vec3::ZERO; 3];
        all[..normals.len()].copy_from_slice(normals);
        Self { all, count: normals.len() as u8, is_on_flat }
    }

    #[inline]
    pub fn all(&self) -> &[Vec3] {
        &self.all[..self.count.into()]
    }

    /// The one for a triangle whose face has about the normal `guide`.
    #[inline]
    fn nearest(&self, guide: DVec3) -> DVec3 {
        let mut nearest = self.all[0].as_dvec3();
        for other in &self.all()[1..] {
            if other.as_dvec3().dot(guide) > nearest.dot(guide) {
                nearest = other.as_dvec3();
            }
        }
        if self.count == 3 && nearest.dot(guide) < SAME_FACE_COSINE { guide } else { nearest }
    }
}

/// A triangle, with the surface's normal at each corner. Edge i runs from corner i to the next.
pub(super) struct Facet {
    pub points: [DVec3; 3],
    pub normals: [DVec3; 3],
    /// Its own unit normal, or zero if it has no area.
    pub normal: DVec3,
    pub area: f64,
    is_on_flat: [bool; 3],
}

impl Facet {
    pub fn of(mesh: &WorkingMesh<Normals>, [a, b, c]: [u32; 3]) -> Self {
        Self::new([mesh.vertex(a), mesh.vertex(b), mesh.vertex(c)])
    }

    #[inline]
    pub fn new([a, b, c]: [&Vertex<Normals>; 3]) -> Self {
        let points = [a.position.as_dvec3(), b.position.as_dvec3(), c.position.as_dvec3()];
        let cross = (points[1] - points[0]).cross(points[2] - points[0]);
        let length = cross.length();
        let normal = if length > 0.0 { cross / length } else { DVec3::ZERO };
        let (a, b, c) = (&a.data, &b.data, &c.data);
        let picked = |guide: DVec3| [a.nearest(guide), b.nearest(guide), c.nearest(guide)];
        // The vertex that lies on the fewest faces says most about which one the triangle is on.
        let fewest = if b.count < a.count { b } else { a };
        let fewest = if c.count < fewest.count { c } else { fewest };
        let normals = match *fewest.all() {
            [only] => picked(only.as_dvec3()),
            [one, other] => {
                let (one, other) = (picked(one.as_dvec3()), picked(other.as_dvec3()));
                if least_dot(&one, normal) >= least_dot(&other, normal) { one } else { other }
            }
            _ => picked(normal),
        };
        let is_on_flat = [a.is_on_flat, b.is_on_flat, c.is_on_flat];
        Self { points, normals, normal, area: length / 2.0, is_on_flat }
    }

    #[inline]
    pub fn edge(&self, edge: usize) -> DVec3 {
        self.points[(edge + 1) % 3] - self.points[edge]
    }

    /// The cosine of the angle through which the surface's normal turns along an edge.
    #[inline]
    pub fn turn(&self, edge: usize) -> f64 {
        // The normals were `f32`, and their lengths' errors would swamp the cosine of a small angle.
        1.0 - self.normals[edge].distance_squared(self.normals[(edge + 1) % 3]) / 2.0
    }

    #[inline]
    pub fn joins_flats(&self, edge: usize) -> bool {
        self.is_on_flat[edge] && self.is_on_flat[(edge + 1) % 3]
    }

    /// Whether its corners could all be on one smooth face.
    pub fn is_smooth(&self) -> bool {
        (0..3).all(|edge| self.turn(edge) > SAME_FACE_COSINE)
    }

    /// The estimated heights of the surface over an edge: that of the arch at its middle, and that
    /// of the wave to either side.
    #[inline]
    pub fn heights(&self, edge: usize) -> [f64; 2] {
        /// The most that t (1 - t) (1 - 2 t) / 2 reaches.
        const WAVE: f64 = 0.0481;
        let line = self.edge(edge);
        let (start, end) = (-self.normals[edge].dot(line), self.normals[(edge + 1) % 3].dot(line));
        [(start + end) / 8.0, WAVE * (start - end).abs()]
    }

    /// About how far the surface is from the triangle, at most.
    #[inline]
    pub fn sag(&self) -> f64 {
        let (mut most, mut sum) = (0.0, 0.0);
        for edge in 0..3 {
            let [arch, wave] = self.heights(edge);
            if arch.abs() + wave > most {
                most = arch.abs() + wave;
            }
            sum += arch;
        }
        // A quadratic with those arches is this high over the centroid.
        most.max(sum.abs() * 4.0 / 9.0)
    }

    /// About the volume between it and the surface, which is negative where that is hollow.
    pub fn bulge(&self) -> f64 {
        self.area * (0..3).map(|edge| self.heights(edge)[0]).sum::<f64>() / 3.0
    }

    #[inline]
    pub fn aspect_ratio(&self) -> f64 {
        let square = |edge: usize| self.edge(edge).length_squared();
        2.0 * self.area / square(0).max(square(1)).max(square(2))
    }

    /// The cosine of its angle to the mean of the surface's normals.
    pub fn uprightness(&self) -> f64 {
        (self.normals[0] + self.normals[1] + self.normals[2]).normalize_or_zero().dot(self.normal)
    }

    /// Whether it keeps to all the limits.
    #[inline]
    pub fn is_good(&self, limits: &Limits) -> bool {
        let bevels = |edge: usize| self.joins_flats(edge) && self.turn(edge) < limits.crease(true);
        least_dot(&self.normals, self.normal) >= limits.tilt
            && self.sag() <= limits.distance
            && self.aspect_ratio() >= MIN_ASPECT_RATIO
            && !(bevels(0) || bevels(1) || bevels(2))
    }

    /// What edits lower: the squared error of its normal, times its area, and a little for being thin.
    #[inline]
    pub fn energy(&self, limits: &Limits) -> f64 {
        let (mut error, mut squares) = (0.0, 0.0);
        for corner in 0..3 {
            error += self.normals[corner].distance_squared(self.normal);
            squares += self.edge(corner).length_squared();
        }
        self.area * error / 3.0 + SHAPE_WEIGHT * limits.tolerance.powi(2) * squares / self.area
    }

    /// The normal to shade each corner with, given those of its `vertices`. A gentle crease is
    /// shaded as smooth, unless it is between flat faces.
    pub fn shading(&self, vertices: [&Normals; 3], limits: &Limits) -> [Vec3; 3] {
        std::array::from_fn(|corner| {
            let (own, vertex) = (self.normals[corner].as_vec3(), vertices[corner]);
            let turn = if vertex.is_on_flat { limits.crease(true) } else { (2.0 * MAX_TILT).cos() };
            let alike = vertex.all().iter().filter(|other| f64::from(other.dot(own)) > turn);
            let mean = alike.sum::<Vec3>().normalize_or(own);
            if mean.dot(self.normal.as_vec3()) > 0.0 { mean } else { self.normal.as_vec3() }
        })
    }
}

#[inline]
fn least_dot([a, b, c]: &[DVec3; 3], direction: DVec3) -> f64 {
    a.dot(direction).min(b.dot(direction)).min(c.dot(direction))
}

/// What a mesh is fitted to.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    /// How far the mesh may be from the surface.
    pub tolerance: f64,
    /// Whether small bends get more triangles than the distance asks for, so that they look round.
    pub limits_angle: bool,
    /// Refining stops at this many triangles, with a notice. Without it, too many are an error.
    pub budget: Option<usize>,
}
