//! The mesh itself, as the mesher makes it and the writers read it.

use std::borrow::Cow;
use std::collections::HashMap;

use glam::{DVec3, Vec3};

use crate::geometry::rounding::local_origin;
use crate::{Bounds, Notice};

/// The share of a mesh's size that rounding to `f32` may take before the mesh is moved to a local
/// origin. Less keeps finer detail, but moves more STL files away from their true place.
const PRECISION: f64 = 1.0 / 65_536.0;

/// Triangles that share their vertices. Each runs counter-clockwise when seen from outside.
#[derive(Clone)]
pub struct Mesh {
    pub(crate) positions: Vec<[f64; 3]>,
    pub(crate) normals: Vec<[f32; 3]>,
    /// The normal at each corner of each triangle, if a vertex on a sharp edge has several.
    pub(crate) corner_normals: Option<Vec<[Vec3; 3]>>,
    pub(crate) colors: Option<Vec<[u8; 3]>>,
    pub(crate) triangles: Vec<[u32; 3]>,
    /// What formats that hold `f32` subtract from the positions.
    pub(crate) origin: DVec3,
    /// Whether it is a closed manifold, as the mesh of a field always is.
    pub(crate) is_solid: bool,
    /// The label of a label map that it is the solid of.
    pub(crate) label: Option<i64>,
    pub(crate) notices: Vec<Notice>,
}

impl Mesh {
    /// There is a normal, and an sRGB colour if any, for each position.
    pub(crate) fn new(
        positions: Vec<[f64; 3]>,
        mut normals: Vec<[f32; 3]>,
        colors: Option<Vec<[u8; 3]>>,
        triangles: Vec<[u32; 3]>,
    ) -> Self {
        let bounds = Bounds::around(positions.iter().copied().map(DVec3::from));
        let origin = local_origin(bounds, DVec3::splat(bounds.longest() * PRECISION));
        for normal in &mut normals {
            *normal = Vec3::from(*normal).normalize_or(Vec3::Z).into();
        }
        Self {
            positions,
            normals,
            corner_normals: None,
            colors,
            triangles,
            origin,
            is_solid: true,
            label: None,
            notices: Vec::new(),
        }
    }

    /// The vertices, in the shape's own coordinates.
    pub fn positions(&self) -> &[[f64; 3]] {
        &self.positions
    }

    /// The outward unit normal at each vertex. On a sharp edge it is the mean of the triangles'.
    pub fn normals(&self) -> &[[f32; 3]] {
        &self.normals
    }

    /// The sRGB colour at each vertex, if the shape was given any.
    pub fn colors(&self) -> Option<&[[u8; 3]]> {
        self.colors.as_deref()
    }

    /// The indices of each triangle's vertices.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// What was chosen for the mesh, such as its cell, and where it falls short of its shape.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// The volume inside, if the mesh is closed.
    pub fn volume(&self) -> f64 {
        let apex = self.positions.first().copied().map(DVec3::from).unwrap_or_default();
        let cone = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|at| self.point(at) - apex);
            a.dot(b.cross(c))
        };
        self.triangles.iter().map(cone).sum::<f64>() / 6.0
    }

    /// What an STL file subtracts from the positions.
    ///
    /// It is zero, unless the mesh is so far out that `f32` would crush it, as at map coordinates.
    /// The other formats keep the true place.
    pub fn origin(&self) -> [f64; 3] {
        self.origin.into()
    }

    #[inline]
    pub(crate) fn point(&self, vertex: u32) -> DVec3 {
        self.positions[vertex as usize].into()
    }

    /// Sets the normal at each corner of each triangle. A vertex whose corners differ keeps its own
    /// for formats that have only one.
    pub(crate) fn set_corner_normals(&mut self, corners: Vec<[Vec3; 3]>) {
        let mut agreed: Vec<Option<Vec3>> = vec![None; self.normals.len()];
        let mut is_sharp = vec![false; self.normals.len()];
        for (vertex, normal) in self.triangles.as_flattened().iter().zip(corners.as_flattened()) {
            is_sharp[*vertex as usize] |= agreed[*vertex as usize].get_or_insert(*normal) != normal;
        }
        for (vertex, normal) in agreed.into_iter().enumerate().filter(|(at, _)| !is_sharp[*at]) {
            self.normals[vertex] = normal.map_or(self.normals[vertex], Vec3::into);
        }
        self.corner_normals = is_sharp.contains(&true).then_some(corners);
    }

    /// The mesh with a vertex for each normal, so that sharp edges are shaded as sharp. Its
    /// triangles are in the same order, but no longer share those edges.
    pub(super) fn split_at_sharp_edges(&self) -> Cow<'_, Self> {
        let Some(corners) = &self.corner_normals else { return Cow::Borrowed(self) };
        let (mut indices, mut sources, mut normals) = (HashMap::new(), Vec::new(), Vec::new());
        let mut triangles = self.triangles.clone();
        for (vertex, normal) in triangles.as_flattened_mut().iter_mut().zip(corners.as_flattened())
        {
            *vertex = *indices
                .entry((*vertex, normal.to_array().map(f32::to_bits)))
                .or_insert_with(|| {
                    sources.push(*vertex as usize);
                    normals.push(normal.to_array());
                    sources.len() as u32 - 1
                });
        }
        Cow::Owned(Self {
            positions: sources.iter().map(|source| self.positions[*source]).collect(),
            normals,
            corner_normals: None,
            colors: self
                .colors()
                .map(|colors| sources.iter().map(|source| colors[*source]).collect()),
            triangles,
            notices: Vec::new(),
            ..*self
        })
    }

    /// A vertex as `f32` holds it, from the mesh's origin.
    pub(super) fn local(&self, vertex: usize) -> Vec3 {
        (DVec3::from(self.positions[vertex]) - self.origin).as_vec3() + 0.0
    }

    /// The colour, if every vertex has the same.
    pub(super) fn only_color(&self) -> Option<[u8; 3]> {
        let (first, others) = self.colors()?.split_first()?;
        others.iter().all(|other| other == first).then_some(*first)
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (out.debug_struct("Mesh"))
            .field("vertices", &self.positions.len())
            .field("triangles", &self.triangles.len())
            .finish_non_exhaustive()
    }
}

/// A vector as three little-endian `f32`.
pub(super) fn little_endian(vector: Vec3) -> [u8; 12] {
    bytemuck::cast(vector.to_array().map(f32::to_le_bytes))
}
