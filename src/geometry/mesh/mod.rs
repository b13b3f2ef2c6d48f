//! Triangle meshes, with one writer for each format.

mod data;
mod glb;
mod obj;
mod ply;
mod stl;
mod three_mf;

use std::io::Write;
use std::path::Path;

use super::format::{Format, Geometry};
use crate::{Error, Monitor, Result, files};
pub use data::Mesh;

impl Mesh {
    /// Writes the file whole or not at all. Its extension picks STL, OBJ, PLY, 3MF or GLB.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write), and if the extension is unknown or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let format = Geometry::Mesh.format_of(path)?;
        files::write_whole(path, |out| {
            Self::encode(std::slice::from_ref(self), format, out, &Monitor::default())
        })
    }

    /// Writes the mesh to a stream, as STL, OBJ, PLY, 3MF or GLB.
    ///
    /// # Errors
    ///
    /// If the format is for lines, a GLB file would pass 4 GiB, or the stream fails.
    pub fn write(&self, format: Format, out: impl Write) -> Result<()> {
        files::write_buffered(out, |out| {
            Self::encode(std::slice::from_ref(self), format, out, &Monitor::default())
        })
    }

    /// Writes to a stream that has a buffer. Only 3MF holds several meshes, and `monitor` can cancel
    /// its compressing.
    pub(crate) fn encode(
        meshes: &[Self],
        format: Format,
        out: &mut impl Write,
        monitor: &Monitor,
    ) -> Result<()> {
        if meshes.iter().any(|mesh| mesh.triangles.is_empty()) {
            return Err(Error::input("the mesh has no triangles"));
        }
        match (format, meshes) {
            (Format::Stl, [mesh]) => stl::write(mesh, out),
            (Format::Obj, [mesh]) => obj::write(mesh, out),
            (Format::Ply, [mesh]) => ply::write(mesh, out),
            (Format::ThreeMf, _) => three_mf::write(meshes, out, monitor),
            (Format::Glb, [mesh]) => glb::write(&mesh.split_at_sharp_edges(), out),
            _ => Err(Geometry::Mesh.wrong_format()),
        }
    }
}
