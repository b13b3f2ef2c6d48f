//! NumPy's array format.

use std::io::Write;
use std::path::Path;

use crate::{Engine, Field, Grid, Result, files};

/// Streams a field's values on a grid to a `.npy` file of `float32`, indexed `[z][y][x]`.
///
/// # Errors
///
/// As [`Engine::sample_into`], and if the file cannot be written.
pub fn save_npy(engine: &Engine, field: &Field, grid: &Grid, path: impl AsRef<Path>) -> Result<()> {
    files::write_whole(path.as_ref(), |out| write_npy(engine, field, grid, out))
}

/// Writes the same array to a stream, a few megabytes at a time.
///
/// # Errors
///
/// As [`Engine::sample_into`], and if the stream fails.
pub fn write_npy(engine: &Engine, field: &Field, grid: &Grid, out: impl Write) -> Result<()> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    let order = if cfg!(target_endian = "little") { '<' } else { '>' };
    let shape: Vec<String> = grid.size().iter().rev().map(usize::to_string).collect();
    let header = format!(
        "{{'descr': '{order}f4', 'fortran_order': False, 'shape': ({}), }}",
        shape.join(", ")
    );
    // The data start at a multiple of 64 bytes, after a newline.
    let padded = (MAGIC.len() + 2 + header.len() + 1).next_multiple_of(64) - MAGIC.len() - 3;
    files::write_buffered(out, |out| {
        out.write_all(MAGIC)?;
        out.write_all(&(padded as u16 + 1).to_le_bytes())?;
        writeln!(out, "{header:padded$}")?;
        engine.sample_into(field, grid, |values| Ok(out.write_all(bytemuck::cast_slice(values))?))
    })
}
