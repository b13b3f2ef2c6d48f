//! Reading files as people save them, and writing them whole or not at all.

mod read;
mod write;

use std::path::Path;

pub(crate) use read::{decode, decode_declared, read, read_stream, with_plain_line_ends};
pub(crate) use write::{check_output, write_buffered, write_whole};

/// The extension in lower case, or an empty string.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
