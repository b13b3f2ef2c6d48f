//! Closed triangle meshes. Once built, a polyhedron encloses each point of its solid exactly once.

use std::sync::Arc;

use glam::DVec3;

use crate::{Error, Notice, Result, limits};

/// A solid with flat faces: what an [`Outline`](crate::Outline) is in 2D.
///
/// It is immutable, and cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Polyhedron(Arc<Faces>);

#[derive(Debug)]
struct Faces {
    points: Vec<DVec3>,
    /// Counter-clockwise from outside. They cover the boundary once, but need not share vertices.
    triangles: Vec<[u32; 3]>,
    notices: Vec<Notice>,
}

impl Polyhedron {
    /// The solid that these faces enclose. A face lists its corners as indices into `points`.
    ///
    /// # Errors
    /// If a coordinate is not finite, or an index is out of range.
    pub fn new(points: &[[f64; 3]], faces: &[impl AsRef<[u32]>]) -> Result<Self> {
        points.as_flattened().iter().try_for_each(|value| limits::coordinate(*value).map(drop))?;
        let points = points.iter().map(|point| DVec3::from(*point)).collect();
        Self::from_faces(points, faces.iter().map(AsRef::as_ref))
    }

    /// The same, from points that are within the limit on coordinates.
    pub(crate) fn from_faces<'a>(
        points: Vec<DVec3>,
        faces: impl Iterator<Item = &'a [u32]>,
    ) -> Result<Self> {
        let mut triangles = Vec::new();
        for face in faces {
            if face.iter().any(|index| *index as usize >= points.len()) {
                return Err(Error::input("a face names a point that is not there"));
            }
            triangles.extend((2..face.len()).map(|at| [face[0], face[at - 1], face[at]]));
        }
        Ok(Self(Arc::new(Faces { points, triangles, notices: Vec::new() })))
    }

    /// The volume that it encloses.
    pub fn volume(&self) -> f64 {
        let [origin, _] = self.corners();
        let cone = |[a, b, c]: [DVec3; 3]| (a - origin).dot((b - a).cross(c - a));
        self.triangles().map(cone).sum::<f64>() / 6.0
    }

    /// The area of its surface.
    pub fn area(&self) -> f64 {
        self.triangles().map(|[a, b, c]| (b - a).cross(c - a).length()).sum::<f64>() / 2.0
    }

    /// What was mended or left out in making it.
    pub fn notices(&self) -> &[Notice] {
        &self.0.notices
    }

    pub(crate) fn triangle_count(&self) -> usize {
        self.0.triangles.len()
    }

    /// A triangle's corners, counter-clockwise from outside.
    pub(crate) fn triangle(&self, index: usize) -> [DVec3; 3] {
        self.0.triangles[index].map(|corner| self.0.points[corner as usize])
    }

    /// The points, and each triangle as indices into them.
    pub(crate) fn indexed(&self) -> (&[DVec3], &[[u32; 3]]) {
        (&self.0.points, &self.0.triangles)
    }

    pub(crate) fn triangles(&self) -> impl Iterator<Item = [DVec3; 3]> {
        (0..self.triangle_count()).map(|index| self.triangle(index))
    }

    /// The lowest and the highest corner of its box.
    pub(crate) fn corners(&self) -> [DVec3; 2] {
        let empty = [DVec3::INFINITY, DVec3::NEG_INFINITY];
        self.triangles().flatten().fold(empty, |[low, high], at| [low.min(at), high.max(at)])
    }

    /// The polyhedron scaled about the origin by a factor above 0, and then moved.
    pub(crate) fn fitted(&self, scale: f64, offset: DVec3) -> Self {
        let Faces { points, triangles, notices } = &*self.0;
        let points = points.iter().map(|point| *point * scale + offset).collect();
        Self(Arc::new(Faces { points, triangles: triangles.clone(), notices: notices.clone() }))
    }
}
