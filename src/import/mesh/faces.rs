//! The points and faces that a reader has gathered.

use glam::DVec3;

use crate::import::content::{Content, Imported};
use crate::import::reading::Reading;
use crate::{Polyhedron, Result, limits};

#[derive(Default)]
pub(super) struct Faces {
    pub points: Vec<DVec3>,
    /// The corners of all faces, one face after another, and how many each has.
    corners: Vec<u32>,
    sizes: Vec<u32>,
    triangles: usize,
}

impl Faces {
    /// Adds a point, and gives its index.
    pub fn add_point(&mut self, point: [f64; 3]) -> Result<u32> {
        point.iter().try_for_each(|value| limits::coordinate(*value).map(drop))?;
        limits::SOLID_POINTS.check(self.points.len() + 1)?;
        self.points.push(point.into());
        Ok(self.points.len() as u32 - 1)
    }

    pub fn add_face(&mut self, corners: &[u32]) -> Result<()> {
        self.triangles += corners.len().max(3) - 2;
        limits::SOLID_TRIANGLES.check(self.triangles)?;
        self.corners.extend(corners);
        self.sizes.push(corners.len() as u32);
        Ok(())
    }

    /// Ends the reading with the solid that the faces enclose.
    pub fn finish(self, mut reading: Reading) -> Result<Imported> {
        if self.sizes.is_empty() {
            return reading.finish_solid(None);
        }
        let mut rest = &self.corners[..];
        let faces = self.sizes.iter().filter_map(|size| rest.split_off(..*size as usize));
        let polyhedron = Polyhedron::from_faces(self.points, faces)?;
        reading.add_notices(polyhedron.notices().iter().cloned());
        reading.finish_solid(Some(Content::Mesh(polyhedron)))
    }
}
