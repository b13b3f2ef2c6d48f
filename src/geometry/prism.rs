//! The mesh of a sharp extrusion, straight from its outline.
//!
//! Each edge of the outline gives two triangles of wall, and the two ends share one triangulation.
//! That is exact and quick, and keeps details of any size, which cells would not. An outline that
//! touches itself, once rounded to `f32`, would give no manifold, and is left to marching cubes.

use glam::{DAffine2, DAffine3, DVec2, DVec3, Vec3};

use super::mesh::Mesh;
use super::planar::triangulate;
use super::rounding::{F32_STEPS_TO_A_TOLERANCE, local_origin, spacing};
use crate::model::Node;
use crate::{Bounds, Field, Outline};

/// A point is dropped within so many steps of `f32` from the last. More leaves fewer slivers, and
/// takes more of the tolerance.
const MERGED_STEPS: f64 = 4.0;
/// A wall is shaded as smooth where its normal turns by less than this cosine. Less rounds the look of
/// polygons with fewer sides.
const SMOOTH_COSINE: f32 = 0.95;

/// An outline between two heights.
pub(super) struct Prism {
    outline: Outline,
    z: [f64; 2],
}

impl Prism {
    /// The solid as a prism along z, if it is one. Its arcs become chords within half of `tolerance`.
    pub fn of(solid: &Field, tolerance: f64) -> Option<Self> {
        Self::placed(solid, DAffine3::IDENTITY, tolerance)
    }

    fn placed(solid: &Field, outward: DAffine3, tolerance: f64) -> Option<Self> {
        let prism = match solid.bare().node() {
            Node::Moved(moved) => {
                return Self::placed(&moved.field, outward * moved.outward(), tolerance);
            }
            Node::Prism(prism) => prism,
            _ => return None,
        };
        let [x, y, z] = [0, 1, 2].map(|axis| outward.matrix3.col(axis));
        let is_upright = prism.draft == 0.0 && [x.z, y.z, z.x, z.y] == [0.0; 4];
        if !is_upright || prism.ends.iter().any(|end| end.round > 0.0 || end.chamfer > 0.0) {
            return None;
        }
        let stretch = x.length().hypot(y.length());
        let outline = super::contours::sharp_outline(&prism.profile, tolerance / 2.0 / stretch)?;
        let planar =
            DAffine2::from_cols(x.truncate(), y.truncate(), outward.translation.truncate());
        let [a, b] = prism.ends.map(|end| end.z * z.z + outward.translation.z);
        Some(Self { outline: outline.transformed(planar).ok()?, z: [a.min(b), a.max(b)] })
    }

    pub fn volume(&self) -> f64 {
        self.outline.area() * (self.z[1] - self.z[0])
    }

    /// Its mesh, from the mesh's origin, unless rounding to `f32` would spoil that.
    pub fn mesh(&self, tolerance: f64) -> Option<Mesh> {
        let bounds = Some(Bounds::flat(self.outline.corners()).with_z(self.z))
            .filter(|own| !own.is_empty())?;
        let origin = local_origin(bounds, DVec3::splat(tolerance / F32_STEPS_TO_A_TOLERANCE));
        let merged = MERGED_STEPS * spacing(bounds, origin).max_element();
        let z = self.z.map(|z| f64::from((z - origin.z) as f32));
        if merged > tolerance / 2.0 || z[0] == z[1] {
            return None;
        }
        let (mut points, mut border) = (Vec::<DVec2>::new(), Vec::new());
        // A polygon has two triangles fewer than it has points, and two more for each hole.
        let mut expected = 0;
        for (index, ring) in
            self.outline.polygons().iter().flat_map(|rings| rings.iter().enumerate())
        {
            let rounded =
                |point: &[f64; 2]| (DVec2::from(*point) - origin.truncate()).as_vec2().as_dvec2();
            let mut ring: Vec<DVec2> = ring.iter().map(rounded).collect();
            ring.dedup_by(|next, last| next.distance(*last) <= merged);
            while ring.len() > 1 && ring[0].distance(ring[ring.len() - 1]) <= merged {
                ring.pop();
            }
            if ring.len() >= 3 {
                border.extend(
                    (0..ring.len())
                        .map(|at| [at, (at + 1) % ring.len()].map(|at| points.len() + at)),
                );
                expected += if index == 0 { ring.len() - 2 } else { ring.len() + 2 };
                points.extend(ring);
            }
        }
        let end = triangulate(points.iter().map(DVec2::to_array), border.clone())?;
        (end.len() == expected && expected > 0)
            .then(|| Mesh { origin, ..extruded(&points, &border, &end, z) })
    }
}

/// The mesh over a triangulated `end`. Edge i of the `border` starts at point i.
fn extruded(points: &[DVec2], border: &[[usize; 2]], end: &[[usize; 3]], z: [f64; 2]) -> Mesh {
    let (low, high) = (|at: usize| 2 * at as u32, |at: usize| 2 * at as u32 + 1);
    // Each wall's outward normal, as long as its edge, so that a long one is shaded as flat.
    let wall = |[from, to]: &[usize; 2]| (points[*from] - points[*to]).perp().extend(0.0).as_vec3();
    let walls: Vec<Vec3> = border.iter().map(wall).collect();
    let mut before = vec![Vec3::ZERO; points.len()];
    border.iter().for_each(|[from, to]| before[*to] = walls[*from]);
    let shading = |own: Vec3, at: usize| {
        let is_smooth = before[at].normalize().dot(walls[at].normalize()) > SMOOTH_COSINE;
        if is_smooth { before[at] + walls[at] } else { own }.normalize()
    };
    let (mut triangles, mut corners) = (Vec::new(), Vec::new());
    for &[a, b, c] in end {
        triangles.extend([[a, c, b].map(low), [a, b, c].map(high)]);
        corners.extend([[Vec3::NEG_Z; 3], [Vec3::Z; 3]]);
    }
    for &[from, to] in border {
        let [start, finish] = [from, to].map(|at| shading(walls[from], at));
        triangles.extend([[low(from), low(to), high(to)], [low(from), high(to), high(from)]]);
        corners.extend([[start, finish, finish], [start, finish, start]]);
    }
    let positions = points.iter().flat_map(|point| z.map(|z| point.extend(z).to_array())).collect();
    let outward = |at: usize| (before[at] + walls[at]).normalize_or_zero();
    let normals =
        (0..points.len()).flat_map(|at| [-1.0, 1.0].map(|z| outward(at).with_z(z).to_array()));
    let mut mesh = Mesh::new(positions, normals.collect(), None, triangles);
    mesh.set_corner_normals(corners);
    mesh
}
