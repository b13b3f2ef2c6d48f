//! Closed triangle meshes. Once built, a polyhedron encloses each point of its solid exactly once.
//!
//! `repair` lists the steps. Those up to `holes` go by the triangles' indices, and leave closed
//! shells. `union` then goes by their positions, and keeps what bounds the solid.

mod bodies;
mod budget;
mod bvh;
mod contact;
mod duplicates;
mod edges;
mod holes;
mod mesh;
mod pieces;
mod repair;
mod shells;
mod slivers;
mod surface;
mod triangulate;
mod union;
mod weld;

use std::sync::Arc;

use glam::DVec3;

use crate::{Error, Notice, Result, limits};
use mesh::{Mesh, cone_volume};

/// A solid with flat faces: what an [`Outline`](crate::Outline) is in 2D.
///
/// It is immutable, and cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Polyhedron(Arc<Faces>);

#[derive(Debug)]
struct Faces {
    /// Counter-clockwise from outside. They cover the boundary once, but need not share vertices.
    mesh: Mesh,
    notices: Vec<Notice>,
}

impl Polyhedron {
    /// The solid that these faces enclose. A face lists its corners as indices into `points`.
    ///
    /// Faces need not be convex or flat, or be wound alike. Seams are welded, small holes are
    /// closed and overlapping bodies are united, and [`notices`](Self::notices) says so. A shell
    /// that lies within another and is wound the other way is a cavity.
    ///
    /// ```
    /// let points = [[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]];
    /// let faces = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
    /// assert_eq!(polyfield::Polyhedron::new(&points, &faces)?.volume(), 1.0);
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a coordinate is not finite, an index is out of range, the faces have a large hole or
    /// enclose nothing, or they are past a limit.
    pub fn new(points: &[[f64; 3]], faces: &[impl AsRef<[u32]>]) -> Result<Self> {
        limits::SOLID_POINTS.check(points.len())?;
        points.as_flattened().iter().try_for_each(|value| limits::coordinate(*value).map(drop))?;
        let points = points.iter().map(|point| DVec3::from(*point)).collect();
        Self::from_faces(points, faces.iter().map(AsRef::as_ref))
    }

    /// The same, from points that are within the limits.
    pub(crate) fn from_faces<'a>(
        points: Vec<DVec3>,
        faces: impl Iterator<Item = &'a [u32]>,
    ) -> Result<Self> {
        let (mut triangles, count) = (Vec::new(), points.len());
        for (number, face) in faces.enumerate() {
            if let Some(index) = face.iter().find(|index| **index as usize >= count) {
                return Err(Error::input(format!(
                    "face {number} names point {index}, and there are {count}; both count from 0"
                )));
            }
            if face.len() < 3 {
                return Err(Error::input(format!("face {number}, from 0, has under 3 corners")));
            }
            limits::SOLID_TRIANGLES.check(triangles.len() + face.len() - 2)?;
            triangulate::triangulate(&points, face, &mut triangles)?;
        }
        let (mesh, notices) = repair::repair(Mesh { points, triangles })?;
        if mesh.triangles.is_empty() {
            return Err(Error::input("the faces enclose no volume"));
        }
        Ok(Self(Arc::new(Faces { mesh, notices })))
    }

    /// The volume that it encloses. Where bodies overlap, that counts once.
    pub fn volume(&self) -> f64 {
        let [apex, _] = self.corners();
        self.triangles().map(|triangle| cone_volume(triangle, apex)).sum()
    }

    /// The area of its surface.
    pub fn area(&self) -> f64 {
        (0..self.triangle_count()).map(|index| self.0.mesh.area(index)).sum()
    }

    /// What was mended or left out in making it.
    pub fn notices(&self) -> &[Notice] {
        &self.0.notices
    }

    pub(crate) fn triangle_count(&self) -> usize {
        self.0.mesh.triangles.len()
    }

    /// A triangle's corners, counter-clockwise from outside.
    pub(crate) fn triangle(&self, index: usize) -> [DVec3; 3] {
        self.0.mesh.triangle(index)
    }

    /// The points, and each triangle as indices into them.
    pub(crate) fn indexed(&self) -> (&[DVec3], &[[u32; 3]]) {
        (&self.0.mesh.points, &self.0.mesh.triangles)
    }

    pub(crate) fn triangles(&self) -> impl Iterator<Item = [DVec3; 3]> {
        (0..self.triangle_count()).map(|index| self.triangle(index))
    }

    /// The lowest and the highest corner of its box.
    pub(crate) fn corners(&self) -> [DVec3; 2] {
        self.0.mesh.corners()
    }

    /// The polyhedron scaled about the origin by a factor above 0, and then moved.
    pub(crate) fn fitted(&self, scale: f64, offset: DVec3) -> Self {
        let Faces { mesh, notices } = &*self.0;
        let points = mesh.points.iter().map(|point| *point * scale + offset).collect();
        let mesh = Mesh { points, triangles: mesh.triangles.clone() };
        Self(Arc::new(Faces { mesh, notices: notices.clone() }))
    }
}
