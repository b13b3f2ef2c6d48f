//! Reading files as people save them, and writing them whole or not at all.

mod read;
mod write;

use std::ffi::OsStr;
use std::path::Path;

pub(crate) use read::{decode, decode_declared, read, read_stream, with_plain_line_ends};
pub(crate) use write::{check_output, write_buffered, write_whole};

/// The extension in lower case, or an empty string. A packed file's has two parts, as in `nii.gz`.
pub(crate) fn extension(path: &Path) -> String {
    let last = |path: &Path| path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match unpacked_name(path) {
        Some(inner) => format!("{}.gz", last(inner)),
        None => last(path),
    }
}

/// The file's name without its [`extension`].
pub(crate) fn stem(path: &Path) -> &OsStr {
    unpacked_name(path).unwrap_or(path).file_stem().unwrap_or_default()
}

/// The name without its `.gz`, if it has that and another extension.
fn unpacked_name(path: &Path) -> Option<&Path> {
    let inner = Path::new(path.file_stem()?);
    (path.extension()?.eq_ignore_ascii_case("gz") && inner.extension().is_some()).then_some(inner)
}
