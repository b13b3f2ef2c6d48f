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
        files::write_whole(path, |out| self.encode(format, out, &Monitor::default()))
    }

    /// Writes the mesh to a stream, as STL, OBJ, PLY, 3MF or GLB.
    ///
    /// # Errors
    ///
    /// If the format is for lines, a GLB file would pass 4 GiB, or the stream fails.
    pub fn write(&self, format: Format, out: impl Write) -> Result<()> {
        files::write_buffered(out, |out| self.encode(format, out, &Monitor::default()))
    }

    /// Writes to a stream that has a buffer. `monitor` can cancel the compressing of a 3MF file.
    pub(super) fn encode(
        &self,
        format: Format,
        out: &mut impl Write,
        monitor: &Monitor,
    ) -> Result<()> {
        if self.triangles.is_empty() {
            return Err(Error::input("the mesh has no triangles"));
        }
        match format {
            Format::Stl => stl::write(self, out),
            Format::Obj => obj::write(self, out),
            Format::Ply => ply::write(self, out),
            Format::ThreeMf => three_mf::write(self, out, monitor),
            Format::Glb => glb::write(&self.split_at_sharp_edges(), out),
            _ => Err(Geometry::Mesh.wrong_format()),
        }
    }
}
