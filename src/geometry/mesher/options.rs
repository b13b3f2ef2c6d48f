//! What a caller may choose about a solid's mesh.

use crate::{Bounds, Result, Setting, limits};

/// How to mesh a solid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshOptions {
    tolerance: Option<f64>,
    cell: Option<f64>,
    bounds: Option<Bounds>,
    simplify: Option<f64>,
}

impl MeshOptions {
    /// How far the mesh may be from the surface. The default is about 1/4,000 of the solid's size.
    ///
    /// Flat faces get few triangles, and sharp edges and corners are kept. Small bends get enough
    /// triangles to look round, whatever the distance allows. The work is done on the CPU.
    pub fn tolerance(self, distance: f64) -> Self {
        Self { tolerance: Some(distance), ..self }
    }

    /// The longest side of the cells in which the surface is looked for. Parts thinner than this may
    /// be lost. Unless a [`tolerance`](Self::tolerance) is set too, the mesh is that of marching
    /// cubes, made on the engine's back end: a few triangles to a cell, with sharp edges bevelled.
    ///
    /// The default keeps the thinnest parts, unless that takes millions of cells.
    pub fn cell(self, size: f64) -> Self {
        Self { cell: Some(size), ..self }
    }

    /// Meshes only what is in this box, and caps the solid where the box cuts it.
    pub fn bounds(self, bounds: Bounds) -> Self {
        Self { bounds: Some(bounds), ..self }
    }

    /// Merges triangles while every vertex that is left out stays within `tolerance` of the mesh.
    ///
    /// By itself, it acts as a [`tolerance`](Self::tolerance) that spends nothing on small bends.
    pub fn simplify(self, tolerance: f64) -> Self {
        Self { simplify: Some(tolerance), ..self }
    }

    /// What [`tolerance`](Self::tolerance) set.
    pub fn get_tolerance(&self) -> Option<f64> {
        self.tolerance
    }

    /// What [`cell`](Self::cell) set.
    pub fn get_cell(&self) -> Option<f64> {
        self.cell
    }

    /// What [`bounds`](Self::bounds) set.
    pub fn get_bounds(&self) -> Option<Bounds> {
        self.bounds
    }

    /// What [`simplify`](Self::simplify) set.
    pub fn get_simplify(&self) -> Option<f64> {
        self.simplify
    }

    /// Whether the mesh is fitted to a tolerance, and not left as marching cubes made it.
    pub(crate) fn is_fitted(&self) -> bool {
        self.tolerance.is_some() || self.cell.is_none()
    }

    /// Refuses a length that no mesh can have.
    pub(crate) fn check(&self) -> Result<()> {
        for (name, length, setting) in [
            ("the cell", self.cell, Setting::Cell),
            ("the tolerance", self.simplify, Setting::Simplify),
            ("the tolerance", self.tolerance, Setting::Tolerance),
        ] {
            let checked = length.map(|length| limits::length(name, length)).transpose();
            checked.map_err(|error| error.with_setting(setting))?;
        }
        Ok(())
    }
}
